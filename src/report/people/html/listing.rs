//! The source files, with what is known of a line beside it.

use super::escaping::escaped;
use crate::report::finding::Finding;
use crate::report::findings::{Evidence, Report};
use crate::report::people::conditions::Conditions;
use crate::report::people::page::{Page, Style};
use crate::report::people::text::{self, Depth};
use crate::report::place::Place;
use base::text::decoded;
use module::{FileId, SourceFile};
use std::collections::BTreeMap;
use std::ops::Range;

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
    /// The bytes of the file that are the faulty expressions.
    faults: Vec<Range<usize>>,
}

/// Whether a card shows its text at once.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Fold {
    Open,
    Folded,
}

const TONES: [&str; 7] = ["loop", "covered", "unreachable", "dead", "open", "unknown", "reachable"];

impl<'a> Listing<'a> {
    pub fn new(report: &'a Report, conditions: Option<&Conditions>) -> Self {
        let starts = report.files.iter().map(|file| line_starts(&file.text)).collect();
        let mut listing = Self { files: &report.files, starts, margins: BTreeMap::new() };
        for summary in conditions.iter().flat_map(|conditions| &conditions.loops) {
            let mut page = Page::new(Style::Plain);
            summary.describe(&mut page);
            listing.card(
                &summary.place,
                "loop",
                &summary.title,
                page.text.trim_end(),
                Fold::Folded,
            );
        }
        let has_few = report.has_few_targets();
        for finding in &report.targets {
            listing.add(finding, report.word(finding.outcome()), has_few);
        }
        listing
    }

    /// What needs no attention only colours its line.
    fn add(&mut self, finding: &Finding, word: &str, has_few: bool) {
        let Finding { place, description, evidence, .. } = finding;
        let fold = match evidence {
            Evidence::Reachable(reached) if reached.replay.is_none() => {
                self.mark(place, word).tooltip.push(format!("{description}: {}", reached.test));
                return;
            }
            Evidence::Unreachable { .. } if !has_few && word != "dead" => {
                self.mark(place, word).tooltip.push(format!("{word}: {description}"));
                return;
            }
            Evidence::Reachable(_) => {
                let start = place.span.offset as usize;
                self.mark(place, word).faults.push(start..start + place.span.length as usize);
                Fold::Open
            }
            Evidence::Unreachable { .. } | Evidence::Unknown { .. } if has_few => Fold::Open,
            Evidence::Unreachable { .. } | Evidence::Unknown { .. } => Fold::Folded,
        };
        let depth = if has_few { Depth::Full } else { Depth::Brief };
        self.card(place, word, description, &text::explanation(evidence, depth), fold);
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
        let mut lines = String::new();
        let mut cards = "";
        for (at, &start) in starts.iter().enumerate() {
            let mut attributes = "class=\"line\"".to_owned();
            let mut faults = &[][..];
            if let Some(margin) = self.margins.get(&(id, at)) {
                if !margin.cards.is_empty() {
                    html += &stretch(&std::mem::take(&mut lines), cards);
                    cards = &margin.cards;
                }
                faults = &margin.faults;
                let tone = TONES[margin.tone];
                let tooltip = escaped(&margin.tooltip.join("\n"));
                attributes = format!(
                    "class=\"line {tone}\" id=\"{}\" title=\"{tooltip}\"",
                    anchor((id, at))
                );
            }
            let end = starts.get(at + 1).copied().unwrap_or(file.text.len());
            let code = marked_code(
                &file.text,
                start..start + file.text[start..end].trim_ascii_end().len(),
                faults,
            );
            lines += &format!("<div {attributes} data-number=\"{}\">{code}</div>\n", at + 1);
        }
        html + &stretch(&lines, cards) + "</div>\n"
    }

    fn card(&mut self, place: &Place, word: &str, title: &str, body: &str, fold: Fold) {
        let label = if word == "loop" { "summary" } else { word };
        let (title, body) = (escaped(title), escaped(body));
        let open = if fold == Fold::Open { " open" } else { "" };
        let card = format!(
            "<details class=\"card {word}\"{open}><summary><b>{label}</b> {title}</summary><pre>{body}</pre></details>\n"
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

/// One line, with the parts marked that lie within a fault. The faults are in the order of their starts.
fn marked_code(text: &[u8], line: Range<usize>, faults: &[Range<usize>]) -> String {
    let code = |bytes: Range<usize>| escaped(&decoded(&text[bytes]));
    let mut html = String::new();
    let mut done = line.start;
    for fault in faults {
        let start = fault.start.clamp(done, line.end);
        let end = fault.end.clamp(start, line.end);
        if start < end {
            html += &format!("{}<mark>{}</mark>", code(done..start), code(start..end));
            done = end;
        }
    }
    html + &code(done..line.end)
}

fn anchor((file, line): (FileId, usize)) -> String {
    format!("file{}-line{}", file.index(), line + 1)
}

fn line_starts(text: &[u8]) -> Vec<usize> {
    let ends_line = |at: usize| text[at] == b'\n' || text[at] == b'\r' && text[at + 1] != b'\n';
    let breaks = (0..text.len().saturating_sub(1)).filter(|&at| ends_line(at));
    std::iter::once(0).chain(breaks.map(|at| at + 1)).collect()
}
