//! The report for a terminal: the findings, then what is open, then a count of the proofs.
//!
//! A few targets are each given in full. Of many, [`open`] groups the unknown ones by their causes.

mod branches;
mod explaining;
pub mod open;

pub use explaining::{Depth, explanation};

use super::tally::tally;
use crate::report::finding::{Finding, title};
use crate::report::findings::{Evidence, Note, Report};
use crate::report::notation::counted;
use crate::report::outcome::{Novelty, Outcome};
use crate::report::people::page::{Colour, Page, Style, abridged};
use crate::report::place::Place;
use crate::report::{Show, faults, printable};
use analysis::Witness;
use module::Module;
use std::collections::HashSet;

/// How a proof's reason starts if it names an assumption.
const ASSUMED: &str = "it is assumed that ";

pub fn text(report: &Report, show: Show, style: Style) -> String {
    let mut page = Page::new(style);
    if let Some(hindrance) = &report.hindrance {
        page.labelled(Colour::YELLOW, "first", hindrance);
    }
    match (&report.reason, &report.coverage) {
        (Some(reason), _) => page.headline(Colour::YELLOW, "unknown", reason),
        (None, Some(coverage)) => branches::write(&mut page, report, coverage, show),
        (None, None) => verdicts(&mut page, report, show),
    }
    for line in report.property.iter().flat_map(|property| property.lines()) {
        page.line(&line);
    }
    let assumptions = assumptions(report);
    if !assumptions.is_empty() {
        page.line(&format!("assuming: {}", assumptions.join("; ")));
    }
    page.text
}

/// "1 new finding; 2 are in the baseline; 1 target is newly open".
pub fn against_baseline(report: &Report) -> Option<String> {
    let new = match report.count_against_baseline(Outcome::Reachable, Novelty::New) {
        0 => "no new finding".to_owned(),
        count => counted(count, "new finding", "new findings"),
    };
    let known = report.count_against_baseline(Outcome::Reachable, Novelty::Known);
    let known = counted(known, "is", "are");
    let open = match report.count_against_baseline(Outcome::Unknown, Novelty::New) {
        0 => String::new(),
        count => format!("; {} newly open", counted(count, "target is", "targets are")),
    };
    report.has_baseline.then(|| format!("{new}; {known} in the baseline{open}"))
}

/// One line for a finding, while the work goes on.
pub fn announcement(module: &Module, witness: &Witness) -> Option<String> {
    let &id = witness.reached.last()?;
    let target = &module[id];
    let fault = faults::Fault::of(module, id, witness);
    let what = title(fault.map_or(&target.description, |fault| fault.name), &target.function);
    let line = format!("found: {what} at {}", Place::of(module, target.span));
    Some(printable(&line))
}

/// What the verdicts rest on, with what single proofs add where those are not given in full.
pub fn assumptions(report: &Report) -> Vec<&str> {
    let mut all: Vec<_> = report.assumptions.iter().map(String::as_str).collect();
    if !report.has_few_targets() {
        for finding in report.targets.iter() {
            let Evidence::Unreachable { reasons, .. } = &finding.evidence else { continue };
            for assumption in reasons.iter().filter_map(|reason| reason.text.strip_prefix(ASSUMED))
            {
                if !all.contains(&assumption) {
                    all.push(assumption);
                }
            }
        }
    }
    all
}

/// The warnings of all proofs, each once. Those with an input come first.
pub fn warnings_of_proofs(report: &Report) -> Vec<&Note> {
    let mut told = HashSet::new();
    let mut all = Vec::new();
    for finding in &report.targets {
        if let Evidence::Unreachable { warnings, .. } = &finding.evidence {
            all.extend(warnings.iter().filter(|note| told.insert(&note.text)));
        }
    }
    all.sort_by_key(|note| note.input.is_none());
    all
}

fn verdicts(page: &mut Page, report: &Report, show: Show) {
    let is_in_full = report.has_few_targets() && show > Show::Findings;
    let depth = if report.has_few_targets() { Depth::Full } else { Depth::Brief };
    let mut findings: Vec<_> = report.with_outcome(Outcome::Reachable).collect();
    findings.retain(|finding| show == Show::All || finding.baseline != Some(Novelty::Known));
    let (after_failure, plain): (Vec<&Finding>, Vec<_>) =
        findings.iter().partition(|finding| finding.needs_failed_allocation());
    for finding in plain {
        in_full(page, report, finding, depth);
    }
    if !after_failure.is_empty() {
        let count = counted(after_failure.len(), "finding needs", "findings need");
        page.gap();
        page.line(&format!("{count} an allocation to fail; --assume allocation leaves that aside"));
    }
    for finding in after_failure {
        in_full(page, report, finding, depth);
    }
    if is_in_full || show == Show::All {
        for finding in report.with_outcome(Outcome::Unknown) {
            in_full(page, report, finding, Depth::Full);
        }
    }
    if is_in_full {
        for finding in report.with_outcome(Outcome::Unreachable) {
            in_full(page, report, finding, Depth::Full);
        }
    } else {
        in_brief(page, report, show);
    }
    newly_open(page, report, show);
    let is_each_listed = show == Show::All
        || findings.len() == report.targets.len()
        || is_in_full && findings.len() == report.count(Outcome::Reachable);
    if report.targets.len() != 1 || !is_each_listed {
        page.gap();
        let more = if is_each_listed { "" } else { " (--show all lists each)" };
        page.line(&format!("{}{more}", tally(report)));
    }
    if let Some(line) = against_baseline(report) {
        page.line(&line);
    }
}

/// These fail a run with a baseline, so every report names them.
fn newly_open(page: &mut Page, report: &Report, show: Show) {
    const MOST: usize = 20;
    let new = report.with_outcome(Outcome::Unknown).filter(|it| it.baseline == Some(Novelty::New));
    let lines: Vec<_> = new.map(|it| format!("{} at {}", it.title(), it.place)).collect();
    if !lines.is_empty() {
        page.gap();
    }
    for line in abridged(lines, if show == Show::All { usize::MAX } else { MOST }) {
        page.labelled(Colour::YELLOW, "newly open", &line);
    }
}

fn in_full(page: &mut Page, report: &Report, finding: &Finding, depth: Depth) {
    let colour = Colour::of(finding.outcome());
    let fault = match &finding.evidence {
        Evidence::Reachable(reached) => reached.fault.as_ref(),
        Evidence::Unreachable { .. } | Evidence::Unknown { .. } => None,
    };
    page.gap();
    page.headline(colour, finding.outcome().name(), &finding.title());
    page.labelled_snippet(&finding.place, &report.files, colour, fault.map_or("", |it| &it.detail));
    explaining::explain(page, &finding.evidence, depth);
}

/// All but the findings.
fn in_brief(page: &mut Page, report: &Report, show: Show) {
    const MOST_WARNINGS: usize = 8;
    if show == Show::All && report.count(Outcome::Unreachable) > 0 {
        page.gap();
        for finding in report.with_outcome(Outcome::Unreachable) {
            let title = format!("{} at {}", finding.title(), finding.place);
            page.labelled(Colour::GREEN, "unreachable", &title);
        }
    }
    if show > Show::Findings {
        open::write(page, report, show);
    }
    let warnings: Vec<_> = warnings_of_proofs(report).iter().map(|it| it.text.clone()).collect();
    if !warnings.is_empty() {
        page.gap();
    }
    let most = if show == Show::All { usize::MAX } else { MOST_WARNINGS };
    for warning in abridged(warnings, most) {
        page.labelled(Colour::YELLOW, "warning", &warning);
    }
}
