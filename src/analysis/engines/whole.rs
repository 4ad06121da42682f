//! Builds the flowgraph of the whole program, where that can serve.

use crate::analysis::context::{Context, Subject};
use crate::analysis::shape::Shape;
use crate::analysis::shares::{
    FLOWGRAPH_WAITS, FOR_FLOWGRAPH_OF_BRANCHES, LARGE_MODULE, SMALL_MODULE,
};
use crate::analysis::turns::{Engine, Progress, Start};
use crate::analysis::{EngineChoice, proofs};
use crate::flowgraph::{Abandoned, Flowgraph};
use crate::limits::Budget;
use std::sync::Arc;

struct Building<'a>(&'a Context);

pub fn is_wanted(context: &Context) -> bool {
    // One input answers such a question, however many places of arithmetic could give it.
    let checks_memory = context.module.checks.iter().any(|kind| kind.is_memory_error());
    let is_one_question = context.settings.is_one_question && context.subject == Subject::Targets;
    let is_narrow = context.has_few_targets() || is_one_question && !checks_memory;
    let most = if is_narrow { LARGE_MODULE } else { SMALL_MODULE };
    context.settings.engines != EngineChoice::Auto || context.size <= most
}

pub fn start(context: &Context) -> Start<'_> {
    let comes_first = context.is_kernel() || context.settings.engines != EngineChoice::Auto;
    if !is_wanted(context) {
        context.whole.get_or_init(|| None);
        Start::Never
    } else if comes_first
        || context.facts.get().is_some()
        || context.started.elapsed() > FLOWGRAPH_WAITS
    {
        Start::with(Building(context))
    } else {
        Start::Later
    }
}

/// Starts an engine that works on the whole flowgraph, once that is there.
pub fn start_on<'a, E: Engine + 'a>(
    context: &'a Context,
    engine: impl FnOnce(&'a Flowgraph) -> E,
) -> Start<'a> {
    match context.whole.get() {
        None => Start::Later,
        Some(None) => Start::Never,
        Some(Some(_)) if context.awaits_seeds() => Start::Later,
        Some(Some(graph)) => Start::with(engine(graph)),
    }
}

impl Engine for Building<'_> {
    fn take_turn(&mut self, _: &Budget) -> Progress {
        let context = self.0;
        context.board.sheet().activity = "building the flowgraph";
        let budget = if context.is_fuzzing() {
            FOR_FLOWGRAPH_OF_BRANCHES.of(&context.budget)
        } else {
            context.budget.clone()
        };
        let graph = Flowgraph::of_whole(&context.module, context.settings.copy_budget, &budget);
        if matches!(graph, Err(Abandoned::TooLarge)) {
            tracing::debug!("the program is too large for one flowgraph");
        }
        let proved = graph.as_ref().map(proofs::by_flowgraph).unwrap_or_default();
        if let Ok(graph) = &graph {
            // A parser tests as much as a state machine does, but runs serve it best.
            let shape = if context.is_parser() { Shape::Other } else { Shape::of(graph) };
            context.shape.get_or_init(|| shape);
        }
        context.whole.get_or_init(|| graph.ok().map(Arc::new));
        context.board.proved_all(proved);
        Progress::Over
    }
}
