//! Keeps text as text in a page.

use crate::report::printable;

pub fn escaped(text: &str) -> String {
    let lines: Vec<_> = text.split('\n').map(printable).collect();
    quick_xml::escape::escape(lines.join("\n")).into_owned()
}
