//! The answer to a question about a circuit.

use super::Valuation;

pub enum Outcome {
    Possible(Valuation),
    Impossible,
    /// Asked the same again, it goes on from where it was.
    OutOfTime,
    TooLarge,
}

impl Outcome {
    pub fn name(&self) -> &'static str {
        match self {
            Self::Possible(_) => "sat",
            Self::Impossible => "unsat",
            Self::OutOfTime | Self::TooLarge => "unknown",
        }
    }
}
