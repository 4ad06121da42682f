//! Schedules the engines, owns the budget, and builds verdicts.
//!
//! [`schedule`] is the table of [`engines`], and [`shares`] that of their times. They work on one
//! [`context`], and write to its [`board`]. [`obligations`] settles what the proofs rest on, and
//! [`doubts`] and [`obstacles`] why the other targets are open.

mod board;
mod check;
mod checker;
mod context;
mod doubts;
mod engines;
mod explanation;
mod function_queue;
mod guide;
mod loop_invariants;
mod obligations;
mod obstacles;
mod proofs;
mod schedule;
mod seeds;
mod settings;
mod shape;
mod shares;
mod turns;
mod verdict;
mod watch;

pub use crate::search::{Blocker, Confirmation, Fault, Witness};
pub use crate::solver::is_solver_silent;
pub use check::{check, solver_version, start_solver, whole_flowgraph};
pub use explanation::{Explanation, LoopSummary, TargetCondition, Timing, explain};
pub use guide::Guide;
pub use seeds::{BadSeed, Seed, Seeds, Trouble};
pub use settings::{EngineChoice, Settings, Summaries};
pub use verdict::{Doubt, Footing, LoopInvariant, Obstacle, Proof, Remark, Verdict};
pub use watch::Event;
