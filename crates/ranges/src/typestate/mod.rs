//! Proofs from a program's own flags and counters, after Das, Lerner and Seigle, *ESP: Path-Sensitive
//! Program Verification in Polynomial Time*.
//!
//! Whether a lock is held twice, or a count of references ends at zero, depends on a few global variables
//! whose addresses go nowhere: its [`cells`]. Those that decide the targets are [`watched`]. States in
//! which the watched cells differ are kept apart, and all others are joined, so the tests that go with a
//! lock's state stay exact in a program of any size. A function is followed once for each such state
//! that it is called in ([`contexts`]).
//!
//! All other memory holds any value at each read, and no access ends an execution. So a proof holds even
//! where pointers are null or uninitialised, as long as no stray write hits a cell. ESP has constants for
//! its values and an alias analysis; this has ranges and none.

mod cells;
mod contexts;
mod outside;
mod record;
mod state;
mod value;
mod walk;
mod watched;

pub use record::{CellPlace, Record};
pub use state::State;
pub use value::Value;

use base::{Budget, Fuel};
use module::{Module, TargetId, TargetKind};

/// Evidence that no execution reaches these targets.
#[non_exhaustive]
pub struct Excluded {
    pub targets: Vec<TargetId>,
    /// The names of the watched variables.
    pub watched: Vec<String>,
    /// What it takes for granted of code outside.
    pub assumption: Option<&'static str>,
}

/// `None` where time runs out, or an execution may come to a construct that is not modelled.
pub fn exclude(module: &Module, budget: &Budget) -> Option<Excluded> {
    let start = Fuel::burnt();
    let mut analysis = contexts::Analysis::new(module)?;
    let outcome = analysis.solve(budget);
    let watched = analysis.watched_names();
    tracing::debug!(fuel = ?start.since(), ?outcome, ?watched, "typestate");
    outcome.ok()?;
    // A check is no node of its own, and memory is not followed.
    let is_excluded = |target: &TargetId| {
        !analysis.is_reached[target.index()]
            && !matches!(module[*target].kind, TargetKind::Undefined(_))
    };
    Some(Excluded {
        targets: module.target_ids().filter(is_excluded).collect(),
        watched,
        assumption: analysis.assumption,
    })
}
