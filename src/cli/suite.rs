//! The folders that take one file for each input found.

use super::artifact::Artifact;
use super::files::Files;
use super::seeded::Seeded;
use super::session::Observer;
use super::shared_folder::{SharedFolder, claim};
use super::{Failure, fuzzers, output};
use crate::report::{self, Task, Unwritable};
use analysis::Witness;
use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::Arc;

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Output")]
pub struct SuiteArguments {
    /// Write the inputs as a test suite in Test-Comp's format
    #[arg(long, value_name = "DIR")]
    test_suite: Option<PathBuf>,
    /// Write each input as a raw file: the data of a libFuzzer entry, or else standard input
    #[arg(long, value_name = "DIR")]
    pub corpus: Option<PathBuf>,
    /// Write each input as a .ktest file, a seed for KLEE
    #[arg(long, value_name = "DIR")]
    ktest: Option<PathBuf>,
    /// Write each input as C that replays it
    #[arg(long, value_name = "DIR")]
    harnesses: Option<PathBuf>,
}

pub struct Suite<'a> {
    folders: Vec<(SharedFolder<'a>, Kind)>,
    task: &'a Task,
    files: &'a Files,
    /// The names of the tests that have their files.
    added: HashSet<String>,
    pub seeded: Seeded,
    /// Whether a fuzzer reads the corpus meanwhile. It may count on any file, so none is removed.
    pub is_followed: bool,
    has_warned_of_length: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    TestCase,
    Raw,
    Ktest,
    Harness,
}

impl<'a> Suite<'a> {
    pub fn open(
        arguments: &'a SuiteArguments,
        task: &'a Task,
        files: &'a Files,
    ) -> Result<Self, Failure> {
        let module = &task.module;
        if arguments.corpus.is_some() && !report::has_raw_form(module) {
            return Err(Failure::Usage(
                "--corpus needs a libFuzzer entry, or a program that reads standard input; \
                 --harnesses takes any input"
                    .into(),
            ));
        }
        let named = [
            (&arguments.test_suite, Kind::TestCase),
            (&arguments.corpus, Kind::Raw),
            (&arguments.ktest, Kind::Ktest),
            (&arguments.harnesses, Kind::Harness),
        ];
        let mut wanted = Vec::new();
        for (folder, kind) in named {
            let Some(folder) = folder.as_deref() else { continue };
            files.admit_folder(folder, kind.artifact())?;
            wanted.push((folder, kind));
        }
        let mut folders = Vec::new();
        for (folder, kind) in wanted {
            folders.push((SharedFolder::enter(folder)?, kind));
        }
        if let Some(folder) = &arguments.test_suite {
            if module.interface.arrays().next().is_some() {
                output::warn(
                    "a test suite holds only the values of __VERIFIER_nondet calls, or lines of numbers \
                     on standard input, and this program may have other inputs; --harnesses takes them all",
                );
            }
            let metadata = report::test_metadata(task);
            files.write(&folder.join("metadata.xml"), Artifact::TestMetadata, metadata)?;
        }
        let corpus = arguments.corpus.iter().flat_map(std::fs::read_dir).flatten().flatten();
        let mut seeded = Seeded::default();
        for seed in corpus.map(|entry| entry.path()).filter(|path| files.is_input(path)) {
            seeded.add_file(seed);
        }
        Ok(Self {
            folders,
            task,
            files,
            added: HashSet::new(),
            seeded,
            is_followed: false,
            has_warned_of_length: false,
        })
    }

    fn add(&mut self, witness: &Witness) -> Result<(), Failure> {
        if self.folders.is_empty() {
            return Ok(());
        }
        let name = report::test_name(&self.task.module, witness);
        self.added.insert(name.clone());
        for (folder, kind) in &mut self.folders {
            let artifact = kind.artifact();
            let file_name = match kind {
                Kind::Raw if self.is_followed => fuzzers::file_name(folder.path, &name),
                _ => name.clone() + artifact.extension(),
            };
            let path = folder.path.join(file_name);
            let content = kind.content(self.task, witness);
            if let (Kind::Raw, true, Ok(bytes)) = (*kind, self.is_followed, &content)
                && fuzzers::may_cut(folder.path, bytes.len())
                && !std::mem::replace(&mut self.has_warned_of_length, true)
            {
                let length = bytes.len();
                output::warn(&format!(
                    "libFuzzer cuts what it reloads, and {name} has {length} bytes; start it with -max_len={length} or more"
                ));
            }
            // A name stands for its content, so a seed or a raw file of that name is this test too.
            let is_there = match (*kind, &content) {
                (Kind::Raw, Ok(bytes)) => {
                    claim(&path, artifact)
                        || self.seeded.find(bytes).is_some_and(|seed| claim(seed, artifact))
                }
                _ => self.files.is_input(&path) && claim(&path, artifact),
            };
            if is_there {
                continue;
            }
            match self.files.write_or_warn(&path, artifact, content) {
                Ok(Some(stamp)) => folder.note_created(&name, path, stamp),
                Ok(None) => {}
                // Another run has just written it.
                Err(Failure::Usage(_)) if *kind == Kind::Raw && claim(&path, artifact) => {}
                Err(failure) => return Err(failure),
            }
        }
        Ok(())
    }

    /// Writes those of the tests that are missing, and removes what only this run wrote for others.
    pub fn keep_only(mut self, tests: &[Arc<Witness>]) -> Result<(), Failure> {
        if self.folders.is_empty() {
            return Ok(());
        }
        let mut kept = HashSet::new();
        for test in tests {
            let name = report::test_name(&self.task.module, test);
            if !self.added.contains(&name) {
                self.add(test)?;
            }
            kept.insert(name);
        }
        // Two options may name one folder, whose locks would then stand in each other's way.
        for (folder, _) in &self.folders {
            folder.leave();
        }
        if !self.is_followed {
            for (folder, _) in self.folders {
                folder.prune(|test| !kept.contains(test));
            }
        }
        Ok(())
    }
}

impl Observer for Suite<'_> {
    fn found(&mut self, witness: &Arc<Witness>) -> Result<(), Failure> {
        self.add(witness)
    }
}

impl Kind {
    fn artifact(self) -> Artifact {
        match self {
            Self::TestCase => Artifact::TestCase,
            Self::Raw => Artifact::RawInput,
            Self::Ktest => Artifact::Ktest,
            Self::Harness => Artifact::Harness,
        }
    }

    fn content(self, task: &Task, witness: &Witness) -> Result<Vec<u8>, Unwritable> {
        match self {
            Self::TestCase => report::test_case(&task.module, witness).map(Vec::from),
            Self::Raw => report::raw_input(&task.module, witness),
            Self::Ktest => report::ktest(task, witness),
            Self::Harness => report::harness(task, witness).map(Vec::from),
        }
    }
}
