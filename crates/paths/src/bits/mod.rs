//! The bit-precise engines: the flowgraph as a circuit.
//!
//! An [`execution`] runs all paths at once on words, and merges them where they meet. What it does
//! with a loop makes the engine:
//!
//! - [`Unrolling`] goes round it ever more often. With [`Rest::Assumed`] that is k-induction.
//! - [`StateMachine`] stops at its head, and so builds one step of a machine that runs for ever.
//!
//! Each over-approximates the executions that are free of undefined behaviour. So a question that has
//! no model is a proof, and a model is only a candidate.

mod array;
mod execution;
mod expressions;
mod flow;
mod guard;
mod latches;
mod loops;
mod memory;
mod names;
mod plan;
mod record;
mod state;
mod state_machine;
mod step;
mod summaries;
mod summary;
mod table;
mod unrolling;

pub use plan::Rest;
pub use state_machine::StateMachine;
pub use unrolling::Unrolling;

use crate::flowgraph::{Input, TargetId};
use base::Budget;
use logic::solver::Solver;

pub trait Search {
    /// Works on the open targets until it has something to tell, or the budget is spent.
    fn advance(&mut self, open: &[TargetId], solver: &mut Solver, budget: &Budget) -> Finding;

    /// The last candidate has reached no open target.
    fn note_miss(&mut self);

    /// False once it can only go on looking for inputs.
    fn may_prove(&self) -> bool;
}

pub enum Finding {
    Nothing,
    Candidate(Input),
    Proof(Unreached),
    /// It can do no more.
    Over,
}

/// Evidence that no execution comes to these targets.
#[non_exhaustive]
pub struct Unreached {
    pub targets: Vec<TargetId>,
    pub argument: Argument,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Argument {
    /// Every execution was followed to its end.
    Complete,
    /// So many iterations in a row that miss the targets are followed by another that does.
    Induction(u32),
    /// An invariant over the bits of the state.
    Invariant,
}
