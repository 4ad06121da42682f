//! Runs the whole flowgraph on inputs that cost nothing to make.

use super::whole::start_on;
use crate::analysis::context::Context;
use crate::analysis::turns::{Engine, Progress, Start};
use crate::limits::Budget;
use crate::search::{Runner, Sampler};

struct Sampling<'a> {
    context: &'a Context,
    runner: Runner<'a>,
    sampler: Sampler,
}

pub fn start(context: &Context) -> Start<'_> {
    start_on(context, |graph| {
        let runner = context.runner(graph);
        Sampling { context, sampler: Sampler::new(&runner), runner }
    })
}

impl Engine for Sampling<'_> {
    fn take_turn(&mut self, budget: &Budget) -> Progress {
        let overall = &self.context.budget;
        while !self.runner.open().is_empty() && !overall.is_spent() {
            // A run is not cut short by its turn, or a long one would never end.
            if let Some(exhausted) = self.sampler.advance(&mut self.runner, overall) {
                self.context.exhausted(&exhausted, "run");
                return Progress::Over;
            }
            let is_urgent = self.sampler.is_starting() || self.sampler.is_getting_through();
            if budget.is_spent() && !is_urgent {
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
