//! A run that also writes down how its values and its tests depend on the input.
//!
//! Objects and callees are those of the one path, so no analysis is needed. A value whose formula
//! grows large is kept as a number alone, which is what makes a checksum easy to copy into place.
//! A trace is only a source of guesses: nothing is proved or confirmed by it.

mod accesses;
mod formulas;
mod graph;
mod shadows;
mod tracer;

pub use graph::{Leaf, Operation, Trace, ValueId};

use super::Counter;
use module::{Point, Sequence};

/// A decision that depends on the input.
#[derive(Clone, Copy, Debug)]
pub struct Test {
    pub branch: Counter,
    pub kind: TestKind,
    pub condition: ValueId,
    pub holds: bool,
    /// The call that its function was in.
    pub caller: Option<Point>,
    /// How many of the trace's reads came before it.
    pub reads_before: u32,
    /// The word, among the trace's, whose first letter an input's byte was compared with.
    pub word: Option<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TestKind {
    Branch,
    /// The behaviour is undefined unless it holds.
    Check,
}

/// A place in the program has taken one of the input's values, perhaps from a copy.
#[derive(Clone, Copy, Debug)]
pub struct Read {
    pub point: Point,
    pub sequence: Sequence,
    pub index: usize,
}

/// A value that said how many bytes to copy, or how far into the input to go.
#[derive(Clone, Copy, Debug)]
pub struct Length {
    pub value: ValueId,
    /// The first of the input's values that it took.
    pub start: Option<Leaf>,
}
