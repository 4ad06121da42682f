//! The folders that take one file for each input found.

use super::output::{self, Files};
use super::session::Observer;
use super::{Failure, fuzzers};
use crate::analysis::Witness;
use crate::report::{self, Task, Unwritable};
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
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
    folders: Vec<(&'a Path, Kind)>,
    task: &'a Task,
    files: &'a Files,
    /// For each test by name, the files that were not there before this run.
    created: HashMap<String, Vec<PathBuf>>,
    /// The content of the seeds that lie in the corpus already.
    seeded: HashSet<Vec<u8>>,
    /// Whether a fuzzer reads the corpus meanwhile. It may count on any file, so none is removed.
    pub is_followed: bool,
}

#[derive(Clone, Copy)]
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
        let folders: Vec<_> = named
            .into_iter()
            .filter_map(|(folder, kind)| Some((folder.as_deref()?, kind)))
            .collect();
        for (folder, _) in &folders {
            output::create_folder(folder)?;
        }
        if let Some(folder) = &arguments.test_suite {
            if module.interface.arrays().next().is_some() {
                output::warn(
                    "a test suite holds only the values of __VERIFIER_nondet calls, or lines of numbers \
                     on standard input, and this program may have other inputs; --harnesses takes them all",
                );
            }
            files.write(&folder.join("metadata.xml"), report::test_metadata(task))?;
        }
        let corpus = arguments.corpus.iter().flat_map(std::fs::read_dir).flatten().flatten();
        let seeds = corpus.map(|entry| entry.path()).filter(|path| files.is_input(path));
        let seeded = seeds.flat_map(std::fs::read).collect();
        Ok(Self { folders, task, files, created: HashMap::new(), seeded, is_followed: false })
    }

    /// The fuzzer has these already.
    pub fn note_seeds(&mut self, seeds: impl Iterator<Item = Vec<u8>>) {
        self.seeded.extend(seeds);
    }

    fn add(&mut self, witness: &Witness) -> Result<(), Failure> {
        if self.folders.is_empty() {
            return Ok(());
        }
        let name = report::test_name(&self.task.module, witness);
        let created = self.created.entry(name.clone()).or_default();
        for &(folder, kind) in &self.folders {
            let path = match kind {
                Kind::Raw if self.is_followed => folder.join(fuzzers::file_name(folder, &name)),
                _ => folder.join(name.clone() + kind.extension()),
            };
            let content = kind.content(self.task, witness);
            // A name stands for its content, so a seed of that name is this test too.
            let is_there = self.files.is_input(&path)
                || matches!((kind, &content), (Kind::Raw, Ok(bytes)) if self.seeded.contains(bytes));
            if !is_there {
                created.extend((!path.exists()).then(|| path.clone()));
                output::write_or_warn(self.files, &path, content)?;
            }
        }
        Ok(())
    }

    /// Writes those of the tests that are missing, and removes what this run wrote for others.
    pub fn keep_only(mut self, tests: &[Arc<Witness>]) -> Result<(), Failure> {
        let module = &self.task.module;
        let names: Vec<_> = tests.iter().map(|test| report::test_name(module, test)).collect();
        for (name, test) in names.iter().zip(tests) {
            if !self.created.contains_key(name) {
                self.add(test)?;
            }
        }
        self.created.retain(|name, _| !self.is_followed && !names.contains(name));
        // One that cannot be removed is still a good test.
        for path in self.created.values().flatten() {
            let _ = std::fs::remove_file(path);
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
    fn extension(self) -> &'static str {
        match self {
            Self::TestCase => ".xml",
            Self::Raw => "",
            Self::Ktest => ".ktest",
            Self::Harness => ".c",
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
