//! The necessary condition for a target, and its unfolding.
//!
//! Every input that reaches the target satisfies the condition, for some values of its other
//! symbols. So if it is unsatisfiable the target is unreachable, while a model is only a candidate.

mod doubts;
mod floats;
mod induction;
mod internals;
mod necessary;
mod reasons;
mod wording;

pub use doubts::{Doubts, Gap};
pub use necessary::{Decision, NecessaryCondition, Query, Refuted};
pub use reasons::Remark;
pub use wording::{Detail, Wording};
