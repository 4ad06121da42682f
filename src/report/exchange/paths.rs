//! One spelling for each file, for the tools that match files by name.

use std::path::{Path, PathBuf};

/// Absolute, and with no `.`, `..` or link among its folders. The file's own name stays.
pub fn resolved(path: &Path) -> PathBuf {
    let absolute = std::path::absolute(path).unwrap_or_else(|_| path.into());
    let folder = absolute.parent().and_then(|folder| folder.canonicalize().ok());
    match (folder, absolute.file_name()) {
        (Some(folder), Some(name)) => folder.join(name),
        (None, _) | (_, None) => absolute,
    }
}

/// Relative to the working folder if the file lies below that, and else absolute.
pub fn from_working_folder(path: &Path) -> PathBuf {
    let path = resolved(path);
    let Ok(working) = std::env::current_dir() else { return path };
    path.strip_prefix(working).unwrap_or(&path).into()
}
