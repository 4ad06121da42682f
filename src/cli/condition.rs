//! `farreach condition`.

use super::files::Files;
use super::options::{LimitArguments, ProgramArguments, SummaryArguments, TargetArguments};
use super::session::Session;
use super::{Failure, output};
use crate::report::{self, Conditions};
use std::time::Duration;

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
    summary: SummaryArguments,
    /// Also give the quantified and the unfolded condition to the solver, and time each step
    #[arg(long, help_heading = "Analysis")]
    solve: bool,
    /// What goes to standard output
    #[arg(long, default_value = "text", help_heading = "Output")]
    format: Format,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Text,
    Smt2,
    Json,
}

const EXAMPLES: &str = "\
With --unfold K the unfolded condition is printed, which has no quantifiers.

Examples:
  farreach condition program.c                         In the source's own names
  farreach condition program.c --format smt2 | z3 -in  unsat means unreachable
  farreach condition program.c --unfold 3              Three instances of each quantifier
  farreach condition program.c --solve                 The time of each step";

pub fn run(arguments: &Arguments) -> Result<u8, Failure> {
    let session = Session::start(&arguments.limits);
    analysis::start_solver();
    let options = arguments.program.options(&arguments.targets);
    let task = session.load(&arguments.program.inputs, options)?;
    let settings = arguments.summary.settings(&arguments.limits);
    Files::protecting(&task.read).prepare_for_queries(settings.dump_queries.as_deref())?;
    let module = task.module.clone();
    let solve = arguments.solve;
    let unfolded = arguments.summary.unfold.map(usize::from);
    let explanation =
        session.supervise("building the condition", Duration::MAX, move |budget| {
            analysis::explain(&module, &settings, unfolded.is_some(), solve, budget)
        })?;
    output::print(match arguments.format {
        Format::Smt2 => explanation.smt2,
        Format::Text => Conditions::new(&task, explanation, unfolded).text(output::style()),
        Format::Json => report::json(&Conditions::new(&task, explanation, unfolded)),
    })?;
    Ok(0)
}
