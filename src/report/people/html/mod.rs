//! The report as one HTML file that runs no script and loads nothing.

mod listing;

use crate::report::findings::{Evidence, Finding, Outcome, Report};
use crate::report::people::conditions::Conditions;
use crate::report::people::page::printable;
use crate::report::{Coverage, people::text, producer};
use listing::Listing;

pub fn html(report: &Report, conditions: Option<&Conditions>) -> String {
    let listing = Listing::new(report, conditions);
    let name = escaped(report.files.first().map_or("", |file| &file.path));
    let word = if report.coverage.is_some() { "coverage" } else { report.verdict.name() };
    let tone = if report.coverage.is_some() { "loop" } else { word };
    let mut facts = vec![report.reason.clone().unwrap_or_else(|| text::tally(report))];
    if let (Some(entry), Some(model)) = (&report.entry, report.data_model) {
        facts.push(format!(
            "From {entry}, under {model}, assuming: {}.",
            report.assumptions.join("; ")
        ));
    }
    if let Some(property) = &report.property {
        facts.extend(property.lines());
    }
    facts.extend(report.warnings.iter().map(|warning| format!("warning: {warning}")));
    let facts: String = facts.iter().map(|fact| format!("<p>{}</p>\n", escaped(fact))).collect();
    format!(
        r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{word}: {name}</title>
<style>
{style}</style>
</head>
<body>
<header>
<h1><b class="{tone}">{word}</b> {name}</h1>
{facts}</header>
<main>
{overview}{sources}{tests}</main>
<footer>{producer} {version}</footer>
</body>
</html>
"#,
        style = include_str!("style.css"),
        overview = overview(report, &listing),
        sources = listing.html(),
        tests = report.coverage.as_ref().map(tests).unwrap_or_default(),
        producer = producer::NAME,
        version = producer::VERSION,
    )
}

/// A row for each target that needs attention, with a link to its line.
fn overview(report: &Report, listing: &Listing) -> String {
    let mut listed: Vec<&Finding> = report.targets.iter().collect();
    listed.retain(|finding| report.coverage.is_none() || finding.outcome() != Outcome::Reachable);
    listed.sort_by_key(|finding| std::cmp::Reverse(finding.outcome()));
    let rows = listed.iter().map(|finding| {
        let (word, anchor) = (report.word(finding.outcome()), listing.anchor(&finding.place));
        let link = format!("<a href=\"#{anchor}\">{}</a>", escaped(&finding.place.to_string()));
        let cells = [format!("<b class=\"{word}\">{word}</b>"), escaped(&finding.title()), link];
        format!("<tr><td>{}</td></tr>\n", cells.join("</td><td>"))
    });
    let heading = if report.coverage.is_some() { "Not covered" } else { "Targets" };
    table(heading, &["Verdict", "What", "Where"], &rows.collect::<String>())
}

fn tests(coverage: &Coverage) -> String {
    let rows = coverage.tests.iter().map(|test| {
        let (name, input) = (&test.name, escaped(&crate::report::inputs::inline(&test.input)));
        format!(
            "<tr id=\"{name}\"><td><code>{name}</code></td><td><code>{input}</code></td></tr>\n"
        )
    });
    table("Tests", &["Name", "Input"], &rows.collect::<String>())
}

fn table(heading: &str, columns: &[&str], rows: &str) -> String {
    if rows.is_empty() {
        return String::new();
    }
    let columns = columns.join("</th><th>");
    format!("<h2>{heading}</h2>\n<table>\n<tr><th>{columns}</th></tr>\n{rows}</table>\n")
}

/// The test that covers a branch, in a report of coverage.
fn covering_test(finding: &Finding) -> Option<&str> {
    match &finding.evidence {
        Evidence::Reachable { test, replay: None, .. } => Some(test),
        _ => None,
    }
}

fn escaped(text: &str) -> String {
    let lines: Vec<_> = text.split('\n').map(printable).collect();
    quick_xml::escape::escape(lines.join("\n")).into_owned()
}
