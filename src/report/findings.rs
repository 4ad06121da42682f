//! The verdicts in the source's terms. Serialised, this is the JSON report.

use super::evidence::Teller;
pub use super::evidence::{Evidence, Note, Reached, Replay};
use super::finding::{Finding, description, marked_span};
use super::outcome::{Novelty, Outcome};
use super::place::Place;
use super::remedies::FEW_TARGETS;
use super::{Coverage, Task, fingerprints, producer};
use analysis::Verdict;
use clang::Property;
use module::{SourceFile, TargetId};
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
    /// Where most runs end or have to guess, and what to do about it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub hindrance: Option<String>,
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
            entry: Some(base::names::readable(&module.interface.entry).into()),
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
            hindrance: None,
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
