//! What a solver says of a query.

use super::solution::Solution;

pub enum Answer {
    Sat(Solution),
    Unsat,
    Unknown,
}

impl Answer {
    pub fn is_unsat(&self) -> bool {
        matches!(self, Self::Unsat)
    }

    pub fn name(&self) -> &'static str {
        match self {
            Self::Sat(_) => "sat",
            Self::Unsat => "unsat",
            Self::Unknown => "unknown",
        }
    }
}
