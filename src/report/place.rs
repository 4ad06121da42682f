//! A span as a user names it, and the source line that it stands in.

use base::text::decoded;
use module::{Module, SourceFile, Span};
use serde::Serialize;

#[derive(Clone, Debug, Serialize)]
pub struct Place {
    pub file: String,
    pub line: u32,
    pub column: u32,
    #[serde(skip)]
    pub span: Span,
}

/// One source line, cut where a span starts and where it ends.
pub struct Excerpt {
    pub before: String,
    pub marked: String,
    pub after: String,
}

impl Place {
    pub fn of(module: &Module, span: Span) -> Self {
        let file = module.files.get(span.file.index()).map(|file| file.path.clone());
        Self { file: file.unwrap_or_default(), line: span.line, column: span.column, span }
    }

    /// `None` for what stands nowhere in the user's files.
    pub fn in_source(module: &Module, span: Span) -> Option<Self> {
        let file = module.files.get(span.file.index())?;
        (span.line > 0 && !file.model).then(|| Self::of(module, span))
    }

    /// "parser.c:787".
    pub fn short(&self) -> String {
        format!("{}:{}", self.file.rsplit('/').next().unwrap_or_default(), self.line)
    }

    pub fn excerpt(&self, files: &[SourceFile]) -> Option<Excerpt> {
        self.excerpt_within(files, usize::MAX)
    }

    /// With at most so many bytes on each side of the span's start.
    pub fn excerpt_within(&self, files: &[SourceFile], bytes: usize) -> Option<Excerpt> {
        let text = &files.get(self.span.file.index())?.text;
        let (before, rest) = text.split_at_checked(self.span.offset as usize)?;
        let before = &before[before.len().saturating_sub(bytes)..];
        let rest = &rest[..rest.len().min(bytes)];
        let is_break = |byte: &u8| matches!(byte, b'\n' | b'\r');
        let (before, rest) = (before.rsplit(is_break).next()?, rest.split(is_break).next()?);
        let (marked, after) = rest.split_at(rest.len().min(self.span.length as usize));
        let [before, marked, after] = [before, marked, after].map(decoded);
        (self.line > 0).then_some(Excerpt { before, marked, after })
    }
}

impl std::fmt::Display for Place {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "{}:{}:{}", self.file, self.line, self.column)
    }
}
