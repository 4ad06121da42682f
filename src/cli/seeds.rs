//! Reads the folders that `--seeds` names.

use super::{Failure, output};
use crate::frontend::Error;
use crate::limits::Budget;
use crate::module::{Input, Module};
use crate::report;
use std::path::{Path, PathBuf};

const LARGEST: u64 = 16 << 20;

#[derive(Default)]
pub struct Seeds {
    pub inputs: Vec<Input>,
    /// The files that they came from.
    pub files: Vec<PathBuf>,
}

impl Seeds {
    pub fn read(folders: &[PathBuf], module: &Module, budget: &Budget) -> Result<Self, Failure> {
        if !folders.is_empty() && !report::takes_seeds(module) {
            return Err(Failure::Usage(
                "--seeds needs a libFuzzer entry, or a program that reads standard input or calls \
                 __VERIFIER_nondet functions"
                    .into(),
            ));
        }
        let mut seeds = Self::default();
        for folder in folders {
            let (mut paths, before) = (Vec::new(), seeds.inputs.len());
            gather(folder, &mut paths).map_err(|cause| unreadable(folder, cause))?;
            for path in &paths {
                seeds.add(path, module, budget)?;
            }
            if !paths.is_empty() && seeds.inputs.len() == before && !budget.is_spent() {
                output::warn(&format!("{} holds no input for this program", folder.display()));
            }
        }
        Ok(seeds)
    }

    fn add(&mut self, path: &Path, module: &Module, budget: &Budget) -> Result<(), Failure> {
        let seed = if budget.is_spent() {
            self.files.push(path.into());
            return Ok(());
        } else if path.metadata().is_ok_and(|known| known.len() > LARGEST) {
            Err(format!("it is larger than the limit of {} MiB", LARGEST >> 20))
        } else {
            let content = std::fs::read(path).map_err(|cause| unreadable(path, cause))?;
            let is_xml = path.extension().is_some_and(|extension| extension == "xml");
            report::seed(module, is_xml, &content, budget)
        };
        match seed {
            Ok(None) => return Ok(()),
            Ok(Some(input)) => self.inputs.push(input),
            Err(cause) => {
                output::warn(&format!("the seed {} is left out: {cause}", path.display()))
            }
        }
        self.files.push(path.into());
        Ok(())
    }
}

/// The regular files at or below `path`, in order, without hidden ones such as AFL++'s state.
fn gather(path: &Path, files: &mut Vec<PathBuf>) -> std::io::Result<()> {
    if !path.metadata()?.is_dir() {
        files.push(path.into());
        return Ok(());
    }
    let mut entries = std::fs::read_dir(path)?.collect::<Result<Vec<_>, _>>()?;
    entries.retain(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
    entries.sort_by_key(std::fs::DirEntry::file_name);
    for entry in entries {
        if entry.file_type()?.is_dir() || entry.path().is_file() {
            gather(&entry.path(), files)?;
        }
    }
    Ok(())
}

fn unreadable(path: &Path, cause: std::io::Error) -> Failure {
    Error::Read { path: path.into(), cause }.into()
}
