//! Reads the folders that `--seeds` names: once, or again and again beside a running fuzzer.

use super::{Failure, fuzzers, output};
use crate::analysis::{BadSeed, Seed, Trouble};
use crate::frontend::Error;
use crate::limits::Budget;
use crate::module::Module;
use crate::report;
use std::collections::HashMap;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

const LARGEST: u64 = 16 << 20;
/// More seeds that end badly are only counted.
const MOST_WARNINGS: usize = 10;

pub struct Reader<'a> {
    folders: &'a [PathBuf],
    module: &'a Module,
    /// The files that were taken as seeds, each with its size. One that was read half written is read again.
    sizes: HashMap<PathBuf, u64>,
}

#[derive(Default)]
pub struct Warnings {
    count: usize,
}

impl<'a> Reader<'a> {
    pub fn new(folders: &'a [PathBuf], module: &'a Module) -> Result<Self, Failure> {
        if !folders.is_empty() && !report::takes_seeds(module) {
            return Err(Failure::Usage(
                "--seeds needs a libFuzzer entry, or a program that reads standard input or calls \
                 __VERIFIER_nondet functions"
                    .into(),
            ));
        }
        Ok(Self { folders, module, sizes: HashMap::new() })
    }

    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.sizes.keys()
    }

    /// The seeds that have not been read yet.
    pub fn read(&mut self, budget: &Budget) -> Result<Vec<Seed>, Failure> {
        let mut seeds = Vec::new();
        let is_first = self.sizes.is_empty();
        for folder in self.folders {
            let mut paths = Vec::new();
            let before = seeds.len();
            fuzzers::gather(folder, &mut paths).map_err(|cause| unreadable(folder, cause))?;
            for path in &paths {
                match self.seed(path, budget) {
                    Ok(seed) => seeds.extend(seed),
                    Err(cause) if cause.kind() == ErrorKind::NotFound => {}
                    Err(cause) => return Err(unreadable(path, cause)),
                }
            }
            if is_first && !paths.is_empty() && seeds.len() == before && !budget.is_spent() {
                output::warn(&format!("{} holds no input for this program", folder.display()));
            }
        }
        Ok(seeds)
    }

    fn seed(&mut self, path: &Path, budget: &Budget) -> std::io::Result<Option<Seed>> {
        let size = path.metadata()?.len();
        if self.sizes.insert(path.into(), size) == Some(size) || budget.is_spent() {
            return Ok(None);
        }
        let input = if size > LARGEST {
            Err(format!("it is larger than the limit of {} MiB", LARGEST >> 20))
        } else {
            let is_xml = path.extension().is_some_and(|extension| extension == "xml");
            report::seed(self.module, is_xml, &std::fs::read(path)?, budget)
        };
        let name = path.display().to_string();
        match input {
            Ok(Some(input)) => return Ok(Some(Seed { name, input })),
            Ok(None) => drop(self.sizes.remove(path)),
            Err(cause) => output::warn(&format!("the seed {name} is left out: {cause}")),
        }
        Ok(None)
    }
}

impl Warnings {
    pub fn add(&mut self, module: &Module, BadSeed { name, trouble }: &BadSeed) {
        self.count += 1;
        let what = match *trouble {
            _ if self.count > MOST_WARNINGS => return,
            Trouble::Undefined(span, kind) => {
                format!("ends at {}: {}", module.place(span), kind.description())
            }
            Trouble::Hangs => "runs too long, and is left out".into(),
            Trouble::EatsMemory => "uses too much memory, and is left out".into(),
        };
        output::warn(&format!("the seed {name} {what}"));
    }

    pub fn finish(self) {
        if self.count > MOST_WARNINGS {
            output::warn(&format!("{} seeds in all do not come to an ordinary end", self.count));
        }
    }
}

fn unreadable(path: &Path, cause: std::io::Error) -> Failure {
    Error::Read { path: path.into(), cause }.into()
}
