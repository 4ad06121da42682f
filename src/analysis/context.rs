//! What the engines of one analysis share.

use super::board::Board;
use super::function_queue::FunctionQueue;
use super::shape::Shape;
use super::{EngineChoice, Settings, proofs, shares};
use crate::condition::NecessaryCondition;
use crate::flowgraph::Flowgraph;
use crate::limits::Budget;
use crate::module::{Module, Span, Undefined};
use crate::ranges::Facts;
use crate::search::{Attempts, Corpus, Exhausted, Ledger, Runner};
use crate::solver::Solver;
use crate::typestate::Excluded;
use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};

pub struct Context {
    pub module: Arc<Module>,
    /// How many of its nodes proofs come to.
    pub size: usize,
    pub subject: Subject,
    pub settings: Settings,
    pub budget: Budget,
    pub board: Board,
    pub started: Instant,
    /// The flowgraph of the whole program; `None` once it is known that there will be none.
    pub whole: OnceLock<Option<Arc<Flowgraph>>>,
    /// Its shape, once it is there.
    pub shape: OnceLock<Shape>,
    /// Its first condition, which steers the search.
    pub condition: OnceLock<Arc<NecessaryCondition>>,
    /// What the cheap pass has found; `None` once it has failed.
    pub facts: OnceLock<Option<Arc<Facts>>>,
    /// For each target, whether a run could come to it.
    pub is_runnable: OnceLock<Vec<bool>>,
    /// What the flags and counters exclude; `None` once that has failed.
    pub excluded: OnceLock<Option<Excluded>>,
    pub corpus: OnceLock<Corpus>,
    pub attempts: Attempts,
    pub functions: OnceLock<FunctionQueue>,
    /// The symbolic searches share it.
    pub second_solver: Mutex<Solver>,
}

/// What the board's targets are.
pub enum Subject {
    /// The module's own.
    Targets,
    /// Memory errors at these places. Only the whole flowgraph has them as targets.
    Hazards(Vec<(Span, Undefined)>),
}

impl Context {
    pub fn new(
        module: &Arc<Module>,
        subject: Subject,
        settings: Settings,
        board: Board,
        budget: &Budget,
    ) -> Self {
        let budget = budget.at_most(Duration::MAX);
        Self {
            second_solver: Mutex::new(Solver::new(&budget, settings.dump_queries.clone())),
            module: module.clone(),
            size: module.nodes_for_proofs(),
            shape: OnceLock::new(),
            subject,
            settings,
            budget,
            board,
            started: Instant::now(),
            whole: OnceLock::new(),
            condition: OnceLock::new(),
            facts: OnceLock::new(),
            is_runnable: OnceLock::new(),
            excluded: OnceLock::new(),
            corpus: OnceLock::new(),
            attempts: Attempts::default(),
            functions: OnceLock::new(),
        }
    }

    pub fn graph(&self) -> Option<&Arc<Flowgraph>> {
        self.whole.get()?.as_ref()
    }

    pub fn known_facts(&self) -> Option<&Facts> {
        self.facts.get()?.as_deref()
    }

    pub fn has_few_targets(&self) -> bool {
        self.module.targets.len() <= shares::FEW_TARGETS
    }

    /// Whether the input is a text, such as a fuzzer gives.
    pub fn reads_text(&self) -> bool {
        self.module.interface.input_arrays().any(|array| array.is_text() && array.length.is_some())
    }

    /// Whether the program has no input.
    pub fn is_closed(&self) -> bool {
        self.module.interface.input_arrays().next().is_none()
            && !self.module.sources.iter().any(|source| source.kind.is_chosen())
    }

    pub fn is_parser(&self) -> bool {
        self.reads_text() && self.size > shares::SMALL_FLOWGRAPH
    }

    /// Whether the question is a fuzzer's: to cover the branches of a sizeable program that reads a text.
    pub fn is_fuzzing(&self) -> bool {
        self.is_parser() && self.module.is_for_coverage()
    }

    /// Whether it is a question of the kind that the paper's method is made for.
    pub fn is_kernel(&self) -> bool {
        !matches!(
            self.settings.engines,
            EngineChoice::Functions | EngineChoice::Survey | EngineChoice::Typestate
        ) && self.has_few_targets()
            && self.size <= shares::SMALL_MODULE
    }

    /// A necessary condition says better why a target is unreachable, so it has the first word.
    pub fn awaits_condition(&self) -> bool {
        self.is_kernel() && self.started.elapsed() < shares::RANGES_WAIT
    }

    /// Whether an engine that waits for so long in a kernel has yet to start.
    pub fn is_before(&self, start: Duration) -> bool {
        self.settings.engines == EngineChoice::Auto
            && self.is_kernel()
            && self.started.elapsed() < start
    }

    /// The symbolic searches leave the start to the prover, unless its first try has failed already.
    pub fn awaits_first_proof(&self) -> bool {
        self.is_before(shares::SEARCHES_WAIT) && !self.board.sheet().has_prover_tried
    }

    /// A property is about the program as it really runs, which may go on after a memory error that
    /// is no target.
    pub fn asks_of_real_runs(&self) -> bool {
        let is_checked = self.module.checks.iter().any(|kind| kind.is_memory_error());
        self.settings.is_one_question && !is_checked
    }

    /// In a large program the search for a memory error before a proof finds too few. So there a proof
    /// should not need that there is none.
    pub fn distrusts_memory(&self) -> bool {
        self.asks_of_real_runs() && self.size > shares::KERNEL_OF_A_PROPERTY
    }

    /// The searches wait for the seeds, so that no search is credited with what a seed reaches.
    pub fn awaits_seeds(&self) -> bool {
        self.settings.engines == EngineChoice::Auto && !self.settings.seeds.are_all_run()
    }

    pub fn runner<'a>(&'a self, graph: &'a Flowgraph) -> Runner<'a> {
        let module = matches!(self.subject, Subject::Targets).then_some(&*self.module);
        Runner::new(graph, module, &self.board, &self.budget)
    }

    pub fn solver(&self) -> Solver {
        Solver::new(&self.budget, self.settings.dump_queries.clone())
    }

    /// False once it is known that no run comes to an open target.
    pub fn may_runs_gain(&self) -> bool {
        let Some(is_runnable) = self.is_runnable.get() else { return true };
        self.board.open().iter().any(|target| is_runnable[target.index()])
    }

    pub fn exhausted(&self, exhausted: &Exhausted, by: &'static str) {
        self.board.proved_all(
            exhausted.targets.iter().map(|&target| (target, proofs::by_exhaustion(exhausted, by))),
        );
    }

    pub fn note_failure(&self, failure: impl FnOnce() -> String) {
        self.board.sheet().failure.get_or_insert_with(failure);
    }

    pub fn note_solver_failure(&self, solver: &Solver) {
        if let Some(failure) = &solver.failure {
            self.note_failure(|| format!("the solver failed: {failure}"));
        }
    }
}
