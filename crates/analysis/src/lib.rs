//! Has the engines work on a pool, and builds verdicts.
//!
//! [`engine`] lists the [`engines`], and [`shares`] gives each its part of the fuel. Each works at a [`desk`], from
//! which it posts to one journal and reads the [`knowledge`] of the others. [`watch`] reads that journal into the
//! [`sheet`]. [`obligations`] settles what the proofs rest on, and [`doubts`] and [`obstacles`] why the other
//! targets are open.

mod attempts;
mod check;
mod checker;
mod context;
mod desk;
mod doubts;
mod engine;
mod engines;
mod explanation;
mod findings;
mod function_queue;
mod generations;
mod guide;
mod hindrances;
mod knowledge;
mod loop_invariants;
mod obligations;
mod obstacles;
mod proofs;
mod seeds;
mod settings;
mod shape;
mod shares;
mod sheet;
mod verdict;
mod watch;

pub use check::{check, solver_version, start_solver, whole_flowgraph};
pub use engine::Engine;
pub use explanation::{Explanation, LoopSummary, TargetCondition, Timing, explain};
pub use guide::Guide;
pub use hindrances::Hindrance;
pub use logic::solver::is_solver_silent;
pub use search::{Blocker, Confirmation, Fault, Method, Witness};
pub use seeds::{BadSeed, Seed, Seeds, Trouble};
pub use settings::{EngineChoice, Settings, Summaries};
pub use verdict::{Doubt, Footing, LoopInvariant, Obstacle, Proof, Remark, Verdict};
pub use watch::Event;
