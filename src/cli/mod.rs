//! The command line: arguments, progress, output files and exit codes.

mod announcer;
mod artifact;
mod batch;
mod check;
mod commands;
mod condition;
mod cover;
mod dictionary;
mod doctor;
mod exit_codes;
mod failure;
mod files;
mod format;
mod fuzzers;
mod graph;
mod installing;
mod manual;
mod options;
mod output;
mod progress;
mod question;
mod read_log;
mod replay;
mod seeded;
mod seeds;
mod session;
mod shared_folder;
mod suite;

use clap::Parser;
use commands::{Cli, Command};
use failure::Failure;
use tracing::Level;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::fmt;
use tracing_subscriber::prelude::*;

/// Runs the command that the process's arguments name, and ends the process with its exit code.
pub fn main() -> ! {
    let cli = Cli::parse();
    start_logs(cli.verbose);
    base::survive_overflows();
    base::survive_refusals_to_cxx();
    let worker = base::spawn_deep(move || {
        base::keep_reserve();
        run(cli.command).unwrap_or_else(Failure::tell)
    });
    let code = match worker.map(std::thread::JoinHandle::join) {
        Ok(Ok(code)) => code,
        Ok(Err(_)) => Failure::Internal("this is a bug in Farreach".into()).tell(),
        Err(cause) => Failure::Internal(format!("cannot start a thread: {cause}")).tell(),
    };
    std::process::exit(code.into())
}

/// `FARREACH_LOG` chooses among the logs, as in `jobs=trace,verdicts=debug`.
fn start_logs(verbosity: u8) {
    let chosen = std::env::var("FARREACH_LOG").ok().and_then(|text| text.parse().ok());
    let targets = match (chosen, verbosity) {
        (Some(targets), _) => targets,
        (None, 0) => return,
        (None, 1) => Targets::new().with_default(Level::DEBUG),
        (None, _) => Targets::new().with_default(Level::TRACE),
    };
    let logs = fmt::layer().with_timer(fmt::time::uptime()).with_writer(std::io::stderr);
    tracing_subscriber::registry().with(logs).with(targets).init();
}

fn run(command: Command) -> Result<u8, Failure> {
    match command {
        Command::Check(arguments) => check::run(&arguments, check::Sequel::None),
        Command::Replay(arguments) => check::run(&arguments, check::Sequel::Replay),
        Command::Condition(arguments) => condition::run(&arguments),
        Command::Cover(arguments) => cover::run(&arguments),
        Command::Graph(arguments) => graph::run(&arguments),
        Command::Batch(arguments) => Ok(batch::run(arguments)),
        Command::Doctor => doctor::run(),
        Command::Completions { shell } => output::print(manual::completions(shell)).map(|()| 0),
        Command::Manual => output::print(manual::page()?).map(|()| 0),
    }
}
