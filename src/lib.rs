//! Can this line of a C program be reached, and with what input?
//!
//! Farreach summarises each loop with path counters into a necessary condition on the inputs
//! (Strejček and Trtík, *Abstracting Path Conditions*). This library gives other tools the verdicts,
//! and the condition itself, to steer a search of their own. It runs Clang and Z3 as child processes.
//!
//! ```
//! use farreach::{Options, Program, Value, Verdict};
//!
//! let program = Program::load(&["examples/count_ones.c"], &Options::default())?;
//! assert!(matches!(program.check()?[..], [Verdict::Reachable(_)]));
//!
//! // The target needs ten ones among the first `n` cells.
//! let mut condition = program.condition(&program.targets()[0])?;
//! let n = program.scalar("n").expect("a parameter");
//! assert!(!condition.admits(&[n.less_than(Value::from(10))]));
//! let is_one = |i| program.cell("cells", Value::from(i)).expect("an array").equals(1.into());
//! let twelve = n.equals(Value::from(12));
//! assert!(condition.admits(&[twelve, !is_one(3), !is_one(7)]));
//! assert!(!condition.admits(&[twelve, !is_one(3), !is_one(7), !is_one(8)]));
//!
//! let input = condition.candidate(&[twelve]).expect("an input");
//! assert_eq!(input.scalar("n"), Some(12));
//! # Ok::<(), farreach::Error>(())
//! ```

#![warn(missing_docs)]

mod analysis;
mod api;
mod bits;
mod circuit;
mod cli;
mod condition;
mod flowgraph;
mod formula;
mod frontend;
mod invariant;
mod limits;
mod module;
mod ranges;
mod report;
mod run;
mod search;
mod solver;
mod summary;
mod term;
mod typestate;

pub use api::{Condition, Input, Options, Program, Target, Verdict};
#[doc(hidden)]
pub use cli::main;
pub use formula::{Formula, Value};
pub use frontend::{DataModel, Error};
#[doc(hidden)]
pub use limits::Allocator;
