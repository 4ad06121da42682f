//! The report for a terminal.

use crate::report::blockers::Blocked;
use crate::report::coverage::Coverage;
use crate::report::findings::{Evidence, Finding, Note, Outcome, Replay, Report};
use crate::report::inputs::{assignments, inline};
use crate::report::notation::{clipped, counted};
use crate::report::people::clauses::conjunction;
use crate::report::people::page::{Colour, Page, Style, abridged};
use std::collections::BTreeSet;
use std::collections::HashSet;

const ADDRESSES: &str =
    "the input depends on where objects lie, so a native run may go another way";
const UNINITIALISED: &str =
    "this depends on what uninitialised memory holds, so a replay may go another way";

pub fn text(report: &Report, style: Style) -> String {
    let mut page = Page::new(style);
    match (&report.reason, &report.coverage) {
        (Some(reason), _) => page.headline(Colour::YELLOW, "unknown", reason),
        (None, Some(coverage)) => branches(&mut page, report, coverage),
        (None, None) => verdicts(&mut page, report),
    }
    if let Some(property) = &report.property {
        property.lines().iter().for_each(|line| page.line(line));
    }
    // An input is free of undefined behaviour, so only a proof rests on that first assumption.
    let has_proof = report.count(Outcome::Unreachable) > 0 || report.targets.is_empty();
    if let Some(assumptions @ [_, ..]) = report.assumptions.get(usize::from(!has_proof)..) {
        page.line(&format!("assuming: {}", assumptions.join("; ")));
    }
    page.text
}

/// "3 targets: 1 reachable, 2 unreachable".
pub fn tally(report: &Report) -> String {
    if let Some(coverage) = &report.coverage {
        return coverage.to_string();
    } else if report.targets.is_empty() {
        return "unreachable: nothing that the entry can call is a target".into();
    }
    let counts = [Outcome::Reachable, Outcome::Unreachable, Outcome::Unknown]
        .into_iter()
        .filter(|&outcome| report.count(outcome) > 0)
        .map(|outcome| format!("{} {}", report.count(outcome), outcome.name()));
    let targets = counted(report.targets.len(), "target", "targets");
    format!("{targets}: {}", counts.collect::<Vec<_>>().join(", "))
}

/// All that follows a target's source line, as plain text.
pub fn explanation(evidence: &Evidence) -> String {
    let mut page = Page::new(Style::Plain);
    explain(&mut page, evidence);
    page.text.trim_end().into()
}

fn verdicts(page: &mut Page, report: &Report) {
    /// With more proofs than this, each takes one line, and their warnings follow once.
    const PROOFS_IN_FULL: usize = 5;
    const MOST_WARNINGS: usize = 20;
    let has_many_proofs = report.count(Outcome::Unreachable) > PROOFS_IN_FULL;
    let is_brief =
        |finding: &&Finding| has_many_proofs && finding.outcome() == Outcome::Unreachable;
    let (brief, mut full): (Vec<_>, Vec<_>) = report.targets.iter().partition(is_brief);
    let (mut told, mut all_warnings) = (HashSet::new(), Vec::new());
    for finding in brief {
        let title = format!("{} at {}", finding.title(), finding.place);
        page.labelled(Colour::GREEN, "unreachable", &title);
        if let Evidence::Unreachable { warnings, .. } = &finding.evidence {
            all_warnings.extend(warnings.iter().filter(|note| told.insert(&note.text)));
        }
    }
    all_warnings.sort_by_key(|note| note.input.is_none());
    let texts = all_warnings.iter().map(|note| note.text.clone()).collect();
    for warning in abridged(texts, MOST_WARNINGS) {
        page.labelled(Colour::YELLOW, "warning", &warning);
    }
    // What matters most comes last, where a terminal leaves it in view.
    full.sort_by_key(|finding| finding.outcome());
    for finding in full {
        let colour = Colour::of(finding.outcome());
        page.gap();
        page.headline(colour, finding.outcome().name(), &finding.title());
        page.snippet(&finding.place, &report.files, colour);
        explain(page, &finding.evidence);
    }
    if report.targets.len() != 1 {
        page.gap();
        page.line(&tally(report));
    }
}

fn branches(page: &mut Page, report: &Report, coverage: &Coverage) {
    const MOST_TESTS: usize = 30;
    let tests = coverage.tests.iter();
    let tests = tests.map(|test| format!("{}  {}", test.name, clipped(&inline(&test.input), 76)));
    page.section("tests", abridged(tests.collect(), MOST_TESTS));
    for (outcome, colour) in
        [(Outcome::Unreachable, Colour::BLUE), (Outcome::Unknown, Colour::YELLOW)]
    {
        if report.count(outcome) > 0 {
            page.gap();
        }
        for finding in report.targets.iter().filter(|finding| finding.outcome() == outcome) {
            let title = format!("{}: {}", finding.place, finding.description);
            page.labelled(colour, report.word(outcome), &title);
            let (first, notes) = match &finding.evidence {
                Evidence::Unreachable { reasons, warnings, .. } => (
                    reasons.is_empty().then(|| grounds(&finding.evidence)),
                    reasons.iter().chain(warnings).collect(),
                ),
                Evidence::Unknown { reason, causes, .. } => {
                    (Some(reason.as_str()), causes.iter().take(3).collect())
                }
                Evidence::Reachable { .. } => (None, Vec::new()),
            };
            let lines = first.into_iter().chain(notes.iter().map(|note| note.text.as_str()));
            lines.for_each(|line| page.line(&format!("  {line}")));
        }
    }
    blockers(page, coverage);
    page.gap();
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
    page.line(&tally(report));
}

fn blockers(page: &mut Page, coverage: &Coverage) {
    const MOST: usize = 20;
    let line = |Blocked { place, description, behind, nearest }: &Blocked| {
        let nearest = nearest.map(|gap| format!("; runs came within {gap}")).unwrap_or_default();
        format!("{behind:>4}  {place}: {}{nearest}", clipped(description, 76))
    };
    if !coverage.blockers.is_empty() {
        page.gap();
    }
    let lines = abridged(coverage.blockers.iter().map(line).collect(), MOST);
    page.section("what runs do not get past, by the open branches behind it", lines);
}

fn explain(page: &mut Page, evidence: &Evidence) {
    const MOST_LINES: usize = 24;
    const LONGEST_LINE: usize = 140;
    let texts = |notes: &[Note]| notes.iter().map(|note| note.text.clone()).collect::<Vec<_>>();
    match evidence {
        Evidence::Reachable {
            replay,
            needs_uninitialised,
            reservations,
            fault,
            subproperty,
            ..
        } => {
            if let Some(fault) = fault {
                page.line(&format!("it {}", fault.detail));
            }
            if let Some(subproperty) = subproperty {
                page.line(&format!("it violates {subproperty}"));
            }
            replay.iter().for_each(|replay| course(page, replay));
            page.line(grounds(evidence));
            if *needs_uninitialised {
                page.labelled(Colour::YELLOW, "warning", UNINITIALISED);
            }
            if reservations.depends_on_addresses {
                page.labelled(Colour::YELLOW, "warning", ADDRESSES);
            }
        }
        Evidence::Unreachable { reasons, warnings, .. } => {
            page.section("because", texts(reasons));
            page.line(grounds(evidence));
            warnings.iter().for_each(|note| page.labelled(Colour::YELLOW, "warning", &note.text));
        }
        Evidence::Unknown { reason, causes, condition } => {
            page.line(reason);
            page.section("what stands in the way", texts(causes));
            let lines = conjunction(condition).into_iter().map(|line| clipped(&line, LONGEST_LINE));
            let clauses = abridged(lines.collect(), MOST_LINES);
            page.section("an input reaches it only if", clauses);
        }
    }
}

fn course(page: &mut Page, Replay { input, path, command }: &Replay) {
    const MOST_LOOPS: usize = 12;
    if input.is_empty() {
        page.line("it needs no input");
    }
    page.section("input", assignments(input));
    page.section("as a command", command);
    let loops = path.iter().filter(|waypoint| waypoint.iterations.is_some());
    let lines = abridged(loops.map(|waypoint| waypoint.text.clone()).collect(), MOST_LOOPS);
    lines.iter().for_each(|line| page.line(line));
}

/// How a verdict was come by.
fn grounds(evidence: &Evidence) -> &str {
    match evidence {
        Evidence::Reachable { confirmed_by: "run", .. } => "confirmed by running it",
        Evidence::Reachable { .. } => {
            "confirmed by an exact formula of its path, since the run is too long to make"
        }
        Evidence::Unreachable { decided_by, .. } => match *decided_by {
            "flowgraph" => "proved: no path from the entry leads there",
            "ranges" => "proved by the ranges of the values",
            "typestate" => "proved by the states of the program's own flags and counters",
            "function" => "proved within its function and the callers nearest to it",
            "run" => "proved by running the program, whose course depends on no input",
            "enumeration" => "proved by running every input",
            "search" | "leaps" | "survey" => "proved by following every path",
            "invariant" | "horn" => "proved by invariants, for any number of iterations",
            _ => "proved for every input and any number of iterations",
        },
        Evidence::Unknown { reason, .. } => reason,
    }
}
