//! Visits all states of a control program.

use super::whole::start_on;
use crate::analysis::EngineChoice;
use crate::analysis::context::Context;
use crate::analysis::shape::Shape;
use crate::analysis::turns::{Engine, Progress, Start};
use crate::limits::Budget;
use crate::search::{Exploration, Runner, States};

struct Visiting<'a> {
    context: &'a Context,
    runner: Runner<'a>,
    /// The searches that are left. The last one is under way.
    searches: Vec<States<'a>>,
}

pub fn start(context: &Context) -> Start<'_> {
    let is_chosen = context.settings.engines == EngineChoice::States;
    if !is_chosen && matches!(context.shape.get(), Some(Shape::Floats | Shape::Other)) {
        return Start::Never;
    }
    start_on(context, |graph| {
        let mut runner = context.runner(graph);
        let mut searches = vec![States::new(&mut runner)];
        searches.extend(States::coarse(&mut runner));
        Visiting { context, searches, runner }
    })
}

impl Engine for Visiting<'_> {
    fn take_turn(&mut self, budget: &Budget) -> Progress {
        let Some(search) = self.searches.last_mut() else { return Progress::Over };
        // Of such a program, no other engine is likely to get to the end.
        let is_best_placed = self.context.shape.get() == Some(&Shape::Cases);
        match search.advance(&mut self.runner, budget) {
            Exploration::UnderWay => return Progress::gaining_if(is_best_placed),
            Exploration::Done(exhausted) => self.context.exhausted(&exhausted, "states"),
            Exploration::GivenUp => tracing::debug!("a search of the states gives up"),
        }
        self.searches.pop();
        Progress::Usual
    }
}
