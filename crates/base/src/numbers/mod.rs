//! The values that programs compute with: integers and their ranges, floats, and long sequences.

mod cells;
mod float;
mod integer;
mod range;
mod wide_float;

pub use cells::{Block, Cells};
pub use float::{Float, FloatOp, Latitude, MathFunction};
pub use integer::{Int, abs, div_mod, gcd, small};
pub use range::{IntType, Range};
