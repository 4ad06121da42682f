//! The source files, with what is known of a line beside it.

use super::{covering_test, escaped};
use crate::module::{FileId, SourceFile};
use crate::report::findings::Report;
use crate::report::people::conditions::Conditions;
use crate::report::people::page::{Page, Style};
use crate::report::people::text;
use crate::report::place::{Place, decoded};
use std::collections::BTreeMap;

/// Lines are counted from zero, in the file as it is stored: `#line` does not move them.
pub struct Listing<'a> {
    files: &'a [SourceFile],
    /// For each file, the offsets at which its lines start.
    starts: Vec<Vec<usize>>,
    margins: BTreeMap<(FileId, usize), Margin>,
}

#[derive(Default)]
struct Margin {
    /// The class that colours the line: the last in [`TONES`] among its marks.
    tone: usize,
    cards: String,
    tooltip: Vec<String>,
}

const TONES: [&str; 7] = ["loop", "covered", "unreachable", "dead", "open", "unknown", "reachable"];

impl<'a> Listing<'a> {
    pub fn new(report: &'a Report, conditions: Option<&Conditions>) -> Self {
        let starts = report.files.iter().map(|file| line_starts(&file.text)).collect();
        let mut listing = Self { files: &report.files, starts, margins: BTreeMap::new() };
        for summary in conditions.iter().flat_map(|conditions| &conditions.loops) {
            let mut page = Page::new(Style::Plain);
            summary.describe(&mut page);
            listing.card(&summary.place, "loop", &summary.title, page.text.trim_end());
        }
        for finding in &report.targets {
            let word = report.word(finding.outcome());
            match covering_test(finding) {
                Some(test) => {
                    let note = format!("{}: {test}", finding.description);
                    listing.mark(&finding.place, word).tooltip.push(note);
                }
                None => {
                    let explanation = text::explanation(&finding.evidence);
                    listing.card(&finding.place, word, &finding.description, &explanation);
                }
            }
        }
        listing
    }

    pub fn anchor(&self, place: &Place) -> String {
        anchor(self.line_of(place))
    }

    /// The first file, and each other of the user's that has a mark.
    pub fn html(&self) -> String {
        let is_marked = |id| self.margins.range((id, 0)..(id, usize::MAX)).next().is_some();
        let ids = (0..self.files.len()).map(FileId::new);
        let shown =
            ids.filter(|&id| id.index() == 0 || !self.files[id.index()].model && is_marked(id));
        shown.map(|id| self.file(id)).collect()
    }

    /// The file in stretches, each of which starts at a line with cards.
    fn file(&self, id: FileId) -> String {
        let (file, starts) = (&self.files[id.index()], &self.starts[id.index()]);
        let mut html = format!("<h2>{}</h2>\n<div class=\"source\">\n", escaped(&file.path));
        let stretch = |lines: &str, cards: &str| {
            format!("<div class=\"stretch\"><div>\n{lines}</div><aside>\n{cards}</aside></div>\n")
        };
        let (mut lines, mut cards) = (String::new(), "");
        for (at, &start) in starts.iter().enumerate() {
            let mut attributes = "class=\"line\"".to_owned();
            if let Some(margin) = self.margins.get(&(id, at)) {
                if !margin.cards.is_empty() {
                    html += &stretch(&std::mem::take(&mut lines), cards);
                    cards = &margin.cards;
                }
                let (tone, tooltip) = (TONES[margin.tone], escaped(&margin.tooltip.join("\n")));
                attributes = format!(
                    "class=\"line {tone}\" id=\"{}\" title=\"{tooltip}\"",
                    anchor((id, at))
                );
            }
            let end = starts.get(at + 1).copied().unwrap_or(file.text.len());
            let code = escaped(decoded(&file.text[start..end]).trim_end());
            lines += &format!("<div {attributes} data-number=\"{}\">{code}</div>\n", at + 1);
        }
        html + &stretch(&lines, cards) + "</div>\n"
    }

    fn card(&mut self, place: &Place, word: &str, title: &str, body: &str) {
        let label = if word == "loop" { "summary" } else { word };
        let (title, body) = (escaped(title), escaped(body));
        let card = format!(
            "<article class=\"{word}\"><h3><b>{label}</b> {title}</h3><pre>{body}</pre></article>\n"
        );
        let cards = &mut self.mark(place, word).cards;
        if !cards.contains(&card) {
            *cards += &card;
        }
    }

    fn mark(&mut self, place: &Place, word: &str) -> &mut Margin {
        let margin = self.margins.entry(self.line_of(place)).or_default();
        margin.tone = margin.tone.max(TONES.iter().position(|&tone| tone == word).unwrap_or(0));
        margin
    }

    fn line_of(&self, place: &Place) -> (FileId, usize) {
        let starts = self.starts.get(place.span.file.index()).map_or(&[][..], Vec::as_slice);
        let later = starts.partition_point(|&start| start <= place.span.offset as usize);
        (place.span.file, later.saturating_sub(1))
    }
}

fn anchor((file, line): (FileId, usize)) -> String {
    format!("file{}-line{}", file.index(), line + 1)
}

fn line_starts(text: &[u8]) -> Vec<usize> {
    let ends_line = |at: usize| text[at] == b'\n' || text[at] == b'\r' && text[at + 1] != b'\n';
    let breaks = (0..text.len().saturating_sub(1)).filter(|&at| ends_line(at));
    std::iter::once(0).chain(breaks.map(|at| at + 1)).collect()
}
