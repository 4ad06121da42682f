//! Makes cubes larger, by leaving out the latches that make no difference.

use super::frames::{Cube, is_part};
use super::state::{Obligation, Reachability, holds_at_first};
use crate::circuit::Bit;
use crate::circuit::sat::Sat;
use base::Budget;

const DECAY: f32 = 0.98;
/// The lifter is renewed once in so many obligations.
const LIFTS_OF_A_SOLVER: usize = 200;

/// Whether a step from the frame before enters a cube from outside.
pub(super) enum Blocking {
    Entered,
    /// None does, and the same holds of this part of it, which leaves out the first state.
    Blocked(Cube),
}

impl Reachability {
    pub(super) fn without_predecessor(
        &mut self,
        cube: &[Bit],
        level: usize,
        budget: &Budget,
    ) -> Option<Blocking> {
        let afterwards = self.afterwards(cube);
        if self.frames.solve_outside(&self.blaster.gates, level - 1, cube, &afterwards, budget)? {
            return Some(Blocking::Entered);
        }
        let sat = self.frames.answered(level - 1)?;
        let needed = cube.iter().zip(afterwards).filter(|&(_, next)| sat.was_needed(next));
        let mut core: Cube = needed.map(|(&bit, _)| bit).collect();
        if holds_at_first(&core) {
            core.extend(cube.iter().find(|bit| !bit.is_negated()));
            core.sort_unstable();
        }
        Some(Blocking::Blocked(core))
    }

    /// The states around the last model of a frame, from which its inputs make all of `goal` true.
    pub(super) fn lifted(
        &mut self,
        level: usize,
        goal: &[Bit],
        budget: &Budget,
    ) -> Option<Obligation> {
        let sat = self.frames.answered(level)?;
        let model = sat.frees.iter().map(|&bit| bit.negated_if(sat.value(bit) != Some(true)));
        let (mut cube, inputs): (Cube, Vec<Bit>) =
            model.partition(|bit| self.next.contains_key(&bit.gate()));
        self.sort_by_activity(&mut cube);
        cube.reverse();
        if (self.obligations.len() + 1).is_multiple_of(LIFTS_OF_A_SOLVER) {
            self.lifter = Sat::plain();
        }
        let gates = &self.blaster.gates;
        let missed = self.lifter.add_switched(gates, goal.iter().map(|&bit| !bit));
        let can_miss =
            self.lifter.solve(gates, Some(missed), &[&inputs, &cube[..]].concat(), budget);
        if can_miss == Some(false) {
            cube.retain(|&bit| self.lifter.was_needed(bit));
        }
        self.lifter.retire(missed);
        cube.sort_unstable();
        can_miss.map(|_| Obligation { cube, inputs, next: None })
    }

    /// Drops each bit without which the cube still has no predecessor.
    pub(super) fn generalised(
        &mut self,
        mut cube: Cube,
        level: usize,
        budget: &Budget,
    ) -> Option<Cube> {
        // What an earlier frame has learnt of these states is the likeliest to hold here too.
        let earlier =
            self.frames.own_cubes(level - 1).iter().find(|it| is_part(it, &cube)).cloned();
        if let Some(earlier) = &earlier
            && let Blocking::Blocked(core) = self.without_predecessor(earlier, level, budget)?
        {
            return Some(core);
        }
        let mut order = cube.clone();
        self.sort_by_activity(&mut order);
        order.sort_by_key(|bit| earlier.as_ref().is_some_and(|earlier| earlier.contains(bit)));
        let mut needed = Vec::new();
        for bit in order {
            if cube.contains(&bit) {
                let smaller = cube.iter().copied().filter(|&other| other != bit).collect();
                match self.inductive_part(smaller, &needed, level, budget)? {
                    Blocking::Blocked(part) => cube = part,
                    Blocking::Entered => needed.push(bit),
                }
            }
        }
        for activity in self.activity.values_mut() {
            *activity *= DECAY;
        }
        for bit in &cube {
            *self.activity.entry(bit.gate()).or_default() += 1.0;
        }
        Some(cube)
    }

    /// Takes each predecessor into the cube, until it has none or would lose a bit that is `needed`.
    fn inductive_part(
        &mut self,
        mut cube: Cube,
        needed: &[Bit],
        level: usize,
        budget: &Budget,
    ) -> Option<Blocking> {
        while !holds_at_first(&cube) {
            if let Blocking::Blocked(core) = self.without_predecessor(&cube, level, budget)? {
                return Some(Blocking::Blocked(core));
            }
            let sat = self.frames.answered(level - 1)?;
            let lost: Vec<_> = cube.extract_if(.., |bit| sat.value(*bit) != Some(true)).collect();
            if lost.iter().any(|bit| needed.contains(bit)) {
                break;
            }
        }
        Some(Blocking::Entered)
    }

    /// Gives the frame that the cube is blocked in.
    pub(super) fn block_as_late_as_may_be(
        &mut self,
        mut cube: Cube,
        mut level: usize,
        budget: &Budget,
    ) -> Option<usize> {
        while level < self.frames.last()
            && let Blocking::Blocked(core) = self.without_predecessor(&cube, level + 1, budget)?
        {
            cube = core;
            level += 1;
        }
        self.frames.block(&self.blaster.gates, cube, level);
        Some(level)
    }

    fn sort_by_activity(&self, bits: &mut [Bit]) {
        let activity = |bit: &Bit| self.activity.get(&bit.gate()).copied().unwrap_or(0.0);
        bits.sort_by(|a, b| activity(a).total_cmp(&activity(b)));
    }
}
