//! Text that is built line by line. What comes from the program cannot steer the terminal.

use crate::report::notation::clipped;
use crate::report::outcome::Outcome;
use crate::report::place::{Excerpt, Place};
use crate::report::printable;
use module::SourceFile;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    Plain,
    Coloured,
}

pub struct Page {
    style: Style,
    pub text: String,
}

/// The parameters of a terminal's "select graphic rendition".
#[derive(Clone, Copy)]
pub struct Colour(&'static str);

impl Colour {
    pub const BOLD: Self = Self("1");
    pub const RED: Self = Self("1;31");
    pub const GREEN: Self = Self("1;32");
    pub const YELLOW: Self = Self("1;33");
    pub const BLUE: Self = Self("1;34");

    pub fn of(outcome: Outcome) -> Self {
        match outcome {
            Outcome::Reachable => Self::RED,
            Outcome::Unreachable => Self::GREEN,
            Outcome::Unknown => Self::YELLOW,
        }
    }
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

    /// A line that starts with a coloured word.
    pub fn labelled(&mut self, colour: Colour, word: &str, rest: &str) {
        self.text += &self.painted(colour, word);
        self.line(&format!(": {rest}"));
    }

    pub fn headline(&mut self, colour: Colour, word: &str, rest: &str) {
        self.text += &self.painted(colour, word);
        self.text += &self.painted(Colour::BOLD, &format!(": {rest}"));
        self.text.push('\n');
    }

    /// A heading with its items below it; nothing where there are none.
    pub fn section(&mut self, heading: &str, items: impl IntoIterator<Item = impl AsRef<str>>) {
        for (at, item) in items.into_iter().enumerate() {
            if at == 0 {
                self.line(heading);
            }
            self.line(&format!("  {}", item.as_ref()));
        }
    }

    /// The source line of a place, with the place underlined.
    pub fn snippet(&mut self, place: &Place, files: &[SourceFile], colour: Colour) {
        self.labelled_snippet(place, files, colour, "");
    }

    /// The same, with some words after the underline.
    pub fn labelled_snippet(
        &mut self,
        place: &Place,
        files: &[SourceFile],
        colour: Colour,
        label: &str,
    ) {
        const WIDTH: usize = 70;
        let margin = " ".repeat(place.line.to_string().len());
        self.line(&format!("{margin}--> {place}"));
        let Some(Excerpt { before, marked, after }) = place.excerpt(files) else {
            if !label.is_empty() {
                self.line(&format!("it {label}"));
            }
            return;
        };
        let [before, marked, after] = [before, marked, after].map(|part| printable(&part));
        let before = match before.char_indices().nth_back(WIDTH) {
            Some((start, _)) => format!("…{}", &before[start..]),
            None => before,
        };
        let (marked, after) = (clipped(&marked, WIDTH), clipped(&after, WIDTH));
        self.line(&format!("{margin} |"));
        self.line(&format!("{} | {before}{marked}{after}", place.line));
        let carets = format!("{} {label}", "^".repeat(marked.chars().count().max(1)));
        let carets = self.painted(colour, carets.trim_end());
        self.text += &format!("{margin} | {}{carets}\n", " ".repeat(before.chars().count()));
    }

    fn painted(&self, Colour(code): Colour, text: &str) -> String {
        match self.style {
            Style::Plain => printable(text),
            Style::Coloured => format!("\x1b[{code}m{}\x1b[0m", printable(text)),
        }
    }
}

/// Two columns, the first as wide as its widest.
pub fn aligned(rows: &[(String, String)]) -> Vec<String> {
    let width = rows.iter().map(|(left, _)| left.chars().count()).max().unwrap_or(0);
    rows.iter().map(|(left, right)| format!("{left:width$} {right}")).collect()
}

/// The first lines, and then how many more there are.
pub fn abridged(mut lines: Vec<String>, most: usize) -> Vec<String> {
    if let hidden @ 2.. = lines.len().saturating_sub(most) {
        lines.truncate(most);
        lines.push(format!("… and {hidden} more, which --format json lists"));
    }
    lines
}
