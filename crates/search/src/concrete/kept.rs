//! An input that mutation goes on from.

use module::{Input, Sequence};
use run::Counter;

pub struct Kept {
    pub id: KeptId,
    pub input: Input,
    pub sequences: Vec<Sequence>,
    pub steps: u64,
    /// The counters that its run passes.
    pub passed: Box<[Counter]>,
}

/// All streams know an input by it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct KeptId(pub(super) u64);

impl Kept {
    /// About what one of its runs takes, in steps.
    pub fn cost(&self) -> u64 {
        const STEPS_OF_A_START: u64 = 100;
        self.steps + STEPS_OF_A_START
    }
}
