//! Invariants over arrays and lists, and contracts of recursive functions.

use super::whole::start_on;
use crate::analysis::context::Context;
use crate::analysis::shares::{FOR_QUANTIFIED, LARGEST_QUANTIFIED, QUANTIFIED_WAITS};
use crate::analysis::turns::{Engine, Progress, Start};
use crate::analysis::{EngineChoice, proofs};
use crate::flowgraph::{Flowgraph, Liveness, VarId};
use crate::invariant::prove_by_quantified;
use crate::limits::Budget;
use crate::search::Ledger;

struct Quantifying<'a> {
    context: &'a Context,
    graph: &'a Flowgraph,
}

pub fn start(context: &Context) -> Start<'_> {
    if context.settings.engines == EngineChoice::Auto
        && context.started.elapsed() < QUANTIFIED_WAITS
    {
        return Start::Later;
    }
    start_on(context, |graph| Quantifying { context, graph })
}

/// Whether there is a loop over cells, or a recursive call.
pub fn has_subject(graph: &Flowgraph, slice: &Liveness) -> bool {
    let is_array = |&variable: &VarId| graph.program[variable].array.is_some();
    let has_cells = |id| slice.at(graph.loops[id].head).iter().any(is_array);
    graph.loops.ids().any(has_cells) || graph.loops.has_calls()
}

impl Engine for Quantifying<'_> {
    /// It has one turn, since it cannot go on from where it was cut short.
    fn take_turn(&mut self, _: &Budget) -> Progress {
        let Self { context, graph } = *self;
        if graph.program.nodes.len() > LARGEST_QUANTIFIED {
            return Progress::Over;
        }
        let open = context.board.open();
        let slice = Liveness::sliced(&graph.program, &open);
        if has_subject(graph, &slice) {
            let mut solver = context.solver();
            // Where engines wait for each other, it leaves them some of the time.
            let budget = if context.settings.spares_cores() {
                FOR_QUANTIFIED.of(&context.budget)
            } else {
                context.budget.clone()
            };
            let established = prove_by_quantified((graph, &slice), &open, &mut solver, &budget);
            context.board.proved_all(proofs::by_quantified(&established));
            context.note_solver_failure(&solver);
        }
        Progress::Over
    }
}
