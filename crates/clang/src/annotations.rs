//! Finds the ACSL annotations that claim something. They stand in comments, so Clang's AST lacks them.

use super::tokens::{is_word_byte, line_and_column, remarks};
use memchr::memmem;

/// The words that start a claim.
const CLAIMS: &str = "assert check requires ensures assigns invariant variant decreases terminates \
    allocates frees exits breaks continues returns complete disjoint lemma";
/// The other words that start an annotation. Doxygen and Splint start comments with `@` too.
const OTHER_STARTS: &str = "loop for behavior assumes global type weak strong ghost admit \
    predicate logic inductive axiomatic axiom";

pub struct Annotation {
    /// As the AST names it. None for the unit's own file.
    pub header: Option<String>,
    pub line: u32,
    pub column: u32,
    pub offset: u32,
    /// The first line of the claim.
    pub claim: String,
}

pub fn find(text: &[u8], header: Option<&str>) -> Vec<Annotation> {
    if memmem::find(text, b"//@").or_else(|| memmem::find(text, b"/*@")).is_none() {
        return Vec::new();
    }
    let annotation = |place: std::ops::Range<usize>| {
        let claim = claim_in(&text[place.clone()])?;
        let (line, column) = line_and_column(text, place.start);
        let header = header.map(String::from);
        Some(Annotation { header, line, column, offset: place.start as u32, claim })
    };
    remarks(text).filter_map(annotation).collect()
}

fn claim_in(comment: &[u8]) -> Option<String> {
    let body = comment.strip_prefix(b"//@").or_else(|| comment.strip_prefix(b"/*@"))?;
    let body = String::from_utf8_lossy(body.strip_suffix(b"*/").unwrap_or(body));
    let is_margin = |letter: char| letter.is_whitespace() || letter == '@';
    let lines = body.lines().map(|line| line.trim_matches(is_margin));
    let mut lines = lines.filter(|line| !line.is_empty() && !line.starts_with("//")).peekable();
    let first = words(lines.peek()?).next()?;
    if !lists(CLAIMS, first) && !lists(OTHER_STARTS, first) {
        return None;
    }
    let claim = lines.find(|line| words(line).any(|word| lists(CLAIMS, word)))?;
    Some(claim.trim_end_matches(';').replace(char::is_control, " "))
}

fn words(line: &str) -> impl Iterator<Item = &str> {
    line.split(|letter: char| letter.is_ascii() && !is_word_byte(letter as u8))
}

fn lists(list: &str, word: &str) -> bool {
    list.split(' ').any(|listed| listed == word)
}
