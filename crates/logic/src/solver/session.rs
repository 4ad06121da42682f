//! A conversation with one Z3 process. Formulas stay asserted between queries, so a query that
//! starts as the last one did sends only what is new.
//!
//! A query's fuel is Z3's `rlimit`, which counts work and not time. Z3 does not count all of its work, so a
//! process that takes far longer than its fuel suggests is killed. That is the one place where a clock can
//! change a result.

use super::integers::{Encoder, Theory, is_nonlinear};
use super::reply::{self, Expression};
use super::{Answer, Solution, Solver};
use crate::term::Term;
use base::numbers::Int;
use base::{Budget, Child, Deadline, Fuel, Work, burn, find_program};
use std::fmt::Write;
use std::path::PathBuf;
use std::process::Command;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

pub struct Session {
    child: Child,
    encoder: Encoder,
    asserted: Vec<Term>,
    /// For each `push`, how many formulas and how many names came before it.
    levels: Vec<(usize, usize)>,
    /// What is to be sent before the next command.
    unsent: String,
    has_answered: bool,
    /// How many ticks of `rlimit` have been paid for.
    ticks: u64,
}

static SPARE: Mutex<Option<Session>> = Mutex::new(None);
static FIRST_QUERY: OnceLock<Instant> = OnceLock::new();
static HAS_ANY_REPLIED: AtomicBool = AtomicBool::new(false);

const HOW_TO_GET: &str = "install Z3 4.8.12 or newer, or set FARREACH_Z3 to its path";
/// Z3 sets itself up on its first assertion.
const OPENING: &str = "(set-option :produce-unsat-cores true)\n\
    (push)(declare-const x Int)(assert (> x 0))(push)(pop 2)\n";
const TUNABLES: &str = "GLIBC_TUNABLES";
/// Z3 starts by filling 17 MB of tables. With these, `malloc` spares it most of the page faults.
const HUGE_PAGES: &str = "glibc.malloc.hugetlb=1:glibc.malloc.top_pad=0x400000";
const END: &str = "farreach-end";
/// A query that is asked at all gets this much, whatever is left of its budget.
const LEAST_FUEL: Fuel = Fuel::milli(15);
/// A query that goes on is cut into jobs, each with so many times the fuel of the last. The first has at
/// least this much, and half of what its worker has burnt before.
const FIRST_JOB: Fuel = Fuel::milli(4);
const JOB_GROWTH: u32 = 4;
/// A process may take so many times the usual time of its fuel, and this much more. Without a time limit
/// there is no hurry, and it matters more that no clock decides.
const SLACK: (u32, Duration) = (3, Duration::from_millis(300));
const UNTIMED_SLACK: (u32, Duration) = (20, Duration::from_secs(3));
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

/// Whether no solver process has replied to any query, though the first was long ago.
pub fn is_solver_silent() -> bool {
    const LONG: Duration = Duration::from_millis(500);
    FIRST_QUERY.get().is_some_and(|asked| asked.elapsed() > LONG)
        && !HAS_ANY_REPLIED.load(Ordering::Relaxed)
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

/// Starts a process ahead of need. It lives as long as the calling thread.
pub fn start_spare() {
    let Ok(mut session) = Session::start() else { return };
    let opening = std::mem::take(&mut session.unsent);
    let sent = session.child.exchange(opening.as_bytes(), &Deadline::never(), SLACK.1, |_| true);
    *SPARE.lock().unwrap_or_else(PoisonError::into_inner) = sent.is_ok().then_some(session);
}

impl Session {
    fn start() -> Result<Self, String> {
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
    fn assert(&mut self, formulas: &[Term], theory: Theory) {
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
    fn send(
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

impl Solver {
    /// Whether the formulas are satisfiable, with what the theory does not know left opaque.
    pub fn ask(&mut self, formulas: &[Term], theory: Theory, budget: &Budget) -> Answer {
        if formulas.iter().any(|formula| formula.is_false()) {
            return Answer::Unsat;
        } else if formulas.iter().all(|formula| formula.is_true()) {
            return Answer::Sat(Solution::default());
        }
        let Some(session) = self.session(budget) else { return Answer::Unknown };
        session.assert(formulas, theory);
        let (atoms, names): (Vec<_>, Vec<_>) = session.encoder.atoms().unzip();
        self.dump(|| super::script(&[formulas.to_vec()], theory));
        let (command, tick) = match theory {
            Theory::Preprocessed => ("(check-sat-using default)", Work::NonlinearTick),
            Theory::Quantified => ("(check-sat)", Work::NonlinearTick),
            Theory::Integers if Term::ground_subterms(formulas).into_iter().any(is_nonlinear) => {
                ("(check-sat)", Work::NonlinearTick)
            }
            Theory::Integers | Theory::Linear | Theory::Horn => ("(check-sat)", Work::LinearTick),
        };
        match self.check(command, tick, budget) {
            Some(true) => self.values(&names).map_or(Answer::Unknown, |values| {
                Answer::Sat(Solution::new(atoms.into_iter().zip(values)))
            }),
            Some(false) => Answer::Unsat,
            None => Answer::Unknown,
        }
    }

    /// The places of some of `optional` that contradict `fixed` by themselves.
    pub fn core(
        &mut self,
        fixed: &[Term],
        optional: &[Term],
        budget: &Budget,
    ) -> Option<Vec<usize>> {
        let session = self.session(budget)?;
        session.assert(&[], Theory::Integers);
        let mut encoder = Encoder::new(Theory::Integers);
        let mut text = encoder.assertion(fixed);
        for (place, &formula) in optional.iter().enumerate() {
            let formula = encoder.text(&[formula]);
            let _ = writeln!(text, "{}(assert (! {formula} :named c{place}))", encoder.preamble());
        }
        let reply = self.scoped(&text, budget, |solver| {
            solver
                .check("(check-sat)", Work::NonlinearTick, budget)
                .filter(|is_sat| !is_sat)
                .and_then(|_| solver.send("(get-unsat-core)", Fuel::ZERO))
        })?;
        let [Expression::List(names)] = &reply::parse(&reply)?[..] else { return None };
        let place = |name: &Expression| {
            if let Expression::Word(name) = name {
                name.strip_prefix('c')?.parse().ok().filter(|&place| place < optional.len())
            } else {
                None
            }
        };
        names.iter().map(place).collect()
    }

    /// Does `work` with nothing but the commands of `text` in force.
    pub(super) fn scoped<T>(
        &mut self,
        text: &str,
        budget: &Budget,
        work: impl FnOnce(&mut Self) -> Option<T>,
    ) -> Option<T> {
        let session = self.session(budget)?;
        session.assert(&[], session.encoder.theory);
        let _ = write!(session.unsent, "(push){text}");
        self.dump(|| format!("{text}(check-sat)\n"));
        let result = work(self);
        for session in self.session.iter_mut() {
            session.unsent.push_str("(pop)");
        }
        result
    }

    /// Forgets everything, and takes the commands of `text` for good.
    pub(super) fn restart(&mut self, text: &str, budget: &Budget) -> Option<()> {
        let session = self.session(budget)?;
        session.assert(&[], session.encoder.theory);
        session.ticks = 0;
        session.unsent = format!("(reset)(set-option :produce-unsat-cores false)\n{text}");
        self.dump(|| format!("{text}(check-sat)\n"));
        Some(())
    }

    /// Whether the answer to a `check-sat` command is `sat`; `None` unless it is that or `unsat`.
    pub(super) fn check(&mut self, command: &str, tick: Work, budget: &Budget) -> Option<bool> {
        FIRST_QUERY.get_or_init(Instant::now);
        let mut left = budget.remaining().max(LEAST_FUEL);
        let mut job = FIRST_JOB.max(Fuel::burnt() / 2);
        loop {
            let fuel = if left < job * 2 { left } else { job };
            let (answer, has_run_dry) = self.check_within(command, tick, fuel)?;
            left = left - fuel;
            match answer.as_str() {
                "sat" => return Some(true),
                "unsat" => return Some(false),
                "unknown" if has_run_dry && left > Fuel::ZERO => job = job * JOB_GROWTH,
                "unknown" | "timeout" => return None,
                // A tactic may stop with an error, and leave the process in any state.
                _ if has_run_dry => return self.fail(None),
                other => return self.fail_on(other),
            }
        }
    }

    /// The reply, and whether the fuel ran out.
    fn check_within(&mut self, command: &str, tick: Work, fuel: Fuel) -> Option<(String, bool)> {
        let limit = fuel.buys(tick).clamp(1, i32::MAX as u64);
        let limited = format!(
            "(set-option :rlimit {limit}){command}(set-option :rlimit 0)(get-info :rlimit)"
        );
        let Some(reply) = self.send(&limited, fuel) else {
            burn(tick, if self.failure.is_none() { limit } else { 0 });
            return None;
        };
        HAS_ANY_REPLIED.store(true, Ordering::Relaxed);
        let Some((answer, total)) = reply::with_ticks(&reply) else { return self.fail_on(&reply) };
        let ticks =
            total.saturating_sub(std::mem::replace(&mut self.session.as_mut()?.ticks, total));
        tracing::trace!(answer, ?tick, ticks, "query");
        burn(Work::SolverQuery, 1);
        burn(tick, ticks);
        Some((answer.to_owned(), ticks >= limit))
    }

    pub(super) fn values(&mut self, names: &[String]) -> Option<Vec<Int>> {
        if names.is_empty() {
            return Some(Vec::new());
        }
        let reply = self.send(&format!("(get-value ({}))", names.join(" ")), Fuel::ZERO)?;
        reply::values(&reply)
            .filter(|values| values.len() == names.len())
            .or_else(|| self.fail(Some("its model made no sense".into())))
    }

    /// `fuel` is what the commands may burn beyond a moment's work.
    pub(super) fn send(&mut self, commands: &str, fuel: Fuel) -> Option<String> {
        let (factor, more) = if self.lifetime.is_timed() { SLACK } else { UNTIMED_SLACK };
        let patience = (fuel * factor).usual_time() + more;
        if !std::mem::replace(&mut self.session.as_mut()?.has_answered, true) {
            let complaint = self.send_within("", patience)?;
            if !complaint.is_empty() {
                return self.fail_on(&complaint);
            }
        }
        self.send_within(commands, patience)
    }

    fn send_within(&mut self, commands: &str, patience: Duration) -> Option<String> {
        match self.session.as_mut()?.send(commands, &self.lifetime, patience) {
            Ok(Some(reply)) => Some(reply),
            Ok(None) => self.fail(None),
            Err(cause) => self.fail(Some(cause)),
        }
    }

    /// Another solver with the same settings.
    pub fn sibling(&self) -> Self {
        Self::new(&self.lifetime, self.dump.clone())
    }

    fn session(&mut self, budget: &Budget) -> Option<&mut Session> {
        if budget.is_spent() {
            return None;
        } else if self.session.is_none() {
            let spare = if std::mem::take(&mut self.takes_spare) {
                SPARE.lock().unwrap_or_else(PoisonError::into_inner).take()
            } else {
                burn(Work::SolverStart, 1);
                None
            };
            self.session = spare
                .map_or_else(Session::start, Ok)
                .map_or_else(|cause| self.fail(Some(cause)), Some);
        }
        self.session.as_mut()
    }

    fn fail_on<T>(&mut self, nonsense: &str) -> Option<T> {
        let first_line = nonsense.lines().next().unwrap_or_default();
        self.fail(Some(format!("it said `{first_line:.80}`")))
    }

    /// Kills the process, whose state is no longer known.
    fn fail<T>(&mut self, cause: Option<String>) -> Option<T> {
        tracing::debug!(?cause, "the solver is stopped");
        self.session = None;
        self.failure = cause.or(self.failure.take());
        None
    }

    /// Keeps a query as a file, if the user has asked for that.
    pub fn dump(&self, script: impl FnOnce() -> String) {
        static COUNT: AtomicU64 = AtomicU64::new(0);
        let Some(folder) = &self.dump else { return };
        let file = folder.join(format!("query-{:06}.smt2", COUNT.fetch_add(1, Ordering::Relaxed)));
        if let Err(cause) =
            std::fs::create_dir_all(folder).and_then(|()| std::fs::write(&file, script()))
        {
            tracing::warn!("cannot write {}: {cause}", file.display());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::term::{Role, Symbol};

    /// The answer's name, and the fuel that it took.
    fn ask_for_cubes(fuel: Fuel) -> (&'static str, Fuel) {
        let [a, b, c] = ["a", "b", "c"].map(|it| Term::from(Symbol::natural(it, Role::Input)));
        let formulas = [a.at_least(1), b.at_least(1), (a * a * a + b * b * b).equals(c * c * c)];
        let mut solver = Solver::new(&Deadline::never(), None);
        let start = Fuel::burnt();
        let answer = solver.ask(&formulas, Theory::Integers, &Budget::of(fuel));
        let burnt = start.since();
        assert!(
            solver
                .ask(&[a.at_least(9), a.at_most(3)], Theory::Linear, &Budget::of(fuel))
                .is_unsat()
        );
        (answer.name(), burnt)
    }

    #[test]
    fn a_query_ends_with_its_fuel_and_the_process_serves_on() {
        let fuel = Fuel::milli(60);
        let (answer, burnt) = ask_for_cubes(fuel);
        assert_eq!(answer, "unknown");
        assert!(fuel <= burnt && burnt < fuel * 2, "{burnt:?}");
    }
}
