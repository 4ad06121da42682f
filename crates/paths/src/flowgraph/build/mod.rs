//! The exact flowgraph of a whole program.
//!
//! [`copying`] gives each call its own copy of its callee, within a budget, and [`spelling`] spells
//! out what has no instruction here. [`points_to`] and [`regions`] then split memory, and [`memory`]
//! turns each access into checks and into instructions on scalars and arrays.

mod builder;
mod copying;
mod memory;
mod points_to;
mod regions;
mod spelling;
mod unwinding;

pub(super) use builder::Builder;

use super::Program;
use super::abandoned::Abandoned;
use base::Budget;
use module::Module;

/// How many nodes of syntax may be copied in all before calls start to share their callees.
pub const COPY_BUDGET: usize = 60_000;

pub fn whole_program(
    module: &Module,
    copy_budget: usize,
    budget: &Budget,
) -> Result<Program, Abandoned> {
    let mut builder = Builder::for_whole(module);
    copying::copy_all(&mut builder, copy_budget, budget)?;
    tracing::trace!(nodes = builder.program.nodes.len(), "the functions are copied");
    memory::resolve(&mut builder, budget)?;
    tracing::trace!(nodes = builder.program.nodes.len(), "memory is resolved");
    builder.program.follows_escape = if builder.may_escape_anywhere {
        vec![true; module.targets.len()]
    } else {
        module.targets_following(&builder.escapes)
    };
    Ok(builder.program)
}
