//! A conversation with one Z3 process. Formulas stay asserted between queries, so a query that
//! starts as the last one did sends only what is new.

use super::integers::{Encoder, Theory};
use super::reply::{self, Expression};
use super::{Answer, Solution, Solver};
use crate::limits::{Budget, Child, find_program};
use crate::term::{Int, Term};
use std::fmt::Write;
use std::path::PathBuf;
use std::process::Command;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Condvar, Mutex, OnceLock, PoisonError};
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
    /// Whether another solver may take it over: it was started by a thread that outlives the
    /// workers, and all that it was told can be popped.
    is_spare: bool,
    /// Whether it owes no reply.
    is_idle: bool,
}

static SPARE: Mutex<Vec<Session>> = Mutex::new(Vec::new());
static SPARE_RETURNED: Condvar = Condvar::new();
static FIRST_QUERY: OnceLock<Instant> = OnceLock::new();
static HAS_ANY_REPLIED: AtomicBool = AtomicBool::new(false);

const HOW_TO_GET: &str = "install Z3 4.8.12 or newer, or set FARREACH_Z3 to its path";
const OPTIONS: &str = "(set-option :produce-unsat-cores true)\n";
const TUNABLES: &str = "GLIBC_TUNABLES";
/// Z3 starts by filling 17 MB of tables. With these, `malloc` spares it most of the page faults.
const HUGE_PAGES: &str = "glibc.malloc.hugetlb=1:glibc.malloc.top_pad=0x400000";
const END: &str = "farreach-end";
/// How long past a query's budget the process may take to answer. A new one costs about as much.
const GRACE: Duration = Duration::from_millis(40);
/// Instead, for its first reply.
const TO_START: Duration = Duration::from_millis(320);
const LONGEST_REPLY: usize = 64 << 20;

pub fn find_solver() -> Result<PathBuf, String> {
    find_program(Some("FARREACH_Z3"), &["z3".into()])
        .ok_or_else(|| format!("Z3 was not found; {HOW_TO_GET}"))
}

/// The version of the solver, once it has shown that it solves.
pub fn version(budget: &Budget) -> Result<String, String> {
    let path = find_solver()?;
    let broken = |cause: &dyn std::fmt::Display| {
        format!("Z3 ({}) failed: {cause}; {HOW_TO_GET}", path.display())
    };
    let mut child =
        Child::spawn(Command::new(&path).arg("--version")).map_err(|cause| broken(&cause))?;
    let status = child.finish(&[], budget, LONGEST_REPLY).map_err(|cause| broken(&cause))?;
    if !status.success() {
        return Err(broken(&status));
    }
    examine(budget).map_err(|cause| broken(&format!("asked a simple question, {cause}")))?;
    Ok(String::from_utf8_lossy(&child.output).lines().next().unwrap_or_default().to_owned())
}

/// Whether no solver process has replied to any query, though the first was long ago.
pub fn is_solver_silent() -> bool {
    const LONG: Duration = Duration::from_millis(500);
    FIRST_QUERY.get().is_some_and(|asked| asked.elapsed() > LONG)
        && !HAS_ANY_REPLIED.load(Ordering::Relaxed)
}

/// Asks for a `sat`, a model and an `unsat`, in a conversation like that of any query.
fn examine(budget: &Budget) -> Result<(), String> {
    const QUESTIONS: [(&str, &str); 3] = [
        ("(declare-const x Int)(assert (= (* 3 x) 21))(check-sat)", "sat"),
        ("(get-value (x))", "((x 7))"),
        ("(push)(assert (< x 0))(check-sat)", "unsat"),
    ];
    let mut session = Session::start()?;
    for (question, expected) in QUESTIONS {
        let answer = session.send(question, budget)?.ok_or("it gave no answer in time")?;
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
    session.is_spare = true;
    // Z3 sets itself up on its first assertion.
    let warming = std::mem::take(&mut session.unsent)
        + "(push)(declare-const x Int)(assert (> x 0))(push)(pop 2)\n";
    if session.child.exchange(warming.as_bytes(), &Budget::new(GRACE), |_| true).is_ok() {
        SPARE.lock().unwrap_or_else(PoisonError::into_inner).push(session);
    }
}

impl Drop for Solver {
    fn drop(&mut self) {
        if let Some(mut session) = self.session.take_if(|it| it.is_spare && it.is_idle) {
            session.assert(&[], Theory::Integers);
            SPARE.lock().unwrap_or_else(PoisonError::into_inner).push(session);
            SPARE_RETURNED.notify_all();
        }
    }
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
            unsent: OPTIONS.into(),
            has_answered: false,
            is_spare: false,
            is_idle: true,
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
    fn send(&mut self, commands: &str, budget: &Budget) -> Result<Option<String>, String> {
        let text = format!("{}{commands}\n(echo \"{END}\")\n", std::mem::take(&mut self.unsent));
        let ended = |output: &[u8]| {
            output.len() > LONGEST_REPLY
                || output.ends_with(b"\n") && output.trim_ascii_end().ends_with(END.as_bytes())
        };
        self.is_idle = false;
        match self.child.exchange(text.as_bytes(), budget, ended) {
            Err(cause) if cause.kind() == std::io::ErrorKind::TimedOut => return Ok(None),
            Err(_) => return Err("it ended without an answer".into()),
            Ok(()) => self.is_idle = true,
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
        match self.check(
            if theory == Theory::Preprocessed {
                "(check-sat-using default)"
            } else {
                "(check-sat)"
            },
            budget,
        ) {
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
        let reply = self.scoped(&text, |solver| {
            solver
                .check("(check-sat)", budget)
                .filter(|is_sat| !is_sat)
                .and_then(|_| solver.send("(get-unsat-core)", Duration::from_secs(1)))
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
        work: impl FnOnce(&mut Self) -> Option<T>,
    ) -> Option<T> {
        let session = self.session(&self.lifetime.clone())?;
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
        session.is_spare = false;
        session.unsent = format!("(reset)(set-option :produce-unsat-cores false)\n{text}");
        self.dump(|| format!("{text}(check-sat)\n"));
        Some(())
    }

    /// Whether the answer to a `check-sat` command is `sat`; `None` unless it is that or `unsat`.
    pub(super) fn check(&mut self, command: &str, budget: &Budget) -> Option<bool> {
        // Z3's own timer would cost more than most queries do, so a late process is killed instead.
        let start = Instant::now();
        FIRST_QUERY.get_or_init(|| start);
        let reply = self.send(command, budget.remaining());
        HAS_ANY_REPLIED.fetch_or(reply.is_some(), Ordering::Relaxed);
        tracing::trace!(?reply, time = ?start.elapsed(), "query");
        match reply?.as_str() {
            "sat" => Some(true),
            "unsat" => Some(false),
            "unknown" | "timeout" => None,
            other => self.fail_on(other),
        }
    }

    pub(super) fn values(&mut self, names: &[String]) -> Option<Vec<Int>> {
        if names.is_empty() {
            return Some(Vec::new());
        }
        let reply =
            self.send(&format!("(get-value ({}))", names.join(" ")), Duration::from_secs(1))?;
        reply::values(&reply)
            .filter(|values| values.len() == names.len())
            .or_else(|| self.fail(Some("its model made no sense".into())))
    }

    pub(super) fn send(&mut self, commands: &str, time: Duration) -> Option<String> {
        if !std::mem::replace(&mut self.session.as_mut()?.has_answered, true) {
            let complaint = self.send_within("", time.saturating_add(TO_START))?;
            if !complaint.is_empty() {
                return self.fail_on(&complaint);
            }
        }
        self.send_within(commands, time.saturating_add(GRACE))
    }

    fn send_within(&mut self, commands: &str, time: Duration) -> Option<String> {
        match self.session.as_mut()?.send(commands, &self.lifetime.at_most(time)) {
            Ok(Some(reply)) => Some(reply),
            Ok(None) => self.fail(None),
            Err(cause) => self.fail(Some(cause)),
        }
    }

    /// Another solver with the same settings, whose process dies when `lifetime` is spent.
    pub fn sibling(&self, lifetime: &Budget) -> Self {
        Self::new(lifetime, self.dump.clone())
    }

    fn session(&mut self, budget: &Budget) -> Option<&mut Session> {
        if budget.is_spent() {
            return None;
        } else if self.session.is_none() {
            let spare = SPARE.lock().unwrap_or_else(PoisonError::into_inner).pop();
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

    #[test]
    fn a_process_that_is_handed_on_holds_no_assertion() {
        let budget = Budget::new(Duration::from_secs(60));
        let number = Term::from(Symbol::natural("n", Role::Input));
        let spoilers: [&dyn Fn(&mut Solver) -> bool; 3] = [
            &|solver| {
                solver.restart("(assert false)", &budget);
                solver.check("(check-sat)", &budget) == Some(false)
            },
            &|solver| {
                solver.scoped("(assert false)", |it| it.check("(check-sat)", &budget))
                    == Some(false)
            },
            &|solver| {
                let contradiction = [number.at_least(9), number.at_most(3)];
                solver.ask(&contradiction, Theory::Integers, &budget).is_unsat()
            },
        ];
        for contradict in spoilers {
            start_spare();
            assert!(contradict(&mut Solver::new(&budget, None)));
            let mut next = Solver::new(&budget, None);
            let answer = next.ask(&[number.at_least(5)], Theory::Integers, &budget);
            assert!(matches!(answer, Answer::Sat(_)));
        }
    }
}
