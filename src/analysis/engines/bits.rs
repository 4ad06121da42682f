//! The bit-precise engines, on the whole flowgraph.

use super::whole::start_on;
use crate::analysis::context::Context;
use crate::analysis::shape::Shape;
use crate::analysis::shares::{BITS_WAIT, FOR_A_BIT_CANDIDATE, STEPS_OF_A_BIT_CANDIDATE};
use crate::analysis::turns::{Engine, Progress, Start};
use crate::analysis::{EngineChoice, proofs};
use crate::bits::{Finding, Rest, Search, StateMachine, Unrolling};
use crate::flowgraph::{Flowgraph, TargetId};
use crate::limits::Budget;
use crate::search::Runner;
use crate::solver::Solver;
use std::time::{Duration, Instant};

type Builder = for<'a> fn(&'a Flowgraph, &[TargetId], &Budget) -> Option<Box<dyn Search + 'a>>;

struct Bits<'a> {
    context: &'a Context,
    name: &'static str,
    runner: Runner<'a>,
    solver: Solver,
    build: Builder,
    /// It is built in the first turn.
    search: Option<Box<dyn Search + 'a>>,
    spent: Duration,
}

pub fn start_unrolling(context: &Context) -> Start<'_> {
    start(context, "unrolling", |graph, targets, budget| {
        Some(Box::new(Unrolling::new(graph, targets, Rest::Cut, budget)))
    })
}

pub fn start_induction(context: &Context) -> Start<'_> {
    start(context, "induction", |graph, targets, budget| {
        let may_be_endless = graph.loops.ids().next().is_some() || graph.loops.has_calls();
        may_be_endless.then(|| Box::new(Unrolling::new(graph, targets, Rest::Assumed, budget)) as _)
    })
}

pub fn start_state_machine(context: &Context) -> Start<'_> {
    start(context, "reachability", |graph, targets, budget| {
        graph.loops.ids().next()?;
        Some(Box::new(StateMachine::new(graph, targets, budget)?))
    })
}

fn start<'a>(context: &'a Context, name: &'static str, build: Builder) -> Start<'a> {
    if context.whole.get().is_none() {
        return Start::Later;
    }
    let is_second_choice = context.settings.engines == EngineChoice::Auto
        && context.shape.get() == Some(&Shape::Other);
    if is_second_choice && context.started.elapsed() < BITS_WAIT {
        return Start::Later;
    }
    start_on(context, |graph| Bits {
        context,
        name,
        runner: context.runner(graph),
        solver: context.solver(),
        build,
        search: None,
        spent: Duration::ZERO,
    })
}

impl Engine for Bits<'_> {
    fn take_turn(&mut self, turn: &Budget) -> Progress {
        let start = Instant::now();
        let overall = &self.context.budget;
        let open = self.runner.open().to_vec();
        if self.search.is_none() {
            self.search = (self.build)(self.runner.graph, &open, overall);
        }
        let Some(search) = &mut self.search else { return Progress::Over };
        // The solver starts afresh after each interruption, so they get rarer.
        let budget = overall.at_most(turn.remaining().max(self.spent / 3));
        match search.advance(&open, &mut self.solver, &budget) {
            Finding::Nothing => {}
            Finding::Over => return Progress::Over,
            Finding::Proof(unreached) => {
                self.context.board.proved_all(proofs::by_bits(&unreached, self.name));
            }
            Finding::Candidate(input) => {
                let budget = overall.at_most(FOR_A_BIT_CANDIDATE);
                let run =
                    self.runner.attempt_model(&input, STEPS_OF_A_BIT_CANDIDATE, self.name, &budget);
                tracing::debug!(self.name, ?run.end, "a candidate was run");
                if !run.reached.iter().any(|target| open.contains(target)) {
                    search.note_miss();
                }
            }
        }
        self.spent += start.elapsed();
        Progress::over_if(!search.may_prove() && !self.context.may_runs_gain())
    }
}
