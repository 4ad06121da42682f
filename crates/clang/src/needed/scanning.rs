//! What a file defines, as far as its text tells.

use crate::tokens::Tokens;
use rustc_hash::FxHashSet;

/// It stands among the names of a file that may have code which runs without a call.
pub const UNBIDDEN: &str = "(unbidden)";

/// The words of the lines that start in their first column, as most definitions do.
pub fn outermost_words(text: &[u8]) -> FxHashSet<String> {
    let lines = text.split(|&byte| byte == b'\n');
    let outermost = lines.filter(|line| {
        line.first().is_some_and(|it| it.is_ascii_alphabetic() || b"_*".contains(it))
    });
    let words = outermost
        .flat_map(|line| line.split(|byte| !byte.is_ascii_alphanumeric() && *byte != b'_'));
    words.map(|word| String::from_utf8_lossy(word).into_owned()).collect()
}

/// All names that a preprocessed text may define outside the system's headers, and some others.
pub fn possible_names(text: &[u8]) -> FxHashSet<String> {
    let own = without_system_headers(text);
    let mut names = FxHashSet::default();
    let mut braces = 0_usize;
    // For each open parenthesis, whether the name that is declared may stand in it.
    let mut parentheses = Vec::new();
    let mut tokens = Tokens(&own);
    while let Some(token) = tokens.next() {
        let word = String::from_utf8_lossy(token);
        match word.trim_matches('_') {
            // As in `[[gnu::constructor]]`.
            "gnu" => drop(names.insert(UNBIDDEN.into())),
            "{" => braces += 1,
            "}" => braces = braces.saturating_sub(1),
            "attribute" if token.starts_with(b"__") => {
                let mut rest = tokens.clone();
                rest.next();
                rest.close(b"(", b")");
                let inside = &tokens.0[..tokens.0.len() - rest.0.len()];
                let is_unbidden = |word| memchr::memmem::find(inside, word).is_some();
                if [&b"structor"[..], b"section"].into_iter().any(is_unbidden) {
                    names.insert(UNBIDDEN.into());
                }
                tokens = rest;
            }
            "(" => {
                let ahead: Vec<_> = tokens.clone().take(2).collect();
                parentheses.push(matches!(ahead[..], [b"*" | b"(", _] | [_, b")" | b"(" | b"["]));
            }
            ")" => drop(parentheses.pop()),
            _ if braces == 0 && parentheses.iter().all(|&may_hold_name| may_hold_name) => {
                names.insert(word.into_owned());
            }
            _ => {}
        }
    }
    names
}

/// The flag 3 of a line marker starts the text of a system header.
fn without_system_headers(text: &[u8]) -> Vec<u8> {
    let mut is_own = true;
    let lines = text.split_inclusive(|&byte| byte == b'\n').filter(|line| {
        if line.starts_with(b"# ") {
            let flags = line.rsplit(|&byte| byte == b'"').next().unwrap_or_default();
            is_own = !flags.contains(&b'3');
        }
        is_own
    });
    lines.flatten().copied().collect()
}
