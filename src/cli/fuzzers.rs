//! How fuzzers lay out their folders. libFuzzer keeps its inputs in one. AFL++ has a folder for each
//! instance, whose inputs lie in `queue`, `crashes` and `hangs` beside its state.

use std::io::{ErrorKind, Result};
use std::path::{Path, PathBuf};

/// The start of the name of each of AFL++'s inputs. Its number follows.
const NUMBERED: &str = "id:";

fn is_instance(folder: &Path) -> bool {
    let has = |name: &str| folder.join(name).exists();
    folder.join("queue").is_dir() && (has("fuzzer_setup") || has("fuzzer_stats"))
}

fn entries(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut entries = std::fs::read_dir(folder)?.collect::<Result<Vec<_>>>()?;
    entries.retain(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
    entries.sort_by_key(std::fs::DirEntry::file_name);
    Ok(entries.iter().map(std::fs::DirEntry::path).collect())
}

fn number_of(path: &Path) -> Option<usize> {
    path.file_name()?.to_str()?.strip_prefix(NUMBERED)?.split(',').next()?.parse().ok()
}

/// The inputs at or below `path`, in order, without hidden files.
pub fn gather(path: &Path, files: &mut Vec<PathBuf>) -> Result<()> {
    if !path.metadata()?.is_dir() {
        files.push(path.into());
    } else if is_instance(path) {
        for folder in ["queue", "crashes", "hangs"].map(|name| path.join(name)) {
            let inputs = entries(&folder).unwrap_or_default().into_iter();
            files.extend(inputs.filter(|input| number_of(input).is_some()));
        }
    } else {
        for entry in entries(path)? {
            if entry.is_file() || entry.is_dir() && !entry.is_symlink() {
                match gather(&entry, files) {
                    // A running fuzzer removes inputs.
                    Err(cause) if cause.kind() == ErrorKind::NotFound => {}
                    outcome => outcome?,
                }
            }
        }
    }
    Ok(())
}

/// Where the fuzzer that works in a folder looks for the inputs of others.
pub fn inbox(folder: &Path) -> PathBuf {
    let beside = |instances: &Path| instances.join("farreach").join("queue");
    let folder = std::path::absolute(folder).unwrap_or_else(|_| folder.into());
    if let Some(instance) = folder.ancestors().take(2).find(|it| is_instance(it)) {
        beside(instance.parent().unwrap_or(instance))
    } else if entries(&folder).unwrap_or_default().iter().any(|entry| is_instance(entry)) {
        beside(&folder)
    } else {
        folder
    }
}

/// The name of a new input. In a `queue` it has the next number, or AFL++ would pass it by.
pub fn file_name(folder: &Path, test: &str) -> String {
    if folder.file_name().is_none_or(|name| name != "queue") {
        return test.into();
    }
    let numbers = entries(folder).unwrap_or_default().into_iter().filter_map(|it| number_of(&it));
    format!("{NUMBERED}{:06},{test}", numbers.max().map_or(0, |last| last + 1))
}

/// Whether the folder is libFuzzer's, and an input is longer than it takes by default.
pub fn may_cut(folder: &Path, length: usize) -> bool {
    const DEFAULT_MAX_LEN: usize = 4096;
    length > DEFAULT_MAX_LEN && folder.file_name().is_none_or(|name| name != "queue")
}
