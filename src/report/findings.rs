//! The verdicts in the source's terms. Serialised, this is the JSON report.

use super::evidence::Teller;
pub use super::evidence::{Evidence, Note, Reached, Replay};
use super::notation::clipped;
use super::place::Place;
use super::remedies::FEW_TARGETS;
use super::{Coverage, Task, fingerprints, kind_name, macros, producer};
use analysis::Verdict;
use clang::Property;
use module::{Module, SourceFile, Span, Target, TargetId, TargetKind};
use serde::Serialize;

#[derive(Debug, Serialize)]
pub struct Report {
    format: u32,
    version: &'static str,
    pub verdict: Outcome,
    /// Why the program was not analysed at all.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub entry: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub data_model: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub property: Option<CheckedProperty>,
    /// About how the program was read.
    pub warnings: Vec<String>,
    pub assumptions: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub coverage: Option<Coverage>,
    pub targets: Vec<Finding>,
    #[serde(skip)]
    pub files: Vec<SourceFile>,
    #[serde(skip)]
    pub has_baseline: bool,
}

#[derive(Debug, Serialize)]
pub struct CheckedProperty {
    pub file: String,
    pub text: String,
    /// The files of the task's other properties.
    pub not_checked: Vec<String>,
}

/// Ordered so that a program's is the greatest of its targets'.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Outcome {
    Unreachable,
    Unknown,
    Reachable,
}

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

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Novelty {
    New,
    Known,
}

impl Report {
    pub fn new(task: &Task, verdicts: &[Verdict], coverage: Option<Coverage>) -> Self {
        let module = &*task.module;
        let mut teller = Teller::new(task, coverage.is_some());
        let finding = |(id, verdict): (TargetId, _)| Finding {
            id,
            fingerprint: String::new(),
            baseline: None,
            place: Place::of(module, marked_span(module, &module[id])),
            function: module[id].function.clone(),
            kind: module[id].kind,
            description: description(module, &module[id]),
            evidence: teller.evidence(id, verdict),
        };
        let mut targets: Vec<_> = module.target_ids().zip(verdicts).map(finding).collect();
        targets.sort_by_key(|target| (target.place.span.file, target.place.span.offset));
        fingerprints::assign(&mut targets, &module.files);
        Self {
            verdict: targets.iter().map(Finding::outcome).max().unwrap_or(Outcome::Unreachable),
            reason: None,
            entry: Some(module.interface.entry.clone()),
            data_model: Some(task.data_model()),
            property: task.property.as_ref().map(CheckedProperty::of),
            warnings: task.warnings.clone(),
            assumptions: module.interface.assumptions.clone(),
            coverage,
            targets,
            files: module.files.clone(),
            ..Self::stopped(String::new())
        }
    }

    /// The report of a run that ended before the program was loaded.
    pub fn stopped(reason: String) -> Self {
        Self {
            format: 1,
            version: producer::VERSION,
            verdict: Outcome::Unknown,
            reason: Some(reason),
            entry: None,
            data_model: None,
            property: None,
            warnings: Vec::new(),
            assumptions: Vec::new(),
            coverage: None,
            targets: Vec::new(),
            files: Vec::new(),
            has_baseline: false,
        }
    }

    pub fn with_outcome(&self, outcome: Outcome) -> impl Iterator<Item = &Finding> {
        self.targets.iter().filter(move |target| target.outcome() == outcome)
    }

    pub fn count(&self, outcome: Outcome) -> usize {
        self.with_outcome(outcome).count()
    }

    pub fn count_against_baseline(&self, outcome: Outcome, novelty: Novelty) -> usize {
        self.with_outcome(outcome).filter(|target| target.baseline == Some(novelty)).count()
    }

    /// Whether a reader can take in each target by itself.
    pub fn has_few_targets(&self) -> bool {
        match self.coverage {
            Some(_) => self.count(Outcome::Unknown) <= FEW_TARGETS,
            None => self.targets.len() <= FEW_TARGETS,
        }
    }

    /// What this report calls an outcome.
    pub fn word(&self, outcome: Outcome) -> &'static str {
        match (outcome, &self.coverage) {
            (_, None) => outcome.name(),
            (Outcome::Unreachable, _) => "dead",
            (Outcome::Unknown, _) => "open",
            (Outcome::Reachable, _) => "covered",
        }
    }
}

impl CheckedProperty {
    fn of(property: &Property) -> Self {
        Self {
            file: property.file.display().to_string(),
            text: property.text.clone(),
            not_checked: property.passed_over.iter().map(|it| it.display().to_string()).collect(),
        }
    }

    /// What a reader is told.
    pub fn lines(&self) -> Vec<String> {
        let words: Vec<_> = self.text.split_whitespace().collect();
        let mut lines = vec![format!("property: {}, from {}", words.join(" "), self.file)];
        if !self.not_checked.is_empty() {
            let others = self.not_checked.join(", ");
            lines.push(format!("not checked: {others}; --property chooses another"));
        }
        lines
    }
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

/// "reach_error() in count_ones".
pub fn title(description: &str, function: &str) -> String {
    if function.is_empty() { description.into() } else { format!("{description} in {function}") }
}

/// An assertion is marked by its macro's name, and all else by the whole use.
fn marked_span(module: &Module, target: &Target) -> Span {
    match target.kind {
        TargetKind::Assertion | TargetKind::Call | TargetKind::Line => target.span,
        TargetKind::Branch | TargetKind::Undefined(_) => {
            macros::completed(&module.files, target.span)
        }
    }
}

/// The front end describes a branch by its side alone.
pub(super) fn description(module: &Module, target: &Target) -> String {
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

fn serialise_kind<S: serde::Serializer>(kind: &TargetKind, out: S) -> Result<S::Ok, S::Error> {
    out.serialize_str(kind_name(*kind))
}

#[cfg(test)]
mod tests {
    use crate::report::{self, Report, Task};
    use base::Deadline;
    use clang::Options;
    use std::time::Duration;

    #[test]
    fn a_warning_of_the_front_end_is_in_each_document() {
        let source = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/count_ones.c");
        let deadline = Deadline::after(Duration::from_secs(120));
        let mut loaded = clang::load(&[source.into()], &Options::default(), &deadline).unwrap();
        loaded.warnings = vec!["an odd flag".into()];
        let report = Report::new(&Task::from(loaded), &[], None);
        assert_eq!(serde_json::to_value(&report).unwrap()["warnings"][0], "an odd flag");
        assert!(report::sarif(&report, report::Show::Open).contains("an odd flag"));
        assert!(report::html(&report, None).contains("an odd flag"));
    }
}
