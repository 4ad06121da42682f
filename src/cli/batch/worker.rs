//! Checks one program in a process of its own, so that a crash costs only that result.

use super::forwarded::Forwarded;
use super::programs;
use super::record::{FORMAT, Outcome, Record};
use crate::cli::failure::{BAD_USAGE, BROKEN};
use crate::limits::{Budget, Child};
use serde::Deserialize;
use serde_json::Value;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

/// How long a check may overrun its own time limit before it is killed.
const GRACE: Duration = Duration::from_secs(30);
const LARGEST_REPORT: usize = 1 << 30;

pub struct Worker<'a> {
    pub executable: PathBuf,
    pub options: &'a Forwarded,
    pub batch_size: usize,
    /// Cancelled when the batch ends early.
    pub lifetime: Budget,
}

impl Worker<'_> {
    pub fn check(&self, program: &Path) -> Record {
        let start = Instant::now();
        let (exit_code, verdict, report, error) = match self.run(program) {
            Ok((code, verdict, report)) => (code, verdict, Some(report), None),
            Err((code, message)) => (code, Outcome::Error, None, Some(message)),
        };
        Record {
            format: FORMAT,
            input: programs::name(program),
            verdict,
            exit_code,
            seconds: start.elapsed().as_millis() as f64 / 1000.0,
            batch_size: self.batch_size,
            options: self.options.as_text(),
            report,
            error,
        }
    }

    /// The exit code, with the verdict and the report or with the message.
    fn run(&self, program: &Path) -> Result<(u8, Outcome, Value), (u8, String)> {
        let broken = |cause: &dyn std::fmt::Display| (BROKEN, format!("the check failed: {cause}"));
        let is_like_an_option = program.as_os_str().as_encoded_bytes().starts_with(b"-");
        let mut command = Command::new(&self.executable);
        command.arg("check").arg(Path::new(if is_like_an_option { "." } else { "" }).join(program));
        command.arg("--format=json").args(&self.options.words);
        let budget = self.lifetime.at_most(self.options.limits.timeout.saturating_add(GRACE));
        let mut child = Child::spawn(&mut command).map_err(|cause| broken(&cause))?;
        let status =
            child.finish(&[], &budget, LARGEST_REPORT).map_err(|cause| match cause.kind() {
                ErrorKind::TimedOut => broken(&"it overran its time limit, and was killed"),
                _ => broken(&cause),
            })?;
        let report: Value = serde_json::from_slice(&child.output).unwrap_or_default();
        let errors = String::from_utf8_lossy(&child.errors);
        let message = errors.trim().trim_start_matches("error: ");
        let code = status.code().and_then(|code| u8::try_from(code).ok());
        match (code, Outcome::deserialize(&report["verdict"])) {
            (Some(code @ (BAD_USAGE | BROKEN)), _) => Err((code, message.into())),
            (Some(code), Ok(verdict)) => Ok((code, verdict, report)),
            _ => Err(broken(&format!("{status} {message}").trim_end())),
        }
    }
}
