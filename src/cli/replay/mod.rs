//! What `farreach replay` adds to `check`: it builds each finding with the sanitizers, and runs it.
//! Nothing else in Farreach runs the user's code natively.

mod sanitizers;

use super::Failure;
use super::session::Session;
use crate::report::{self, Evidence, Native, NativeOutcome, Novelty, Report, Task};
use analysis::{Confirmation, Doubt, Verdict, Witness};
use base::{Child, Error};
use clang::Objects;
use module::TargetKind;
use sanitizers::Sanitizers;
use std::collections::HashMap;
use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

pub const HELP: &str = "\
This is the only command that runs your program's code natively. It runs with your rights, in an
empty temporary folder, on an input that was made to break it. Use it only on code that you trust.

It needs Clang's sanitizer libraries (Debian: apt-get install libclang-rt-dev llvm).

Examples:
  farreach replay fuzz.c parser.c --check bounds                    Each finding, natively
  farreach replay fuzz.c parser.c --check bounds --only parser.c:787  One of them

The options and the exit codes are those of `check`.";

/// These come on top of `--timeout`.
const FOR_BUILDING: Duration = Duration::from_secs(600);
const FOR_A_RUN: Duration = Duration::from_secs(30);
const MOST_OUTPUT: usize = 256 << 20;
const MOST_MESSAGES: usize = 12;

struct Replayer<'a> {
    session: &'a Session,
    task: &'a Task,
    folder: &'a Path,
    /// The program is compiled once for each choice of sanitizers.
    objects: HashMap<Sanitizers, Result<Objects<'a>, Native>>,
}

/// Adds to each finding what its native run did. Those of a baseline are left out.
pub fn replay(
    session: &Session,
    task: &Task,
    verdicts: &[Verdict],
    report: &mut Report,
) -> Result<(), Failure> {
    let folder = tempfile::Builder::new().prefix("farreach").tempdir().map_err(unwritable)?;
    let mut replayer = Replayer { session, task, folder: folder.path(), objects: HashMap::new() };
    for (number, finding) in report.targets.iter_mut().enumerate() {
        if let Verdict::Reachable { witness, .. } = &verdicts[finding.id.index()]
            && let Evidence::Reachable(reached) = &mut finding.evidence
            && finding.baseline != Some(Novelty::Known)
        {
            session.show(&format!("replaying the finding at {}", finding.place));
            let (Ok(native) | Err(native)) = replayer.replay(number, finding.kind, witness);
            reached.native = Some(native);
        } else if let Verdict::Unknown(Doubt { lead: Some(run), .. }) =
            &verdicts[finding.id.index()]
            && let Evidence::Unknown { lead: Some(lead), .. } = &mut finding.evidence
        {
            session.show(&format!("replaying the lead at {}", finding.place));
            let (Ok(native) | Err(native)) = replayer.replay(number, finding.kind, run);
            lead.native = Some(native);
        }
    }
    session.clear();
    Ok(())
}

impl Replayer<'_> {
    /// The error says why there was no run.
    fn replay(
        &mut self,
        number: usize,
        kind: TargetKind,
        witness: &Witness,
    ) -> Result<Native, Native> {
        let task = self.task;
        if let Some(obstacle) = task.native.obstacle() {
            return Err(not_run(&obstacle));
        } else if report::needs_device(&task.module, witness) {
            return Err(not_run("it needs a device or an interrupt"));
        }
        let harness =
            report::harness(task, witness).map_err(|cause| not_run(&cause.to_string()))?;
        let folder = self.new_folder(&number.to_string())?;
        let source = folder.join("harness.c");
        let executable = folder.join("program");
        std::fs::write(&source, harness)
            .map_err(|cause| not_run(&unwritable(cause).to_string()))?;
        let sanitizers = Sanitizers::for_kind(kind);
        let budget = self.session.extra_time(FOR_BUILDING);
        if !self.objects.contains_key(&sanitizers) {
            let included = report::included_source(task).map(PathBuf::as_path);
            let own = self.new_folder(sanitizers.list())?;
            let objects = task.native.compile(sanitizers.list(), included, &own, &budget);
            self.objects.insert(sanitizers, objects.map_err(not_built));
        }
        let objects = self.objects[&sanitizers].as_ref().map_err(Native::clone)?;
        objects.link(&source, &executable, &budget).map_err(not_built)?;
        self.run(&executable, &folder, kind, witness)
    }

    fn run(
        &self,
        executable: &Path,
        folder: &Path,
        kind: TargetKind,
        witness: &Witness,
    ) -> Result<Native, Native> {
        let working = folder.join("work");
        let log = folder.join("log");
        let failed = |cause: std::io::Error| not_run(&format!("it cannot be started: {cause}"));
        std::fs::create_dir(&working).map_err(failed)?;
        let mut command = Command::new(executable);
        command.current_dir(working).envs(sanitizers::environment(kind, &log));
        let mut child = Child::spawn(&mut command).map_err(failed)?;
        let ended = child.finish(&[], &self.session.extra_time(FOR_A_RUN), MOST_OUTPUT);
        let errors = String::from_utf8_lossy(&child.errors).into_owned();
        drop(child);
        let output = sanitizers::read_logs(&log, &errors, executable);
        if !output.is_empty() {
            return Ok(Native {
                outcome: NativeOutcome::Reported,
                text: "the sanitizers say".into(),
                output,
            });
        }
        let end = match ended.map(|status| (status.code(), status.signal())) {
            Ok((Some(code), _)) => format!("it ends with exit code {code}"),
            Ok((None, signal)) => format!("it ends with signal {}", signal.unwrap_or_default()),
            Err(_) => "it was stopped before its end".to_owned(),
        };
        let text = format!("{end}, and the sanitizers say nothing{}", why_silent(kind, witness));
        Ok(Native { outcome: NativeOutcome::Silent, text, output })
    }

    fn new_folder(&self, name: &str) -> Result<PathBuf, Native> {
        let folder = self.folder.join(name.replace(',', "-"));
        std::fs::create_dir_all(&folder)
            .map_err(|cause| not_run(&unwritable(cause).to_string()))?;
        Ok(folder)
    }
}

fn why_silent(kind: TargetKind, witness: &Witness) -> &'static str {
    match kind {
        _ if witness.confirmed_by == Confirmation::ExactPath => "; the run is very long",
        _ if witness.needs_uninitialised || witness.depends_on_addresses => {
            "; see the warning above"
        }
        TargetKind::Undefined(_) => {
            "; they do not see every fault, such as one within a struct or far past an object"
        }
        TargetKind::Line | TargetKind::Branch | TargetKind::Call => {
            "; this target is no fault to them"
        }
        TargetKind::Assertion => "",
    }
}

fn not_run(cause: &str) -> Native {
    Native {
        outcome: NativeOutcome::NotRun,
        text: format!("not run, because {cause}"),
        output: Vec::new(),
    }
}

fn not_built(error: Error) -> Native {
    let messages = error.to_string();
    if messages.contains("libclang_rt") {
        return not_run(
            "Clang's sanitizer libraries are missing (Debian: apt-get install libclang-rt-dev)",
        );
    }
    let output = messages.lines().take(MOST_MESSAGES).map(String::from).collect();
    Native { output, ..not_run("it does not build") }
}

fn unwritable(cause: std::io::Error) -> Failure {
    Failure::Output { what: "a temporary file".into(), cause }
}
