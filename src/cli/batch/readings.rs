//! Learns which files a check reads.
//!
//! The check lists those that it knows of. A header that only defines macros leaves no trace in an
//! AST, so Clang is asked, through its environment, to log each header that it opens.

use crate::cli::read_log;
use std::ffi::OsString;
use std::io;
use std::os::unix::ffi::OsStringExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use tempfile::NamedTempFile;

pub struct Readings {
    by_check: NamedTempFile,
    by_clang: NamedTempFile,
}

impl Readings {
    /// Adds an option to `check`, so it must come before any `--`.
    pub fn watch(check: &mut Command, scratch: &Path) -> io::Result<Self> {
        let (by_check, by_clang) =
            (NamedTempFile::new_in(scratch)?, NamedTempFile::new_in(scratch)?);
        check.arg("--read-log").arg(by_check.path());
        check.env("CC_PRINT_HEADERS", "1").env("CC_PRINT_HEADERS_FILE", by_clang.path());
        Ok(Self { by_check, by_clang })
    }

    pub fn files(&self) -> io::Result<Vec<PathBuf>> {
        let mut files = read_log::read(self.by_check.path())?;
        let headers = std::fs::read(self.by_clang.path())?;
        let lines = headers.split(|&byte| byte == b'\n').filter(|line| !line.is_empty());
        files.extend(lines.map(unescaped));
        Ok(files)
    }
}

/// Clang puts a backslash before each quote and backslash.
fn unescaped(line: &[u8]) -> PathBuf {
    let mut path = Vec::new();
    let mut bytes = line.iter();
    while let Some(&byte) = bytes.next() {
        if byte == b'\\' {
            path.extend(bytes.next());
        } else {
            path.push(byte);
        }
    }
    OsString::from_vec(path).into()
}
