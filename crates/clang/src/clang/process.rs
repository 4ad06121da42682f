//! Finds Clang, runs it, and tells its faults from the program's.

use crate::ast::{self, Node};
use base::{Child, Deadline, Error, find_program};
use std::ffi::OsString;
use std::io::ErrorKind;
use std::path::PathBuf;
use std::time::Duration;

/// How much output may wait to be read.
const LARGEST_OUTPUT: usize = 2 << 30;
/// How much of Clang's messages is kept.
const LARGEST_MESSAGES: usize = 64 << 20;

const HOW_TO_GET: &str = "install Clang 14 or newer, or set FARREACH_CLANG to its path";

/// The arguments of a run, which end with the file; and the text, if that file is `-`.
pub struct Invocation<'a> {
    pub arguments: Vec<OsString>,
    pub input: Option<&'a [u8]>,
}

/// What Clang wrote to standard error.
pub struct Messages {
    pub text: String,
    pub is_whole: bool,
}

/// A run that ended in order. It has no result if Clang rejected the program or the flags.
pub struct Outcome<T> {
    pub result: Option<T>,
    pub messages: Messages,
}

pub fn find_clang() -> Result<PathBuf, Error> {
    let names: Vec<_> = std::iter::once("clang".to_owned())
        .chain((14..=30).rev().map(|version| format!("clang-{version}")))
        .collect();
    find_program(Some("FARREACH_CLANG"), &names)
        .ok_or_else(|| Error::Tool(format!("Clang was not found; {HOW_TO_GET}")))
}

impl<T> Outcome<T> {
    pub fn accepted(self) -> Result<T, Error> {
        self.result.ok_or(Error::Syntax(self.messages.text))
    }
}

impl Invocation<'_> {
    pub fn tree(&self, options: &[&str], deadline: &Deadline) -> Result<Outcome<Node>, Error> {
        let mut dump = ast::Dump::default();
        let options = [&["-Xclang", "-ast-dump=json"], options].concat();
        let Outcome { result, messages } =
            self.run(&options, deadline, |output| dump.take_lines(output))?;
        Ok(Outcome { result: result.map(|rest| dump.read(rest)).transpose()?, messages })
    }

    pub fn output(&self, options: &[&str], deadline: &Deadline) -> Result<Outcome<Vec<u8>>, Error> {
        self.run(options, deadline, |_| Ok(()))
    }

    /// Gives the output that `take` leaves. That sees it as it comes, unless Clang waits for input.
    fn run(
        &self,
        options: &[&str],
        deadline: &Deadline,
        mut take: impl FnMut(&mut Vec<u8>) -> Result<(), Error>,
    ) -> Result<Outcome<Vec<u8>>, Error> {
        let mut clang = std::process::Command::new(find_clang()?);
        clang.args(options).args(&self.arguments);
        let mut child = Child::spawn(&mut clang).map_err(|cause| broken(&cause))?;
        child.errors_kept = LARGEST_MESSAGES;
        child.read_in_bulk();
        if self.input.is_none() {
            let mut left = 0;
            while child.exchange(&[], deadline, Duration::MAX, |output| output.len() > left).is_ok()
            {
                take(&mut child.output)?;
                left = child.output.len();
            }
        }
        let finished = child.finish(self.input.unwrap_or_default(), deadline, LARGEST_OUTPUT);
        let status = finished.map_err(|cause| match cause.kind() {
            ErrorKind::TimedOut => Error::OutOfTime,
            ErrorKind::FileTooLarge => ast::too_large(),
            _ => broken(&cause),
        })?;
        let text = String::from_utf8_lossy(&child.errors).trim_end().to_owned();
        let result = match status.code() {
            Some(0) => Some(std::mem::take(&mut child.output)),
            Some(1) if text.contains("error") && !text.contains("PLEASE submit") => None,
            _ => {
                let cause = text.lines().find(|line| line.contains("rror"));
                let cause = cause.or(text.lines().last()).unwrap_or_default();
                return Err(broken(&format_args!("{status} {cause}")));
            }
        };
        let is_whole = child.errors.len() < LARGEST_MESSAGES;
        Ok(Outcome { result, messages: Messages { text, is_whole } })
    }
}

fn broken(cause: &dyn std::fmt::Display) -> Error {
    Error::Tool(format!("Clang failed: {cause}; if it is broken, {HOW_TO_GET}"))
}
