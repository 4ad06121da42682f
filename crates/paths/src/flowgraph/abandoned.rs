//! Why there is no flowgraph.

use base::{Budget, Work, burn};

/// Why there is no flowgraph.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Abandoned {
    OutOfTime,
    TooLarge,
}

impl Abandoned {
    pub(super) fn unless_within(budget: &Budget) -> Result<(), Self> {
        burn(Work::FlowgraphStep, 1);
        if budget.is_spent() { Err(Self::OutOfTime) } else { Ok(()) }
    }
}
