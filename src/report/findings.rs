//! The verdicts in the source's terms. Serialised, this is the JSON report.

use super::inputs::{Named, named_values, test_name};
use super::path::{Waypoint, waypoints};
use super::place::Place;
use super::{Task, producer};
use crate::analysis::{Confirmation, Remark, Verdict, Witness};
use crate::flowgraph::{Program, SourceFile, TargetId, TargetKind, Undefined};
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
    pub assumptions: Vec<String>,
    pub targets: Vec<Finding>,
    #[serde(skip)]
    pub files: Vec<SourceFile>,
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
    pub kind: &'static str,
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
        input: Vec<Named>,
        path: Vec<Waypoint>,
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
pub struct Note {
    #[serde(flatten)]
    pub place: Option<Place>,
    pub text: String,
}

impl Report {
    pub fn new(task: &Task, verdicts: &[Verdict]) -> Self {
        let program = &task.graph.program;
        let finding = |(id, verdict): (TargetId, _)| Finding {
            place: Place::of(program, program[id].span),
            function: program[id].function.clone(),
            kind: kind_name(program[id].kind),
            description: program[id].description.clone(),
            evidence: Evidence::of(task, id, verdict),
        };
        let mut targets: Vec<_> = program.target_ids().zip(verdicts).map(finding).collect();
        targets.sort_by_key(|target| (target.place.span.file, target.place.span.offset));
        Self {
            format: 1,
            version: producer::VERSION,
            verdict: targets.iter().map(Finding::outcome).max().unwrap_or(Outcome::Unreachable),
            reason: None,
            entry: Some(program.interface.entry.clone()),
            data_model: Some(task.data_model()),
            assumptions: assumptions(task),
            targets,
            files: program.files.clone(),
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
            assumptions: Vec::new(),
            targets: Vec::new(),
            files: Vec::new(),
        }
    }

    pub fn count(&self, outcome: Outcome) -> usize {
        self.targets.iter().filter(|target| target.outcome() == outcome).count()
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

    /// "reach_error() in count_ones".
    pub fn title(&self) -> String {
        match self.function.as_str() {
            "" => self.description.clone(),
            function => format!("{} in {function}", self.description),
        }
    }
}

impl Evidence {
    fn of(task: &Task, target: TargetId, verdict: &Verdict) -> Self {
        let program = &task.graph.program;
        match verdict {
            Verdict::Reachable { by, witness } => Self::reachable(task, target, by, witness),
            Verdict::Unreachable { by, proof } => Self::Unreachable {
                decided_by: by,
                reasons: notes(program, &proof.reasons),
                warnings: notes(program, &proof.warnings),
                invariants: (proof.invariants.iter())
                    .map(|invariant| Note {
                        place: Place::in_source(program, invariant.span),
                        text: invariant.expression.clone(),
                    })
                    .collect(),
            },
            Verdict::Unknown(doubt) => Self::Unknown {
                reason: doubt.reason.clone(),
                causes: notes(program, &doubt.causes),
                condition: doubt.condition.clone(),
            },
        }
    }

    fn reachable(task: &Task, target: TargetId, by: &'static str, witness: &Witness) -> Self {
        let program = &task.graph.program;
        Self::Reachable {
            decided_by: by,
            confirmed_by: match witness.confirmed_by {
                Confirmation::Run => "run",
                Confirmation::ExactPath => "exact-path",
            },
            test: test_name(program, witness),
            needs_uninitialised: witness.needs_uninitialised,
            input: named_values(program, witness),
            path: waypoints(&task.graph, witness, target),
        }
    }
}

fn notes(program: &Program, remarks: &[Remark]) -> Vec<Note> {
    let note = |remark: &Remark| Note {
        place: Place::in_source(program, remark.span),
        text: remark.text.clone(),
    };
    remarks.iter().map(note).collect()
}

fn assumptions(task: &Task) -> Vec<String> {
    let mut all = vec![match task.options.checks[..] {
        [] => "no undefined behaviour".to_owned(),
        _ => "no undefined behaviour before the target".to_owned(),
    }];
    all.extend(task.graph.program.interface.assumptions.iter().cloned());
    all
}

fn kind_name(kind: TargetKind) -> &'static str {
    match kind {
        TargetKind::Call => "call",
        TargetKind::Assertion => "assertion",
        TargetKind::Line => "line",
        TargetKind::Branch => "branch",
        TargetKind::Undefined(Undefined::Overflow) => "overflow",
        TargetKind::Undefined(Undefined::Bounds) => "bounds",
        TargetKind::Undefined(Undefined::Null) => "null",
        TargetKind::Undefined(Undefined::Division) => "division",
        TargetKind::Undefined(Undefined::Shift) => "shift",
        TargetKind::Undefined(Undefined::Other) => "undefined",
    }
}
