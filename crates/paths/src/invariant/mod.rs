//! Inductive facts at loop heads. A guess counts only once it is proved inductive.

mod equalities;
mod guesses;
mod horn;
mod houdini;
mod quantified;
mod samples;

pub use guesses::Guesses;
pub use horn::{Inductive, prove_by_clauses};
pub(crate) use houdini::{Houdini, Obligation, Statement};
pub use quantified::{Established, prove_by_quantified};
