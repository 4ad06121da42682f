//! The report of `cover`: the tests, the dead branches, and the open ones.

use super::explaining::{ADDRESSES, UNINITIALISED};
use super::open;
use crate::report::Show;
use crate::report::blockers::Blocked;
use crate::report::coverage::Coverage;
use crate::report::finding::Finding;
use crate::report::findings::{Evidence, Report};
use crate::report::inputs::inline;
use crate::report::methods::grounds;
use crate::report::notation::clipped;
use crate::report::outcome::Outcome;
use crate::report::people::page::{Colour, Page, abridged};
use crate::report::people::tally::tally;
use std::collections::BTreeSet;

const LONGEST_INPUT: usize = 76;
const MOST_TESTS: usize = 30;
const MOST_DEAD: usize = 20;
const MOST_BLOCKERS: usize = 20;
const MOST_CAUSES: usize = 3;

pub fn write(page: &mut Page, report: &Report, coverage: &Coverage, show: Show) {
    let at_most = |count: usize| if show == Show::All { usize::MAX } else { count };
    let tests = coverage.tests.iter();
    let tests =
        tests.map(|it| format!("{}  {}", it.name, clipped(&inline(&it.input), LONGEST_INPUT)));
    page.section("tests", abridged(tests.collect(), at_most(MOST_TESTS)));
    list(page, report, Outcome::Unreachable, at_most(MOST_DEAD));
    match show {
        Show::Findings => {}
        Show::Open if !report.has_few_targets() => open::write(page, report, show),
        Show::Open | Show::All => list(page, report, Outcome::Unknown, usize::MAX),
    }
    if show > Show::Findings {
        blockers(page, coverage);
    }
    page.gap();
    warnings(page, coverage);
    page.line(&tally(report));
}

fn list(page: &mut Page, report: &Report, outcome: Outcome, most: usize) {
    let colour = if outcome == Outcome::Unreachable { Colour::BLUE } else { Colour::YELLOW };
    let count = report.count(outcome);
    if count > 0 {
        page.gap();
    }
    for finding in report.with_outcome(outcome).take(most) {
        let title = format!("{}: {}", finding.place, finding.description);
        page.labelled(colour, report.word(outcome), &title);
        for line in reasons(finding) {
            page.line(&format!("  {line}"));
        }
    }
    if count > most {
        page.line(&format!("… and {} more (--show all lists each)", count - most));
    }
}

fn reasons(finding: &Finding) -> Vec<&str> {
    let mut lines = Vec::new();
    match &finding.evidence {
        Evidence::Unreachable { decided_by, reasons, warnings, .. } => {
            if reasons.is_empty() {
                lines.push(grounds(*decided_by));
            }
            lines.extend(reasons.iter().chain(warnings).map(|note| note.text.as_str()));
        }
        Evidence::Unknown { reason, causes, advice, .. } => {
            lines.push(reason.as_str());
            lines.extend(causes.iter().take(MOST_CAUSES).map(|note| note.text.as_str()));
            lines.push(&advice.remedy);
        }
        Evidence::Reachable(_) => {}
    }
    lines
}

fn blockers(page: &mut Page, coverage: &Coverage) {
    let line = |Blocked { place, description, behind, nearest }: &Blocked| {
        let nearest = nearest.map(|gap| format!("; runs came within {gap}")).unwrap_or_default();
        format!("{behind:>4}  {place}: {}{nearest}", clipped(description, LONGEST_INPUT))
    };
    if !coverage.blockers.is_empty() {
        page.gap();
    }
    let lines = abridged(coverage.blockers.iter().map(line).collect(), MOST_BLOCKERS);
    page.section("what runs do not get past, by the open branches behind it", lines);
}

fn warnings(page: &mut Page, coverage: &Coverage) {
    for test in coverage.tests.iter().filter(|test| test.needs_uninitialised) {
        page.labelled(Colour::YELLOW, "warning", &format!("{}: {UNINITIALISED}", test.name));
    }
    for test in coverage.tests.iter().filter(|test| test.reservations.depends_on_addresses) {
        page.labelled(Colour::YELLOW, "warning", &format!("{}: {ADDRESSES}", test.name));
    }
    let stops = coverage.tests.iter().filter_map(|test| test.reservations.followed_until.as_ref());
    for place in BTreeSet::from_iter(stops.map(ToString::to_string)) {
        let text =
            format!("some tests were followed only as far as {place}, which is not modelled");
        page.labelled(Colour::YELLOW, "warning", &text);
    }
}
