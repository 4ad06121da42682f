//! Places in the source, and the targets that stand there.

use super::{FileId, Undefined};
use std::sync::Arc;

#[derive(Clone, Debug)]
pub struct Target {
    pub span: Span,
    pub function: String,
    pub description: String,
    pub kind: TargetKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TargetKind {
    Call,
    Assertion,
    Line,
    Undefined(Undefined),
    Branch,
}

/// A place in the source. Line zero is none, and a branch of no length is not the source's own.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub file: FileId,
    pub line: u32,
    pub column: u32,
    pub offset: u32,
    pub length: u32,
}

#[derive(Clone, Debug)]
pub struct SourceFile {
    pub path: String,
    pub text: Arc<[u8]>,
    /// Whether this is one of the library models, which the user did not write.
    pub model: bool,
}

/// The source text of a span, on one line.
pub fn text_of(files: &[SourceFile], span: Span) -> Option<String> {
    let bytes = span.offset as usize..(span.offset + span.length) as usize;
    let text = String::from_utf8_lossy(files.get(span.file.index())?.text.get(bytes)?);
    let words: Vec<_> = text.split_whitespace().collect();
    (!words.is_empty()).then(|| words.join(" "))
}

/// "line 8", with the file's name when that is not the first.
pub fn place_of(files: &[SourceFile], span: Span) -> String {
    match files.get(span.file.index()) {
        Some(file) if span.file.index() > 0 => {
            format!("{}:{}", file.path.rsplit('/').next().unwrap_or_default(), span.line)
        }
        _ => format!("line {}", span.line),
    }
}
