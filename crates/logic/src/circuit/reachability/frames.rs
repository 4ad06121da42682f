//! The frames, each with a solver. A cube is listed in the last frame that it is known to be out of.

use crate::circuit::gates::{Bit, Gates};
use crate::circuit::sat::{Sat, Switch};
use base::Budget;

/// A solver assigns all the gates that it has ever been asked about, so it is renewed now and then.
const QUERIES_OF_A_SOLVER: u32 = 1000;

pub struct Frames {
    latches: Vec<Bit>,
    frames: Vec<Frame>,
}

#[derive(Default)]
struct Frame {
    cubes: Vec<Cube>,
    sat: Option<Sat>,
    queries: u32,
    /// The clause that held for the last query alone.
    switch: Option<Switch>,
}

impl Frames {
    /// There is one frame, which has the first state alone.
    pub fn new(latches: Vec<Bit>) -> Self {
        Self { latches, frames: vec![Frame::default()] }
    }

    pub fn last(&self) -> usize {
        self.frames.len() - 1
    }

    pub fn count(&self) -> usize {
        self.cubes_from(0).count()
    }

    pub fn open(&mut self) {
        self.frames.push(Frame::default());
    }

    pub fn own_cubes(&self, level: usize) -> &[Cube] {
        &self.frames[level].cubes
    }

    pub fn cubes_from(&self, level: usize) -> impl Iterator<Item = &Cube> {
        self.frames[level..].iter().flat_map(|frame| &frame.cubes)
    }

    /// The last frame, from `least` on, that has a clause which rules out the whole cube.
    pub fn level_that_blocks(&self, cube: &[Bit], least: usize) -> Option<usize> {
        let blocks = |level: &usize| self.own_cubes(*level).iter().any(|it| is_part(it, cube));
        (least..self.frames.len()).rev().find(blocks)
    }

    pub fn block(&mut self, gates: &Gates, cube: Cube, level: usize) {
        for frame in self.frames[1..=level].iter_mut().rev() {
            let was_known = frame.cubes.contains(&cube);
            frame.cubes.retain(|other| !is_part(&cube, other));
            if was_known {
                break;
            } else if let Some(sat) = &mut frame.sat {
                sat.add(gates, cube.iter().map(|&bit| !bit));
            }
        }
        self.frames[level].cubes.push(cube);
    }

    pub fn solve(
        &mut self,
        gates: &Gates,
        level: usize,
        assumed: &[Bit],
        budget: &Budget,
    ) -> Option<bool> {
        self.readied(gates, level).solve(gates, None, assumed, budget)
    }

    /// As [`Self::solve`], for the states outside a cube.
    pub fn solve_outside(
        &mut self,
        gates: &Gates,
        level: usize,
        cube: &[Bit],
        assumed: &[Bit],
        budget: &Budget,
    ) -> Option<bool> {
        let sat = self.readied(gates, level);
        let switch = sat.add_switched(gates, cube.iter().map(|&bit| !bit));
        let answer = sat.solve(gates, Some(switch), assumed, budget);
        self.frames[level].switch = Some(switch);
        answer
    }

    /// The solver that has the last answer of this frame.
    pub fn answered(&self, level: usize) -> Option<&Sat> {
        self.frames[level].sat.as_ref()
    }

    fn readied(&mut self, gates: &Gates, level: usize) -> &mut Sat {
        let frame = &mut self.frames[level];
        frame.queries += 1;
        let switch = frame.switch.take();
        let sat = match frame.sat.take() {
            Some(mut sat) if !frame.queries.is_multiple_of(QUERIES_OF_A_SOLVER) => {
                if let Some(switch) = switch {
                    sat.retire(switch);
                }
                sat
            }
            _ => self.new_solver(gates, level),
        };
        self.frames[level].sat.insert(sat)
    }

    fn new_solver(&self, gates: &Gates, level: usize) -> Sat {
        let mut sat = Sat::plain();
        if level == 0 {
            for &latch in &self.latches {
                sat.add(gates, [!latch].into_iter());
            }
        } else {
            for cube in self.cubes_from(level) {
                sat.add(gates, cube.iter().map(|&bit| !bit));
            }
        }
        sat
    }
}

/// Whether each bit of the first is in the second.
pub fn is_part(part: &[Bit], whole: &[Bit]) -> bool {
    let mut rest = whole.iter();
    part.len() <= whole.len() && part.iter().all(|bit| rest.find(|it| *it >= bit) == Some(bit))
}

/// The states in which these bits of latches all hold. They are sorted.
pub type Cube = Vec<Bit>;
