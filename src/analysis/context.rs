//! What the engines of one analysis share.

use super::board::Board;
use super::function_queue::FunctionQueue;
use super::obligations::Findings;
use super::shape::Shape;
use super::{EngineChoice, Seeds, Settings, Summaries, proofs, shares};
use crate::condition::NecessaryCondition;
use crate::flowgraph::Flowgraph;
use crate::limits::{Budget, Gate};
use crate::module::{Module, TargetId};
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
    /// The module as mutation runs it, which has the same nodes.
    pub runnable: OnceLock<Arc<Module>>,
    /// How many targets were open at the start.
    pub asked: usize,
    pub subject: Subject,
    /// Limits how many engines compute at once, also those of the analyses that settle obligations.
    pub gate: Arc<Gate>,
    pub findings: Mutex<Findings>,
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
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Subject {
    /// The user's. A proof of one stands only once its obligations are settled.
    Targets,
    /// Hazards before those. The analysis that asks about them judges what their proofs stand on.
    Hazards,
}

impl Context {
    pub fn new(
        module: &Arc<Module>,
        subject: Subject,
        settings: Settings,
        board: Board,
        budget: &Budget,
    ) -> Self {
        // With all cores to use, the system shares them out more finely than turns do.
        let width = if settings.spares_cores() { settings.cores() } else { usize::MAX };
        let budget = budget.at_most(Duration::MAX);
        Self {
            second_solver: Mutex::new(Solver::new(&budget, settings.dump_queries.clone())),
            module: module.clone(),
            size: module.nodes_for_proofs(),
            shape: OnceLock::new(),
            runnable: OnceLock::new(),
            asked: board.open().len(),
            gate: Arc::new(Gate::new(width)),
            findings: Mutex::default(),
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

    /// For an analysis of some targets of another module, within this one.
    pub fn nested(
        &self,
        module: Module,
        subject: Subject,
        open: &[TargetId],
        budget: &Budget,
    ) -> Self {
        let mut settings =
            Settings { seeds: Seeds::default(), dump_queries: None, ..self.settings.clone() };
        if subject == Subject::Hazards {
            // One that is met changes what is worth doing next.
            settings = Settings {
                engines: EngineChoice::Auto,
                summaries: Summaries::Full,
                is_one_question: true,
                ..settings
            };
        }
        let board = Board::only(module.targets.len(), open);
        Self {
            gate: self.gate.clone(),
            ..Self::new(&Arc::new(module), subject, settings, board, budget)
        }
    }

    /// In a small program, wrapping would only hinder the leaps: an input that needs it is looked for once
    /// a proof has shown that there is no other.
    pub fn runnable(&self) -> &Arc<Module> {
        self.runnable.get_or_init(|| {
            let wraps = !self.is_kernel() || self.module.is_for_coverage();
            self.module.for_runs(wraps).map_or_else(|| self.module.clone(), Arc::new)
        })
    }

    pub fn graph(&self) -> Option<&Arc<Flowgraph>> {
        self.whole.get()?.as_ref()
    }

    pub fn known_facts(&self) -> Option<&Facts> {
        self.facts.get()?.as_deref()
    }

    pub fn has_few_targets(&self) -> bool {
        let are_hazards_of_a_kernel =
            self.subject == Subject::Hazards && self.size <= shares::SMALL_FLOWGRAPH;
        self.asked <= shares::FEW_TARGETS || are_hazards_of_a_kernel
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

    /// The searches wait for the seeds, so that no search is credited with what a seed reaches.
    pub fn awaits_seeds(&self) -> bool {
        self.settings.engines == EngineChoice::Auto && !self.settings.seeds.are_all_run()
    }

    pub fn runner<'a>(&'a self, graph: &'a Flowgraph) -> Runner<'a> {
        Runner::new(graph, &self.module, &self.board, &self.budget)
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
