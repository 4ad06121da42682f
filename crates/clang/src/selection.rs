//! `--only`: keeps the targets of some files, lines or functions.

use base::Error;
use module::{Module, Target};
use std::fmt;
use std::path::Path;
use std::str::FromStr;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Selector {
    File(String),
    Line { file: String, line: u32 },
    Function(String),
}

/// Fails if a selector selects nothing, since a report without its targets would read as a proof.
pub fn narrow(module: &mut Module, selectors: &[Selector]) -> Result<(), Error> {
    if selectors.is_empty() {
        return Ok(());
    }
    let mut is_kept = vec![false; module.targets.len()];
    for selector in selectors {
        let files = selector.files(module);
        let mut selects_any = false;
        for (target, is_kept) in module.targets.iter().zip(&mut is_kept) {
            if files[target.span.file.index()] && selector.selects(target) {
                *is_kept = true;
                selects_any = true;
            }
        }
        if !selects_any {
            return Err(Error::Usage(selector.complaint(module, &files)));
        }
    }
    module.keep_targets(&is_kept);
    Ok(())
}

impl Selector {
    /// For each of the module's files, whether targets in it may be meant.
    fn files(&self, module: &Module) -> Vec<bool> {
        let (Self::File(name) | Self::Line { file: name, .. }) = self else {
            return vec![true; module.files.len()];
        };
        let canonical = Path::new(name).canonicalize().ok();
        let is_meant = |path: &Path| {
            path.ends_with(name) || canonical.is_some() && path.canonicalize().ok() == canonical
        };
        module.files.iter().map(|file| is_meant(Path::new(&file.path))).collect()
    }

    fn selects(&self, target: &Target) -> bool {
        match self {
            Self::File(_) => true,
            Self::Line { line, .. } => target.span.line == *line,
            Self::Function(name) => target.function == *name,
        }
    }

    fn complaint(&self, module: &Module, files: &[bool]) -> String {
        let in_file = module.targets.iter().filter(|target| files[target.span.file.index()]);
        let lines = in_file.map(|target| target.span.line);
        let hint = match self {
            Self::Line { file, line }
                if let Some(nearest) = lines.min_by_key(|other| other.abs_diff(*line)) =>
            {
                format!("the nearest is at {file}:{nearest}")
            }
            _ => "check the name, and that the entry can call that code".into(),
        };
        format!("--only {self} selects no target; {hint}")
    }
}

impl fmt::Display for Selector {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::File(file) => write!(out, "{file}"),
            Self::Line { file, line } => write!(out, "{file}:{line}"),
            Self::Function(name) => write!(out, "function:{name}"),
        }
    }
}

impl FromStr for Selector {
    type Err = String;
    fn from_str(text: &str) -> Result<Self, String> {
        let is_number = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
        let selector = match text.rsplit_once(':') {
            Some(("function", name)) if !is_number(name) => Some(Self::Function(name.into())),
            Some((file, line)) if is_number(line) => match line.parse() {
                Ok(line @ 1..) if !file.is_empty() => Some(Self::Line { file: file.into(), line }),
                _ => None,
            },
            _ if text.is_empty() => None,
            _ => Some(Self::File(text.into())),
        };
        selector.ok_or_else(|| {
            format!("`{text}` selects nothing; write FILE, FILE:LINE or function:NAME")
        })
    }
}
