//! The report as one HTML file that runs no script and loads nothing. The [`overview`] comes first,
//! and links to the [`listing`] of the source.

mod escaping;
mod listing;
mod overview;

use super::tally::tally;
use crate::report::findings::Report;
use crate::report::people::conditions::Conditions;
use crate::report::{people::text, producer};
use escaping::{escaped, prose};
use listing::Listing;

pub fn html(report: &Report, conditions: Option<&Conditions>) -> String {
    let listing = Listing::new(report, conditions);
    let name = escaped(report.files.first().map_or("", |file| &file.path));
    let word = if report.coverage.is_some() { "coverage" } else { report.verdict.name() };
    let tone = if report.coverage.is_some() { "loop" } else { word };
    let mut facts = vec![report.reason.clone().unwrap_or_else(|| tally(report))];
    facts.extend(report.hindrance.clone());
    facts.extend(text::against_baseline(report));
    facts.extend(report.property.iter().flat_map(|property| property.lines()));
    facts.extend(report.warnings.iter().map(|warning| format!("warning: {warning}")));
    let facts: String = facts.iter().map(|fact| format!("<p>{}</p>\n", prose(fact))).collect();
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
{findings}{open}{contents}{grounds}{sources}{tests}</main>
<footer>{producer} {version}</footer>
</body>
</html>
"#,
        style = include_str!("style.css"),
        findings = overview::findings(report, &listing),
        open = overview::open(report, &listing),
        contents = overview::contents(report, &listing),
        grounds = overview::grounds(report),
        sources = listing.html(),
        tests = report.coverage.as_ref().map(overview::tests).unwrap_or_default(),
        producer = producer::NAME,
        version = producer::VERSION,
    )
}
