//! What is written for people and for other tools.
//!
//! [`Report`] holds the verdicts in the source's terms. [`people`] renders it to be read, and
//! [`exchange`] has the formats of other tools. Those that replay an input start from a witness,
//! through [`arguments`].

mod arguments;
mod blockers;
mod coverage;
mod exchange;
mod faults;
mod findings;
mod inputs;
mod kinds;
mod nested;
mod notation;
mod people;
mod place;
mod producer;
mod surroundings;
mod task;
mod waypoints;

pub use coverage::{Coverage, covering_subset, distinct_witnesses};
pub use exchange::harness::harness;
pub use exchange::ktest::ktest;
pub use exchange::lcov::lcov;
pub use exchange::raw::{has_raw_form, raw_input};
pub use exchange::sarif::sarif;
pub use exchange::seeds::{seed, takes_seeds};
pub use exchange::sv_witness::sv_witness;
pub use exchange::test_suite::{test_case, test_metadata};
pub use findings::{Outcome, Report};
pub use inputs::test_name;
pub use kinds::kind_name;
pub use people::conditions::Conditions;
pub use people::dot::dot;
pub use people::html::html;
pub use people::page::Style;
pub use people::text::text;
pub use producer::sha256;
pub use task::Task;

/// Why an input cannot be written in some format.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Unwritable(String);

/// A document as indented JSON.
pub fn json(document: &impl serde::Serialize) -> String {
    // Serialising fails only for maps whose keys are not strings, and reports have none.
    serde_json::to_string_pretty(document).unwrap_or_default() + "\n"
}
