//! `farreach check`.

use super::Failure;
use super::arguments::{EngineArguments, LimitArguments, ProgramArguments, TargetArguments};
use super::output::{self, Files};
use super::session::Session;
use super::suite::{Suite, SuiteArguments};
use crate::analysis::{self, Verdict};
use crate::report::{self, Outcome, Report};
use std::path::PathBuf;

pub const UNKNOWN: u8 = 5;

#[derive(clap::Args)]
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
    #[command(flatten)]
    suite: SuiteArguments,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Text,
    Json,
}

pub fn run(arguments: &Arguments) -> Result<u8, Failure> {
    let session = Session::start(&arguments.limits);
    analysis::start_solver();
    let options = arguments.program.options(&arguments.targets);
    let task = match session.load(&arguments.program.inputs, options) {
        Err(Failure::Stopped(reason)) => {
            return conclude(&Report::stopped(reason), arguments.format);
        }
        other => other?,
    };
    let files = Files::protecting(&task.read);
    arguments.harness.iter().try_for_each(|path| files.admit(path))?;
    arguments
        .engines
        .summary
        .dump_queries
        .iter()
        .try_for_each(|path| output::create_folder(path))?;
    let mut suite = Suite::open(&arguments.suite, &task, &files)?;
    let settings = arguments.engines.settings(&arguments.limits);
    let verdicts = session.decide(&task, &settings, |witness| suite.add(witness))?;
    let witness = verdicts.iter().find_map(|verdict| match verdict {
        Verdict::Reachable { witness, .. } => Some(witness),
        _ => None,
    });
    if let (Some(path), Some(witness)) = (&arguments.harness, witness) {
        let harness =
            report::harness(&task, witness).map_err(|cause| Failure::Usage(cause.to_string()))?;
        files.write(path, harness)?;
    }
    conclude(&Report::new(&task, &verdicts), arguments.format)
}

fn conclude(report: &Report, format: Format) -> Result<u8, Failure> {
    output::print(match format {
        Format::Text => report::text(report, output::style()),
        Format::Json => report::json(report),
    })?;
    Ok(match report.verdict {
        Outcome::Unreachable => 0,
        Outcome::Unknown => UNKNOWN,
        Outcome::Reachable => 10,
    })
}
