//! Property-directed reachability (Bradley, *SAT-based model checking without unrolling*; Eén,
//! Mishchenko and Brayton, *Efficient implementation of property directed reachability*).
//!
//! Frame `i` is a set of clauses that hold in each state that `i` steps can reach. A state of the
//! last frame that is bad is traced back until it is shown to have no predecessor, which gives a new
//! clause, or to be the first state. Once two frames are equal they are an invariant, and another
//! solver checks that before it counts.

mod frames;
mod generalising;
mod state;

pub use state::{Latch, Reachability};

use super::sat::Sat;
use super::{Bit, Blaster, Valuation};
use base::Budget;
use frames::Frames;
use generalising::Blocking;
use rustc_hash::FxHashMap;
use state::{Obligation, holds_at_first};
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

pub enum Reach {
    /// The values of the free words in each step, of which the last is bad.
    Path(Vec<Valuation>),
    Never,
    /// Asked again, it goes on from where it was.
    OutOfTime,
    /// The second solver has refused the invariant.
    Unchecked,
}

impl Reachability {
    pub fn new(blaster: Blaster, latches: &[Latch]) -> Self {
        Self {
            blaster,
            next: latches.iter().map(|latch| (latch.now.gate(), latch.next)).collect(),
            frames: Frames::new(latches.iter().map(|latch| latch.now).collect()),
            lifter: Sat::plain(),
            obligations: Vec::new(),
            due: BinaryHeap::new(),
            activity: FxHashMap::default(),
            pushing: None,
        }
    }

    /// Whether a step can make one of `bad` true. It may be asked again with some of them left out.
    pub fn decide(&mut self, bad: &[Bit], budget: &Budget) -> Reach {
        let bad = bad.iter().fold(Bit::FALSE, |any, &bit| self.blaster.gates.or(any, bit));
        self.search(bad, budget).unwrap_or(Reach::OutOfTime)
    }

    fn search(&mut self, bad: Bit, budget: &Budget) -> Option<Reach> {
        while !budget.is_spent() {
            if let Some(level) = self.pushing {
                if self.push_from(level, budget)? {
                    return self.checked(level, bad, budget);
                }
                self.pushing = (level + 1 < self.frames.last()).then_some(level + 1);
            } else if let Some(&(Reverse(level), place)) = self.due.peek() {
                let obligation = self.obligations[place].clone();
                if holds_at_first(&obligation.cube) {
                    self.due.clear();
                    return Some(Reach::Path(self.path_from(&obligation)));
                }
                self.discharge(level, place, budget)?;
            } else if self.frames.solve(&self.blaster.gates, self.frames.last(), &[bad], budget)? {
                self.obligations.clear();
                let obligation = self.lifted(self.frames.last(), &[bad], budget)?;
                self.oblige(self.frames.last(), obligation);
            } else {
                self.frames.open();
                tracing::debug!(frames = self.frames.last(), clauses = self.frames.count());
                self.pushing = (self.frames.last() > 1).then_some(1);
            }
        }
        None
    }

    /// Blocks the obligation that is due first, or finds it a predecessor.
    fn discharge(&mut self, level: usize, place: usize, budget: &Budget) -> Option<()> {
        let obligation = self.obligations[place].clone();
        let mut blocked_at = self.frames.level_that_blocks(&obligation.cube, level);
        if blocked_at.is_none()
            && let Blocking::Blocked(core) =
                self.without_predecessor(&obligation.cube, level, budget)?
        {
            let cube = self.generalised(core, level, budget)?;
            blocked_at = Some(self.block_as_late_as_may_be(cube, level, budget)?);
        }
        let Some(blocked_at) = blocked_at else {
            let before = self.lifted(level - 1, &self.afterwards(&obligation.cube), budget)?;
            self.oblige(level - 1, Obligation { next: Some(obligation), ..before });
            return Some(());
        };
        self.due.pop();
        if blocked_at < self.frames.last() {
            self.due.push((Reverse(blocked_at + 1), place));
        }
        Some(())
    }

    fn oblige(&mut self, level: usize, obligation: Obligation) {
        self.due.push((Reverse(level), self.obligations.len()));
        self.obligations.push(Rc::new(obligation));
    }

    /// Moves on each clause that holds a step later too. Tells whether all did.
    fn push_from(&mut self, level: usize, budget: &Budget) -> Option<bool> {
        for cube in self.frames.own_cubes(level).to_vec() {
            if self.frames.own_cubes(level).contains(&cube)
                && let Blocking::Blocked(core) =
                    self.without_predecessor(&cube, level + 1, budget)?
            {
                self.frames.block(&self.blaster.gates, core, level + 1);
            }
        }
        Some(self.frames.own_cubes(level).is_empty())
    }

    fn checked(&self, level: usize, bad: Bit, budget: &Budget) -> Option<Reach> {
        let gates = &self.blaster.gates;
        let mut sat = Sat::plain();
        for cube in self.frames.cubes_from(level) {
            sat.add(gates, cube.iter().map(|&bit| !bit));
        }
        for cube in self.frames.cubes_from(level) {
            if holds_at_first(cube) || sat.solve(gates, None, &self.afterwards(cube), budget)? {
                return Some(Reach::Unchecked);
            }
        }
        Some(if sat.solve(gates, None, &[bad], budget)? { Reach::Unchecked } else { Reach::Never })
    }

    /// That the cube holds after the step.
    fn afterwards(&self, cube: &[Bit]) -> Vec<Bit> {
        cube.iter().map(|bit| self.next[&bit.gate()].negated_if(bit.is_negated())).collect()
    }

    fn path_from(&self, first: &Obligation) -> Vec<Valuation> {
        let mut path = Vec::new();
        let mut before = vec![false; self.blaster.gates.count()];
        for step in std::iter::successors(Some(first), |step| step.next.as_deref()) {
            let mut values = vec![false; before.len()];
            if !path.is_empty() {
                for (&latch, next) in self.next.iter() {
                    values[latch] = next.within(&before);
                }
            }
            for input in &step.inputs {
                values[input.gate()] = !input.is_negated();
            }
            self.blaster.gates.evaluate(&mut values);
            path.push(self.blaster.valuation(|bit| bit.within(&values)));
            before = values;
        }
        path
    }
}
