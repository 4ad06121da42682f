//! `farreach cover`.

use super::format::Format;
use super::options::{EngineArguments, LimitArguments, ProgramArguments, TargetArguments};
use super::session::Session;
use super::suite::{Suite, SuiteArguments};
use super::{Failure, check};
use crate::analysis;
use crate::frontend::Options;
use crate::report::{self, Coverage, Report};
use std::path::PathBuf;

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    program: ProgramArguments,
    #[command(flatten)]
    limits: LimitArguments,
    #[command(flatten)]
    engines: EngineArguments,
    /// The report on standard output
    #[arg(long, default_value = "text", help_heading = "Output")]
    format: Format,
    /// Write the coverage as an lcov tracefile
    #[arg(long, value_name = "FILE.info", help_heading = "Output")]
    lcov: Option<PathBuf>,
    #[command(flatten)]
    suite: SuiteArguments,
}

const EXAMPLES: &str = "\
Tests are written as they are found, so an interrupted run keeps them. At the end, those that
later ones made needless are removed again.

Examples:
  farreach cover fuzz.c --corpus corpus                   A corpus for libFuzzer or AFL++
  farreach cover fuzz.c --seeds corpus --corpus corpus    Add what the fuzzer missed
  farreach cover task.yml --test-suite test-suite         A suite for Test-Comp
  farreach cover lib.c --entry parse --harnesses tests    A C file for each test
  farreach cover program.c --format html > coverage.html  Dead branches, in the source";

pub fn run(arguments: &Arguments) -> Result<u8, Failure> {
    let (session, format) = (Session::start(&arguments.limits), arguments.format);
    analysis::start_solver();
    let options = Options { cover: true, ..arguments.program.options(&TargetArguments::default()) };
    let task = match session.load(&arguments.program.inputs, options) {
        Err(Failure::Stopped(reason)) => {
            return format.print(&Report::stopped(reason), None).map(|()| check::UNKNOWN);
        }
        loaded => loaded?,
    };
    let (settings, files) = session.prepare(&task, &arguments.engines, &arguments.limits)?;
    arguments.lcov.iter().try_for_each(|path| files.admit(path))?;
    let mut suite = Suite::open(&arguments.suite, &task, &files)?;
    let summaries = format.summaries(&session, &task, &settings);
    let mut verdicts = session.decide(&task, &settings, |witness| suite.add(witness))?;

    let tests = report::covering_subset(&mut verdicts);
    let written = suite.keep_only(&tests).and_then(|()| {
        arguments.lcov.iter().try_for_each(|path| files.write(path, report::lcov(&task, &tests)))
    });
    let coverage = Coverage::new(&task, &verdicts, &tests);
    format.print(&Report::new(&task, &verdicts, Some(coverage)), summaries.as_ref())?;
    written.map(|()| 0)
}
