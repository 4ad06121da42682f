//! Finds where a program's own text depends on a macro that Clang may not have as the build has it.

use crate::build::UnknownMacros;
use crate::tokens::{is_word_byte, remarks};
use memchr::memmem;

/// The first such name outside comments and literals, with its offset.
pub fn first_use<'t>(text: &'t [u8], macros: &UnknownMacros) -> Option<(usize, &'t [u8])> {
    let starts = macros.starts.split_ascii_whitespace();
    let places = starts.flat_map(|start| memmem::find_iter(text, start));
    let mut uses: Vec<_> = places.filter(|&at| is_use(&text[..at], macros)).collect();
    if uses.is_empty() {
        return None;
    }
    for remark in remarks(text) {
        uses.retain(|at| !remark.contains(at));
    }
    let at = uses.into_iter().min()?;
    Some((at, text[at..].split(|&byte| !is_word_byte(byte)).next()?))
}

fn is_use(before: &[u8], macros: &UnknownMacros) -> bool {
    if before.last().is_some_and(|&byte| is_word_byte(byte)) {
        return false;
    }
    let before = before.trim_ascii_end();
    let before = before.strip_suffix(b"(").unwrap_or(before).trim_ascii_end();
    let word = before.rsplit(|&byte| !is_word_byte(byte)).next().unwrap_or_default();
    !(macros.are_defined && matches!(word, b"defined" | b"ifdef" | b"ifndef"))
}
