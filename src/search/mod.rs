//! Looks for inputs, and confirms them.

mod mutation;
mod runner;
mod sampling;
mod witness;

pub use mutation::Mutator;
pub use runner::{Ledger, Runner};
pub use sampling::{OnlyRun, Sampler};
pub use witness::{Confirmation, LoopCount, Witness};
