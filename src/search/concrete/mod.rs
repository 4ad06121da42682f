//! Coverage-guided mutation, on the module.
//!
//! An input that takes a branch anew, or much more often, joins the [`Corpus`], which all cores share.
//! A [`Mutator`] picks one, and runs its [`edits`]. The operands of failed tests for equality suggest
//! values, and [`pumping`] repeats a piece until a test flips.

mod corpus;
mod edits;
mod mutation;
mod pumping;
mod sequence;

pub use corpus::Corpus;
pub use mutation::Mutator;
