//! Tags that Clang leaves out of the AST: those that a function defines within an expression, a
//! length or a parameter, as in `sizeof(struct s { int n; })`. Their names would be taken for outer
//! ones.
//!
//! They show only in that the preprocessed text has more definitions than the AST. Unnamed structs
//! and unions hide no name, so they are not counted.

use super::Error;
use super::ast::{Id, Kind, Node, Syntax, is_in_word};
use super::unit::is_defined;
use rustc_hash::FxHashSet;
use std::borrow::Cow;

const TAGS: [&str; 3] = ["struct", "union", "enum"];

/// The definitions whose types may mean a tag or an enumerator that the AST lacks. `preprocess`
/// gives the preprocessed text if that works, and is called only if some type could be mistaken.
pub fn misled_by_unseen_tags<'t>(
    root: &Node,
    preprocess: impl FnOnce() -> Result<Option<Cow<'t, [u8]>>, Error>,
) -> Result<Vec<Id>, Error> {
    let functions = root.inner.iter().filter(|it| it.body().is_some() && looks_up_names(it));
    let mut doubtful: Vec<_> = functions.map(|function| function.id).collect();
    if !doubtful.is_empty()
        && preprocess()?.and_then(|text| written_definitions(&text)) == Some(seen_definitions(root))
    {
        doubtful.clear();
    }
    Ok(doubtful)
}

/// Whether preprocessing may do more to a file's text than drop its comments.
pub fn needs_preprocessing(text: &[u8]) -> bool {
    let has = |sign: &[u8]| memchr::memmem::find(text, sign).is_some();
    let joins_lines = |at: usize| text.get(at + 1).is_some_and(u8::is_ascii_whitespace);
    // Beyond ASCII there are other spaces, and a mark of byte order.
    !text.is_ascii() || has(b"#") || has(b"%:") || memchr::memchr_iter(b'\\', text).any(joins_lines)
}

/// Whether some type within a function holds a tag or an expression.
fn looks_up_names(function: &Node) -> bool {
    let has_names = |ty: &str| {
        let is_fixed = |rest: &str| rest.trim_start_matches(char::is_numeric).starts_with(']');
        ty.contains("typeof")
            || TAGS.iter().any(|tag| ty.contains(tag))
            || !ty.split('[').skip(1).all(is_fixed)
    };
    let mut found = false;
    function.visit(&mut |part| {
        let mut types = part.kind.ty.iter().chain(&part.kind.arg_type);
        found |= types.any(|ty| has_names(&ty.qual_type));
        !found
    });
    found
}

fn seen_definitions(root: &Node) -> usize {
    let mut seen = FxHashSet::default();
    root.visit(&mut |node| {
        let is_named_record = node.is(Kind::RecordDecl) && !node.name().is_empty();
        if (is_named_record || node.is(Kind::EnumDecl))
            && is_defined(node)
            && !node.kind.is_implicit
        {
            seen.insert(node.id);
        }
        true
    });
    seen.len()
}

/// Gives nothing for a text with a raw string, whose end is not looked for.
fn written_definitions(text: &[u8]) -> Option<usize> {
    let (mut tokens, mut count) = (Tokens(text), 0);
    while let Some(token) = tokens.next() {
        if token.ends_with(b"R") && tokens.0.starts_with(b"\"") {
            return None;
        }
        let is_tag = TAGS.iter().any(|tag| tag.as_bytes() == token);
        count += usize::from(is_tag && defines_names(token == b"enum", tokens.clone()));
    }
    Some(count)
}

/// Whether a name and a body follow a keyword. An enum needs no name, and may be given a type.
fn defines_names(is_enum: bool, mut tokens: Tokens) -> bool {
    let (mut is_named, mut has_type) = (false, false);
    while let Some(token) = tokens.next() {
        match token {
            b"{" => return is_enum || is_named,
            b":" if is_enum => has_type = true,
            b"[" => tokens.close(b"[", b"]"),
            b"(" if has_type => tokens.close(b"(", b")"),
            b"__attribute__" | b"__attribute" | b"__declspec" | b"_Alignas" | b"alignas" => {
                tokens.next();
                tokens.close(b"(", b")");
            }
            [first, ..] if is_word_byte(*first) => is_named = true,
            _ => break,
        }
    }
    false
}

/// Words, literals and single signs, without comments and the lines that a preprocessor leaves.
#[derive(Clone)]
struct Tokens<'t>(&'t [u8]);

impl Tokens<'_> {
    /// Skips to the end of a bracket that is open.
    fn close(&mut self, opening: &[u8], closing: &[u8]) {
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
                [quote @ (b'"' | b'\''), rest @ ..] => {
                    let mut is_escaped = false;
                    let end = rest.iter().position(|letter| {
                        let ends = letter == quote && !is_escaped;
                        is_escaped = *letter == b'\\' && !is_escaped;
                        ends
                    });
                    (until(end.map(|at| at + 2)), Some(b"\""))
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
fn is_word_byte(byte: u8) -> bool {
    is_in_word(byte.into()) || byte == b'\\' || !byte.is_ascii()
}
