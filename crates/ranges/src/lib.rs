//! The abstract interpreter of the whole module, with no solver.
//!
//! It finds, for each node, the range of each number, which objects each pointer may lead to, and how
//! its offset stands to its object's size. A target that no abstract state reaches is unreachable.
//!
//! - Within a function ([`walk`]), a [`state`] holds linear forms over symbols, a range for each
//!   symbol, a few linear facts, and the memory cells that were last read or written.
//! - Across functions ([`instances`]), each has one state for its entry and one for its exit. Small
//!   functions and the wrappers of allocators have these for each call, so that they merge nothing.
//! - Memory as a whole ([`heap`]) is insensitive to flow: what any store may put in a place, any load
//!   may find there. Only what has been freed, and what is not yet written, follows the flow.
//!
//! An execution goes on after undefined behaviour wherever [`Module::sequel`] says so, so a proof stands only
//! on its obligations.
//!
//! Where the program may run code that the module does not show, each function is instead taken
//! alone, in any state. That takes one pass, and needs no knowledge of callers or of memory.

mod accesses;
mod blanks;
mod bulk;
mod calls;
mod cases;
mod content;
mod expressions;
mod facts;
mod heap;
mod inclusion;
mod instances;
mod instructions;
mod interval;
mod join;
mod linear;
mod lives;
mod manner;
mod numbers;
mod objects;
mod outside;
mod places;
mod plan;
mod record;
mod regions;
mod state;
pub mod typestate;
mod walk;
mod widening;

pub use facts::{Facts, Known, NodeFacts};
pub use heap::InstanceId;
pub use interval::Interval;
pub use linear::{Linear, Symbol};
pub use manner::{Failure, Manner, Scope};
pub use record::Record;
pub use regions::{OUTSIDE, Regions, Set};
pub use state::{KnownCell, ObjectId, Pointer, State, Value};

use base::{Budget, Fuel};
use module::Module;

pub fn analyse(
    module: &Module,
    scope: Scope,
    manner: Manner,
    budget: &Budget,
) -> Result<Facts, Failure> {
    let start = Fuel::burnt();
    let facts = instances::Analysis::new(module, scope, manner, budget).solve();
    tracing::debug!(?scope, fuel = ?start.since(), failure = ?facts.as_ref().err(), "the abstract interpreter");
    facts
}

/// The same pass, which also keeps its states.
pub fn record<'a>(
    module: &'a Module,
    scope: Scope,
    manner: Manner,
    budget: &'a Budget,
) -> Result<Record<'a>, Failure> {
    instances::Analysis::new(module, scope, manner, budget).solve_recorded()
}
