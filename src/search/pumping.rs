//! Repeats a piece of an input until a test flips.
//!
//! Two short runs, with a piece repeated a few times and once more, show which untaken branches it
//! brings nearer, and by how much. That says how many repetitions would take each of them.

use super::Runner;
use super::sequence::Sequence;
use crate::flowgraph::{End, Input, Step};
use crate::limits::Budget;
use crate::term::Cells;

#[derive(Default)]
pub struct Pump {
    /// How many long runs each branch has had.
    tried: rustc_hash::FxHashMap<usize, u8>,
}

const FEW: u64 = 3;
const MOST_STEPS: u64 = 1 << 21;
const MOST_TRIES: u8 = 4;
const MOST_PIECES: usize = 16;
const SHORT_RUN: u64 = 5000;

impl Pump {
    /// `seen` is nonzero for each side of a branch that some run has taken.
    pub fn pump(
        &mut self,
        input: &Input,
        sequence: Sequence,
        seen: &[[u8; 2]],
        runner: &mut Runner,
        budget: &Budget,
    ) {
        let (program, values) = (&runner.graph.program, sequence.values(input));
        let pieces = (1..=2).flat_map(|length| {
            (0..(values.len() + 1).saturating_sub(length)).rev().map(move |at| at..at + length)
        });
        for piece in pieces.take(MOST_PIECES) {
            let repeated = |count: u64| {
                let (mut cells, mut longer) =
                    (Cells::listed(values[..piece.start].to_vec()), input.clone());
                cells.push(count * piece.len() as u64, values[piece.clone()].to_vec());
                cells.push((values.len() - piece.end) as u64, values[piece.end..].to_vec());
                sequence.set(&mut longer, cells, program);
                longer
            };
            let [(first, before), (second, after)] = [FEW, FEW + 1].map(|count| {
                runner.machine.gaps = Some(vec![u64::MAX; program.nodes.len()]);
                let run = runner.machine.run(&repeated(count), SHORT_RUN, budget);
                (run, runner.machine.gaps.take().unwrap_or_default())
            });
            if second.end == End::TooLong {
                continue;
            }
            let steps =
                |count: u64| SHORT_RUN + (second.steps.saturating_sub(first.steps) + 1) * count;
            let mut counts = Vec::new();
            for (node, (&before, &after)) in before
                .iter()
                .zip(&after)
                .enumerate()
                .filter(|(_, (before, after))| after < before && **before < u64::MAX)
            {
                let count = (before / (before - after)).saturating_add(FEW);
                let is_open =
                    seen[node].contains(&0) && matches!(program.nodes[node].step, Step::Branch(..));
                if is_open
                    && count <= MOST_STEPS
                    && steps(count) <= MOST_STEPS
                    && *self
                        .tried
                        .entry(node)
                        .and_modify(|tries| *tries = tries.saturating_add(1))
                        .or_default()
                        < MOST_TRIES
                {
                    counts.extend([count, count + 1]);
                }
            }
            counts.sort_unstable();
            counts.dedup();
            for count in counts {
                runner.attempt(&repeated(count), steps(count), "run", &runner.overall.clone());
            }
        }
    }
}
