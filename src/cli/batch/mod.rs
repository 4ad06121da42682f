//! `farreach batch`: many programs in parallel, each in a process of its own.

mod fingerprint;
mod forwarded;
mod journal;
mod merge;
mod programs;
mod readings;
mod record;
mod resume;
mod shard;
mod signals;
mod tally;
mod worker;

use super::{Failure, output};
use base::{Deadline, default_memory_limit};
use forwarded::Forwarded;
use indicatif::{ProgressBar, ProgressStyle};
use journal::Journal;
use record::Record;
use shard::Shard;
use signals::DeferredSignals;
use std::collections::HashMap;
use std::num::NonZero;
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;
use tally::Tally;
use worker::Worker;

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// Programs (.c or .i), task definitions (.yml), and folders to search for them
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    /// Write the results to this file, as JSON Lines [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Keep the results that the output file holds for unchanged programs, and check the others
    #[arg(long, requires = "output")]
    resume: bool,
    /// How many programs to check at once [default: the number of cores]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZero<usize>>,
    /// Check only part I of N, counted from 1
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Check nothing: join the shards' result files that PATH names
    #[arg(long, conflicts_with_all = ["resume", "jobs", "shard"])]
    merge: bool,
    #[command(flatten)]
    check: Forwarded,
}

const EXAMPLES: &str = "\
The options of `check`, its limits among them, apply to each program.

Examples:
  farreach batch tasks --timeout 10 -o results.jsonl           All programs below a folder
  farreach batch tasks --timeout 10 -o results.jsonl --resume  Go on after a kill
  farreach batch tasks --shard 2/8 -o shard-2.jsonl            One machine's part
  farreach batch --merge shard-*.jsonl -o results.jsonl        Join the parts";

pub fn run(arguments: Arguments) -> u8 {
    let signals = DeferredSignals::default();
    let outcome = if arguments.merge {
        merge_shards(&arguments)
    } else {
        check_programs(&arguments, &signals)
    };
    signals.deliver();
    match outcome {
        Ok(tally) => {
            output::tell(&tally.to_string());
            tally.exit_code()
        }
        Err(failure) => failure.tell(),
    }
}

fn merge_shards(arguments: &Arguments) -> Result<Tally, Failure> {
    let records = merge::merge(&arguments.paths)?;
    let mut journal = Journal::create(arguments.output.as_deref(), "choose another name")?;
    journal.append(&records)?;
    let mut tally = Tally::default();
    for record in records.iter() {
        tally.add(record);
    }
    Ok(tally)
}

fn check_programs(arguments: &Arguments, signals: &DeferredSignals) -> Result<Tally, Failure> {
    let all = programs::find(&arguments.paths)?;
    // Without its tools every program would get an error as its result, and never be tried again.
    clang::find_clang()?;
    analysis::solver_version(&Deadline::after(Duration::from_secs(60)))?;
    signals.start();
    let batch_size = all.len();
    let share = arguments.shard.unwrap_or(Shard::WHOLE).select(all);
    let jobs = arguments.jobs.or(std::thread::available_parallelism().ok()).map_or(1, NonZero::get);
    let at_once = jobs.min(share.len()).max(1) as u64;
    let worker = Worker {
        executable: std::env::current_exe()
            .map_err(|cause| Failure::Internal(format!("cannot find this executable: {cause}")))?,
        options: &arguments.check,
        batch_size,
        default_memory: default_memory_limit().map(|bytes| bytes / at_once),
        lifetime: Deadline::never().or_until(signals.has_come.clone()),
    };
    let mut tally = Tally::default();
    let mut pending = Vec::new();
    let (mut journal, earlier) = open_journal(arguments, &share, &worker)?;
    for program in &share {
        match earlier.get(&programs::identity(&programs::name(program))) {
            Some(record) => tally.add(record),
            None => pending.push(program.clone()),
        }
    }
    let bar = progress_bar(share.len() - pending.len(), share.len());
    in_parallel(&worker, &pending, jobs, |record| {
        bar.suspend(|| {
            tell_remarks(&record);
            journal.append(std::slice::from_ref(&record))
        })?;
        tally.add(&record);
        bar.set_message(tally.to_string());
        bar.inc(1);
        Ok(())
    })?;
    Ok(tally)
}

/// The journal, and the results that it holds already, by their programs' identities.
fn open_journal(
    arguments: &Arguments,
    share: &[PathBuf],
    worker: &Worker,
) -> Result<(Journal, HashMap<PathBuf, Record>), Failure> {
    let path = arguments.output.as_deref();
    let Some(path) = path.filter(|_| arguments.resume) else {
        let journal = Journal::create(path, "continue it with --resume, or choose another name")?;
        return Ok((journal, HashMap::new()));
    };
    resume::resume(path, share, worker)
}

/// Repeats what the check had to say on standard error.
fn tell_remarks(record: &Record) {
    let warnings = record.report.as_ref().and_then(|report| report["warnings"].as_array());
    for warning in warnings.into_iter().flatten().filter_map(serde_json::Value::as_str) {
        output::warn(&format!("{}: {warning}", record.input));
    }
    if let Some(error) = &record.error {
        output::tell(&format!("{}: {error}", record.input));
    }
}

/// Gives `take` each result as it comes. When that fails, or at a signal, the checks under way are killed.
fn in_parallel(
    worker: &Worker,
    programs: &[PathBuf],
    jobs: usize,
    take: impl FnMut(Record) -> Result<(), Failure>,
) -> Result<(), Failure> {
    // With no buffer, a result is being written before its worker starts the next program.
    let (sender, results) = std::sync::mpsc::sync_channel(0);
    let next = &AtomicUsize::new(0);
    std::thread::scope(|scope| {
        for sender in std::iter::repeat_n(sender, jobs.min(programs.len())) {
            scope.spawn(move || {
                std::iter::from_fn(|| programs.get(next.fetch_add(1, Ordering::Relaxed)))
                    .try_for_each(|program| sender.send(worker.check(program)?).ok())
            });
        }
        let taken = results.into_iter().try_for_each(take);
        worker.lifetime.cancel();
        taken
    })
}

/// It shows only on a terminal, and clears itself when it is dropped.
fn progress_bar(done: usize, total: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("{bar:24} {pos}/{len} {elapsed} {wide_msg}");
    let bar = ProgressBar::new(total as u64)
        .with_position(done as u64)
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
    bar.enable_steady_tick(Duration::from_millis(500));
    bar
}
