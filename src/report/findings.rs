//! The verdicts in the source's terms. Serialised, this is the JSON report.

use super::faults::{self, subproperty};
use super::inputs::{Named, Reservations, inline, named_values, test_name};
use super::notation::clipped;
use super::place::Place;
use super::waypoints::{Waypoint, waypoints};
use super::{Coverage, Task, exchange::raw, kind_name, producer};
use crate::analysis::{Confirmation, Fault, Remark, Verdict, Witness};
use crate::frontend::{Goal, Property};
use crate::module::{Module, SourceFile, Span, Target, TargetId, TargetKind};
use serde::Serialize;
use std::collections::HashMap;
use std::sync::Arc;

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
    /// The first is the absence of undefined behaviour.
    pub assumptions: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub coverage: Option<Coverage>,
    pub targets: Vec<Finding>,
    #[serde(skip)]
    pub files: Vec<SourceFile>,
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
    #[serde(flatten)]
    pub evidence: Evidence,
}

#[derive(Debug, Serialize)]
#[serde(tag = "verdict", rename_all = "lowercase")]
pub enum Evidence {
    Reachable {
        decided_by: &'static str,
        confirmed_by: &'static str,
        /// The name of the files that hold the input.
        test: String,
        needs_uninitialised: bool,
        #[serde(skip_serializing_if = "Option::is_none")]
        fault: Option<faults::Fault>,
        #[serde(skip_serializing_if = "Option::is_none")]
        subproperty: Option<&'static str>,
        #[serde(flatten)]
        reservations: Reservations,
        /// A report of coverage has the input once, with its test.
        #[serde(flatten)]
        replay: Option<Replay>,
    },
    Unreachable {
        decided_by: &'static str,
        reasons: Vec<Note>,
        warnings: Vec<Note>,
        invariants: Vec<Note>,
    },
    Unknown {
        reason: String,
        causes: Vec<Note>,
        condition: Vec<String>,
    },
}

#[derive(Debug, Serialize)]
pub struct Replay {
    pub input: Vec<Named>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub command: Option<String>,
    pub path: Vec<Waypoint>,
}

#[derive(Debug, Serialize)]
pub struct Note {
    #[serde(flatten)]
    pub place: Option<Place>,
    pub text: String,
    /// For a memory error before the target, an input that meets it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub input: Option<Vec<Named>>,
}

impl Report {
    pub fn new(task: &Task, verdicts: &[Verdict], coverage: Option<Coverage>) -> Self {
        let module = &*task.module;
        let mut teller = Teller { task, replays: coverage.is_none(), names: HashMap::new() };
        let finding = |(id, verdict): (TargetId, _)| Finding {
            place: Place::of(module, module[id].span),
            function: module[id].function.clone(),
            kind: module[id].kind,
            description: description(module, &module[id]),
            evidence: teller.evidence(id, verdict),
        };
        let mut targets: Vec<_> = module.target_ids().zip(verdicts).map(finding).collect();
        targets.sort_by_key(|target| (target.place.span.file, target.place.span.offset));
        Self {
            verdict: targets.iter().map(Finding::outcome).max().unwrap_or(Outcome::Unreachable),
            reason: None,
            entry: Some(module.interface.entry.clone()),
            data_model: Some(task.data_model()),
            property: task.property.as_ref().map(CheckedProperty::of),
            warnings: task.warnings.clone(),
            assumptions: assumptions(task),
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
        }
    }

    pub fn count(&self, outcome: Outcome) -> usize {
        self.targets.iter().filter(|target| target.outcome() == outcome).count()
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

impl Note {
    fn of_fault(module: &Module, Fault { span, kind, witness }: &Fault) -> Self {
        const LONGEST_INPUT: usize = 200;
        let input = named_values(module, witness);
        let meeting = match input[..] {
            [] => "which happens with no input".to_owned(),
            _ => format!("which happens with {}", clipped(&inline(&input), LONGEST_INPUT)),
        };
        let (what, place) = (kind.description(), module.place(*span));
        Self {
            place: Place::in_source(module, *span),
            text: format!("the proof rests on there being no {what} at {place}, {meeting}"),
            input: Some(input),
        }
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
    pub fn outcome(&self) -> Outcome {
        match self.evidence {
            Evidence::Reachable { .. } => Outcome::Reachable,
            Evidence::Unreachable { .. } => Outcome::Unreachable,
            Evidence::Unknown { .. } => Outcome::Unknown,
        }
    }

    pub fn title(&self) -> String {
        match &self.evidence {
            Evidence::Reachable { fault: Some(fault), .. } => title(fault.name, &self.function),
            _ => title(&self.description, &self.function),
        }
    }
}

/// "reach_error() in count_ones".
pub fn title(description: &str, function: &str) -> String {
    if function.is_empty() { description.into() } else { format!("{description} in {function}") }
}

/// Turns verdicts into evidence.
struct Teller<'a> {
    task: &'a Task,
    replays: bool,
    /// Many targets may share a witness, whose name takes a pass over its input.
    names: HashMap<*const Witness, String>,
}

impl Teller<'_> {
    fn evidence(&mut self, target: TargetId, verdict: &Verdict) -> Evidence {
        let module = &self.task.module;
        let note = |span: Span, text: &str| Note {
            place: Place::in_source(module, span),
            text: text.into(),
            input: None,
        };
        let with_fault = |fault: &Option<Fault>, remarks: &[Remark]| {
            let others = remarks.iter().map(|it| note(it.span, &it.text));
            fault.iter().map(|fault| Note::of_fault(module, fault)).chain(others).collect()
        };
        let notes = |remarks: &[Remark]| remarks.iter().map(|it| note(it.span, &it.text)).collect();
        match verdict {
            Verdict::Reachable { by, witness } => self.reachable(target, by, witness),
            Verdict::Unreachable { by, proof } => Evidence::Unreachable {
                decided_by: by,
                reasons: notes(&proof.reasons),
                warnings: with_fault(&proof.fault, &proof.warnings),
                invariants: proof
                    .invariants
                    .iter()
                    .map(|it| note(it.span, &it.expression))
                    .collect(),
            },
            Verdict::Unknown(doubt) => Evidence::Unknown {
                reason: doubt.reason.clone(),
                causes: with_fault(&doubt.fault, &doubt.causes),
                condition: doubt.condition.clone(),
            },
        }
    }

    fn reachable(
        &mut self,
        target: TargetId,
        by: &'static str,
        witness: &Arc<Witness>,
    ) -> Evidence {
        let module = &*self.task.module;
        let name = self.names.entry(Arc::as_ptr(witness));
        Evidence::Reachable {
            decided_by: by,
            confirmed_by: match witness.confirmed_by {
                Confirmation::Run => "run",
                Confirmation::ExactPath => "exact-path",
            },
            test: name.or_insert_with(|| test_name(module, witness)).clone(),
            needs_uninitialised: witness.needs_uninitialised,
            fault: faults::Fault::of(module, target, witness),
            subproperty: match self.task.property.as_ref().map(|property| &property.goal) {
                Some(goal @ (Goal::MemorySafety | Goal::MemoryCleanup)) => {
                    Some(subproperty(module, target, witness, *goal == Goal::MemoryCleanup))
                }
                _ => None,
            },
            reservations: Reservations::of(module, witness),
            replay: self.replays.then(|| Replay {
                input: named_values(module, witness),
                command: raw::command_line(module, witness),
                path: waypoints(module, witness, target),
            }),
        }
    }
}

/// The front end describes a branch by its side alone.
pub(super) fn description(module: &Module, target: &Target) -> String {
    const LONGEST: usize = 60;
    let text = || module.text(target.span).unwrap_or_default();
    match (target.kind, target.description.as_str()) {
        (TargetKind::Branch, "taken") => {
            let text = text();
            let mut colons = text.match_indices(':').map(|(at, _)| at);
            let end = colons.find(|&at| !text[at + 1..].starts_with('\''));
            format!("the branch to {}", clipped(&text[..end.unwrap_or(text.len())], LONGEST))
        }
        (TargetKind::Branch, "no case") => {
            format!("the branch where {} matches no case", clipped(&text(), LONGEST))
        }
        (TargetKind::Branch, side) => {
            format!("the branch where {} is {side}", clipped(&text(), LONGEST))
        }
        (_, description) => description.into(),
    }
}

fn assumptions(task: &Task) -> Vec<String> {
    let mut all = vec![match task.options.checks[..] {
        [] => "no undefined behaviour".to_owned(),
        _ => "no undefined behaviour before the target".to_owned(),
    }];
    all.extend(task.module.interface.assumptions.iter().cloned());
    all
}

fn serialise_kind<S: serde::Serializer>(kind: &TargetKind, out: S) -> Result<S::Ok, S::Error> {
    out.serialize_str(kind_name(*kind))
}

#[cfg(test)]
mod tests {
    use crate::frontend::{self, Options};
    use crate::limits::Budget;
    use crate::report::{self, Report, Task};
    use std::time::Duration;

    #[test]
    fn a_warning_of_the_front_end_is_in_each_document() {
        let source = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/count_ones.c");
        let budget = Budget::new(Duration::from_secs(120));
        let mut loaded = frontend::load(&[source.into()], &Options::default(), &budget).unwrap();
        loaded.warnings = vec!["an odd flag".into()];
        let report = Report::new(&Task::from(loaded), &[], None);
        assert_eq!(serde_json::to_value(&report).unwrap()["warnings"][0], "an odd flag");
        assert!(report::sarif(&report).contains("an odd flag"));
        assert!(report::html(&report, None).contains("an odd flag"));
    }
}
