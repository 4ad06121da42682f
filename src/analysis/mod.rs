//! Schedules the engines, owns the budget, and builds verdicts.

mod board;
mod explanation;
mod finding;
mod guide;
mod loop_invariants;
mod proofs;
mod proving;
mod schedule;
mod settings;
mod verdict;

pub use crate::search::{Confirmation, LoopCount, Witness};
pub use explanation::{Explanation, LoopSummary, TargetCondition, Timing, explain};
pub use guide::Guide;
pub use schedule::{Event, check, solver_version, start_solver};
pub use settings::{Engine, Settings, Summaries};
pub use verdict::{Doubt, LoopInvariant, Proof, Remark, Verdict};
