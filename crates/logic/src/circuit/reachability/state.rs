//! What the search knows, and what it has yet to show.

use super::frames::{Cube, Frames};
use crate::circuit::sat::Sat;
use crate::circuit::{Bit, Blaster};
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

pub struct Reachability {
    pub(super) blaster: Blaster,
    /// For the gate of each latch, its next value.
    pub(super) next: FxHashMap<usize, Bit>,
    pub(super) frames: Frames,
    /// It knows no clause of any frame.
    pub(super) lifter: Sat,
    pub(super) obligations: Vec<Rc<Obligation>>,
    /// The places of those that are due, the lowest frame first and the newest first within it.
    pub(super) due: BinaryHeap<(Reverse<usize>, usize)>,
    /// How often each latch has stayed in a clause, lately.
    pub(super) activity: FxHashMap<usize, f32>,
    /// The frame whose clauses are to be moved on next, while that is under way.
    pub(super) pushing: Option<usize>,
}

/// From each of these states, these inputs lead to the next obligation's, or make the step bad.
pub struct Obligation {
    pub(super) cube: Cube,
    pub(super) inputs: Vec<Bit>,
    pub(super) next: Option<Rc<Obligation>>,
}

/// One bit of the state. It starts out false. Any other free gate is an input of each step.
#[derive(Clone, Copy)]
pub struct Latch {
    pub now: Bit,
    pub next: Bit,
}

pub fn holds_at_first(cube: &[Bit]) -> bool {
    cube.iter().all(|bit| bit.is_negated())
}
