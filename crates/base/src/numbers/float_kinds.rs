//! The formats of floats, and the operations on them.

use super::IntType;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Float {
    Single,
    Double,
    /// x87's 80 bits.
    Extended,
    Quad,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FloatOp {
    Add(Float),
    Sub(Float),
    Mul(Float),
    Div(Float),
    Negate(Float),
    Less(Float),
    AtMost(Float),
    Equal(Float),
    FromInt(Float),
    ToInt(Float, IntType),
    /// Whether the conversion to the integer type is defined.
    FitsInt(Float, IntType),
    /// From the first width to the second.
    Convert(Float, Float),
    /// The double nearest to `mantissa · 10^exponent`.
    Decimal,
    Math(Float, MathFunction),
}

/// A function of `math.h`, by its place in a table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct MathFunction(pub(super) u8);
