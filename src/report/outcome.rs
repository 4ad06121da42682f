//! A target's verdict without its evidence, and whether a baseline has it.

use serde::Serialize;

/// Ordered so that a program's is the greatest of its targets'.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Outcome {
    Unreachable,
    Unknown,
    Reachable,
}

impl Outcome {
    pub fn name(self) -> &'static str {
        match self {
            Self::Unreachable => "unreachable",
            Self::Unknown => "unknown",
            Self::Reachable => "reachable",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Novelty {
    New,
    Known,
}
