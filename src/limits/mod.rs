//! Time, memory and child processes: what every other layer must stay within.

mod budget;
mod gate;
mod lease;
mod memory;
mod priority;
mod process;
mod stack;
#[cfg(target_os = "linux")]
mod tether;

pub use budget::Budget;
pub use gate::Gate;
pub use lease::Lease;
pub use memory::{Allocator, keep_reserve, memory_ran_out};
pub use priority::give_way;
pub use process::{Child, find_program, resident_bytes};
pub use stack::{spawn_deep, stack_room, stack_size, survive_overflows, within};
