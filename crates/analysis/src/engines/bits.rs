//! The bit-precise engines, on the whole flowgraph.

use crate::desk::Desk;
use crate::proofs;
use crate::shares::Progress;
use base::Fuel;
use paths::bits::{Finding, Rest, Search, StateMachine, Unrolling};
use paths::flowgraph::Flowgraph;
use search::{Ledger, Method};

/// A summary may stand for very many iterations, so a candidate may run long.
const FOR_A_CANDIDATE: Fuel = Fuel::milli(1000);
const STEPS_OF_A_CANDIDATE: u64 = 20_000_000;

pub fn unroll(desk: &Desk, graph: &Flowgraph) {
    let search = Unrolling::new(graph, &desk.open(), Rest::Cut, &desk.budget());
    follow(desk, graph, search, Method::Unrolling);
}

pub fn prove_by_induction(desk: &Desk, graph: &Flowgraph) {
    if graph.loops.ids().next().is_some() || graph.loops.has_calls() {
        let search = Unrolling::new(graph, &desk.open(), Rest::Assumed, &desk.budget());
        follow(desk, graph, search, Method::Induction);
    }
}

pub fn decide_reachability(desk: &Desk, graph: &Flowgraph) {
    if graph.loops.ids().next().is_some()
        && let Some(search) = StateMachine::new(graph, &desk.open(), &desk.budget())
    {
        follow(desk, graph, search, Method::Reachability);
    }
}

fn follow(desk: &Desk, graph: &Flowgraph, mut search: impl Search, by: Method) {
    let mut runner = desk.runner(graph);
    let mut solver = desk.context.solver();
    while let Some(turn) = desk.next_turn(Progress::Usual)
        && (search.may_prove() || desk.known().may_runs_gain())
    {
        let open = runner.open().to_vec();
        // The solver starts afresh after each interruption, so they get rarer.
        let budget = desk.budget().at_most(turn.remaining().max(Fuel::burnt() / 2));
        match search.advance(&open, &mut solver, &budget) {
            Finding::Nothing => {}
            Finding::Over => return,
            Finding::Proof(unreached) => desk.prove(proofs::by_bits(&unreached, by)),
            Finding::Candidate(input) => {
                let budget = desk.budget().at_most(FOR_A_CANDIDATE);
                let run = runner.attempt_model(&input, STEPS_OF_A_CANDIDATE, by, &budget);
                tracing::debug!(?by, ?run.end, "a candidate was run");
                if !run.reached.iter().any(|target| open.contains(target)) {
                    search.note_miss();
                }
            }
        }
    }
}
