//! Standard output, standard error and files. A file appears whole or not at all, and never takes
//! the place of an input.

use super::Failure;
use crate::report::{Style, Unwritable};
use std::collections::HashSet;
use std::io::{self, IsTerminal, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

pub struct Files {
    /// The device and inode of each input, so that links to one are known too.
    inputs: HashSet<(u64, u64)>,
}

impl Files {
    pub fn protecting<'a>(inputs: impl IntoIterator<Item = &'a PathBuf>) -> Self {
        Self { inputs: inputs.into_iter().filter_map(|path| identity(path)).collect() }
    }

    pub fn is_input(&self, path: &Path) -> bool {
        identity(path).is_some_and(|identity| self.inputs.contains(&identity))
    }

    /// Finds out before the work starts whether its result will have a place.
    pub fn admit(&self, path: &Path) -> Result<(), Failure> {
        let refused =
            |why: &str| Err(Failure::Usage(format!("cannot write {}: {why}", path.display())));
        if self.is_input(path) {
            refused("it is an input of this run; choose another name")
        } else if path.is_dir() {
            refused("it is a folder; name a file")
        } else if !folder_of(path).is_dir() {
            refused("its folder does not exist")
        } else {
            Ok(())
        }
    }

    pub fn write(&self, path: &Path, content: impl AsRef<[u8]>) -> Result<(), Failure> {
        self.admit(path)?;
        replace(path, content.as_ref()).map_err(|cause| failed(path, cause))
    }
}

/// Writes what a format makes of an input, or says why it makes nothing: the verdict still stands.
pub fn write_or_warn(
    files: &Files,
    path: &Path,
    content: Result<impl AsRef<[u8]>, Unwritable>,
) -> Result<(), Failure> {
    match content {
        Ok(content) => return files.write(path, content),
        Err(cause) => warn(&format!("{} is not written: {cause}", path.display())),
    }
    Ok(())
}

pub fn warn(text: &str) {
    tell(&format!("warning: {text}"));
}

pub fn create_folder(path: &Path) -> Result<(), Failure> {
    std::fs::create_dir_all(path).map_err(|cause| failed(path, cause))
}

pub fn print(text: impl AsRef<[u8]>) -> Result<(), Failure> {
    let mut out = io::stdout().lock();
    let written = out.write_all(text.as_ref()).and_then(|()| out.flush());
    written.map_err(|cause| Failure::Output { what: "to standard output".into(), cause })
}

/// A line on standard error. If that is closed too, nobody is left to tell.
pub fn tell(line: &str) {
    let _ = writeln!(io::stderr(), "{line}");
}

pub fn style() -> Style {
    let is_unwanted = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty())
        || std::env::var_os("TERM").is_some_and(|name| name == "dumb");
    if io::stdout().is_terminal() && !is_unwanted { Style::Coloured } else { Style::Plain }
}

fn replace(path: &Path, content: &[u8]) -> io::Result<()> {
    if path.metadata().is_ok_and(|known| !known.is_file()) {
        // A device or a pipe is written to, not replaced.
        return std::fs::write(path, content);
    }
    let path = path.canonicalize().unwrap_or_else(|_| path.into());
    let mut draft = tempfile::Builder::new()
        .prefix(".farreach")
        .permissions(std::fs::Permissions::from_mode(0o666))
        .tempfile_in(folder_of(&path))?;
    draft.as_file_mut().write_all(content)?;
    draft.persist(&path).map(drop).map_err(|refusal| refusal.error)
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn identity(path: &Path) -> Option<(u64, u64)> {
    path.metadata().ok().filter(|known| known.is_file()).map(|known| (known.dev(), known.ino()))
}

fn failed(path: &Path, cause: io::Error) -> Failure {
    Failure::Output { what: path.display().to_string(), cause }
}
