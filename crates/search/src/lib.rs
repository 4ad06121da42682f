//! Looks for inputs, and confirms them.
//!
//! - [`concrete`] mutates inputs and runs them on the module, so it starts at once.
//! - [`concolic`] traces those runs, turns their tests and stretches their laps. A [`Stream`] does both.
//! - [`sampling`] makes concrete runs of a flowgraph: plain inputs, tuned ones, and all of a small box.
//! - [`exhaustive`] executes every path symbolically, steered by the necessary condition.
//! - [`states`] visits each state of a state machine.
//! - [`leaps`] executes some paths, and leaps over loops.
//!
//! Whatever they find is a candidate until [`evidence`] has made a [`Witness`] of it.

mod concolic;
mod concrete;
mod evidence;
mod exhaustive;
mod leaps;
mod palette;
mod refinement;
mod runner;
mod sampling;
mod states;
mod stream;
mod symbolic;

pub use concolic::Attempts;
pub use concrete::{Blocker, Corpus, Covered, Manner, News};
pub use evidence::{
    Confirmation, Exhausted, Fault, Lead, Ledger, Method, OwnLedger, Space, Stall, Witness,
    translated,
};
pub use exhaustive::Exhaustive;
pub use leaps::Leaping;
pub use refinement::{Effort, refine};
pub use runner::Runner;
pub use sampling::{Climber, InputBox, Sampler, enumerate};
pub use states::{Exploration, States};
pub use stream::Stream;
pub use symbolic::models::input_of;
