//! One target with its verdict.

use super::evidence::Evidence;
use super::notation::clipped;
use super::outcome::{Novelty, Outcome};
use super::place::Place;
use super::{kind_name, macros};
use module::{Module, Span, Target, TargetId, TargetKind};
use serde::Serialize;

#[derive(Debug, Serialize)]
pub struct Finding {
    #[serde(flatten)]
    pub place: Place,
    pub function: String,
    #[serde(serialize_with = "serialise_kind")]
    pub kind: TargetKind,
    pub description: String,
    pub fingerprint: String,
    /// For a reachable or an open target, where there is a baseline.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub baseline: Option<Novelty>,
    #[serde(flatten)]
    pub evidence: Evidence,
    #[serde(skip)]
    pub id: TargetId,
}

impl Finding {
    pub fn needs_failed_allocation(&self) -> bool {
        matches!(&self.evidence, Evidence::Reachable(it) if it.reservations.needs_failed_allocation)
    }

    pub fn outcome(&self) -> Outcome {
        match self.evidence {
            Evidence::Reachable(_) => Outcome::Reachable,
            Evidence::Unreachable { .. } => Outcome::Unreachable,
            Evidence::Unknown { .. } => Outcome::Unknown,
        }
    }

    pub fn title(&self) -> String {
        match &self.evidence {
            Evidence::Reachable(reached) if let Some(fault) = &reached.fault => {
                title(fault.name, &self.function)
            }
            _ => title(&self.description, &self.function),
        }
    }
}

/// An assertion is marked by its macro's name, and all else by the whole use.
pub fn marked_span(module: &Module, target: &Target) -> Span {
    match target.kind {
        TargetKind::Assertion | TargetKind::Call | TargetKind::Line => target.span,
        TargetKind::Branch | TargetKind::Undefined(_) => {
            macros::completed(&module.files, target.span)
        }
    }
}

pub fn serialise_kind<S: serde::Serializer>(kind: &TargetKind, out: S) -> Result<S::Ok, S::Error> {
    out.serialize_str(kind_name(*kind))
}

/// "reach_error() in count_ones".
pub fn title(description: &str, function: &str) -> String {
    if function.is_empty() { description.into() } else { format!("{description} in {function}") }
}

/// The front end describes a branch by its side alone.
pub fn description(module: &Module, target: &Target) -> String {
    const LONGEST: usize = 60;
    if target.kind != TargetKind::Branch {
        return target.description.clone();
    }
    let text = module.text(marked_span(module, target)).unwrap_or_default();
    let short = clipped(&text, LONGEST);
    let is_in_macro = macros::is_within_macro(&module.files, target.span);
    match target.description.as_str() {
        "taken" if is_in_macro => format!("the branch to a case in {short}"),
        "no case" if is_in_macro => format!("the branch where a switch in {short} matches no case"),
        side if is_in_macro => format!("the branch where a test in {short} is {side}"),
        "taken" => {
            let mut colons = text.match_indices(':').map(|(at, _)| at);
            let end = colons.find(|&at| !text[at + 1..].starts_with('\''));
            format!("the branch to {}", clipped(&text[..end.unwrap_or(text.len())], LONGEST))
        }
        "no case" => format!("the branch where {short} matches no case"),
        side => format!("the branch where {short} is {side}"),
    }
}
