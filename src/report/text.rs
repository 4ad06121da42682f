//! The report for a terminal.

use super::findings::{Evidence, Finding, Note, Outcome, Report};
use super::inputs::Named;
use super::notation::counted;
use super::place::{Excerpt, Place};
use crate::flowgraph::SourceFile;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    Plain,
    Coloured,
}

/// Text that is built line by line. What comes from the program cannot steer the terminal.
pub struct Page {
    style: Style,
    pub text: String,
}

const WIDTH: usize = 100;

pub fn text(report: &Report, style: Style) -> String {
    /// With more proofs than this, those that carry no warning take one line each.
    const PROOFS_IN_FULL: usize = 5;
    let mut page = Page::new(style);
    if let Some(reason) = &report.reason {
        page.headline(Outcome::Unknown, "unknown", reason);
        return page.text;
    }
    let is_brief = |finding: &&Finding| {
        report.count(Outcome::Unreachable) > PROOFS_IN_FULL
            && matches!(&finding.evidence, Evidence::Unreachable { warnings, .. } if warnings.is_empty())
    };
    let (brief, mut full): (Vec<_>, Vec<_>) = report.targets.iter().partition(is_brief);
    for finding in brief {
        let title = format!("{} at {}", finding.title(), finding.place);
        page.headline(Outcome::Unreachable, "unreachable", &title);
    }
    // What matters most comes last, where a terminal leaves it in view.
    full.sort_by_key(|finding| finding.outcome());
    for finding in full {
        page.gap();
        page.headline(finding.outcome(), finding.outcome().name(), &finding.title());
        page.snippet(&finding.place, &report.files, finding.outcome());
        page.evidence(&finding.evidence);
    }
    if report.targets.len() != 1 {
        page.gap();
        page.line(&tally(report));
    }
    if report.count(Outcome::Unreachable) > 0 || report.targets.is_empty() {
        page.line(&format!("assuming: {}", report.assumptions.join("; ")));
    } else if let [_, others @ ..] = &report.assumptions[..]
        && !others.is_empty()
    {
        page.line(&format!("assuming: {}", others.join("; ")));
    }
    page.text
}

/// "3 targets: 1 reachable, 2 unreachable".
pub fn tally(report: &Report) -> String {
    if report.targets.is_empty() {
        return "unreachable: the program has no place where this could happen".into();
    }
    let counts = [Outcome::Reachable, Outcome::Unreachable, Outcome::Unknown]
        .into_iter()
        .filter(|&outcome| report.count(outcome) > 0)
        .map(|outcome| format!("{} {}", report.count(outcome), outcome.name()));
    let targets = counted(report.targets.len(), "target", "targets");
    format!("{targets}: {}", counts.collect::<Vec<_>>().join(", "))
}

/// How a verdict was come by, as a sentence.
pub fn grounds(evidence: &Evidence) -> String {
    match evidence {
        Evidence::Reachable { confirmed_by: "run", .. } => "confirmed by running it".into(),
        Evidence::Reachable { .. } => {
            "confirmed by an exact formula of its path, since the run is too long to make".into()
        }
        Evidence::Unreachable { decided_by, .. } => match *decided_by {
            "flowgraph" => "proved: no path from the entry leads there".into(),
            "run" => "proved by running the program, whose course depends on no input".into(),
            "enumeration" => "proved by running every input".into(),
            "search" | "leaps" => "proved by following every path".into(),
            "invariant" | "horn" => "proved by invariants, for any number of iterations".into(),
            _ => "proved for every input and any number of iterations".into(),
        },
        Evidence::Unknown { reason, .. } => reason.clone(),
    }
}

/// Each value as `name = value`, with the signs aligned.
pub fn assignments(input: &[Named]) -> Vec<String> {
    const MOST: usize = 40;
    let shown = &input[..input.len().min(MOST)];
    let label = |named: &Named| match named.line {
        Some(line) if shown.iter().any(|it| it.name == named.name && it.line != named.line) => {
            format!("{} (line {line})", named.name)
        }
        _ => named.name.clone(),
    };
    let width = shown.iter().map(|named| label(named).chars().count()).max().unwrap_or(0);
    let mut lines: Vec<_> =
        shown.iter().map(|named| format!("{:width$} = {}", label(named), named.text)).collect();
    let hidden = input.len() - shown.len();
    lines.extend((hidden > 0).then(|| format!("… and {hidden} more, which --format json lists")));
    lines
}

impl Page {
    pub fn new(style: Style) -> Self {
        Self { style, text: String::new() }
    }

    pub fn line(&mut self, line: &str) {
        self.text += printable(line).trim_end();
        self.text.push('\n');
    }

    /// An empty line, unless nothing has been written yet.
    pub fn gap(&mut self) {
        if !self.text.is_empty() {
            self.text.push('\n');
        }
    }

    pub fn heading(&mut self, heading: &str) {
        self.text += &(self.painted("1", heading) + "\n");
    }

    pub fn headline(&mut self, outcome: Outcome, word: &str, rest: &str) {
        self.text += &self.painted(colour(outcome), word);
        self.heading(&format!(": {rest}"));
    }

    pub fn snippet(&mut self, place: &Place, files: &[SourceFile], outcome: Outcome) {
        let margin = " ".repeat(place.line.to_string().len());
        self.line(&format!("{margin}--> {place}"));
        let Some(Excerpt { before, marked, after }) = place.excerpt(files) else { return };
        let [before, marked, after] = [before, marked, after].map(|part| printable(&part));
        let before = match before.char_indices().nth_back(WIDTH * 2 / 3) {
            Some((start, _)) => format!("…{}", &before[start..]),
            None => before,
        };
        let (marked, after) = (clipped(&marked, WIDTH), clipped(&after, WIDTH * 2 / 3));
        self.line(&format!("{margin} |"));
        self.line(&format!("{} | {before}{marked}{after}", place.line));
        let carets = self.painted(colour(outcome), &"^".repeat(marked.chars().count().max(1)));
        self.text += &format!("{margin} | {}{carets}\n", " ".repeat(before.chars().count()));
    }

    pub fn evidence(&mut self, evidence: &Evidence) {
        const MOST_LOOPS: usize = 12;
        const MOST_CLAUSES: usize = 20;
        match evidence {
            Evidence::Reachable { input, path, needs_uninitialised, .. } => {
                self.line(if input.is_empty() { "it needs no input" } else { "input" });
                assignments(input).iter().for_each(|line| self.line(&format!("  {line}")));
                let loops = path.iter().filter(|waypoint| waypoint.iterations.is_some());
                self.some_of(loops.map(|waypoint| waypoint.text.clone()), MOST_LOOPS, "");
                if *needs_uninitialised {
                    self.warning(UNINITIALISED);
                }
                self.line(&grounds(evidence));
            }
            Evidence::Unreachable { reasons, warnings, .. } => {
                self.notes("because", reasons);
                self.line(&grounds(evidence));
                warnings.iter().for_each(|warning| self.warning(&warning.text));
            }
            Evidence::Unknown { reason, causes, condition } => {
                self.line(reason);
                self.notes("what stands in the way", causes);
                if !condition.is_empty() {
                    self.line("an input that reaches it must satisfy");
                    self.some_of(condition.iter().cloned(), MOST_CLAUSES, "  ");
                }
            }
        }
    }

    fn notes(&mut self, heading: &str, notes: &[Note]) {
        if !notes.is_empty() {
            self.line(heading);
            notes.iter().for_each(|note| self.line(&format!("  {}", note.text)));
        }
    }

    fn some_of(&mut self, mut lines: impl Iterator<Item = String>, most: usize, indent: &str) {
        lines.by_ref().take(most).for_each(|line| self.line(&format!("{indent}{line}")));
        if let hidden @ 1.. = lines.count() {
            self.line(&format!("{indent}… and {hidden} more, which --format json lists"));
        }
    }

    fn warning(&mut self, text: &str) {
        self.text += &self.painted(colour(Outcome::Unknown), "warning");
        self.line(&format!(": {text}"));
    }

    fn painted(&self, code: &str, text: &str) -> String {
        match self.style {
            Style::Plain => printable(text),
            Style::Coloured => format!("\x1b[{code}m{}\x1b[0m", printable(text)),
        }
    }
}

pub const UNINITIALISED: &str =
    "this depends on what uninitialised memory holds, so a replay may go another way";

fn colour(outcome: Outcome) -> &'static str {
    match outcome {
        Outcome::Reachable => "1;31",
        Outcome::Unreachable => "1;32",
        Outcome::Unknown => "1;33",
    }
}

fn printable(text: &str) -> String {
    text.replace('\t', "    ").replace(char::is_control, "\u{FFFD}")
}

pub fn clipped(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.into(),
    }
}
