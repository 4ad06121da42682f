//! Side effects within types, as in `int a[n++]`. Clang gives types only as text, and leaves the
//! length of an array parameter out of the AST altogether.
//!
//! Each test here errs towards finding an effect.

use super::ast::{Id, Kind, Node, Syntax, is_in_word};
use base::Error;

/// Words that a parenthesis follows without being a call.
const OPERATORS: [&str; 7] =
    ["sizeof", "typeof", "typeof_unqual", "alignof", "_Alignof", "__alignof", "__attribute__"];

/// Whether an expression, as Clang prints it, may assign or call.
pub fn has_effect(text: &str) -> bool {
    let is_call = |(at, _): (usize, &str)| {
        let before = &text[..at];
        let word = &before[before.trim_end_matches(is_in_word).len()..];
        before.ends_with([')', ']']) || !word.is_empty() && !OPERATORS.contains(&word)
    };
    ["++", "--", "({", " = "].iter().any(|sign| text.contains(sign))
        || ["+", "-", "*", "/", "%", "&", "|", "^", "<<", ">>"]
            .iter()
            .any(|operator| text.contains(&format!(" {operator}= ")))
        || text.match_indices('(').any(is_call)
}

/// Whether a length within a type or a declaration may assign or call.
pub fn length_has_effect(text: &str) -> bool {
    text.match_indices('[').any(|(start, _)| {
        let rest = &text[start..];
        let mut depth = 0;
        let end = rest.find(|letter| {
            depth += i32::from(letter == '[') - i32::from(letter == ']');
            depth == 0
        });
        has_effect(&rest[..end.unwrap_or(rest.len())])
    })
}

/// The names that the lengths within a node's types use. Clang's AST has no references for them.
pub fn names_in_lengths(node: &Node) -> impl Iterator<Item = &str> {
    let types = node.kind.ty.iter().chain(&node.kind.arg_type);
    let lengths = types.filter_map(|ty| Some(ty.qual_type.split_once('[')?.1));
    let words = lengths.flat_map(|text| text.split(|letter| !is_in_word(letter)));
    words.filter(|word| word.starts_with(|letter: char| !letter.is_ascii_digit()))
}

/// The definitions that may have a side effect in the length of a parameter. `text` is that of the
/// main file. `print` gives Clang's `-ast-print` if that works, and is called only where `text` leaves
/// a doubt.
pub fn effects_in_parameters(
    root: &Node,
    text: &[u8],
    print: impl FnOnce() -> Result<Option<String>, Error>,
) -> Result<Vec<Id>, Error> {
    let mut doubtful: Vec<_> = root.inner.iter().filter(|it| may_hide_length(it, text)).collect();
    if !doubtful.is_empty()
        && let Some(printed) = print()?
    {
        let heads = heads_with_effects(&printed);
        doubtful.retain(|function| heads.iter().any(|head| head.contains(function.name())));
    }
    Ok(doubtful.iter().map(|function| function.id).collect())
}

/// Whether a definition may have an array parameter whose length is neither a number nor a parameter.
fn may_hide_length(function: &Node, text: &[u8]) -> bool {
    let parameters = || function.inner.iter().filter(|part| part.is(Kind::ParmVarDecl));
    let is_harmless = |word: &[u8]| {
        word.iter().all(u8::is_ascii_digit) || parameters().any(|it| it.name().as_bytes() == word)
    };
    let is_plain = |parameter: &Node| {
        let name = &parameter.kind.loc;
        let whole = &parameter.kind.range.0;
        if name.included {
            // The name is the last token, and no macro stands for it.
            return whole.end == name.end
                && (name.end - name.offset) as usize == parameter.name().len();
        }
        text.get(name.offset as usize..whole.end as usize).is_some_and(|declarator| {
            !declarator.is_empty()
                && declarator.split(|letter| b"[] ".contains(letter)).all(is_harmless)
        })
    };
    let is_pointer = |it: &&Node| it.kind.ty.as_ref().is_some_and(|ty| ty.qual_type.contains('*'));
    function.body().is_some() && !parameters().filter(is_pointer).all(is_plain)
}

/// The heads of the definitions in which a length has an effect.
fn heads_with_effects(printed: &str) -> Vec<String> {
    let mut heads = Vec::new();
    let mut head = None;
    for line in printed.lines() {
        if !line.starts_with(' ') {
            head = Some(String::new());
        }
        for head in head.iter_mut() {
            head.push_str(line);
        }
        heads.extend(head.take_if(|_| line.ends_with('{')).filter(|head| length_has_effect(head)));
    }
    heads
}
