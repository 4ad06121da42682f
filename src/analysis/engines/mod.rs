//! The engines, a file each. Each has a `start`, which the schedule calls until it gets an answer.

pub mod bits;
pub mod climbing;
pub mod facts;
pub mod functions;
pub mod leaping;
pub mod mutation;
pub mod prover;
pub mod quantified;
pub mod ranges;
pub mod sampling;
pub mod sizing;
pub mod states;
pub mod stepping;
pub mod survey;
pub mod typestate;
pub mod whole;
