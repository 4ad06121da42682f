//! Tags that Clang leaves out of the AST: those that a function defines within an expression, a
//! length or a parameter, as in `sizeof(struct s { int n; })`. Their names would be taken for outer
//! ones.
//!
//! They show only in that a function's preprocessed text has more definitions than its AST. Unnamed
//! structs and unions hide no name, so they are not counted.

use super::ast::{Id, Kind, Node, Syntax};
use super::tokens::{Tokens, is_word_byte};
use super::unit::is_defined;
use base::Error;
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
    if doubtful.is_empty() {
        return Ok(doubtful);
    }
    let Some(written) = preprocess()?.and_then(|text| written_definitions(&text)) else {
        return Ok(doubtful);
    };
    let functions: Vec<_> = root.inner.iter().filter(|it| it.body().is_some()).collect();
    let missing = written.total.wrapping_sub(seen_definitions(root));
    let mut misled = FxHashSet::default();
    let mut explained = 0;
    if missing != 0 {
        for (function, &count) in functions.iter().zip(&written.by_function) {
            let unseen = count.saturating_sub(seen_definitions(function));
            explained += unseen;
            misled.extend((unseen > 0).then_some(function.id));
        }
    }
    // Otherwise it is not known where they stand.
    if missing == 0 || explained == missing && functions.len() == written.by_function.len() {
        doubtful.retain(|function| misled.contains(function));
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

#[derive(Default)]
struct Written {
    total: usize,
    /// In the order of their bodies: those in each one's parameters and body.
    by_function: Vec<usize>,
}

/// Gives nothing for a text with a raw string, whose end is not looked for.
fn written_definitions(text: &[u8]) -> Option<Written> {
    let mut tokens = Tokens(text);
    let mut written = Written::default();
    let mut depth = 0_usize;
    let mut own = 0;
    let mut previous = &b""[..];
    // Whether the declaration so far has an initialiser, or is within a function's body.
    let mut is_initialised = false;
    let mut is_in_body = false;
    let mut is_tag_open = false;
    while let Some(token) = tokens.next() {
        if token.ends_with(b"R") && tokens.0.starts_with(b"\"") {
            return None;
        }
        if TAGS.iter().any(|tag| tag.as_bytes() == token) {
            let defines = defines_names(token == b"enum", tokens.clone());
            written.total += usize::from(defines);
            own += usize::from(defines && depth > 0 && !is_tag_open);
            is_tag_open |= depth == 0 && has_body(tokens.clone());
        }
        match token {
            b"{" if depth == 0 => {
                is_in_body =
                    !is_initialised && !is_tag_open && matches!(previous, b")" | b";" | b"]");
                depth += 1;
            }
            b"{" | b"(" | b"[" => depth += 1,
            b"}" | b")" | b"]" => depth = depth.saturating_sub(1),
            b"=" | b";" if depth == 0 => {
                is_initialised = token == b"=";
                own = 0;
            }
            _ => {}
        }
        if token == b"}" && depth == 0 {
            is_tag_open = false;
            if std::mem::take(&mut is_in_body) {
                written.by_function.push(std::mem::take(&mut own));
            }
        }
        previous = token;
    }
    Some(written)
}

/// Whether a body follows a keyword, with a name or without.
fn has_body(tokens: Tokens) -> bool {
    defines_names(true, tokens)
}

/// Whether a name and a body follow a keyword. An enum needs no name, and may be given a type.
fn defines_names(is_enum: bool, mut tokens: Tokens) -> bool {
    let mut is_named = false;
    let mut has_type = false;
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
