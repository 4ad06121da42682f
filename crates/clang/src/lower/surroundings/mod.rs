//! Where inputs come from: the call of the [`entry`], functions without a body, and [`devices`].

pub mod assumptions;
pub mod command_line;
pub mod devices;
pub mod earlier_calls;
pub mod entry;
pub mod handlers;
pub mod input_arrays;
pub mod interrupts;
pub mod lengths;
pub mod mentions;
pub mod outside;
pub mod parameters;
pub mod sharing;
pub mod stubs;
pub mod uses;
