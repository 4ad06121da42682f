//! What is written for people and for other tools.
//!
//! [`Report`] holds the verdicts in the source's terms, and each report format renders it. The
//! formats that replay an input start from a witness, through [`arguments`].

mod arguments;
mod findings;
mod harness;
mod inputs;
mod notation;
mod path;
mod place;
mod producer;
mod task;
mod test_suite;
mod text;

pub use findings::{Outcome, Report};
pub use harness::harness;
pub use inputs::test_name;
pub use task::Task;
pub use test_suite::{test_case, test_metadata};
pub use text::{Style, text};

/// Why an input cannot be written in some format.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Unwritable(String);

/// A document as indented JSON.
pub fn json(document: &impl serde::Serialize) -> String {
    // Serialising fails only for maps whose keys are not strings, and reports have none.
    serde_json::to_string_pretty(document).unwrap_or_default() + "\n"
}
