//! `farreach graph`.

use super::options::{LimitArguments, ProgramArguments, TargetArguments};
use super::session::Session;
use super::{Failure, output};
use crate::report;
use analysis::Settings;
use base::Error;
use clang::Options;
use module::Undefined;
use std::time::Duration;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  farreach graph program.c | dot -Tsvg > program.svg")]
pub struct Arguments {
    #[command(flatten)]
    program: ProgramArguments,
    #[command(flatten)]
    targets: TargetArguments,
    #[command(flatten)]
    limits: LimitArguments,
}

pub fn run(arguments: &Arguments) -> Result<u8, Failure> {
    let options = arguments.program.options(&arguments.targets);
    let session = Session::start(&arguments.limits);
    let inputs = &arguments.program.inputs;
    let task = match session.load(inputs, options.clone()) {
        // A program without a target has a graph too. It loads once some check is asked for, and
        // this one marks next to nothing. Any other mistake shows again.
        Err(Failure::Program(Error::Usage(_))) if options.checks.is_empty() => {
            session.load(inputs, Options { checks: vec![Undefined::Other], ..options })?
        }
        loaded => loaded?,
    };
    let build =
        move |budget: &_| analysis::whole_flowgraph(&task.module, &Settings::default(), budget);
    let graph = session.supervise("building the flowgraph", Duration::MAX, build)?;
    output::print(report::dot(&graph)).map(|()| 0)
}
