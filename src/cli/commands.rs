//! The commands.

use super::{batch, check, condition, cover, graph, replay};
use clap::{Parser, Subcommand};

/// Decides whether a line of a C program can be reached, and with what input.
#[derive(Parser)]
#[command(name = "farreach", version, max_term_width = 100, after_help = EXAMPLES)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    /// Log what the engines do, on standard error; twice for each step
    #[arg(short, long, global = true, action = clap::ArgAction::Count)]
    pub verbose: u8,
}

const EXAMPLES: &str = "\
Examples:
  farreach check program.c                       Can an assertion fail?
  farreach check fuzz.c lib.c --check all        Can behaviour be undefined?
  farreach check parser.c --target parser.c:120  Which input reaches this line?
  farreach condition program.c                   What must such an input satisfy?
  farreach cover fuzz.c --corpus corpus          Tests for every branch

`farreach COMMAND --help` has each command's options.";

#[derive(Subcommand)]
pub enum Command {
    /// Give a verdict for each target of one program
    Check(check::Arguments),
    /// As check; then build each finding with the sanitizers, and run it. No other command runs your code
    #[command(after_help = replay::HELP)]
    Replay(check::Arguments),
    /// Print the loop summaries, and what an input must satisfy to reach each target
    Condition(condition::Arguments),
    /// Find tests that cover the branches, and prove which branches none can
    Cover(cover::Arguments),
    /// Print the flowgraph with its loops and targets, as Graphviz DOT
    Graph(graph::Arguments),
    /// Check many programs or task definitions, in parallel
    Batch(batch::Arguments),
    /// Say which Clang and solver are found, and how to get what is missing
    Doctor,
    /// Print a completion script for a shell
    #[command(
        after_help = "Example:\n  farreach completions bash > ~/.local/share/bash-completion/completions/farreach"
    )]
    Completions { shell: clap_complete::Shell },
    /// Print the manual page
    #[command(after_help = "Example:\n  farreach manual > ~/.local/share/man/man1/farreach.1")]
    Manual,
}
