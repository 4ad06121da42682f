//! Puts queries to a Z3 process, and pays for them.
//!
//! A query's fuel is Z3's `rlimit`, which counts work and not time. Z3 does not count all of its work, so a
//! process that takes far longer than its fuel suggests is killed. That is the one place where a clock can
//! change a result.

use super::answer::Answer;
use super::integers::{Encoder, Theory, is_nonlinear};
use super::reply::Expression;
use super::session::Session;
use super::{Solution, reply};
use crate::term::Term;
use base::numbers::Int;
use base::{Budget, Deadline, Fuel, Work, burn};
use std::fmt::Write;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

/// One solver process, started when first needed and again after each failure.
pub struct Solver {
    pub(super) session: Option<Session>,
    /// When this passes, the process is killed at once.
    pub lifetime: Deadline,
    pub(super) dump: Option<PathBuf>,
    /// Why the process last failed.
    pub failure: Option<String>,
    /// Whether bit-vectors answered the last hard query, where integers had not.
    pub(super) prefers_bits: bool,
    /// Whether it takes the process that was started ahead of need, and so pays for no start.
    pub takes_spare: bool,
}

/// A query that is asked at all gets this much, whatever is left of its budget.
const LEAST_FUEL: Fuel = Fuel::milli(30);

/// A query that goes on is cut into jobs, each with so many times the fuel of the last. The first has at
/// least this much, and half of what its worker has burnt before.
const FIRST_JOB: Fuel = Fuel::milli(4);

const JOB_GROWTH: u32 = 4;

/// A process may take so many times the usual time of its fuel, and this much more. Without a time limit
/// there is no hurry, and it matters more that no clock decides.
const SLACK: (u32, Duration) = (2, Duration::from_millis(200));

const UNTIMED_SLACK: (u32, Duration) = (20, Duration::from_secs(3));

const MOST_TICKS: u64 = i32::MAX as u64;

static FIRST_QUERY: OnceLock<Instant> = OnceLock::new();

static HAS_ANY_REPLIED: AtomicBool = AtomicBool::new(false);

static SPARE: Mutex<Option<Session>> = Mutex::new(None);

/// Whether no solver process has replied to any query, though the first was long ago.
pub fn is_solver_silent() -> bool {
    const LONG: Duration = Duration::from_millis(500);
    FIRST_QUERY.get().is_some_and(|asked| asked.elapsed() > LONG)
        && !HAS_ANY_REPLIED.load(Ordering::Relaxed)
}

/// Starts a process ahead of need. It lives as long as the calling thread.
pub fn start_spare() {
    let Ok(mut session) = Session::start() else { return };
    let opening = std::mem::take(&mut session.unsent);
    let sent = session.child.exchange(opening.as_bytes(), &Deadline::never(), SLACK.1, |_| true);
    *SPARE.lock().unwrap_or_else(PoisonError::into_inner) = sent.is_ok().then_some(session);
}

impl Solver {
    /// Afterwards it holds no term.
    pub fn retract_all(&mut self) {
        if let Some(session) = &mut self.session {
            session.assert(&[], session.encoder.theory);
        }
    }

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
        // The Horn engine does not go on after an interruption.
        let mut job = if tick == Work::HornTick { left } else { FIRST_JOB.max(Fuel::burnt() / 2) };
        loop {
            let fuel = if left < job * 2 { left } else { job };
            let (answer, has_run_dry) = self.check_within(command, tick, fuel, left)?;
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

    /// The reply, and whether the job's fuel ran out. `left` is that of the whole query.
    fn check_within(
        &mut self,
        command: &str,
        tick: Work,
        fuel: Fuel,
        left: Fuel,
    ) -> Option<(String, bool)> {
        let limit = fuel.buys(tick).clamp(1, MOST_TICKS);
        let limited = format!(
            "(set-option :rlimit {limit}){command}(set-option :rlimit 0)(get-info :rlimit)"
        );
        let Some(reply) = self.send(&limited, left) else {
            burn(tick, if self.failure.is_none() { left.buys(tick).min(MOST_TICKS) } else { 0 });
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
