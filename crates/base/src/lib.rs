//! What every other crate stands on: fuel and the pool of jobs, limits, child processes, indices, numbers and text files.

mod budget;
mod capacity;
mod costs;
mod deadline;
mod error;
mod fuel;
mod id_set;
mod indices;
pub mod jobs;
mod lease;
mod memory;
pub mod names;
pub mod numbers;
mod process;
mod stack;
#[cfg(target_os = "linux")]
mod tether;
pub mod text;

pub use budget::Budget;
pub use capacity::default_memory_limit;
pub use costs::Work;
pub use deadline::Deadline;
pub use error::Error;
pub use fuel::{Fuel, burn, unmetered};
pub use id_set::IdSet;
pub use lease::Lease;
pub use memory::{Allocator, keep_reserve, memory_ran_out, survive_refusals_to_cxx};
pub use process::{Child, find_program, resident_bytes};
pub use stack::{spawn_deep, stack_room, stack_size, survive_overflows, within};
