//! One attempt to solve for the bounds of a kernel's nested loops, from steered runs.

use crate::analysis::context::Context;
use crate::analysis::shares::{FOR_SIZING, SIZING_WAITS};
use crate::analysis::turns::{Engine, Progress, Start};
use crate::limits::Budget;
use crate::search::search_by_sizes;

struct Sizing<'a>(&'a Context);

pub fn start(context: &Context) -> Start<'_> {
    if !context.is_kernel() {
        Start::Never
    } else if context.started.elapsed() < SIZING_WAITS {
        Start::Later
    } else {
        Start::with(Sizing(context))
    }
}

impl Engine for Sizing<'_> {
    fn take_turn(&mut self, _: &Budget) -> Progress {
        let Context { module, board, budget, .. } = self.0;
        search_by_sizes(module, board, &mut self.0.solver(), &FOR_SIZING.of(budget));
        Progress::Over
    }
}
