//! What the symbolic searches share: the execution of one path, and the way from a model to an input.

pub mod candidate;
mod constraints;
pub mod execution;
pub mod models;
mod one_unknown;
