//! The paper's method: the [`flowgraph`], the [`summary`] of each loop, and each target's necessary [`condition`].
//! On the same flowgraph, [`invariant`] guesses and proves invariants, and [`bits`] unrolls it into a circuit.

pub mod bits;
pub mod condition;
pub mod flowgraph;
pub mod invariant;
pub mod summary;
