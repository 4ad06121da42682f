//! Gives a free word the same name in each unrolling, so that a deeper one builds on what the solver
//! has learnt from the last.

use crate::flowgraph::NodeId;
use base::numbers::IntType;
use logic::circuit::{Word, Words};
use rustc_hash::FxHashMap;

/// The iterations and calls that are under way. An execution comes to a node once in each.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Moment(u32);

/// What a moment is within the one around it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Turn {
    Iteration(u32),
    /// An iteration from any state.
    Assumed(u32),
    /// The iterations that a summary stands for, and the one after them.
    Leap,
    Call,
}

/// Where something arbitrary is made.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Birth {
    pub moment: Moment,
    pub node: NodeId,
    pub of: Owner,
}

/// The number of a variable, a source, a counter or a target.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Owner {
    Variable(usize),
    Forgotten(usize),
    Source(usize),
    Counter(usize),
    Target(usize),
}

#[derive(Default)]
pub struct Names {
    moments: FxHashMap<(Moment, NodeId, Turn), Moment>,
    frees: FxHashMap<(Birth, [Word; 2], IntType), Word>,
}

impl Names {
    pub fn within(&mut self, outer: Moment, node: NodeId, turn: Turn) -> Moment {
        let new = Moment(self.moments.len() as u32 + 1);
        *self.moments.entry((outer, node, turn)).or_insert(new)
    }

    pub fn scalar(&mut self, words: &mut Words, birth: Birth, ty: IntType) -> Word {
        self.cell(words, birth, [Word::ZERO; 2], ty)
    }

    pub fn cell(&mut self, words: &mut Words, birth: Birth, index: [Word; 2], ty: IntType) -> Word {
        *self.frees.entry((birth, index, ty)).or_insert_with(|| words.free(ty))
    }
}
