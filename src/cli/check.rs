//! `farreach check`, and `farreach replay`, which goes on from it.

use super::artifact::Artifact;
use super::exit_codes::{REACHABLE, UNKNOWN, UNREACHABLE};
use super::files::Files;
use super::format::ReportArguments;
use super::options::{EngineArguments, LimitArguments, ProgramArguments, TargetArguments};
use super::question::question;
use super::seeds::Reader;
use super::session::{self, Session};
use super::suite::{Suite, SuiteArguments};
use super::{Failure, read_log, replay};
use crate::report::{self, Baseline, Novelty, Outcome, Question, Report};
use analysis::{Obstacle, Verdict};
use clap::Args;
use std::path::{Path, PathBuf};

/// In bytes: that of about a million targets.
pub const LARGEST_REPORT: u64 = 1 << 30;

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
    #[command(flatten)]
    report: ReportArguments,
    /// An earlier report in JSON. Exit with 10 for a new finding, 5 for a target that is newly open, and else 0
    #[arg(long, value_name = "REPORT.json", help_heading = "Output")]
    baseline: Option<PathBuf>,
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

/// What comes after the analysis.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sequel {
    None,
    Replay,
}

const EXAMPLES: &str = "\
Examples:
  farreach check program.c                                Can an assertion fail?
  farreach check fuzz.c lib.c --check all                 Can behaviour be undefined?
  farreach check lib.c --entry parse --target lib.c:120   Which input reaches this line?
  farreach check lib.c --entry parse --harness replay.c   Then: cc lib.c replay.c && ./a.out
  farreach check fuzz.c --check bounds --corpus crashes   A file that the fuzzer replays
  farreach check main.c lib.c -- -Iinclude -DSIZE=4096    Several files, and flags for Clang

Exit codes:
  0   Every target is unreachable; with --baseline, nothing is newly found or newly open
  10  Some target is reachable
  5   None is known to be reachable, and some are unknown; with --baseline, newly so
  2   Bad usage or input, or an output that cannot be written
  6   Clang or the solver is missing, or an internal error";

pub fn run(arguments: &Arguments, sequel: Sequel) -> Result<u8, Failure> {
    let session = Session::start(&arguments.limits);
    let format = &arguments.report;
    let named_inputs = arguments.program.inputs.iter().chain(&arguments.baseline);
    arguments.admit_outputs(&Files::protecting(named_inputs))?;
    let baseline = arguments.baseline.as_deref().map(read_baseline).transpose()?;
    analysis::start_solver();
    let options = arguments.program.options(&arguments.targets);
    let mut task = match session.load(&arguments.program.inputs, options) {
        Err(Failure::Stopped(reason)) => {
            return format.print(&Report::stopped(reason), None).map(|()| UNKNOWN);
        }
        loaded => loaded?,
    };
    task.read.extend(arguments.baseline.clone());
    if let Some(log) = &arguments.read_log {
        Files::protecting(&task.read).admit(log, Artifact::ReadLog)?;
        read_log::write(log, &task)?;
    }
    if arguments.only_load {
        return Ok(UNKNOWN);
    }
    let mut seeds = Reader::new(&arguments.engines.seeds, &task.module, session.memory)?;
    let (settings, files) =
        session.prepare(&task, &arguments.engines, &arguments.limits, &mut seeds)?;
    arguments.admit_outputs(&files)?;
    let mut suite = Suite::open(&arguments.suite, &task, &files)?;
    let summaries = format.summaries(&session, &task, &settings);
    let verdicts = session.decide(&task, &settings, &mut suite)?;

    // The report comes even when a file does not, so that the work is not lost.
    let inputs = report::distinct_witnesses(&verdicts);
    let written = suite
        .keep_only(&[&inputs[..], &report::distinct_leads(&verdicts)].concat())
        .and_then(|()| {
            if let (Some(path), Some(first)) = (&arguments.harness, inputs.first()) {
                files.write_or_warn(path, Artifact::Harness, report::harness(&task, first))?;
            }
            if let Some(path) = &arguments.witness
                && let Some(witness) = report::sv_witness(&task, &verdicts)
            {
                files.write_or_warn(path, Artifact::Witness, witness)?;
            }
            Ok(())
        });
    if sequel == Sequel::None && !inputs.is_empty() {
        task.invocation.question = Some(own_question());
    }
    let mut report = Report::new(&task, &verdicts, None);
    session::warn_of_silent_solver(&mut report);
    session.add_hindrance(&mut report);
    if let Some(baseline) = baseline {
        baseline.compare(&mut report);
    }
    let replayed = match sequel {
        Sequel::Replay => replay::replay(&session, &task, &verdicts, &mut report),
        Sequel::None => Ok(()),
    };
    format.print(&report, summaries.as_ref())?;
    written?;
    replayed?;
    let code = exit_code(&report, verdicts.iter().any(is_cut_off));
    // The process is about to end, and freeing a large report takes as long as making it.
    std::mem::forget((report, verdicts, task));
    Ok(code)
}

impl Arguments {
    fn admit_outputs(&self, files: &Files) -> Result<(), Failure> {
        if self.harness.is_some() && self.harness == self.witness {
            return Err(Failure::Usage("--harness and --witness name the same file".into()));
        }
        self.harness.iter().try_for_each(|path| files.admit(path, Artifact::Harness))?;
        self.witness.iter().try_for_each(|path| files.admit(path, Artifact::Witness))
    }
}

/// A baseline forgives what it has as open, but not a run that broke off.
fn exit_code(report: &Report, was_cut_off: bool) -> u8 {
    match report.verdict {
        _ if report.count_against_baseline(Outcome::Reachable, Novelty::New) > 0 => REACHABLE,
        _ if report.count_against_baseline(Outcome::Unknown, Novelty::New) > 0 => UNKNOWN,
        _ if report.has_baseline && was_cut_off => UNKNOWN,
        _ if report.has_baseline => UNREACHABLE,
        Outcome::Unreachable => UNREACHABLE,
        Outcome::Unknown => UNKNOWN,
        Outcome::Reachable => REACHABLE,
    }
}

fn is_cut_off(verdict: &Verdict) -> bool {
    let Verdict::Unknown(doubt) = verdict else { return false };
    matches!(doubt.obstacle, Obstacle::Interruption | Obstacle::Memory | Obstacle::Failure(_))
}

fn read_baseline(path: &Path) -> Result<Baseline, Failure> {
    let text = base::text::read_long_text(path, LARGEST_REPORT).map_err(|cause| cause.to_string());
    text.and_then(|text| Baseline::parse(&text))
        .map_err(|cause| Failure::Usage(format!("{} is no baseline: {cause}", path.display())))
}

fn own_question() -> Question {
    let words = std::env::args_os().map(|word| word.to_string_lossy().into_owned());
    let after_command = words.skip(1).skip_while(|word| word != "check").skip(1);
    question(&Arguments::augment_args(clap::Command::new("check")), after_command)
}
