//! Puts right the values that must agree with other parts of the input: checksums, complements, and
//! lengths that stand twice. The first goes first, since a later one may cover it.

use super::local::Problem;
use super::path::{changed, operands};
use crate::concrete::Explorer;
use base::Budget;
use fastrand::Rng;
use module::{Compare, Input, Sequence};
use run::{Operation, Test, TestKind, Trace};
use std::ops::Range;

const MOST_REPAIRS: usize = 4;
/// A wrong one most often ends the work, so it is among the last tests.
const LAST_TESTS: usize = 6;

/// Whether the test asks if several bytes of the input equal what other bytes make.
fn is_checksum(trace: &Trace, test: &Test) -> bool {
    let Operation::Compare(Compare::Equal | Compare::NotEqual, _, sides) =
        trace.operation(test.condition)
    else {
        return false;
    };
    let is_of_bytes = |side| {
        let leaves = trace.leaves(side);
        leaves.len() > 1
            && leaves.iter().all(|&leaf| trace.leaf(leaf).is_some_and(|it| it.ty.bits == 8))
    };
    test.kind == TestKind::Branch
        && sides.iter().all(|&side| !matches!(trace.operation(side), Operation::Constant))
        && sides.into_iter().any(is_of_bytes)
}

pub fn wrong_checksum(trace: &Trace) -> Option<&Test> {
    let fails = |test: &Test| {
        operands(trace, test.condition).is_some_and(|[a, b]| trace.number(a) != trace.number(b))
    };
    trace.tests.iter().rev().take(LAST_TESTS).find(|test| is_checksum(trace, test) && fails(test))
}

pub fn has_checksum(trace: &Trace) -> bool {
    trace.tests.iter().any(|test| is_checksum(trace, test))
}

/// `None` where nothing was put right. The `frozen` values stay.
pub fn repaired(
    explorer: &mut Explorer,
    input: &Input,
    frozen: Option<&(Sequence, Range<usize>)>,
    steps: u64,
    budget: &Budget,
) -> Option<Input> {
    let mut best: Option<Input> = None;
    for _ in 0..MOST_REPAIRS {
        let input = best.as_ref().unwrap_or(input);
        let (_, trace) = explorer.trace(input, steps, budget);
        let Some(test) = wrong_checksum(&trace) else { break };
        let is_frozen = |id| {
            let within = |(sequence, range): &(Sequence, Range<usize>)| {
                trace
                    .leaf(id)
                    .is_some_and(|leaf| leaf.sequence == *sequence && range.contains(&leaf.index))
            };
            frozen.is_some_and(within)
        };
        let sides = operands(&trace, test.condition)?;
        let mut leaves: Vec<_> = sides.iter().flat_map(|&side| trace.leaves(side)).collect();
        leaves.retain(|&leaf| !is_frozen(leaf));
        let problem = Problem { trace: &trace, test, leaves, earlier: Vec::new() };
        let Some(changes) = problem.solve(&mut Rng::with_seed(0)).faithful else { break };
        best = Some(changed(input, &trace, &changes));
    }
    best
}
