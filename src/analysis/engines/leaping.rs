//! Executes some paths of the whole flowgraph symbolically, and leaps over their loops.

use super::whole::start_on;
use crate::analysis::context::Context;
use crate::analysis::turns::{Engine, Progress, Start};
use crate::limits::Budget;
use crate::search::{Leaping, Runner};
use std::sync::PoisonError;

struct Leaps<'a> {
    context: &'a Context,
    runner: Runner<'a>,
    search: Leaping<'a>,
}

pub fn start(context: &Context) -> Start<'_> {
    if context.awaits_first_proof() {
        return Start::Later;
    }
    start_on(context, |graph| {
        let mut runner = context.runner(graph);
        Leaps { context, search: Leaping::new(&mut runner), runner }
    })
}

impl Engine for Leaps<'_> {
    fn take_turn(&mut self, budget: &Budget) -> Progress {
        let mut solver = self.context.second_solver.lock().unwrap_or_else(PoisonError::into_inner);
        self.search.advance(&mut self.runner, &mut solver, budget);
        if self.search.is_over() || !self.context.may_runs_gain() {
            Progress::Over
        } else if self.search.only_steps() {
            // The exhaustive search steps too, and can end in a proof.
            Progress::Losing
        } else {
            Progress::Usual
        }
    }
}
