//! Starts the workers, watches the limits, and gathers the verdicts. The first verdict on a
//! target stops all work on it.

use super::board::Board;
use super::{Doubt, Engine, Settings, Verdict, finding, proofs, proving};
use crate::condition::NecessaryCondition;
use crate::flowgraph::Flowgraph;
use crate::frontend::Error;
use crate::limits::{Budget, resident_bytes, spawn_deep};
use crate::search::{Exhausted, Ledger, Witness};
use crate::solver::Solver;
use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};

/// What the caller of [`super::check`] is told while it waits, on its own thread.
pub enum Event<'a> {
    Progress {
        decided: usize,
        activity: &'a str,
    },
    /// An input that reaches a target which no earlier one did.
    Test(&'a Arc<Witness>),
}

pub(super) struct Shared {
    pub graph: Arc<Flowgraph>,
    pub settings: Settings,
    pub budget: Budget,
    pub board: Board,
    /// The first condition built, which steers the search.
    pub condition: OnceLock<Arc<NecessaryCondition>>,
    /// Held by whoever keeps a second solver process busy.
    pub second_solver: Mutex<()>,
}

/// How long an input that needs uninitialised memory waits for a better one.
const PATIENCE: Duration = Duration::from_millis(1500);
/// How long the other targets are still worked on, once an input has answered the question.
const GRACE: Duration = Duration::from_millis(300);
const WATCH_INTERVAL: Duration = Duration::from_millis(20);

/// A verdict for each target that is open on `board`. It returns when all are decided, or as soon
/// as `budget` is spent.
pub fn run_engines(
    graph: &Arc<Flowgraph>,
    settings: &Settings,
    board: Board,
    budget: &Budget,
    listener: &mut dyn FnMut(Event),
) -> Result<Vec<Verdict>, Error> {
    let shared = Arc::new(Shared {
        graph: graph.clone(),
        settings: settings.clone(),
        budget: budget.at_most(Duration::MAX),
        board,
        condition: OnceLock::new(),
        second_solver: Mutex::new(()),
    });
    proofs::by_flowgraph(graph)
        .into_iter()
        .for_each(|(target, proved)| shared.board.proved(target, proved));
    let workers: &[fn(&Shared)] = match settings.engine {
        _ if shared.board.open().is_empty() => &[],
        Engine::Condition => &[proving::prove],
        Engine::Unguided => &[finding::execute],
        Engine::Search => &[proving::prove, finding::execute],
        Engine::Auto => &[finding::run, proving::prove, finding::execute],
    };
    tracing::debug!(nodes = graph.program.nodes.len(), "the engines start");
    shared.board.sheet().working = workers.len();
    for &work in workers {
        let own = shared.clone();
        spawn_deep(move || own.work(work))
            .map_err(|cause| Error::Tool(format!("cannot start a thread: {cause}")))?;
    }
    let limit = watch(&shared, listener);
    shared.budget.cancel();
    let sheet = shared.board.sheet();
    let reason = sheet
        .failure
        .as_ref()
        .map_or_else(|| limit.to_owned(), |failure| format!("{limit}, and {failure}"));
    let unknown =
        |doubt: &Doubt| Verdict::Unknown(Doubt { reason: reason.clone(), ..doubt.clone() });
    Ok(sheet
        .verdicts
        .iter()
        .zip(&sheet.doubts)
        .map(|(verdict, doubt)| verdict.clone().unwrap_or_else(|| unknown(doubt)))
        .collect())
}

/// Gives the reason why targets may be left open.
fn watch(shared: &Shared, listener: &mut dyn FnMut(Event)) -> &'static str {
    let (board, mut told) = (&shared.board, 0);
    let mut answered: Option<Instant> = None;
    loop {
        let seen = board.version();
        let limit = if shared.budget.is_spent() {
            Some("the time limit was reached")
        } else if shared.settings.memory.is_some_and(|limit| resident_bytes() > limit) {
            Some("the memory limit was reached")
        } else if answered.is_some_and(|since| since.elapsed() >= GRACE) {
            Some("another target violates the property already")
        } else {
            (board.sheet().working == 0).then_some("every engine gave up")
        };
        board.release(if limit.is_some() { Duration::ZERO } else { PATIENCE });
        let open = board.open().len();
        let (tests, activity) = Some(board.sheet())
            .map(|sheet| (sheet.tests[told..].to_vec(), sheet.activity))
            .unwrap_or_default();
        tests.iter().for_each(|test| listener(Event::Test(test)));
        told += tests.len();
        if told > 0 && shared.settings.is_one_question {
            answered.get_or_insert_with(Instant::now);
        }
        if open == 0 || limit.is_some() {
            return limit.unwrap_or_default();
        }
        listener(Event::Progress { decided: shared.graph.program.targets.len() - open, activity });
        board.wait(seen, WATCH_INTERVAL.min(shared.budget.remaining()));
    }
}

impl Shared {
    /// A fault in one worker costs its work alone.
    fn work(&self, work: fn(&Self)) {
        let is_whole =
            std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| work(self))).is_ok();
        self.board.change(|sheet| {
            sheet.working -= 1;
            sheet.activity = "searching for inputs";
            sheet.failure = (!is_whole)
                .then(|| "an engine met an internal error".into())
                .or(sheet.failure.take());
        });
    }

    pub fn exhausted(&self, exhausted: &Exhausted, by: &'static str) {
        exhausted
            .targets
            .iter()
            .for_each(|&target| self.board.proved(target, proofs::by_exhaustion(exhausted, by)));
    }

    pub fn note_failure(&self, solver: &Solver) {
        if let Some(failure) = &solver.failure {
            self.board
                .sheet()
                .failure
                .get_or_insert_with(|| format!("the solver failed: {failure}"));
        }
    }
}
