//! What is written for people and for other tools.
//!
//! [`Report`] holds the verdicts in the source's terms, and each report format renders it. The
//! formats that replay an input start from a witness, through [`arguments`].

mod arguments;
mod clauses;
mod conditions;
mod constraint;
mod coverage;
mod dot;
mod findings;
mod harness;
mod html;
mod inputs;
mod kinds;
mod ktest;
mod lcov;
mod notation;
mod page;
mod path;
mod paths;
mod place;
mod producer;
mod raw;
mod sarif;
mod seeds;
mod specification;
mod sv_witness;
mod task;
mod test_suite;
mod text;

pub use conditions::Conditions;
pub use coverage::{Coverage, covering_subset, distinct_witnesses};
pub use dot::dot;
pub use findings::{Outcome, Report};
pub use harness::harness;
pub use html::html;
pub use inputs::test_name;
pub use kinds::kind_name;
pub use ktest::ktest;
pub use lcov::lcov;
pub use page::Style;
pub use producer::sha256;
pub use raw::{raw_input, raw_parameter};
pub use sarif::sarif;
pub use seeds::{seed, takes_seeds};
pub use sv_witness::sv_witness;
pub use task::Task;
pub use test_suite::{test_case, test_metadata};
pub use text::text;

/// Why an input cannot be written in some format.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Unwritable(String);

/// A document as indented JSON.
pub fn json(document: &impl serde::Serialize) -> String {
    // Serialising fails only for maps whose keys are not strings, and reports have none.
    serde_json::to_string_pretty(document).unwrap_or_default() + "\n"
}
