//! The call of the entry, with an input for each of its parameters, and what runs before and after it.

pub mod command_line;
pub mod earlier_calls;
pub mod endings;
pub mod input_arrays;
pub mod lengths;
pub mod parameters;
pub mod shape;
pub mod sharing;
pub mod start;
