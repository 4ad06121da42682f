//! Repeats a piece of an input until a test flips.
//!
//! Two short runs, with a piece repeated a few times and once more, show which untaken branches it
//! brings nearer, and by how much. That says how many repetitions would take each of them.

use super::corpus::{Corpus, Kept};
use super::sequence::Sequence;
use crate::limits::Budget;
use crate::module::Input;
use crate::run::{End, Machine};
use crate::term::Cells;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

#[derive(Default)]
pub struct Pump {
    /// How many long runs each branch has had.
    tried: FxHashMap<usize, u8>,
}

const FEW: u64 = 3;
const MOST_STEPS: u64 = 1 << 21;
const MOST_TRIES: u8 = 4;
const MOST_PIECES: usize = 16;
const SHORT_RUN: u64 = 5000;

impl Pump {
    /// Inputs that should take a new branch, each with the steps that its run needs.
    pub(super) fn proposals(
        &mut self,
        kept: &Kept,
        sequence: Sequence,
        corpus: &Corpus,
        machine: &mut Machine,
        budget: &Budget,
    ) -> Vec<(Input, u64)> {
        let (module, values) = (machine.module, sequence.values(&kept.input));
        let short_run = SHORT_RUN + kept.steps;
        let pieces = (1..=2).flat_map(|length| {
            (0..(values.len() + 1).saturating_sub(length)).rev().map(move |at| at..at + length)
        });
        let mut proposals = Vec::new();
        for piece in pieces.take(MOST_PIECES) {
            let repeated = |count: u64| {
                let mut cells = Cells::listed(values[..piece.start].to_vec());
                cells.push(count * piece.len() as u64, values[piece.clone()].to_vec());
                cells.push((values.len() - piece.end) as u64, values[piece.end..].to_vec());
                let mut longer = kept.input.clone();
                sequence.set(&mut longer, cells, module);
                longer
            };
            let [(first, before), (second, after)] = [FEW, FEW + 1].map(|count| {
                machine.feedback.gaps = Some(FxHashMap::default());
                let run = machine.run(&repeated(count), short_run, budget);
                (run, machine.feedback.gaps.take().unwrap_or_default())
            });
            if second.end == End::TooLong {
                continue;
            }
            let steps_of_a_piece = second.steps.saturating_sub(first.steps) + 1;
            let mut counts = BTreeSet::new();
            for (branch, gap) in before {
                let Some(gain) = after.get(&branch).and_then(|&nearer| gap.checked_sub(nearer))
                else {
                    continue;
                };
                let Some(count) = gap.checked_div(gain).map(|more| more.saturating_add(FEW)) else {
                    continue;
                };
                let is_affordable = count.saturating_mul(steps_of_a_piece) <= MOST_STEPS;
                if is_affordable && corpus.has_untaken_side(branch) && self.may_try(branch) {
                    counts.extend([count, count + 1]);
                }
            }
            for count in counts {
                proposals.push((repeated(count), short_run + steps_of_a_piece * count));
            }
        }
        proposals
    }

    fn may_try(&mut self, branch: usize) -> bool {
        let tries = self.tried.entry(branch).or_default();
        *tries = tries.saturating_add(1);
        *tries <= MOST_TRIES
    }
}
