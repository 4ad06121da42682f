//! Keeps text as text in a page.

use crate::report::printable;

pub fn escaped(text: &str) -> String {
    let lines: Vec<_> = text.split('\n').map(printable).collect();
    quick_xml::escape::escape(lines.join("\n")).into_owned()
}

/// The report's own sentences, in which backticks enclose code.
pub fn prose(text: &str) -> String {
    let parts: Vec<_> = text.split('`').map(escaped).collect();
    let pair = |pair: &[String]| match pair {
        [words, code] => format!("{words}<code>{code}</code>"),
        rest => rest.concat(),
    };
    if parts.len().is_multiple_of(2) { escaped(text) } else { parts.chunks(2).map(pair).collect() }
}
