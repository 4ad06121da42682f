//! Reads the folders that `--seeds` names: once, or again and again beside a running fuzzer.

use super::{Failure, fuzzers, output};
use crate::report;
use analysis::{BadSeed, Seed, Trouble};
use base::{Budget, Deadline, Error};
use module::Module;
use std::collections::HashMap;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

const LARGEST: u64 = 16 << 20;
/// The seeds of one reading may take one part in so many of the memory limit. The searches copy them.
const MEMORY_PARTS: u64 = 4;
/// About what a seed takes beside its bytes.
const OVERHEAD: u64 = 512;
/// More seeds that end badly are only counted.
const MOST_WARNINGS: usize = 10;

pub struct Reader<'a> {
    folders: &'a [PathBuf],
    module: &'a Module,
    /// How many bytes one reading may take.
    room: u64,
    /// The files that were taken as seeds, each with its size. One that was read half written is read again.
    sizes: HashMap<PathBuf, u64>,
}

#[derive(Default)]
pub struct Warnings {
    count: usize,
}

impl<'a> Reader<'a> {
    pub fn new(
        folders: &'a [PathBuf],
        module: &'a Module,
        memory: Option<u64>,
    ) -> Result<Self, Failure> {
        if !folders.is_empty() && !report::takes_seeds(module) {
            return Err(Failure::Usage(
                "--seeds needs a libFuzzer entry, or a program that reads standard input or calls \
                 __VERIFIER_nondet functions"
                    .into(),
            ));
        }
        let room = memory.map_or(u64::MAX, |limit| limit / MEMORY_PARTS);
        Ok(Self { folders, module, room, sizes: HashMap::new() })
    }

    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.sizes.keys()
    }

    /// The seeds that have not been read yet. Where not all fit in memory, the smallest of each folder.
    pub fn read(&mut self, deadline: &Deadline) -> Result<Vec<Seed>, Failure> {
        let mut seeds = Vec::new();
        let is_first = self.sizes.is_empty();
        let (mut room, mut without_room) = (self.room, 0);
        for folder in self.folders {
            let files = self.new_files(folder)?;
            let before = (seeds.len(), without_room);
            for (path, size) in files.iter().take_while(|_| !deadline.has_passed()) {
                let needed = if *size > LARGEST { 0 } else { size + OVERHEAD };
                if needed > room {
                    without_room += 1;
                    continue;
                }
                match self.seed(path, *size, deadline) {
                    Ok(Some(seed)) => {
                        room -= needed;
                        seeds.push(seed);
                    }
                    Ok(None) => {}
                    Err(cause) if cause.kind() == ErrorKind::NotFound => {}
                    Err(cause) => return Err(unreadable(path, cause)),
                }
            }
            let is_fruitless = !files.is_empty() && (seeds.len(), without_room) == before;
            if is_first && is_fruitless && !deadline.has_passed() {
                output::warn(&format!("{} holds no input for this program", folder.display()));
            }
        }
        if without_room > 0 {
            output::warn(&format!(
                "the seeds take more than the {} MiB that the memory limit leaves them, which leaves \
                 out {without_room} of them; raise --memory",
                self.room >> 20
            ));
        }
        Ok(seeds)
    }

    /// The files of a folder that are new or have changed in size, with their sizes, the smallest first.
    fn new_files(&mut self, folder: &Path) -> Result<Vec<(PathBuf, u64)>, Failure> {
        let (mut paths, mut files) = (Vec::new(), Vec::new());
        fuzzers::gather(folder, &mut paths).map_err(|cause| unreadable(folder, cause))?;
        for path in paths {
            let size = match path.metadata() {
                Ok(file) => file.len(),
                Err(cause) if cause.kind() == ErrorKind::NotFound => continue,
                Err(cause) => return Err(unreadable(&path, cause)),
            };
            if self.sizes.insert(path.clone(), size) != Some(size) {
                files.push((path, size));
            }
        }
        files.sort_by_key(|&(_, size)| size);
        Ok(files)
    }

    fn seed(
        &mut self,
        path: &Path,
        size: u64,
        deadline: &Deadline,
    ) -> std::io::Result<Option<Seed>> {
        let input = if size > LARGEST {
            Err(format!("it is larger than the limit of {} MiB", LARGEST >> 20))
        } else {
            let is_xml = path.extension().is_some_and(|extension| extension == "xml");
            report::seed(self.module, is_xml, &std::fs::read(path)?, &Budget::until(deadline))
        };
        let name = report::printable(&path.to_string_lossy());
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
    Error::reading(path, cause).into()
}
