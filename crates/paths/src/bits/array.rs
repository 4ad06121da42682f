//! The content of an array, as layers of writes.

use super::names::Birth;
use super::record::Origin;
use crate::flowgraph::VarId;
use base::numbers::IntType;
use logic::circuit::Word;
use logic::term::{Symbol, Term};
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::rc::Rc;

/// An object and an offset.
pub type Cell = [i64; 2];

#[derive(Clone)]
pub struct Array {
    pub(super) cells: imbl::OrdMap<Cell, Word>,
    pub(super) below: Rc<Layer>,
}

impl Array {
    pub fn of(content: Content) -> Self {
        let below = Rc::new(Layer { content, reads: RefCell::default() });
        Self { cells: imbl::OrdMap::new(), below }
    }

    pub fn zeros() -> Self {
        Self::of(Content::Zeros)
    }

    pub fn arbitrary(birth: Birth, ty: IntType, origin: Option<Origin>) -> Self {
        Self::of(Content::Arbitrary(Arbitrary { birth, ty, origin, reads: RefCell::default() }))
    }

    pub(super) fn without_cells(&self) -> Self {
        Self { cells: imbl::OrdMap::new(), below: self.below.clone() }
    }
}

/// Whether they are known to be the same.
impl PartialEq for Array {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.below, &other.below)
            && (self.cells.ptr_eq(&other.cells) || self.cells.is_empty() && other.cells.is_empty())
    }
}

pub struct Layer {
    pub(super) content: Content,
    pub(super) reads: RefCell<FxHashMap<[Word; 2], Word>>,
}

pub enum Content {
    Zeros,
    Arbitrary(Arbitrary),
    Stored {
        older: Array,
        index: [Word; 2],
        value: Word,
    },
    Either {
        condition: Word,
        then: Array,
        otherwise: Array,
    },
    /// One object has the cells of another array.
    Refilled {
        older: Array,
        object: Word,
        with: Array,
    },
    /// Each object has the cells of one object below an offset.
    Copied {
        from: Array,
        object: Word,
        end: Word,
        rest: Array,
    },
    /// What a summary says of each cell.
    Closed {
        cell: Term,
        bindings: Rc<Bindings>,
    },
    /// The state of a machine. Cells at other than constant indices hold anything.
    Latched(VarId),
}

pub struct Arbitrary {
    pub(super) birth: Birth,
    pub(super) ty: IntType,
    /// Where an input gives the cells.
    pub(super) origin: Option<Origin>,
    /// Each index so far, with the value that it has unless it is an earlier one.
    pub(super) reads: RefCell<Vec<([Word; 2], Word)>>,
}

/// What the symbols of a summary stand for, in one flow.
#[derive(Default)]
pub struct Bindings {
    pub(super) scalars: FxHashMap<Term, Word>,
    pub(super) arrays: FxHashMap<Symbol, Array>,
}
