//! Checks one program in a process of its own, so that a crash costs only that result.

use super::fingerprint::Fingerprint;
use super::forwarded::Forwarded;
use super::programs;
use super::readings::Readings;
use super::record::{FORMAT, Outcome, Record};
use crate::cli::check::LARGEST_REPORT;
use crate::cli::exit_codes::{BAD_USAGE, BROKEN};
use base::{Child, Deadline};
use clang::Options;
use serde::Deserialize;
use serde_json::Value;
use std::collections::BTreeSet;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus};
use std::time::{Duration, Instant, SystemTime};

/// How long a check may overrun its own time limit before it is killed.
const GRACE: Duration = Duration::from_secs(30);

pub struct Worker<'a> {
    pub executable: PathBuf,
    pub options: &'a Forwarded,
    pub batch_size: usize,
    /// The bytes for each check, unless the options give a limit.
    pub default_memory: Option<u64>,
    /// Cancelled when the batch ends early.
    pub lifetime: Deadline,
}

/// A `check` that has ended.
struct Finished {
    status: ExitStatus,
    output: Vec<u8>,
    errors: String,
    read: Vec<PathBuf>,
}

impl Worker<'_> {
    /// `None` once the batch has ended.
    pub fn check(&self, program: &Path) -> Option<Record> {
        let (start, since) = (Instant::now(), SystemTime::now());
        let mut files = BTreeSet::from_iter(self.named_files(program));
        let finished = self.run(program, "--format=json");
        if self.lifetime.has_passed() {
            return None;
        }
        let outcome = match &finished {
            Ok(finished) => {
                files.extend(finished.read.iter().cloned());
                finished.outcome()
            }
            Err(cause) if cause.kind() == ErrorKind::TimedOut => {
                Err(broken(&"it overran its time limit, and was killed"))
            }
            Err(cause) => Err(broken(cause)),
        };
        let (exit_code, verdict, report, error) = match outcome {
            Ok((code, verdict, report)) => (code, verdict, Some(report), None),
            Err((code, message)) => (code, Outcome::Error, None, Some(message)),
        };
        Some(Record {
            format: FORMAT,
            input: programs::name(program),
            verdict,
            exit_code,
            seconds: start.elapsed().as_millis() as f64 / 1000.0,
            batch_size: self.batch_size,
            options: self.options.as_text(),
            report,
            error,
            fingerprint: Some(Fingerprint::of(&files, since)),
        })
    }

    /// The fingerprint that a check at some time after `since` would have had. This only loads
    /// the program, to learn its files.
    pub fn fingerprint(&self, program: &Path, since: SystemTime) -> Fingerprint {
        match self.run(program, "--only-load") {
            Ok(loaded) if !loaded.read.is_empty() => {
                let files = loaded.read.into_iter().chain(self.named_files(program));
                Fingerprint::of(&files.collect(), since)
            }
            Ok(_) | Err(_) => Fingerprint::default(),
        }
    }

    /// The program, and the files that it names if it is a task definition.
    pub fn named_files(&self, program: &Path) -> Vec<PathBuf> {
        let options = Options { property: self.options.property.clone(), ..Options::default() };
        // What is wrong with a definition is for its check to say.
        options.named_files(&[program.into()]).unwrap_or_else(|_| vec![program.into()])
    }

    fn run(&self, program: &Path, option: &str) -> io::Result<Finished> {
        if self.lifetime.has_passed() {
            return Err(ErrorKind::Interrupted.into());
        }
        let is_like_an_option = program.as_os_str().as_encoded_bytes().starts_with(b"-");
        let mut command = Command::new(&self.executable);
        command.arg("check").arg(Path::new(if is_like_an_option { "." } else { "" }).join(program));
        // A check that is killed cannot remove its own temporary files.
        let scratch = tempfile::Builder::new().prefix("farreach").tempdir()?;
        command.env("TMPDIR", scratch.path());
        let readings = Readings::watch(&mut command, scratch.path())?;
        if let (None, Some(bytes)) = (self.options.limits.memory, self.default_memory) {
            command.arg(format!("--memory={}", bytes.div_ceil(1 << 20)));
        }
        command.arg(option).args(&self.options.words);
        let deadline = self.lifetime.at_most(self.options.limits.timeout().saturating_add(GRACE));
        let mut child = Child::spawn(&mut command)?;
        Ok(Finished {
            status: child.finish(&[], &deadline, LARGEST_REPORT as usize)?,
            output: std::mem::take(&mut child.output),
            errors: String::from_utf8_lossy(&child.errors).into_owned(),
            read: readings.files()?,
        })
    }
}

impl Finished {
    /// The exit code, with the verdict and the report or with the message.
    fn outcome(&self) -> Result<(u8, Outcome, Value), (u8, String)> {
        let report: Value = serde_json::from_slice(&self.output).unwrap_or_default();
        let message = self.errors.trim().trim_start_matches("error: ");
        let code = self.status.code().and_then(|code| u8::try_from(code).ok());
        match (code, Outcome::deserialize(&report["verdict"])) {
            (Some(code @ (BAD_USAGE | BROKEN)), _) => Err((code, message.into())),
            (Some(code), Ok(verdict)) => Ok((code, verdict, report)),
            _ => Err(broken(&format!("{} {message}", self.status).trim_end())),
        }
    }
}

fn broken(cause: &dyn std::fmt::Display) -> (u8, String) {
    (BROKEN, format!("the check failed: {cause}"))
}
