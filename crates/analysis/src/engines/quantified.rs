//! Invariants over arrays and lists, and contracts of recursive functions.

use crate::desk::Desk;
use crate::proofs;
use paths::flowgraph::{Flowgraph, Liveness, VarId};
use paths::invariant::prove_by_quantified;
use search::Ledger;

/// In a flowgraph of more nodes, there are too many guesses about cells.
const LARGEST: usize = 1500;

pub fn prove(desk: &Desk, graph: &Flowgraph) {
    let open = desk.open();
    let slice = Liveness::sliced(&graph.program, &open);
    if graph.program.nodes.len() <= LARGEST && has_subject(graph, &slice) {
        let mut solver = desk.context.solver();
        let established = prove_by_quantified((graph, &slice), &open, &mut solver, &desk.budget());
        desk.prove(proofs::by_quantified(&established));
        desk.has_failed(&solver);
    }
}

/// Whether there is a loop over cells, or a recursive call.
pub fn has_subject(graph: &Flowgraph, slice: &Liveness) -> bool {
    let is_array = |&variable: &VarId| graph.program[variable].array.is_some();
    let has_cells = |id| slice.at(graph.loops[id].head).iter().any(is_array);
    graph.loops.ids().any(has_cells) || graph.loops.has_calls()
}
