//! All that follows a target's source line.

use crate::report::evidence::Lead;
use crate::report::findings::{Evidence, Note, Reached, Replay};
use crate::report::inputs::assignments;
use crate::report::methods::grounds;
use crate::report::notation::clipped;
use crate::report::people::clauses::conjunction;
use crate::report::people::page::{Colour, Page, Style, abridged};
use crate::report::stack::called_from;
use crate::report::{Native, NativeOutcome};

pub const ADDRESSES: &str =
    "the input depends on where objects lie, so a native run may go another way";
pub const UNINITIALISED: &str =
    "this depends on what uninitialised memory holds, so a replay may go another way";

/// How much is told of the way to a finding.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Depth {
    /// Only the loops that run long.
    Brief,
    Full,
}

/// As plain text, with the detail of a fault, which a terminal shows beside the source.
pub fn explanation(evidence: &Evidence, depth: Depth) -> String {
    let mut page = Page::new(Style::Plain);
    if let Evidence::Reachable(reached) = evidence
        && let Some(fault) = &reached.fault
    {
        page.line(&format!("it {}", fault.detail));
    }
    explain(&mut page, evidence, depth);
    page.text.trim_end().into()
}

pub fn explain(page: &mut Page, evidence: &Evidence, depth: Depth) {
    const MOST_LINES: usize = 24;
    const LONGEST_LINE: usize = 140;
    let texts = |notes: &[Note]| notes.iter().map(|note| note.text.clone()).collect::<Vec<_>>();
    match evidence {
        Evidence::Reachable(reached) => finding(page, reached, depth),
        Evidence::Unreachable { decided_by, reasons, warnings, .. } => {
            page.section("because", texts(reasons));
            page.line(grounds(*decided_by));
            for warning in warnings {
                page.labelled(Colour::YELLOW, "warning", &warning.text);
            }
        }
        Evidence::Unknown { reason, advice, causes, condition, lead } => {
            page.line(reason);
            if let Some(Lead { test, input, native }) = lead.as_deref() {
                page.section("the lead's input", assignments(input.as_deref().unwrap_or_default()));
                match native {
                    Some(native) => natively(page, native),
                    None => page.line(&format!("`farreach replay` tries {test} natively")),
                }
            }
            page.section("what stands in the way", texts(causes));
            page.section("what to do", [&advice.remedy]);
            let lines = conjunction(condition).into_iter().map(|line| clipped(&line, LONGEST_LINE));
            page.section("an input reaches it only if", abridged(lines.collect(), MOST_LINES));
        }
    }
}

fn finding(page: &mut Page, reached: &Reached, depth: Depth) {
    if let Some(subproperty) = reached.subproperty {
        page.line(&format!("it violates {subproperty}"));
    }
    if let Some(replay) = &reached.replay {
        course(page, replay, depth);
    }
    match (reached.confirmed_by, reached.replay.as_ref().and_then(|it| it.natively.as_ref())) {
        ("run", Some(command)) => {
            page.line(&format!("confirmed by running it; to see it natively: {command}"));
        }
        ("run", None) => page.line("confirmed by running it"),
        _ => page
            .line("confirmed by an exact formula of its path, since the run is too long to make"),
    }
    if reached.needs_uninitialised {
        page.labelled(Colour::YELLOW, "warning", UNINITIALISED);
    }
    if let Some(hazard) = &reached.reservations.goes_on_after {
        let text = format!("it gets there after {hazard}, as an unoptimised build does");
        page.labelled(Colour::YELLOW, "warning", &text);
    }
    if reached.reservations.depends_on_addresses {
        page.labelled(Colour::YELLOW, "warning", ADDRESSES);
    }
    if let Some(native) = &reached.native {
        natively(page, native);
    }
}

fn natively(page: &mut Page, Native { outcome, text, output }: &Native) {
    let colour = if *outcome == NativeOutcome::Reported { Colour::RED } else { Colour::YELLOW };
    page.labelled(colour, "natively", text);
    for line in output {
        page.line(&format!("  {line}"));
    }
}

fn course(page: &mut Page, Replay { input, path, command, stack, .. }: &Replay, depth: Depth) {
    const LONG_LOOP: u64 = 20;
    let (least_iterations, most_loops) =
        if depth == Depth::Full { (0, 12) } else { (LONG_LOOP, 3) };
    for line in called_from(stack) {
        page.line(&line);
    }
    if input.is_empty() {
        page.line("it needs no input");
    }
    page.section("input", assignments(input));
    page.section("as a command", command);
    let loops = path.iter().filter(|waypoint| waypoint.iterations >= Some(least_iterations));
    for line in abridged(loops.map(|waypoint| waypoint.text.clone()).collect(), most_loops) {
        page.line(&line);
    }
}
