//! Why an instruction does not come to its end.

use module::Undefined;

/// Why an instruction does not come to its end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    Undefined(Undefined),
    Unmodelled,
    /// Out of steps, time or memory.
    TooLong,
}

pub type Outcome<T = ()> = Result<T, Stop>;

pub fn require(holds: bool, kind: Undefined) -> Outcome {
    if holds { Ok(()) } else { Err(Stop::Undefined(kind)) }
}
