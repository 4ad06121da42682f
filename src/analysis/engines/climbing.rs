//! Tunes an input towards the open targets of the whole flowgraph.

use super::whole::start_on;
use crate::analysis::context::Context;
use crate::analysis::turns::{Engine, Progress, Start};
use crate::limits::Budget;
use crate::search::{Climber, Runner};

struct Climbing<'a> {
    context: &'a Context,
    runner: Runner<'a>,
    climber: Climber,
}

pub fn start(context: &Context) -> Start<'_> {
    start_on(context, |graph| {
        let runner = context.runner(graph);
        Climbing { context, climber: Climber::new(&runner), runner }
    })
}

impl Engine for Climbing<'_> {
    fn take_turn(&mut self, budget: &Budget) -> Progress {
        if self.climber.advance(&mut self.runner, budget) {
            return Progress::Gaining;
        }
        Progress::over_if(self.climber.is_over() || !self.context.may_runs_gain())
    }
}
