//! Schedules the engines, owns the budget, and builds verdicts.

mod audit;
mod board;
mod check;
mod engines;
mod explanation;
mod finding;
mod guide;
mod loop_invariants;
mod proofs;
mod proving;
mod settings;
mod verdict;

pub use crate::search::{Confirmation, LoopCount, Witness};
pub use check::{check, solver_version, start_solver};
pub use engines::Event;
pub use explanation::{Explanation, LoopSummary, TargetCondition, Timing, explain};
pub use guide::Guide;
pub use settings::{Engine, Settings, Summaries};
pub use verdict::{Definedness, Doubt, Fault, LoopInvariant, Proof, Remark, Verdict};
