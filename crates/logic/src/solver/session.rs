//! A conversation with one Z3 process. Formulas stay asserted between queries, so a query that
//! starts as the last one did sends only what is new.

use super::integers::{Encoder, Theory};
use super::reply;
use crate::term::Term;
use base::{Child, Deadline, Work, burn, find_program};
use std::fmt::Write;
use std::path::PathBuf;
use std::process::Command;
use std::time::Duration;

pub struct Session {
    pub(super) child: Child,
    pub(super) encoder: Encoder,
    asserted: Vec<Term>,
    /// For each `push`, how many formulas and how many names came before it.
    levels: Vec<(usize, usize)>,
    /// What is to be sent before the next command.
    pub(super) unsent: String,
    pub(super) has_answered: bool,
    /// How many ticks of `rlimit` have been paid for.
    pub(super) ticks: u64,
}

const HOW_TO_GET: &str = "install Z3 4.8.12 or newer, or set FARREACH_Z3 to its path";
/// Z3 sets itself up on its first assertion.
const OPENING: &str = "(set-option :produce-unsat-cores true)\n\
    (push)(declare-const x Int)(assert (> x 0))(push)(pop 2)\n";
const TUNABLES: &str = "GLIBC_TUNABLES";
/// Z3 starts by filling 17 MB of tables. With these, `malloc` spares it most of the page faults.
const HUGE_PAGES: &str = "glibc.malloc.hugetlb=1:glibc.malloc.top_pad=0x400000";
const END: &str = "farreach-end";
const LONGEST_REPLY: usize = 64 << 20;

pub fn find_solver() -> Result<PathBuf, String> {
    find_program(Some("FARREACH_Z3"), &["z3".into()])
        .ok_or_else(|| format!("Z3 was not found; {HOW_TO_GET}"))
}

/// The version of the solver, once it has shown that it solves.
pub fn version(deadline: &Deadline) -> Result<String, String> {
    let path = find_solver()?;
    let broken = |cause: &dyn std::fmt::Display| {
        format!("Z3 ({}) failed: {cause}; {HOW_TO_GET}", path.display())
    };
    let mut child =
        Child::spawn(Command::new(&path).arg("--version")).map_err(|cause| broken(&cause))?;
    let status = child.finish(&[], deadline, LONGEST_REPLY).map_err(|cause| broken(&cause))?;
    if !status.success() {
        return Err(broken(&status));
    }
    examine(deadline).map_err(|cause| broken(&format!("asked a simple question, {cause}")))?;
    Ok(String::from_utf8_lossy(&child.output).lines().next().unwrap_or_default().to_owned())
}

/// Asks for a `sat`, a model and an `unsat`, in a conversation like that of any query.
fn examine(deadline: &Deadline) -> Result<(), String> {
    const QUESTIONS: [(&str, &str); 3] = [
        ("(declare-const x Int)(assert (= (* 3 x) 21))(check-sat)", "sat"),
        ("(get-value (x))", "((x 7))"),
        ("(push)(assert (< x 0))(check-sat)", "unsat"),
    ];
    let mut session = Session::start()?;
    for (question, expected) in QUESTIONS {
        let answer =
            session.send(question, deadline, Duration::MAX)?.ok_or("it gave no answer in time")?;
        if reply::parse(&answer) != reply::parse(expected) {
            let first_line = answer.lines().next().unwrap_or_default();
            return Err(format!("it said `{first_line:.80}` and not `{expected}`"));
        }
    }
    Ok(())
}

impl Session {
    pub(super) fn start() -> Result<Self, String> {
        let mut command = Command::new(find_solver()?);
        command.arg("-in");
        if std::env::var_os(TUNABLES).is_none() {
            command.env(TUNABLES, HUGE_PAGES);
        }
        let child = Child::spawn(&mut command).map_err(|cause| format!("cannot start: {cause}"))?;
        Ok(Self {
            child,
            encoder: Encoder::new(Theory::Integers),
            asserted: Vec::new(),
            levels: Vec::new(),
            unsent: OPENING.into(),
            has_answered: false,
            ticks: 0,
        })
    }

    /// Leaves exactly `formulas` asserted.
    pub(super) fn assert(&mut self, formulas: &[Term], theory: Theory) {
        let shared = if theory == self.encoder.theory {
            self.asserted.iter().zip(formulas).take_while(|(old, new)| old == new).count()
        } else {
            0
        };
        while let Some((before, names)) = self.levels.pop_if(|_| self.asserted.len() > shared) {
            self.unsent.push_str("(pop)");
            self.asserted.truncate(before);
            self.encoder.forget(names);
        }
        self.encoder.theory = theory;
        let mut ends = [shared, formulas.len().saturating_sub(1), formulas.len()];
        ends.sort_unstable();
        for end in ends {
            if let Some(batch) =
                formulas.get(self.asserted.len()..end).filter(|batch| !batch.is_empty())
            {
                self.levels.push((self.asserted.len(), self.encoder.named.len()));
                let _ = write!(self.unsent, "(push){}", self.encoder.assertion(batch));
                self.asserted.extend(batch);
            }
        }
    }

    /// Sends commands, and gives what they print. `Ok(None)` when the time ran out.
    pub(super) fn send(
        &mut self,
        commands: &str,
        deadline: &Deadline,
        patience: Duration,
    ) -> Result<Option<String>, String> {
        let text = format!("{}{commands}\n(echo \"{END}\")\n", std::mem::take(&mut self.unsent));
        let ended = |output: &[u8]| {
            output.len() > LONGEST_REPLY
                || output.ends_with(b"\n") && output.trim_ascii_end().ends_with(END.as_bytes())
        };
        burn(Work::SolverByte, text.len() as u64);
        match self.child.exchange(text.as_bytes(), deadline, patience, ended) {
            Err(cause) if cause.kind() == std::io::ErrorKind::TimedOut => return Ok(None),
            Err(_) => return Err("it ended without an answer".into()),
            Ok(()) => burn(Work::SolverByte, self.child.output.len() as u64),
        }
        let output = String::from_utf8(std::mem::take(&mut self.child.output)).unwrap_or_default();
        Ok(Some(
            output.trim_end().strip_suffix(END).ok_or("its reply made no sense")?.trim().to_owned(),
        ))
    }
}
