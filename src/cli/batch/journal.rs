//! Where results go: a file that survives a kill, or standard output.
//!
//! Each result is appended by one write as soon as it is known. So a kill can tear only the last
//! line, and resuming cuts that line off and checks its program again.

use super::record::{self, Record};
use crate::cli::{Failure, files, output};
use base::Error;
use std::fs::{File, TryLockError};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

pub enum Journal {
    StandardOutput,
    File { path: PathBuf, file: File },
}

impl Journal {
    /// Refuses a file that holds anything: it may be an input, or a night's results.
    pub fn create(path: Option<&Path>, advice: &str) -> Result<Self, Failure> {
        let Some(path) = path else { return Ok(Self::StandardOutput) };
        let file = open(path)?;
        if file.metadata().is_ok_and(|found| found.len() > 0) {
            return Err(Failure::Usage(format!("{} is not empty; {advice}", path.display())));
        }
        Ok(Self::File { path: path.into(), file })
    }

    /// Continues `path`, and returns the results that it holds.
    pub fn resume(path: &Path) -> Result<(Self, Vec<Record>), Failure> {
        let mut file = open(path)?;
        let mut bytes = Vec::new();
        // A device or a pipe has no length, and reading it might never end.
        if file.metadata().is_ok_and(|found| found.len() > 0) {
            file.read_to_end(&mut bytes).map_err(|cause| Error::reading(path, cause))?;
        }
        let (records, length) = record::parse(&bytes, path)?;
        let mended = if length < bytes.len() {
            file.set_len(length as u64)
        } else if bytes.last().is_some_and(|&byte| byte != b'\n') {
            file.write_all(b"\n")
        } else {
            Ok(())
        };
        mended.map_err(|cause| unwritable(path, cause))?;
        Ok((Self::File { path: path.into(), file }, records))
    }

    /// Writes all of `records`, or none.
    pub fn append(&mut self, records: &[Record]) -> Result<(), Failure> {
        let lines = lines(records)?;
        match self {
            Self::StandardOutput => output::print(lines),
            Self::File { path, file } => {
                append_whole(file, &lines).map_err(|cause| unwritable(path, cause))
            }
        }
    }

    /// Leaves only `records` in a file. A kill leaves all that it held, or just these.
    pub fn replace(&mut self, records: &[Record]) -> Result<(), Failure> {
        let Self::File { path, file } = self else { return self.append(records) };
        *file = successor(path, &lines(records)?).map_err(|cause| unwritable(path, cause))?;
        Ok(())
    }
}

fn lines(records: &[Record]) -> Result<Vec<u8>, Failure> {
    Ok(records.iter().map(Record::to_line).collect::<Result<Vec<_>, _>>()?.concat())
}

/// A new file in the place of `path`, which is locked before it gets that name.
fn successor(path: &Path, lines: &[u8]) -> io::Result<File> {
    let path = path.canonicalize()?;
    let folder = path.parent().unwrap_or(&path);
    let mut draft =
        tempfile::Builder::new().prefix(".farreach").append(true).tempfile_in(folder)?;
    let file = draft.as_file_mut();
    file.set_permissions(path.metadata()?.permissions())?;
    // Some network file systems have no locks.
    let _ = file.try_lock();
    file.write_all(lines)?;
    file.sync_all()?;
    draft.persist(&path).map_err(|refusal| refusal.error)
}

fn open(path: &Path) -> Result<File, Failure> {
    files::refuse_read_only(path)?;
    let file = File::options().read(true).append(true).create(true).open(path);
    let file = file.map_err(|cause| unwritable(path, cause))?;
    match file.try_lock() {
        Err(TryLockError::WouldBlock) => Err(Failure::Usage(format!(
            "another batch is writing {}; give each its own file",
            path.display()
        ))),
        // Some network file systems have no locks.
        Ok(()) | Err(TryLockError::Error(_)) => Ok(file),
    }
}

/// Takes back the part that a full disk let through.
fn append_whole(file: &mut File, lines: &[u8]) -> io::Result<()> {
    let length = file.metadata()?.len();
    file.write_all(lines).inspect_err(|_| drop(file.set_len(length)))
}

fn unwritable(path: &Path, cause: io::Error) -> Failure {
    Failure::Output { what: path.display().to_string(), cause }
}
