//! The state that one step of a machine reads and writes.

use super::array::Cell;
use crate::flowgraph::VarId;
use base::numbers::IntType;
use logic::circuit::Word;
use rustc_hash::FxHashMap;

#[derive(Default)]
pub struct Latches {
    /// Those that are narrower than their variables'.
    pub(super) types: FxHashMap<Slot, IntType>,
    pub(super) slots: FxHashMap<Word, Slot>,
}

/// A part of the state. It is zero at first.
pub struct Register {
    /// `None` for the place.
    pub(super) slot: Option<Slot>,
    pub ty: IntType,
    pub now: Word,
    pub next: Word,
}

/// A scalar, or a cell of an array.
pub type Slot = (VarId, Option<Cell>);
