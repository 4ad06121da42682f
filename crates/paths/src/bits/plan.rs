//! How far each loop is unrolled.

use super::summary::Summary;
use crate::flowgraph::{LoopId, TargetId};
use rustc_hash::{FxHashMap, FxHashSet};

pub struct Plan {
    pub targets: Vec<TargetId>,
    /// How many iterations, and how many calls of a function within itself, are followed.
    pub bound: u32,
    /// How many further iterations are, of a loop whose count is known.
    pub counted: u32,
    /// Loops that get none of those.
    pub long: FxHashSet<LoopId>,
    pub rest: Rest,
    pub summaries: FxHashMap<LoopId, Summary>,
}

/// What becomes of an execution that goes past the bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rest {
    /// It is noted, and not followed.
    Cut,
    /// It goes on from any state.
    Assumed,
}
