//! Builds necessary conditions of the whole flowgraph, ever stronger, and puts them to the solver.
//!
//! Each of the [`techniques`] gets a slice of time in turn. One that its slice cut short is tried
//! again later, with a longer one.

mod refuting;
mod techniques;

use super::quantified;
use super::whole::start_on;
use crate::analysis::context::Context;
use crate::analysis::shares::{
    FIRST_SLICE, FIRST_SLICE_FOR_PRODUCTS, GUESSES_OF_PRODUCTS_WAIT, GUESSES_WAIT,
    SLICE_FOR_A_LOOP, SLICE_GROWTH,
};
use crate::analysis::turns::{Engine, Progress, Start};
use crate::analysis::{EngineChoice, Summaries};
use crate::flowgraph::{Flowgraph, Liveness};
use crate::limits::Budget;
use refuting::Prover;
use std::collections::VecDeque;
use std::time::{Duration, Instant};
use techniques::Technique;

struct Proving<'a> {
    context: &'a Context,
    prover: Prover<'a>,
    /// Each with its next slice.
    due: VecDeque<(Technique, Duration)>,
}

pub fn start(context: &Context) -> Start<'_> {
    if awaits_functions(context) {
        return Start::Later;
    }
    start_on(context, |graph| {
        let table = match (context.settings.engines, context.settings.summaries) {
            (EngineChoice::Search, _) => techniques::FOR_STEERING,
            (EngineChoice::Auto, Summaries::Full) if are_guesses_apart(context, graph) => {
                techniques::WITHOUT_GUESSES
            }
            (EngineChoice::Auto, Summaries::Full) => techniques::ALL,
            (_, Summaries::Full) => techniques::OF_CONDITIONS,
            (_, _) => techniques::OF_THE_PAPER,
        };
        Proving::new(context, graph, table)
    })
}

/// Beside the first, it tries what is quick where summaries are slow.
pub fn start_second(context: &Context) -> Start<'_> {
    if context.settings.summaries != Summaries::Full || !context.is_kernel() {
        return Start::Never;
    }
    let has_products = context.graph().is_some_and(|graph| graph.program.multiplies());
    let wait = if has_products { GUESSES_OF_PRODUCTS_WAIT } else { GUESSES_WAIT };
    if context.is_before(wait) {
        return Start::Later;
    }
    start_on(context, |graph| {
        let table = if are_guesses_apart(context, graph) {
            techniques::BESIDE_WITH_GUESSES
        } else {
            techniques::BESIDE
        };
        Proving::new(context, graph, table)
    })
}

fn awaits_functions(context: &Context) -> bool {
    let is_auto = context.settings.engines == EngineChoice::Auto;
    let are_functions_first = is_auto && !context.has_few_targets();
    let have_had_turn = match context.facts.get() {
        None => false,
        Some(None) => true,
        Some(Some(_)) => context.functions.get().is_some_and(|queue| queue.is_past_first_round()),
    };
    are_functions_first && !have_had_turn && context.graph().is_some()
}

/// The second prover guesses the invariants, unless its lane is needed for those about cells.
fn are_guesses_apart(context: &Context, graph: &Flowgraph) -> bool {
    context.is_kernel() && !has_cells_or_calls(graph)
}

fn has_cells_or_calls(graph: &Flowgraph) -> bool {
    let targets: Vec<_> = graph.program.target_ids().collect();
    quantified::has_subject(graph, &Liveness::sliced(&graph.program, &targets))
}

impl<'a> Proving<'a> {
    fn new(context: &'a Context, graph: &'a Flowgraph, table: &[Technique]) -> Self {
        let multiplies_cells =
            context.is_kernel() && graph.program.multiplies() && has_cells_or_calls(graph);
        let first = if multiplies_cells { FIRST_SLICE_FOR_PRODUCTS } else { FIRST_SLICE };
        let slice = first + SLICE_FOR_A_LOOP * graph.loops.ids().count() as u32;
        let due = table.iter().map(|&technique| (technique, slice * technique.slices)).collect();
        let mut sheet = context.board.sheet();
        sheet.provers_at_work += 1;
        sheet.has_prover_given_up = false;
        drop(sheet);
        Self { context, prover: Prover::new(context, graph), due }
    }
}

impl Engine for Proving<'_> {
    fn take_turn(&mut self, _: &Budget) -> Progress {
        let Some((technique, slice)) = self.due.pop_front() else {
            let mut sheet = self.context.board.sheet();
            sheet.provers_at_work -= 1;
            sheet.has_prover_given_up = sheet.provers_at_work == 0;
            return Progress::Over;
        };
        let start = Instant::now();
        let budget = self.context.budget.at_most(slice);
        self.context.board.sheet().activity = technique.activity;
        (technique.attempt)(&mut self.prover, &budget);
        let was_cut = self.prover.take_cut() || budget.is_spent();
        tracing::debug!(technique.name, time = ?start.elapsed(), was_cut);
        if technique.name == techniques::SUMMARIES.name {
            self.context.board.change(|sheet| sheet.has_prover_tried = true);
        }
        if was_cut {
            self.due.push_back((technique, slice.saturating_mul(SLICE_GROWTH)));
        }
        self.context.note_solver_failure(&self.prover.solver);
        Progress::over_if(self.prover.solver.failure.is_some())
    }
}
