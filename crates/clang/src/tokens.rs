//! The tokens of C text, for the few facts that Clang's AST lacks.

use super::ast::is_in_word;
use std::ops::Range;

/// Words, literals and single signs, without comments and the lines that a preprocessor leaves.
#[derive(Clone)]
pub struct Tokens<'t>(pub &'t [u8]);

impl Tokens<'_> {
    /// Skips to the end of a bracket that is open.
    pub fn close(&mut self, opening: &[u8], closing: &[u8]) {
        let mut depth = 1;
        self.find(|token| {
            depth += i32::from(*token == opening) - i32::from(*token == closing);
            depth == 0
        });
    }
}

impl<'t> Iterator for Tokens<'t> {
    type Item = &'t [u8];

    fn next(&mut self) -> Option<&'t [u8]> {
        loop {
            let text = self.0.trim_ascii_start();
            let until = |end: Option<usize>| end.unwrap_or(text.len());
            let (length, meant): (_, Option<&[u8]>) = match text {
                [] => return None,
                [b'#', ..] | [b'/', b'/', ..] => (until(memchr::memchr2(b'\n', b'\r', text)), None),
                [b'/', b'*', rest @ ..] => {
                    (until(memchr::memmem::find(rest, b"*/").map(|at| at + 4)), None)
                }
                [0x0b | 0, ..] => (1, None),
                [b'<', b'%', ..] => (2, Some(b"{")),
                [b'<', b':', ..] => (2, Some(b"[")),
                [b':', b'>', ..] => (2, Some(b"]")),
                [b'"' | b'\'', ..] => {
                    let length = until(literal_length(text));
                    (length, Some(&text[..length]))
                }
                [first, ..] if is_word_byte(*first) => {
                    let goes_on =
                        |it: u8| is_word_byte(it) || it == b'\'' && first.is_ascii_digit();
                    let length = until(text.iter().position(|letter| !goes_on(*letter)));
                    (length, Some(&text[..length]))
                }
                _ => (1, Some(&text[..1])),
            };
            self.0 = &text[length..];
            if meant.is_some() {
                return meant;
            }
        }
    }
}

/// In source text, a name may also hold a `\u` escape or any part of a wider letter.
pub fn is_word_byte(byte: u8) -> bool {
    is_in_word(byte.into()) || byte == b'\\' || !byte.is_ascii()
}

/// Where the comments and the literals of a source are, those in its directives too.
pub fn remarks(text: &[u8]) -> impl Iterator<Item = Range<usize>> {
    let mut next = 0;
    std::iter::from_fn(move || {
        loop {
            let start = next + memchr::memchr3(b'/', b'"', b'\'', &text[next..])?;
            let rest = &text[start..];
            let line = || &rest[..memchr::memchr(b'\n', rest).unwrap_or(rest.len())];
            let length = match rest {
                [b'/', b'/', ..] => Some(line().len()),
                [b'/', b'*', body @ ..] => {
                    Some(memchr::memmem::find(body, b"*/").map_or(rest.len(), |at| at + 4))
                }
                [b'/', ..] => None,
                // A quote with no partner on its line separates digits, or stands in skipped text.
                _ => literal_length(line()),
            };
            next = start + length.unwrap_or(1);
            if length.is_some() {
                return Some(start..next);
            }
        }
    })
}

/// The line and the column of an offset, each counted from one.
pub fn line_and_column(text: &[u8], offset: usize) -> (u32, u32) {
    let before = &text[..offset];
    let line_start = memchr::memrchr(b'\n', before).map_or(0, |at| at + 1);
    (memchr::memchr_iter(b'\n', before).count() as u32 + 1, (offset - line_start) as u32 + 1)
}

/// Of the literal whose quote starts the text, if it is closed.
fn literal_length(text: &[u8]) -> Option<usize> {
    let (quote, rest) = text.split_first()?;
    let mut is_escaped = false;
    let end = rest.iter().position(|letter| {
        let ends = letter == quote && !is_escaped;
        is_escaped = *letter == b'\\' && !is_escaped;
        ends
    });
    end.map(|at| at + 2)
}
