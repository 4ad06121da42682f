//! Runs the whole flowgraph on inputs that cost nothing to make.

use super::whole::start_on;
use crate::analysis::context::Context;
use crate::analysis::turns::{Engine, Progress, Start};
use crate::limits::Budget;
use crate::search::{Runner, Sampler};

/// These come before any other engine of the lane has a turn.
const FIRST_RUNS: usize = 24;

struct Sampling<'a> {
    context: &'a Context,
    runner: Runner<'a>,
    sampler: Sampler,
    runs_due: usize,
}

pub fn start(context: &Context) -> Start<'_> {
    start_on(context, |graph| {
        let runner = context.runner(graph);
        Sampling { context, sampler: Sampler::new(&runner), runner, runs_due: FIRST_RUNS }
    })
}

impl Engine for Sampling<'_> {
    fn take_turn(&mut self, budget: &Budget) -> Progress {
        loop {
            let runs = std::mem::replace(&mut self.runs_due, 1);
            // A run is not cut short by its turn, or a long one would never end.
            if let Some(exhausted) =
                self.sampler.advance(&mut self.runner, runs, &self.context.budget)
            {
                self.context.exhausted(&exhausted, "run");
                return Progress::Over;
            } else if budget.is_spent() || self.runner.open().is_empty() {
                break;
            }
        }
        if self.context.may_runs_gain() {
            Progress::gaining_if(!self.sampler.has_read)
        } else {
            Progress::Over
        }
    }
}
