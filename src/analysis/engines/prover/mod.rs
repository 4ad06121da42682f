//! Builds necessary conditions of the whole flowgraph, ever stronger, and puts them to the solver.
//!
//! Each of the [`techniques`] gets a slice of time in turn. One that its slice cut short is tried
//! again later, with a longer one.

mod refuting;
mod techniques;

use super::whole::start_on;
use crate::analysis::context::{Context, Subject};
use crate::analysis::shares::{FIRST_SLICE, SLICE_FOR_A_LOOP, SLICE_GROWTH};
use crate::analysis::turns::{Engine, Progress, Start};
use crate::analysis::{EngineChoice, Summaries};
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
    let is_auto = context.settings.engines == EngineChoice::Auto;
    let are_functions_first =
        is_auto && !context.has_few_targets() && matches!(context.subject, Subject::Targets);
    let have_had_turn = match context.facts.get() {
        None => false,
        Some(None) => true,
        Some(Some(_)) => context.functions.get().is_some_and(|queue| queue.is_past_first_round()),
    };
    if are_functions_first && !have_had_turn && context.graph().is_some() {
        return Start::Later;
    }
    let table = match (context.settings.engines, context.settings.summaries) {
        (EngineChoice::Search, _) => techniques::FOR_STEERING,
        (EngineChoice::Auto, Summaries::Full) => techniques::ALL,
        (_, Summaries::Full) => techniques::OF_CONDITIONS,
        (_, _) => techniques::OF_THE_PAPER,
    };
    start_on(context, |graph| {
        let slice = FIRST_SLICE + SLICE_FOR_A_LOOP * graph.loops.ids().count() as u32;
        let due = table.iter().map(|&technique| (technique, slice * technique.slices)).collect();
        Proving { context, prover: Prover::new(context, graph), due }
    })
}

impl Engine for Proving<'_> {
    fn take_turn(&mut self, _: &Budget) -> Progress {
        let Some((technique, slice)) = self.due.pop_front() else {
            self.context.board.sheet().has_prover_given_up = true;
            return Progress::Over;
        };
        let start = Instant::now();
        let budget = self.context.budget.at_most(slice);
        self.context.board.sheet().activity = technique.activity;
        (technique.attempt)(&mut self.prover, &budget);
        let was_cut = self.prover.take_cut() || budget.is_spent();
        tracing::debug!(technique.name, time = ?start.elapsed(), was_cut);
        if was_cut {
            self.due.push_back((technique, slice.saturating_mul(SLICE_GROWTH)));
        }
        self.context.note_solver_failure(&self.prover.solver);
        Progress::over_if(self.prover.solver.failure.is_some())
    }
}
