//! The values that programs compute with: integers and their ranges, floats, and long sequences.

mod cells;
mod float;
mod float_kinds;
mod int_type;
mod integer;
mod range;
mod wide_float;

pub use cells::{Block, Cells};
pub use float::Latitude;
pub use float_kinds::{Float, FloatOp, MathFunction};
pub use int_type::IntType;
pub use integer::{Int, abs, div_mod, gcd, small};
pub use range::{FAR, Range};
