//! What a result rests on: the files that its check read, and a hash of what they held.

use crate::report::sha256;
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;
use std::io::ErrorKind;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub struct Fingerprint {
    files: Vec<String>,
    /// `None` where the content is not known. Such a fingerprint never holds.
    sha256: Option<String>,
}

impl Fingerprint {
    /// Of files that were read at some time after `since`. One that has changed since then may
    /// have held something else.
    pub fn of(files: &BTreeSet<PathBuf>, since: SystemTime) -> Self {
        let names: Option<Vec<String>> =
            files.iter().map(|file| file.to_str().map(String::from)).collect();
        let Some(names) = names else { return Self::default() };
        let hash = hash(&names);
        let is_settled = !files.iter().any(|file| has_changed(file, since));
        Self { files: names, sha256: hash.filter(|_| is_settled) }
    }

    pub fn is_known(&self) -> bool {
        self.sha256.is_some()
    }

    /// Whether its files hold what they did, and include all that the task names now.
    pub fn holds(&self, named: &[PathBuf]) -> bool {
        let is_listed = |file: &PathBuf| {
            let identity = file.canonicalize().ok();
            self.files.iter().map(Path::new).any(|listed| {
                listed == file || (identity.is_some() && listed.canonicalize().ok() == identity)
            })
        };
        self.is_known() && named.iter().all(is_listed) && hash(&self.files) == self.sha256
    }
}

/// `None` if a file cannot be read again, as a pipe cannot. That a file is absent is hashed too.
fn hash(files: &[String]) -> Option<String> {
    let mut hashes = String::new();
    for file in files {
        match std::fs::metadata(file) {
            Ok(found) if found.is_file() => hashes += &sha256(&std::fs::read(file).ok()?),
            Err(cause) if cause.kind() == ErrorKind::NotFound => hashes += "absent",
            Ok(_) | Err(_) => return None,
        }
    }
    Some(sha256(hashes.as_bytes()))
}

/// By the time of the last change of status, which no copy or move carries over from the past.
fn has_changed(file: &Path, since: SystemTime) -> bool {
    let changed = |found: std::fs::Metadata| {
        let age = Duration::new(found.ctime().unsigned_abs(), found.ctime_nsec() as u32);
        SystemTime::UNIX_EPOCH + age > since
    };
    file.metadata().is_ok_and(changed) || file.symlink_metadata().is_ok_and(changed)
}
