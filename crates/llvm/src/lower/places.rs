//! From the line and the column that the IR has to a span of the source's text.

use crate::ir::{Location, PathId};
use crate::link::{Linked, Role};
use module::{FileId, Module, SourceFile, Span};
use rustc_hash::FxHashMap;
use std::path::PathBuf;

#[derive(Default)]
pub struct Places {
    by_path: FxHashMap<PathId, FileId>,
    /// A header is one file, by whichever paths it is included.
    by_identity: FxHashMap<PathBuf, FileId>,
}

/// How much of the text around a place a span takes.
#[derive(Clone, Copy)]
pub enum Extent {
    /// The word or the sign there, with the arguments that follow it.
    Token,
    /// The test that it is a part of.
    Test,
}

fn identity(path: &str) -> PathBuf {
    std::fs::canonicalize(path).unwrap_or(path.into())
}

impl Places {
    pub fn new(program: &Linked, module: &mut Module) -> Self {
        let mut places = Self::default();
        for file in program.files.iter().filter(|it| it.role == Role::User) {
            places.by_identity.insert(identity(&file.path), FileId::new(module.files.len()));
            module.files.push(SourceFile {
                path: file.path.clone(),
                text: file.text.clone(),
                model: false,
            });
        }
        places
    }

    pub fn span(
        &mut self,
        at: Location,
        extent: Extent,
        program: &Linked,
        module: &mut Module,
    ) -> Span {
        let file = *self.by_path.entry(at.path).or_insert_with(|| {
            let name = &*program.paths[at.path].name;
            *self.by_identity.entry(identity(name)).or_insert_with(|| {
                module.files.push(SourceFile {
                    path: name.into(),
                    text: program.paths[at.path].text().clone(),
                    model: false,
                });
                FileId::new(module.files.len() - 1)
            })
        });
        let text = &module[file].text;
        let start =
            program.paths[at.path].line_start(at.line.max(1)).unwrap_or(text.len()).min(text.len());
        let line = text[start..].split(|&byte| byte == b'\n').next().unwrap_or_default();
        let column = (at.column.saturating_sub(1) as usize).min(line.len());
        let range = match extent {
            Extent::Token => column..token_end(line, column),
            Extent::Test => test_around(line, column),
        };
        Span {
            file,
            line: at.line,
            column: if line.is_empty() { at.column } else { range.start as u32 + 1 },
            offset: (start + range.start) as u32,
            length: range.len().max(1) as u32,
        }
    }
}

fn token_end(line: &[u8], start: usize) -> usize {
    let is_in_word = |byte: &&u8| byte.is_ascii_alphanumeric() || b"_:".contains(byte);
    let end = start + line[start..].iter().take_while(is_in_word).count();
    if !matches!(line.get(end), Some(b'(' | b'[')) {
        return end;
    }
    let mut depth = 0;
    let closes = |byte: &u8| {
        depth += i32::from(b"([".contains(byte)) - i32::from(b")]".contains(byte));
        depth == 0
    };
    line[end..].iter().position(closes).map_or(end, |length| end + length + 1)
}

/// Up to the brackets that hold it, or to the nearest sign that parts tests.
fn test_around(line: &[u8], place: usize) -> std::ops::Range<usize> {
    let reach = |bytes: &mut dyn Iterator<Item = usize>, opening: &[u8], closing: &[u8]| {
        let mut depth = 0;
        let is_inside = |&at: &usize| {
            let is_doubled =
                |other: Option<&u8>| b"&|".contains(&line[at]) && other == Some(&line[at]);
            let parts = b";,?{}".contains(&line[at])
                || is_doubled(line.get(at + 1))
                || is_doubled(line[..at].last());
            depth +=
                i32::from(opening.contains(&line[at])) - i32::from(closing.contains(&line[at]));
            depth > 0 || depth == 0 && !parts
        };
        bytes.take_while(is_inside).count()
    };
    let start = place - reach(&mut (0..place).rev(), b")]", b"([");
    let end = place + reach(&mut (place..line.len()), b"([", b")]");
    let before = line[start..place].trim_ascii_start();
    let start = place - before.strip_prefix(b"return ").unwrap_or(before).len();
    start..start + line[start..end].trim_ascii_end().len()
}
