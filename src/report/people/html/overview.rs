//! What comes before and after the source: the findings, what is open, and the tables that lead to lines.

use super::escaping::{escaped, prose};
use super::listing::Listing;
use crate::report::Coverage;
use crate::report::finding::Finding;
use crate::report::findings::Report;
use crate::report::inputs::inline;
use crate::report::outcome::{Novelty, Outcome};
use crate::report::people::text::{self, Depth, open::Group};
use crate::report::place::{Excerpt, Place};
use std::cmp::Reverse;

const OUTCOMES: [Outcome; 3] = [Outcome::Reachable, Outcome::Unknown, Outcome::Unreachable];
/// Further rows of a table are folded.
const MOST_CAUSES: usize = 8;

/// Each with its line of source, its calls and its input. New ones come first.
pub fn findings(report: &Report, listing: &Listing) -> String {
    const NEIGHBOURS: usize = 200;
    let mut findings: Vec<_> = report.with_outcome(Outcome::Reachable).collect();
    if report.coverage.is_some() || findings.is_empty() {
        return String::new();
    }
    findings.sort_by_key(|finding| finding.baseline == Some(Novelty::Known));
    let mut html = "<h2>Findings</h2>\n".to_owned();
    for finding in findings {
        let word = if finding.baseline == Some(Novelty::Known) { "known" } else { "reachable" };
        let title = escaped(&finding.title());
        let link = link(listing, &finding.place);
        html += &format!(
            "<section class=\"finding reachable\">\n<h3><b>{word}</b> {title} {link}</h3>\n"
        );
        if let Some(Excerpt { before, marked, after }) =
            finding.place.excerpt_within(&report.files, NEIGHBOURS)
        {
            let [before, marked, after] = [before.trim_start(), &marked, &after].map(escaped);
            html += &format!("<pre class=\"code\">{before}<mark>{marked}</mark>{after}</pre>\n");
        }
        let explanation = escaped(&text::explanation(&finding.evidence, Depth::Brief));
        html += &format!("<pre>{explanation}</pre>\n</section>\n");
    }
    html
}

/// The open targets by their causes.
pub fn open(report: &Report, listing: &Listing) -> String {
    let row = |group: &Group| {
        let Group { advice, targets, .. } = group;
        let first = link(listing, &targets[0].place);
        row(&[targets.len().to_string(), prose(&group.cause()), prose(&advice.remedy), first])
    };
    let mut rows: Vec<_> = text::open::groups(report).iter().map(row).collect();
    let rest = rows.split_off(rows.len().min(MOST_CAUSES));
    let columns = ["Targets", "Cause", "What to do", "The first"];
    let mut html = titled("Open", table("causes", &columns, &rows));
    if !rest.is_empty() {
        let count = rest.len();
        let table = table("causes", &columns, &rest);
        html +=
            &format!("<details><summary>Smaller causes: {count}</summary>\n{table}</details>\n");
    }
    html
}

/// A row for each of a few targets; of many, for each file and function.
pub fn contents(report: &Report, listing: &Listing) -> String {
    if report.has_few_targets() { each_target(report, listing) } else { functions(report, listing) }
}

fn each_target(report: &Report, listing: &Listing) -> String {
    let mut listed: Vec<&Finding> = report.targets.iter().collect();
    listed.retain(|finding| report.coverage.is_none() || finding.outcome() != Outcome::Reachable);
    listed.sort_by_key(|finding| Reverse(finding.outcome()));
    let row = |finding: &&Finding| {
        let word = report.word(finding.outcome());
        let verdict = format!("<b class=\"{word}\">{word}</b>");
        row(&[verdict, escaped(&finding.title()), link(listing, &finding.place)])
    };
    let heading = if report.coverage.is_some() { "Not covered" } else { "Targets" };
    let rows: Vec<_> = listed.iter().map(row).collect();
    titled(heading, table("targets", &["Verdict", "What", "Where"], &rows))
}

fn functions(report: &Report, listing: &Listing) -> String {
    let mut rows = Vec::new();
    for file in report.targets.chunk_by(|a, b| a.place.file == b.place.file) {
        let name = format!("<strong>{}</strong>", escaped(&file[0].place.file));
        rows.push(counts(report, listing, &name, file));
        for function in file.chunk_by(|a, b| a.function == b.function) {
            let name = format!("<code>{}</code>", escaped(&function[0].function));
            rows.push(counts(report, listing, &name, function));
        }
    }
    let mut columns = vec!["Where"];
    columns.extend(OUTCOMES.map(|outcome| report.word(outcome)));
    titled("Files and functions", table("functions", &columns, &rows))
}

/// A row whose name leads to the first of the targets, and each count to the first that it counts.
fn counts(report: &Report, listing: &Listing, name: &str, targets: &[Finding]) -> String {
    let mut cells = vec![format!("<a href=\"#{}\">{name}</a>", listing.anchor(&targets[0].place))];
    for outcome in OUTCOMES {
        let own: Vec<_> = targets.iter().filter(|target| target.outcome() == outcome).collect();
        cells.push(own.first().map_or(String::new(), |first| {
            let anchor = listing.anchor(&first.place);
            let word = report.word(outcome);
            format!("<a href=\"#{anchor}\"><b class=\"{word}\">{}</b></a>", own.len())
        }));
    }
    row(&cells)
}

/// What the verdicts rest on.
pub fn grounds(report: &Report) -> String {
    let (Some(entry), Some(model)) = (&report.entry, report.data_model) else {
        return String::new();
    };
    let mut items = vec![format!("execution starts at {entry}, under {model}")];
    items.extend(text::assumptions(report).into_iter().map(String::from));
    if !report.has_few_targets() {
        items.extend(text::warnings_of_proofs(report).iter().map(|note| note.text.clone()));
    }
    let items: String = items.iter().map(|item| format!("<li>{}</li>\n", prose(item))).collect();
    titled("Assuming", format!("<ul>\n{items}</ul>\n"))
}

pub fn tests(coverage: &Coverage) -> String {
    let rows = coverage.tests.iter().map(|test| {
        let name = &test.name;
        let input = escaped(&inline(&test.input));
        format!(
            "<tr id=\"{name}\"><td><code>{name}</code></td><td><code>{input}</code></td></tr>\n"
        )
    });
    titled("Tests", table("tests", &["Name", "Input"], &rows.collect::<Vec<_>>()))
}

fn link(listing: &Listing, place: &Place) -> String {
    format!("<a href=\"#{}\">{}</a>", listing.anchor(place), escaped(&place.short()))
}

fn row(cells: &[String]) -> String {
    format!("<tr><td>{}</td></tr>\n", cells.join("</td><td>"))
}

fn table(class: &str, columns: &[&str], rows: &[String]) -> String {
    if rows.is_empty() {
        return String::new();
    }
    let columns = columns.join("</th><th>");
    let rows = rows.concat();
    format!("<table class=\"{class}\">\n<tr><th>{columns}</th></tr>\n{rows}</table>\n")
}

/// Nothing, where there is no content.
fn titled(heading: &str, content: String) -> String {
    if content.is_empty() { content } else { format!("<h2>{heading}</h2>\n{content}") }
}
