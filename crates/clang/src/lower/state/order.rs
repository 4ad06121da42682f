//! What is known of the order of operands.

use crate::lower::nodes::Key;
use rustc_hash::FxHashMap;

#[derive(Default)]
pub struct Effects {
    pub of_functions: FxHashMap<Key, Footprint>,
    /// The choices that the current operands lie within, the innermost last.
    pub choices: Vec<Order>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Order {
    #[default]
    LeftToRight,
    RightToLeft,
}

/// What some code does to memory that other code may see. Ending the execution counts as a write.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Footprint {
    None,
    Reads,
    Writes,
}
