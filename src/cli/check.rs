//! `farreach check`.

use super::Failure;
use super::format::Format;
use super::options::{EngineArguments, LimitArguments, ProgramArguments, TargetArguments};
use super::output::{self, Files};
use super::read_log;
use super::seeds::Reader;
use super::session::Session;
use super::suite::{Suite, SuiteArguments};
use crate::analysis;
use crate::report::{self, Outcome, Report};
use std::path::PathBuf;

const UNREACHABLE: u8 = 0;
pub const UNKNOWN: u8 = 5;
const REACHABLE: u8 = 10;

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    program: ProgramArguments,
    #[command(flatten)]
    targets: TargetArguments,
    #[command(flatten)]
    limits: LimitArguments,
    #[command(flatten)]
    engines: EngineArguments,
    /// The report on standard output
    #[arg(long, default_value = "text", help_heading = "Output")]
    format: Format,
    /// Write C that replays the input when it is compiled and linked with the program
    #[arg(long, value_name = "FILE.c", help_heading = "Output")]
    harness: Option<PathBuf>,
    /// Write an SV-COMP witness (format 2.0) of the violation, or of the proof's loop invariants
    #[arg(long, value_name = "FILE.yml", help_heading = "Output")]
    witness: Option<PathBuf>,
    #[command(flatten)]
    suite: SuiteArguments,
    /// For `batch`: list the files that were read in this file
    #[arg(long, hide = true, help_heading = "Output")]
    read_log: Option<PathBuf>,
    /// For `batch`: stop once the program is loaded
    #[arg(long, hide = true, help_heading = "Output")]
    only_load: bool,
}

const EXAMPLES: &str = "\
Examples:
  farreach check program.c                                Can an assertion fail?
  farreach check lib.c --entry parse --target lib.c:120   Which input reaches this line?
  farreach check lib.c --entry parse --harness replay.c   Then: cc lib.c replay.c && ./a.out
  farreach check fuzz.c --check bounds --corpus crashes   A file that the fuzzer replays
  farreach check main.c lib.c -- -Iinclude -DSIZE=4096    Several files, and flags for Clang

Exit codes:
  0   Every target is unreachable
  10  Some target is reachable
  5   None is known to be reachable, and some are unknown
  2   Bad usage or input, or an output that cannot be written
  6   Clang or the solver is missing, or an internal error";

pub fn run(arguments: &Arguments) -> Result<u8, Failure> {
    let (session, format) = (Session::start(&arguments.limits), arguments.format);
    analysis::start_solver();
    let options = arguments.program.options(&arguments.targets);
    let task = match session.load(&arguments.program.inputs, options) {
        Err(Failure::Stopped(reason)) => {
            return format.print(&Report::stopped(reason), None).map(|()| UNKNOWN);
        }
        loaded => loaded?,
    };
    if let Some(log) = &arguments.read_log {
        Files::protecting(&task.read).admit(log)?;
        read_log::write(log, &task)?;
    }
    if arguments.only_load {
        return Ok(UNKNOWN);
    }
    let mut seeds = Reader::new(&arguments.engines.seeds, &task.module)?;
    let (settings, files) =
        session.prepare(&task, &arguments.engines, &arguments.limits, &mut seeds)?;
    arguments.harness.iter().chain(&arguments.witness).try_for_each(|path| files.admit(path))?;
    let mut suite = Suite::open(&arguments.suite, &task, &files)?;
    let summaries = format.summaries(&session, &task, &settings);
    let verdicts = session.decide(&task, &settings, &mut suite)?;

    // The report comes even when a file does not, so that the work is not lost.
    let inputs = report::distinct_witnesses(&verdicts);
    let written = suite.keep_only(&inputs).and_then(|()| {
        if let (Some(path), Some(first)) = (&arguments.harness, inputs.first()) {
            output::write_or_warn(&files, path, report::harness(&task, first))?;
        }
        let Some(path) = &arguments.witness else { return Ok(()) };
        let witness = report::sv_witness(&task, &verdicts);
        witness.map_or(Ok(()), |content| output::write_or_warn(&files, path, content))
    });
    let report = Report::new(&task, &verdicts, None);
    format.print(&report, summaries.as_ref())?;
    written.map(|()| match report.verdict {
        Outcome::Unreachable => UNREACHABLE,
        Outcome::Unknown => UNKNOWN,
        Outcome::Reachable => REACHABLE,
    })
}
