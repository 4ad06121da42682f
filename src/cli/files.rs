//! Output files. A file appears whole or not at all. It takes the place only of an earlier output of
//! its kind, and never that of an input or of a read-only file.

use super::artifact::Artifact;
use super::{Failure, output};
use crate::report::Unwritable;
use std::collections::HashSet;
use std::ffi::CString;
use std::fs::Metadata;
use std::io::{self, Write};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

pub struct Files {
    /// The device and inode of each input, so that links to one are known too.
    inputs: HashSet<(u64, u64)>,
}

/// Tells a file from a later one of its name, and from itself once it is modified.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Stamp {
    inode: u64,
    modified: Option<SystemTime>,
}

impl Files {
    pub fn protecting<'a>(inputs: impl IntoIterator<Item = &'a PathBuf>) -> Self {
        Self { inputs: inputs.into_iter().filter_map(|path| identity(path)).collect() }
    }

    pub fn is_input(&self, path: &Path) -> bool {
        identity(path).is_some_and(|identity| self.inputs.contains(&identity))
    }

    /// Finds out before the work starts whether its result will have a place.
    pub fn admit(&self, path: &Path, artifact: Artifact) -> Result<(), Failure> {
        if self.is_input(path) {
            Err(refusal(path, "it is an input of this run; choose another name"))
        } else if path.is_dir() {
            Err(refusal(path, "it is a folder; name a file"))
        } else if !folder_of(path).is_dir() {
            Err(refusal(path, "its folder does not exist"))
        } else if path.is_file() {
            admit_replacement(path, artifact)
        } else if !path.exists() && is_denied(folder_of(path)) {
            Err(refusal(path, "its folder is read-only"))
        } else {
            Ok(())
        }
    }

    /// The same for each file that a run may write into `folder`, which need not exist yet.
    pub fn admit_folder(&self, folder: &Path, artifact: Artifact) -> Result<(), Failure> {
        if folder.is_dir() && is_denied(folder) {
            return Err(refusal(folder, "the folder is read-only"));
        }
        for entry in std::fs::read_dir(folder).into_iter().flatten().flatten() {
            let path = entry.path();
            // Such a test stays as it is, since its name stands for its content.
            let is_kept = match artifact {
                Artifact::RawInput => true,
                Artifact::TestCase => self.is_input(&path),
                _ => false,
            };
            if !is_kept && artifact.could_have_name(&entry.file_name().to_string_lossy()) {
                self.admit(&path, artifact)?;
            }
        }
        Ok(())
    }

    /// Gives the file's stamp if nothing had its name before.
    pub fn write(
        &self,
        path: &Path,
        artifact: Artifact,
        content: impl AsRef<[u8]>,
    ) -> Result<Option<Stamp>, Failure> {
        self.admit(path, artifact)?;
        replace(path, content.as_ref()).map_err(|cause| failed(path, cause))
    }

    /// Writes what a format makes of an input, or says why it makes nothing: the verdict still stands.
    pub fn write_or_warn(
        &self,
        path: &Path,
        artifact: Artifact,
        content: Result<impl AsRef<[u8]>, Unwritable>,
    ) -> Result<Option<Stamp>, Failure> {
        match content {
            Ok(content) => return self.write(path, artifact, content),
            Err(cause) => output::warn(&format!("{} is not written: {cause}", path.display())),
        }
        Ok(None)
    }

    /// Makes the folder of `--dump-queries`, if there is one.
    pub fn prepare_for_queries(&self, folder: Option<&Path>) -> Result<(), Failure> {
        let Some(folder) = folder else { return Ok(()) };
        self.admit_folder(folder, Artifact::Query)?;
        create_folder(folder)
    }
}

impl Stamp {
    pub fn of(file: &Metadata) -> Self {
        Self { inode: file.ino(), modified: file.modified().ok() }
    }
}

pub fn create_folder(path: &Path) -> Result<(), Failure> {
    std::fs::create_dir_all(path).map_err(|cause| failed(path, cause))
}

/// The system would let root write such a file, and anyone rename another over it.
pub fn refuse_read_only(path: &Path) -> Result<(), Failure> {
    let Ok(file) = path.metadata() else { return Ok(()) };
    if file.is_file() && (file.permissions().readonly() || is_denied(path)) {
        return Err(refusal(path, "it is read-only; choose another name"));
    }
    Ok(())
}

fn admit_replacement(path: &Path, artifact: Artifact) -> Result<(), Failure> {
    refuse_read_only(path)?;
    match artifact.may_replace(path) {
        Ok(true) => Ok(()),
        Ok(false) => {
            let kind = artifact.description();
            let why = format!("it exists, and is not {kind}; choose another name, or remove it");
            Err(refusal(path, &why))
        }
        // Another run has just removed it.
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => Ok(()),
        Err(cause) => Err(failed(path, cause)),
    }
}

/// Whether this user may not write to what is there.
fn is_denied(path: &Path) -> bool {
    let Ok(path) = CString::new(path.as_os_str().as_bytes()) else { return false };
    // SAFETY: `path` is a valid string.
    let is_allowed = unsafe { libc::access(path.as_ptr(), libc::W_OK) } == 0;
    !is_allowed && io::Error::last_os_error().kind() != io::ErrorKind::NotFound
}

fn replace(path: &Path, content: &[u8]) -> io::Result<Option<Stamp>> {
    if path.metadata().is_ok_and(|known| !known.is_file()) {
        // A device or a pipe is written to, not replaced.
        return std::fs::write(path, content).map(|()| None);
    }
    let path = path.canonicalize().unwrap_or_else(|_| path.into());
    let mut draft = tempfile::Builder::new()
        .prefix(".farreach")
        .permissions(std::fs::Permissions::from_mode(0o666))
        .tempfile_in(folder_of(&path))?;
    draft.as_file_mut().write_all(content)?;
    let stamp = Stamp::of(&draft.as_file().metadata()?);
    match draft.persist_noclobber(&path) {
        Ok(_) => Ok(Some(stamp)),
        Err(taken) => taken.file.persist(&path).map(|_| None).map_err(|refused| refused.error),
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn identity(path: &Path) -> Option<(u64, u64)> {
    path.metadata().ok().filter(|known| known.is_file()).map(|known| (known.dev(), known.ino()))
}

fn refusal(path: &Path, why: &str) -> Failure {
    Failure::Usage(format!("cannot write {}: {why}", path.display()))
}

fn failed(path: &Path, cause: io::Error) -> Failure {
    Failure::Output { what: path.display().to_string(), cause }
}
