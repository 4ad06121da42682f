//! Makes an input easier to read by a few more runs: constant fills, and small scalars.

use crate::flowgraph::{Fill, Flowgraph, Input, Machine, Run, SourceId, SourceKind};
use crate::limits::Budget;
use crate::term::Cells;

/// The iterations that all the extra runs together may take.
const STEPS: u64 = 60_000;
const MOST_RUNS: u64 = 80;

/// An input whose run ends as `run` did, in no more steps; and that run.
pub fn simplified(
    machine: &mut Machine,
    graph: &Flowgraph,
    input: &Input,
    run: &Run,
    budget: &Budget,
) -> (Input, Run) {
    let program = &graph.program;
    let is_read = |source: &SourceId| {
        machine.positions[source.index()] > 0 && program[*source].kind != SourceKind::Uninitialised
    };
    let (scalars, streams): (Vec<_>, Vec<_>) = program
        .source_ids()
        .filter(is_read)
        .partition(|source| machine.positions[source.index()] == 1);
    let mut best = (input.clone(), run.clone());
    scalars.iter().for_each(|&source| {
        drop(best.0.streams.insert(source, Cells::listed(vec![input.value(program, source, 0)])))
    });
    let mut runs_left = (STEPS / (run.steps + 1)).min(MOST_RUNS);
    let mut accepts = |best: &mut (Input, Run), change: &dyn Fn(&mut Input)| {
        let Some(left) = runs_left.checked_sub(1) else { return false };
        let mut trial = best.0.clone();
        change(&mut trial);
        let again = machine.run(&trial, best.1.steps, budget);
        let is_as_good = again.end == run.end && again.read_uninitialised <= run.read_uninitialised;
        runs_left = left;
        if is_as_good {
            *best = (trial, again);
        }
        is_as_good
    };
    for value in [0, 1] {
        if matches!(best.0.fill, Fill::Random { .. }) {
            accepts(&mut best, &|trial| trial.fill = Fill::Constant(value));
        }
    }
    for source in streams {
        accepts(&mut best, &|trial| drop(trial.streams.remove(&source)));
    }
    for source in scalars {
        // By halving: first zero, then between what was refused and what was accepted.
        let (mut refused, mut value) = (None, best.0.value(program, source, 0));
        while let Some(middle) = refused
            .map_or(Some(0), |refused: i128| {
                Some(refused + (value - refused) / 2).filter(|&middle| middle != refused)
            })
            .filter(|&middle| middle != value)
        {
            if accepts(&mut best, &|trial| {
                drop(trial.streams.insert(source, Cells::listed(vec![middle])))
            }) {
                value = middle;
            } else if value.unsigned_abs() > 1 << 16 {
                break;
            } else {
                refused = Some(middle);
            }
        }
    }
    best
}
