//! How `check` tells `batch` which files it read: their paths, each ended by a zero byte.

use super::Failure;
use crate::report::Task;
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

pub fn write(log: &Path, task: &Task) -> Result<(), Failure> {
    let mut bytes = Vec::new();
    for path in task.read.iter().chain(&task.sources) {
        bytes.extend(path.as_os_str().as_bytes());
        bytes.push(0);
    }
    std::fs::write(log, bytes)
        .map_err(|cause| Failure::Output { what: log.display().to_string(), cause })
}

pub fn read(log: &Path) -> std::io::Result<Vec<PathBuf>> {
    let bytes = std::fs::read(log)?;
    let paths = bytes.split(|&byte| byte == 0).filter(|path| !path.is_empty());
    Ok(paths.map(|path| OsStr::from_bytes(path).into()).collect())
}
