//! Executes every path of the whole flowgraph symbolically, steered by its first condition.

use super::whole::start_on;
use crate::analysis::context::Context;
use crate::analysis::shares::FOR_STEERING;
use crate::analysis::turns::{Engine, Progress, Start};
use crate::limits::Budget;
use crate::search::{Exhaustive, Runner};
use crate::solver::Depth;
use std::sync::PoisonError;

struct Stepping<'a> {
    context: &'a Context,
    runner: Runner<'a>,
    search: Exhaustive<'a>,
    is_steered: bool,
}

pub fn start(context: &Context) -> Start<'_> {
    if context.awaits_first_proof() {
        return Start::Later;
    }
    start_on(context, |graph| {
        let mut runner = context.runner(graph);
        Stepping { context, search: Exhaustive::new(&mut runner), runner, is_steered: false }
    })
}

impl Stepping<'_> {
    fn steer(&mut self) {
        let Some(condition) = self.context.condition.get().filter(|_| !self.is_steered) else {
            return;
        };
        let query = condition.query(&condition.nodes(self.runner.graph, self.runner.open()), false);
        let query = query.unfold(Depth::ENDS, &self.context.budget.at_most(FOR_STEERING));
        self.search.steer_by(&query, self.context.solver());
        self.is_steered = true;
    }

    fn may_gain(&mut self) -> bool {
        let may_prove = self.runner.open().iter().any(|&target| self.search.may_prove(target));
        !self.search.is_over() && (may_prove || self.context.may_runs_gain())
    }
}

impl Engine for Stepping<'_> {
    fn take_turn(&mut self, budget: &Budget) -> Progress {
        self.steer();
        let mut solver = self.context.second_solver.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(exhausted) = self.search.advance(&mut self.runner, &mut solver, budget) {
            self.context.exhausted(&exhausted, "search");
        }
        self.context.note_solver_failure(&solver);
        if !self.may_gain() {
            Progress::Over
        } else if self.search.is_sprawling() {
            Progress::Losing
        } else {
            Progress::gaining_if(self.search.is_closing_in())
        }
    }
}
