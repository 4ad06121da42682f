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

mod api;
mod cli;
mod formula;
mod report;

pub use api::{Condition, Input, Options, Program, Target, Verdict};
#[doc(hidden)]
pub use base::Allocator;
pub use base::Error;
pub use clang::DataModel;
#[doc(hidden)]
pub use cli::main;
pub use formula::{Formula, Value};
