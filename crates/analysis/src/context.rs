//! The question of one analysis. It does not change while the engines work.

use super::engine::Engine;
use super::seeds::Seeds;
use super::settings::{EngineChoice, Settings, Summaries};
use base::Deadline;
use logic::solver::Solver;
use module::{Assumption, Module, TargetId};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

pub struct Context {
    pub module: Arc<Module>,
    /// How many of its nodes proofs come to.
    pub size: usize,
    /// The targets that are open at the start, in ascending order.
    pub asked: Vec<TargetId>,
    pub subject: Subject,
    pub settings: Settings,
    /// Whether there were seeds at the start.
    pub has_seeds: bool,
    /// Whether it settles obligations for an analysis that has many other targets to work on.
    pub is_aside: bool,
    /// It is cancelled when the analysis ends.
    pub deadline: Deadline,
    runnable: OnceLock<Arc<Module>>,
}

/// What the targets are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Subject {
    /// The user's. A proof of one stands only once its obligations are settled.
    Targets,
    /// Hazards before those. The analysis that asks about them judges what their proofs stand on.
    Hazards,
}

/// With more targets, most are shallow: mutation and the abstract interpreter decide them soonest.
const FEW_TARGETS: usize = 8;
/// A module of at most so many nodes gets a whole flowgraph, however many its targets are.
/// In a larger one, the abstract interpreter first takes each function alone, which is linear.
pub const SMALL_MODULE: usize = 5000;
/// In a program of fewer nodes, a function by itself is no easier than the whole.
pub const SMALL_FLOWGRAPH: usize = 600;

impl Context {
    pub fn new(
        module: Arc<Module>,
        asked: Vec<TargetId>,
        subject: Subject,
        settings: Settings,
        deadline: &Deadline,
    ) -> Self {
        Self {
            size: module.nodes_for_proofs(),
            has_seeds: !settings.seeds.is_empty(),
            deadline: deadline.at_most(Duration::MAX),
            is_aside: false,
            runnable: OnceLock::new(),
            module,
            asked,
            subject,
            settings,
        }
    }

    /// For an analysis of some targets of another module, within this one.
    pub fn nested(&self, module: Module, asked: &[TargetId], subject: Subject) -> Self {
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
        let nested = Self::new(Arc::new(module), asked.to_vec(), subject, settings, &self.deadline);
        Self { is_aside: !self.has_few_targets(), ..nested }
    }

    /// The module as mutation runs it, which has the same nodes. In a small program, wrapping would only hinder
    /// the leaps: an input that needs it is looked for once a proof has shown that there is no other.
    pub fn runnable(&self) -> &Arc<Module> {
        self.runnable.get_or_init(|| {
            let wraps = !self.is_kernel() || self.module.is_for_coverage();
            self.module.for_runs(wraps).map_or_else(|| self.module.clone(), Arc::new)
        })
    }

    /// Whether the engine's verdicts count.
    pub fn has_chosen(&self, engine: Engine) -> bool {
        let is_left_out = self.settings.left_out.iter().any(|name| name == engine.name());
        engine.is_chosen_by(self.settings.engines) && !is_left_out
    }

    /// Whether the engine runs. Two do so even if they are not chosen, since they settle obligations.
    pub fn employs(&self, engine: Engine) -> bool {
        let settles = matches!(engine, Engine::Ranges | Engine::Typestate)
            && self.has_obligations()
            && !self.is_auto();
        settles || self.has_chosen(engine)
    }

    pub fn has_obligations(&self) -> bool {
        let never_proves = matches!(
            self.settings.engines,
            EngineChoice::Mutation
                | EngineChoice::Tiers
                | EngineChoice::Facts
                | EngineChoice::SampledFacts
        );
        self.subject == Subject::Targets
            && !self.module.assumes(Assumption::Defined)
            && !never_proves
    }

    pub fn is_auto(&self) -> bool {
        self.settings.engines == EngineChoice::Auto
    }

    pub fn has_few_targets(&self) -> bool {
        let are_hazards_of_a_kernel =
            self.subject == Subject::Hazards && self.size <= SMALL_FLOWGRAPH;
        self.asked.len() <= FEW_TARGETS || are_hazards_of_a_kernel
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
        self.reads_text() && self.size > SMALL_FLOWGRAPH
    }

    /// Whether the question is a fuzzer's: to cover the branches of a sizeable program that reads a text.
    pub fn is_fuzzing(&self) -> bool {
        self.is_parser() && self.module.is_for_coverage()
    }

    /// Whether it is about few targets, which runs are unlikely to reach by covering the program.
    pub fn is_narrow(&self) -> bool {
        self.has_few_targets() && !self.is_parser()
    }

    /// Whether it is a question of the kind that the paper's method is made for.
    pub fn is_kernel(&self) -> bool {
        !matches!(
            self.settings.engines,
            EngineChoice::Functions | EngineChoice::Survey | EngineChoice::Typestate
        ) && self.has_few_targets()
            && self.size <= SMALL_MODULE
    }

    pub fn solver(&self) -> Solver {
        Solver::new(&self.deadline, self.settings.dump_queries.clone())
    }
}
