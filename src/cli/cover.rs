//! `farreach cover`.

use super::artifact::Artifact;
use super::exit_codes::UNKNOWN;
use super::files::Files;
use super::format::ReportArguments;
use super::options::{EngineArguments, LimitArguments, ProgramArguments, TargetArguments};
use super::seeds::Reader;
use super::session::{self, Observer, Session};
use super::suite::{Suite, SuiteArguments};
use super::{Failure, fuzzers};
use crate::report::{self, Coverage, Report};
use analysis::{Blocker, Seeds, Witness};
use base::Deadline;
use clang::Options;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    program: ProgramArguments,
    #[command(flatten)]
    limits: LimitArguments,
    #[command(flatten)]
    engines: EngineArguments,
    /// Keep reading new files in --seeds, and write inputs where the fuzzer there picks them up
    #[arg(long, requires = "seeds", help_heading = "Engines")]
    follow: bool,
    #[command(flatten)]
    report: ReportArguments,
    /// Write the coverage as an lcov tracefile
    #[arg(long, value_name = "FILE.info", help_heading = "Output")]
    lcov: Option<PathBuf>,
    #[command(flatten)]
    suite: SuiteArguments,
}

/// What goes on beside the engines.
struct Companion<'a> {
    suite: Suite<'a>,
    reader: Reader<'a>,
    seeds: Seeds,
    next_look: Instant,
    blockers: Vec<Blocker>,
}

/// How often a fuzzer's folder is read.
const LOOK_INTERVAL: Duration = Duration::from_millis(500);

const EXAMPLES: &str = "\
Tests are written as they are found, so an interrupted run keeps them. At the end, those that
later ones made needless are removed again, unless another run may be using them.

Examples:
  farreach cover fuzz.c --corpus corpus                   A corpus for libFuzzer or AFL++
  farreach cover fuzz.c --seeds corpus --corpus corpus    Add what the fuzzer missed
  farreach cover fuzz.c --seeds out --follow              Work beside libFuzzer or AFL++
  farreach cover task.yml --test-suite test-suite         A suite for Test-Comp
  farreach cover lib.c --entry parse --harnesses tests    A C file for each test
  farreach cover program.c --format html > coverage.html  Dead branches, in the source";

pub fn run(arguments: &Arguments) -> Result<u8, Failure> {
    let session = Session::start(&arguments.limits);
    let format = &arguments.report;
    arguments.admit_outputs(&Files::protecting(&arguments.program.inputs))?;
    analysis::start_solver();
    let options = Options { cover: true, ..arguments.program.options(&TargetArguments::default()) };
    let task = match session.load(&arguments.program.inputs, options) {
        Err(Failure::Stopped(reason)) => {
            return format.print(&Report::stopped(reason), None).map(|()| UNKNOWN);
        }
        loaded => loaded?,
    };
    let mut reader = Reader::new(&arguments.engines.seeds, &task.module, session.memory)?;
    let (mut settings, files) =
        session.prepare(&task, &arguments.engines, &arguments.limits, &mut reader)?;
    arguments.admit_outputs(&files)?;
    let mut folders = arguments.suite.clone();
    if arguments.follow && folders.corpus.is_none() {
        folders.corpus = arguments.engines.seeds.first().map(|folder| fuzzers::inbox(folder));
    }
    settings.is_for_fuzzer = folders.corpus.is_some();
    let mut suite = Suite::open(&folders, &task, &files)?;
    if arguments.follow {
        suite.is_followed = true;
        for seed in reader.files() {
            suite.seeded.add_file(seed.clone());
        }
    }
    let summaries = format.summaries(&session, &task, &settings);
    let seeds = settings.seeds.clone();
    let mut companion =
        Companion { suite, reader, seeds, next_look: Instant::now(), blockers: Vec::new() };
    let mut verdicts = session.decide(&task, &settings, &mut companion)?;

    let tests = report::covering_subset(&mut verdicts);
    let mut written =
        companion.suite.keep_only(&[&tests[..], &report::distinct_leads(&verdicts)].concat());
    if written.is_ok()
        && let Some(path) = &arguments.lcov
    {
        written = files.write(path, Artifact::Lcov, report::lcov(&task, &tests)).map(drop);
    }
    let coverage = Coverage::new(&task, &verdicts, &tests, &companion.blockers);
    let mut report = Report::new(&task, &verdicts, Some(coverage));
    session::warn_of_silent_solver(&mut report);
    session.add_hindrance(&mut report);
    format.print(&report, summaries.as_ref())?;
    written.map(|()| 0)
}

impl Arguments {
    fn admit_outputs(&self, files: &Files) -> Result<(), Failure> {
        self.lcov.iter().try_for_each(|path| files.admit(path, Artifact::Lcov))
    }
}

impl Observer for Companion<'_> {
    fn found(&mut self, witness: &Arc<Witness>) -> Result<(), Failure> {
        self.suite.found(witness)
    }

    fn wait(&mut self, deadline: &Deadline) -> Result<(), Failure> {
        if self.suite.is_followed && Instant::now() >= self.next_look {
            let seeds = self.reader.read(deadline)?;
            for seed in &seeds {
                for text in &seed.input.texts {
                    self.suite.seeded.add_content(seed.name.as_str().into(), &text.bytes);
                }
            }
            self.seeds.add(seeds);
            self.next_look = Instant::now() + LOOK_INTERVAL;
        }
        Ok(())
    }

    fn blocked(&mut self, blockers: &[Blocker]) {
        self.blockers = blockers.to_vec();
    }
}
