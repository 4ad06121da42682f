//! What is written for people and for other tools.
//!
//! [`Report`] holds the verdicts in the source's terms. [`people`] renders it to be read, and
//! [`exchange`] has the formats of other tools. Those that replay an input start from a witness,
//! through [`arguments`].

mod arguments;
mod baseline;
mod blockers;
mod coverage;
mod evidence;
mod exchange;
mod faults;
mod finding;
mod findings;
mod fingerprints;
mod inputs;
mod invocation;
mod kinds;
mod macros;
mod methods;
mod native;
mod nested;
mod notation;
mod outcome;
mod people;
mod place;
mod printable;
mod producer;
mod remedies;
mod stack;
mod surroundings;
mod task;
mod waypoints;

pub use baseline::Baseline;
pub use coverage::{Coverage, covering_subset, distinct_leads, distinct_witnesses};
pub use exchange::harness::{harness, included_source};
pub use exchange::ktest::ktest;
pub use exchange::lcov::lcov;
pub use exchange::raw::{has_raw_form, raw_input};
pub use exchange::sarif::sarif;
pub use exchange::seeds::{seed, takes_seeds};
pub use exchange::sv_witness::sv_witness;
pub use exchange::test_suite::{test_case, test_metadata};
pub use findings::{Evidence, Report};
pub use inputs::{needs_device, test_name};
pub use invocation::{Invocation, Question, quoted};
pub use kinds::kind_name;
pub use native::{Native, NativeOutcome};
pub use outcome::{Novelty, Outcome};
pub use people::conditions::Conditions;
pub use people::dot::dot;
pub use people::html::html;
pub use people::page::Style;
pub use people::text::{announcement, text};
pub use printable::{printable, printable_json};
pub use producer::sha256;
pub use remedies::Advice;
pub use task::Task;

/// How much a report lists. Each has all that the one before it has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Show {
    Findings,
    Open,
    All,
}

/// Why an input cannot be written in some format.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Unwritable(String);

/// A document as indented JSON.
pub fn json(document: &impl serde::Serialize) -> String {
    // Serialising fails only for maps whose keys are not strings, and reports have none.
    printable_json(serde_json::to_string_pretty(document).unwrap_or_default()) + "\n"
}
