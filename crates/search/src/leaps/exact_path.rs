//! Confirms an input whose run would be too long, by the exact formula of its path.
//!
//! The model is checked here, by evaluation, against every literal of the path; the solver is not
//! trusted for it. The path must depend on nothing but scalar inputs and its own counters.

use super::traveller::Traveller;
use crate::evidence::{Method, unconfirmed};
use crate::{Confirmation, Runner};
use logic::term::{Model, Role, Term};
use paths::flowgraph::{End, Input, SourceId, SourceKind, TargetId, TargetKind};

/// A run of fewer loop iterations is simply made.
const LONG: i128 = 400_000;
/// The start of the run is made all the same, for the order of its inputs.
const PREFIX: u64 = 20_000;

pub fn confirm(
    traveller: &Traveller,
    model: &Model,
    input: &Input,
    target: TargetId,
    steps: i128,
    runner: &mut Runner,
) -> bool {
    let graph = runner.graph;
    let execution = &traveller.execution;
    let program = &graph.program;
    let formulas = execution.formulas();
    let is_plain = |part: &Term| {
        part.head().is_none_or(|symbol| matches!(symbol.role(), Role::Input | Role::Counter))
    };
    let is_exact = traveller.is_exact
        && !execution.is_approximate
        && traveller.runs.is_empty()
        && Term::subterms(&formulas).iter().all(is_plain);
    // A harness sizes its arrays by a run, and a test for coverage has to run to its end.
    let can_replay = program.interface.input_arrays().next().is_none()
        && program.interface.lengths().next().is_none()
        && program[target].kind != TargetKind::Branch;
    if steps < LONG || !is_exact || !can_replay || model.holds(Term::all(formulas)) != Some(true) {
        return false;
    }
    let (mut run, mut order) = runner.logged(input, PREFIX);
    let was_read = |source: SourceId| {
        let count = execution.state.get(&graph.symbols, program[source].position);
        graph.symbols.source(source).arity() == 0
            || program[source].kind == SourceKind::Uninitialised
            || model.value(count) == Some(runner.machine.positions[source.index()].into())
    };
    if run.end != End::TooLong || run.steps <= PREFIX || !program.source_ids().all(was_read) {
        return false;
    }
    order.extend(
        execution.reads.iter().filter(|source| runner.machine.positions[source.index()] == 0),
    );
    run.reached.push(target);
    let witness =
        unconfirmed(graph, &runner.machine, input, &order, run.reached, Confirmation::ExactPath);
    runner.hand_in(witness, Method::Leaps);
    true
}
