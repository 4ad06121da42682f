//! The operations on words.

use base::numbers::{FloatOp, IntType};

/// Each is exact over the integers. Bit operations see them in two's complement, without end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Constant,
    /// Any value of a type.
    Free,
    Add,
    Sub,
    Mul,
    /// Truncates. `a / 0` is 0.
    Div,
    /// `a % 0` is `a`.
    Rem,
    And,
    Or,
    Xor,
    /// The count is natural and small.
    Shl,
    Shr,
    Wrap(IntType),
    Less,
    Equal,
    /// By a truth, the second operand or the third.
    Choice,
    /// Where the result is a NaN, it may be any quiet one.
    Float(FloatOp),
}
