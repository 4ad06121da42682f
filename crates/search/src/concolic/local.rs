//! Turns a test by evaluating its formula alone. Most read one byte, or a few that are only moved into
//! place, and this takes microseconds where a solver takes milliseconds.

use super::path::{Changes, operands, stays, turns};
use fastrand::Rng;
use run::{Test, Trace, ValueId};

pub struct Problem<'t> {
    pub trace: &'t Trace,
    pub test: &'t Test,
    /// Those that may change.
    pub leaves: Vec<ValueId>,
    /// The tests that should go as they did.
    pub earlier: Vec<&'t Test>,
}

#[derive(Default)]
pub struct Solutions {
    /// One under which the earlier tests stay.
    pub faithful: Option<Changes>,
    /// Else one that turns the test all the same.
    pub optimistic: Option<Changes>,
}

/// Of more bytes, only the last so many are tried one by one.
const MOST_ENUMERATED: usize = 4;

impl Problem<'_> {
    pub fn solve(&self, random: &mut Rng) -> Solutions {
        let mut solutions = Solutions::default();
        if self.leaves.len() > 1 || self.leaves.iter().any(|&leaf| self.bits(leaf) > 8) {
            self.try_operands(&mut solutions);
        }
        let bytes = self.leaves.iter().rev().filter(|&&leaf| self.bits(leaf) <= 8);
        for &leaf in bytes.take(MOST_ENUMERATED) {
            let start = random.i128(0..256);
            for step in 0..256 {
                if solutions.faithful.is_some() {
                    return solutions;
                }
                self.offer(&[(leaf, self.wrapped(leaf, start + step))], &mut solutions);
            }
        }
        solutions
    }

    fn bits(&self, leaf: ValueId) -> u8 {
        self.trace.leaf(leaf).map_or(0, |leaf| leaf.ty.bits)
    }

    fn wrapped(&self, leaf: ValueId, value: i128) -> i128 {
        self.trace.leaf(leaf).map_or(value, |leaf| leaf.ty.wrap_word(value))
    }

    fn offer(&self, changes: &[(ValueId, i128)], solutions: &mut Solutions) {
        if solutions.faithful.is_some() || !turns(self.trace, self.test, changes) {
            return;
        }
        if self.earlier.iter().rev().all(|test| stays(self.trace, test, changes)) {
            solutions.faithful = Some(changes.to_vec());
        } else if solutions.optimistic.is_none() {
            solutions.optimistic = Some(changes.to_vec());
        }
    }

    /// Gives one side of the comparison the other's value, or one beside it. The side that reads later
    /// bytes goes first, since a checksum follows its data.
    fn try_operands(&self, solutions: &mut Solutions) {
        let Some(mut sides) = operands(self.trace, self.test.condition) else { return };
        let last_leaf =
            |&side: &ValueId| self.trace.leaves(side).last().map(|&it| self.trace.leaf(it));
        sides.sort_by_key(|side| std::cmp::Reverse(last_leaf(side)));
        for [own, other] in [sides, [sides[1], sides[0]]] {
            let mut leaves = self.trace.leaves(own);
            leaves.retain(|leaf| self.leaves.contains(leaf));
            for beside in [0, 1, -1] {
                let wanted = self.trace.number(other).wrapping_add(beside);
                for &leaf in leaves.iter().filter(|&&leaf| self.bits(leaf) > 8) {
                    if let Some(value) = self.by_slope(own, leaf, wanted) {
                        self.offer(&[(leaf, value)], solutions);
                    }
                }
                if solutions.faithful.is_none() {
                    self.offer(&self.by_bits(own, &leaves, wanted), solutions);
                }
            }
        }
    }

    /// As if the value were linear in the leaf.
    fn by_slope(&self, value: ValueId, leaf: ValueId, wanted: i128) -> Option<i128> {
        let (now, at) = (self.trace.number(value), self.trace.number(leaf));
        let slope = self.trace.evaluate(value, &[(leaf, at.checked_add(1)?)])?.checked_sub(now)?;
        Some(self.wrapped(leaf, at.checked_add(wanted.checked_sub(now)?.checked_div(slope)?)?))
    }

    /// Flips each bit that sets a wrong bit of the value right, and spoils no lower one.
    fn by_bits(&self, value: ValueId, leaves: &[ValueId], wanted: i128) -> Changes {
        let mut changes: Changes =
            leaves.iter().map(|&leaf| (leaf, self.trace.number(leaf))).collect();
        let error = |changes: &Changes| {
            self.trace
                .evaluate(value, changes)
                .map_or(u64::MAX, |now| ((now ^ wanted) as u64).reverse_bits())
        };
        let mut least = error(&changes);
        for (place, &leaf) in leaves.iter().enumerate() {
            if leaves.len() <= 16 {
                for bit in 0..self.bits(leaf).min(64) {
                    if least == 0 {
                        return changes;
                    }
                    let old = changes[place].1;
                    changes[place].1 = self.wrapped(leaf, old ^ 1 << bit);
                    match error(&changes) {
                        now if now < least => least = now,
                        _ => changes[place].1 = old,
                    }
                }
            }
        }
        changes
    }
}
