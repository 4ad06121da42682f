//! The attributes and pragmas that Clang ignores. They leave no trace in the AST, though the build's
//! own compiler may obey them, so they are read from Clang's warnings.

use crate::ast::is_in_word;
use crate::unit::Ignored;
use memchr::memmem;
use rustc_hash::{FxHashMap, FxHashSet};
use std::borrow::Cow;

/// The options that give those warnings, at their places in the files themselves.
pub const OPTIONS: &[&str] = &[
    "-Wunknown-attributes",
    "-Wignored-attributes",
    "-Wunknown-pragmas",
    "-Wignored-pragmas",
    "-Wsystem-headers",
    "-ferror-limit=0",
    "-Xclang",
    "-fno-diagnostics-use-presumed-location",
];

/// The names by which a `#pragma GCC diagnostic` can turn one of them off.
const GROUPS: &[&str] = &[
    "attributes",
    "unknown-attributes",
    "ignored-attributes",
    "pragmas",
    "unknown-pragmas",
    "ignored-pragmas",
    "source-uses-openmp",
    "openmp",
    "most",
    "all",
    "everything",
];

/// The first words of pragmas that are named by their second too.
const NAMESPACES: &[&str] = &["GCC", "clang", "STDC"];

/// The texts of the files that Clang read, by the names that it has for them.
pub type Texts<'t> = FxHashMap<String, Cow<'t, [u8]>>;

#[derive(Clone, Copy)]
struct Place<'m> {
    file: &'m str,
    line: u32,
    column: u32,
}

/// A warning or a note, with the line of source that Clang shows below it.
struct Diagnostic<'m> {
    place: Place<'m>,
    is_note: bool,
    message: &'m str,
    shown: &'m str,
}

/// Splits a file into lines only if a warning needs that.
struct Sources<'t> {
    texts: &'t Texts<'t>,
    lines: FxHashMap<&'t str, Vec<&'t [u8]>>,
}

pub fn in_warnings(messages: &str, texts: &Texts) -> Vec<Ignored> {
    let mut sources = Sources { texts, lines: FxHashMap::default() };
    let mut ignored = Vec::new();
    let mut seen = FxHashSet::default();
    for group in diagnostics(messages).chunk_by(|_, next| next.is_note) {
        let warning = &group[0];
        // Within macros, the last step of the expansion shows what is written.
        let steps = group[1..].iter().take_while(|note| note.message.starts_with("expanded from"));
        let written = steps.last().unwrap_or(warning);
        let Some((_, option)) = warning.message.rsplit_once("-W") else { continue };
        let what = if option.contains("pragma") || option.contains("openmp") {
            phrase("pragma", pragma_name(written, &mut sources))
        } else if option.contains("attribute") {
            phrase("attribute", attribute_name(warning.message, written, &mut sources))
        } else {
            // The source itself asked for this warning.
            continue;
        };
        let Place { file, line, column } = warning.place;
        if seen.insert((file, line, column, what.clone())) {
            ignored.push(Ignored { file: file.to_owned(), line, column, what });
        }
    }
    ignored
}

/// Each `#pragma omp` that `known` lacks, since Clang warns only of the first.
pub fn openmp_pragmas(texts: &Texts, known: &[Ignored]) -> Vec<Ignored> {
    let mut found = Vec::new();
    for (file, text) in texts {
        for (line, text) in (1..).zip(String::from_utf8_lossy(text).lines()) {
            let Some(at) = text.find("pragma").or_else(|| text.find("_Pragma")) else { continue };
            let is_known = known.iter().any(|it| it.file == *file && it.line == line);
            if words(&text[at..]).nth(1) == Some("omp") && !is_known {
                let what = phrase("pragma", Some("omp".into()));
                found.push(Ignored { file: file.clone(), line, column: at as u32 + 1, what });
            }
        }
    }
    found
}

/// A text of the same shape in which no pragma turns the warnings off, if one in `text` may.
pub fn unsilenced(text: &[u8]) -> Option<Vec<u8>> {
    let mut copy = None;
    for at in memmem::find_iter(text, b"-W").map(|at| at + 2) {
        let is_in_name = |letter: &&u8| letter.is_ascii_lowercase() || **letter == b'-';
        let name = &text[at..at + text[at..].iter().take_while(is_in_name).count()];
        let is_quoted = at > 2 && matches!(text[at - 3], b'"' | b'(');
        if is_quoted && GROUPS.iter().any(|group| group.as_bytes() == name) {
            copy.get_or_insert_with(|| text.to_vec())[at] = b'X';
        }
    }
    copy
}

fn phrase(kind: &str, name: Option<String>) -> String {
    match name {
        Some(name) => format!("the {kind} `{name}`"),
        None => format!("the {kind} that Clang ignores"),
    }
}

fn diagnostics(messages: &str) -> Vec<Diagnostic<'_>> {
    let lines: Vec<_> = messages.lines().collect();
    let mut found = Vec::new();
    for (number, line) in lines.iter().enumerate() {
        for level in [": warning: ", ": error: ", ": note: "] {
            let Some((start, message)) = line.split_once(level) else { continue };
            let Some(place) = place(start) else { continue };
            let shown = lines.get(number + 1).copied().unwrap_or_default();
            found.push(Diagnostic { place, is_note: level == ": note: ", message, shown });
            break;
        }
    }
    found
}

fn place(text: &str) -> Option<Place<'_>> {
    let (rest, column) = text.rsplit_once(':')?;
    let (file, line) = rest.rsplit_once(':')?;
    Some(Place { file, line: line.parse().ok()?, column: column.parse().ok()? })
}

fn attribute_name(message: &str, written: &Diagnostic, sources: &mut Sources) -> Option<String> {
    let after = message.split_once("attribute '").and_then(|(_, rest)| rest.split('\'').next());
    let before = message.split_once("' attribute").and_then(|(start, _)| start.rsplit('\'').next());
    let line = sources.line(written.place).unwrap_or_default();
    let rest = line.get((written.place.column as usize).saturating_sub(1)..).unwrap_or_default();
    let name = match after.or(before) {
        Some(quoted) => quoted.rsplit("::").next()?,
        None => words(rest).next()?,
    };
    Some(name.strip_prefix("__").and_then(|it| it.strip_suffix("__")).unwrap_or(name).to_owned())
}

fn pragma_name(written: &Diagnostic, sources: &mut Sources) -> Option<String> {
    let text = match sources.line(written.place) {
        Some(line) => line.split_once("pragma")?.1.to_owned(),
        // The text of a `_Pragma` is in no file. Newer Clangs show it after a number and a bar.
        None if written.place.file == "<scratch space>" => {
            written.shown.split_once(" | ").map_or(written.shown, |(_, text)| text).to_owned()
        }
        None => return None,
    };
    let mut words = words(&text);
    let first = words.next().filter(|first| text.trim_start().starts_with(first))?;
    match words.next() {
        Some(second) if NAMESPACES.contains(&first) => Some(format!("{first} {second}")),
        Some(_) | None => Some(first.to_owned()),
    }
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|letter| !is_in_word(letter)).filter(|word| !word.is_empty())
}

impl Sources<'_> {
    fn line(&mut self, place: Place) -> Option<String> {
        let (file, text) = self.texts.get_key_value(place.file)?;
        let split = || text.split(|&byte| byte == b'\n').collect();
        let lines = self.lines.entry(file).or_insert_with(split);
        let line = lines.get((place.line as usize).checked_sub(1)?)?;
        Some(String::from_utf8_lossy(line).into_owned())
    }
}
