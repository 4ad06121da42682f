//! Confirms an input whose run would be too long, by the exact formula of its path.
//!
//! The model is checked here, by evaluation, against every literal of the path; the solver is not
//! trusted for it. The path must depend on nothing but scalar inputs and its own counters.

use super::traveller::Traveller;
use super::{Confirmation, Runner, Witness};
use crate::flowgraph::{End, Input, SourceId, SourceKind, TargetId, TargetKind};
use crate::term::{Cells, Model, Role, Term};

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
    let (graph, execution) = (runner.graph, &traveller.execution);
    let (program, formulas) = (&graph.program, execution.formulas());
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
    let (run, mut witness) =
        Witness::record(&mut runner.machine, graph, input, PREFIX, &runner.overall);
    let was_read = |source: SourceId| {
        let count = execution.state.get(&graph.symbols, program[source].position);
        graph.symbols.source(source).arity() == 0
            || program[source].kind == SourceKind::Uninitialised
            || model.value(count) == Some(runner.machine.positions[source.index()].into())
    };
    if run.end != End::TooLong || run.steps <= PREFIX || !program.source_ids().all(was_read) {
        return false;
    }
    for &source in
        execution.reads.iter().filter(|source| runner.machine.positions[source.index()] == 0)
    {
        let value = input.value(program, source, 0);
        witness.input.streams.insert(source, Cells::listed(vec![value]));
        if matches!(
            program[source].kind,
            SourceKind::Result(_) | SourceKind::Count { .. } | SourceKind::Effect(_)
        ) {
            witness.calls.push(1, vec![(source, value as i64)]);
        }
    }
    witness.reached.push(target);
    runner.hand_in(
        Witness { confirmed_by: Confirmation::ExactPath, loops: Vec::new(), ..witness },
        "leaps",
    );
    true
}
