//! What exchange formats record about the tool and the task.

use super::Task;
use module::{Target, TargetKind};
use sha2::{Digest, Sha256};

pub const NAME: &str = "Farreach";
pub const VERSION: &str = env!("CARGO_PKG_VERSION");

/// The time in ISO 8601, to the second.
pub fn now() -> String {
    format!("{:.0}", jiff::Timestamp::now())
}

pub fn sha256(bytes: &[u8]) -> String {
    Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}

/// Each C file's path, and the hash of its bytes as they are stored.
pub fn hashed_sources(task: &Task) -> Vec<(String, String)> {
    let hashed = |path: &std::path::PathBuf| {
        let stored = path.is_file().then(|| std::fs::read(path).ok()).flatten();
        (path.to_string_lossy().into_owned(), sha256(&stored.unwrap_or_default()))
    };
    task.sources.iter().map(hashed).collect()
}

/// The function whose call is the task's error, where its targets are such calls.
pub fn error_function(task: &Task) -> Option<&str> {
    let targets = &task.module.targets;
    targets.iter().find(|target| target.kind == TargetKind::Call).map(called_function)
}

/// The function that a target of the kind `Call` calls.
pub fn called_function(call: &Target) -> &str {
    call.description.split('(').next().unwrap_or_default()
}
