//! The operations on floats that a circuit computes exactly.

use base::numbers::{FloatOp, MathFunction};

/// The functions of `math.h` whose results the standard fixes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Exact {
    Magnitude,
    CopySign,
    SquareRoot,
    Least,
    Greatest,
    Rounded(Direction),
}

impl Exact {
    pub fn of(function: MathFunction) -> Option<Self> {
        Some(match function.name() {
            "fabs" => Self::Magnitude,
            "copysign" => Self::CopySign,
            "sqrt" => Self::SquareRoot,
            "fmin" => Self::Least,
            "fmax" => Self::Greatest,
            "floor" => Self::Rounded(Direction::Down),
            "ceil" => Self::Rounded(Direction::Up),
            "trunc" => Self::Rounded(Direction::TowardsZero),
            "round" => Self::Rounded(Direction::NearestAway),
            "rint" | "nearbyint" => Self::Rounded(Direction::NearestEven),
            _ => return None,
        })
    }
}

/// Any other operation may give any value.
pub fn is_exact(op: FloatOp) -> bool {
    match op {
        FloatOp::Decimal => false,
        FloatOp::Math(_, function) => Exact::of(function).is_some(),
        _ => true,
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Down,
    Up,
    TowardsZero,
    NearestAway,
    NearestEven,
}
