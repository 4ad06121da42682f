//! `farreach graph`.

use super::arguments::{LimitArguments, ProgramArguments, TargetArguments};
use super::session::Session;
use super::{Failure, output};
use crate::report;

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
    let task = Session::start(&arguments.limits).load(&arguments.program.inputs, options)?;
    output::print(report::dot(&task.graph)).map(|()| 0)
}
