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

use crate::limits;
use clap::Parser;
use commands::{Cli, Command};
use failure::Failure;

/// Runs the command that the process's arguments name, and ends the process with its exit code.
pub fn main() -> ! {
    let cli = Cli::parse();
    if cli.verbose > 0 {
        let level = if cli.verbose == 1 { tracing::Level::DEBUG } else { tracing::Level::TRACE };
        let logs = tracing_subscriber::fmt().with_max_level(level);
        logs.with_timer(tracing_subscriber::fmt::time::uptime())
            .with_writer(std::io::stderr)
            .init();
    }
    limits::survive_overflows();
    limits::survive_refusals_to_cxx();
    let worker = limits::spawn_deep(move || {
        limits::keep_reserve();
        run(cli.command).unwrap_or_else(Failure::tell)
    });
    let code = match worker.map(std::thread::JoinHandle::join) {
        Ok(Ok(code)) => code,
        Ok(Err(_)) => Failure::Internal("this is a bug in Farreach".into()).tell(),
        Err(cause) => Failure::Internal(format!("cannot start a thread: {cause}")).tell(),
    };
    std::process::exit(code.into())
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
