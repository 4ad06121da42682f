//! What a report says for each verdict: the input, the proof, or what stands in the way.

use super::faults::{self, subproperty};
use super::inputs::{Named, Reservations, inline, named_values, test_name};
use super::methods;
use super::notation::clipped;
use super::place::Place;
use super::remedies::{Advice, FEW_TARGETS};
use super::stack::{Frame, call_stack};
use super::waypoints::{Waypoint, waypoints};
use super::{Native, Task, exchange::raw};
use analysis::{Confirmation, Fault, Method, Remark, Verdict, Witness};
use clang::Goal;
use module::{CallGraph, Module, Span, TargetId, TargetKind};
use serde::Serialize;
use std::cell::OnceCell;
use std::collections::HashMap;
use std::sync::Arc;

#[derive(Debug, Serialize)]
#[serde(tag = "verdict", rename_all = "lowercase")]
pub enum Evidence {
    Reachable(Box<Reached>),
    Unreachable {
        #[serde(serialize_with = "methods::serialize")]
        decided_by: Method,
        reasons: Vec<Note>,
        warnings: Vec<Note>,
        invariants: Vec<Note>,
    },
    Unknown {
        reason: String,
        #[serde(flatten)]
        advice: Advice,
        causes: Vec<Note>,
        condition: Vec<String>,
        #[serde(skip_serializing_if = "Option::is_none")]
        lead: Option<Box<Lead>>,
    },
}

/// An input that comes to an open target after a guess.
#[derive(Debug, Serialize)]
pub struct Lead {
    /// The name of the files that hold the input.
    pub test: String,
    /// A report of coverage has the input once, with its test.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub input: Option<Vec<Named>>,
    /// Only `replay` runs the program.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub native: Option<Native>,
}

#[derive(Debug, Serialize)]
pub struct Reached {
    #[serde(serialize_with = "methods::serialize")]
    pub decided_by: Method,
    pub confirmed_by: &'static str,
    /// The name of the files that hold the input.
    pub test: String,
    pub needs_uninitialised: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fault: Option<faults::Fault>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub subproperty: Option<&'static str>,
    #[serde(flatten)]
    pub reservations: Reservations,
    /// A report of coverage has the input once, with its test.
    #[serde(flatten)]
    pub replay: Option<Replay>,
    /// Only `replay` runs the program.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub native: Option<Native>,
}

#[derive(Debug, Serialize)]
pub struct Replay {
    pub input: Vec<Named>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub command: Option<String>,
    pub path: Vec<Waypoint>,
    pub stack: Vec<Frame>,
    /// The call of `farreach replay` for it.
    #[serde(skip)]
    pub natively: Option<String>,
}

#[derive(Debug, Serialize)]
pub struct Note {
    #[serde(flatten)]
    pub place: Option<Place>,
    pub text: String,
    /// For undefined behaviour before the target, an input that meets it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub input: Option<Vec<Named>>,
}

/// Turns verdicts into evidence.
pub struct Teller<'a> {
    task: &'a Task,
    is_for_coverage: bool,
    /// Many targets may share a witness, whose name takes a pass over its input.
    names: HashMap<*const Witness, String>,
    call_graph: OnceCell<CallGraph>,
}

impl<'a> Teller<'a> {
    pub fn new(task: &'a Task, is_for_coverage: bool) -> Self {
        Self { task, is_for_coverage, names: HashMap::new(), call_graph: OnceCell::new() }
    }

    pub fn evidence(&mut self, target: TargetId, verdict: &Verdict) -> Evidence {
        let module = &*self.task.module;
        match verdict {
            Verdict::Reachable { by, witness } => {
                Evidence::Reachable(Box::new(self.reached(target, *by, witness)))
            }
            Verdict::Unreachable { by, proof } => Evidence::Unreachable {
                decided_by: *by,
                reasons: notes(module, None, &proof.reasons),
                warnings: notes(module, proof.fault.as_ref(), &proof.warnings),
                invariants: (proof.invariants.iter())
                    .map(|it| Note::new(module, it.span, &it.expression))
                    .collect(),
            },
            Verdict::Unknown(doubt) => Evidence::Unknown {
                reason: doubt.reason.clone(),
                advice: Advice::of(self.task, &module[target], &doubt.obstacle),
                causes: notes(module, doubt.fault.as_ref(), &doubt.causes),
                condition: doubt.condition.clone(),
                lead: doubt.lead.as_ref().map(|run| Box::new(self.lead(run))),
            },
        }
    }

    fn lead(&mut self, run: &Arc<Witness>) -> Lead {
        let module = &*self.task.module;
        let test =
            self.names.entry(Arc::as_ptr(run)).or_insert_with(|| test_name(module, run)).clone();
        Lead {
            test,
            input: (!self.is_for_coverage).then(|| named_values(module, run)),
            native: None,
        }
    }

    fn reached(&mut self, target: TargetId, by: Method, witness: &Arc<Witness>) -> Reached {
        let module = &*self.task.module;
        let name = self.names.entry(Arc::as_ptr(witness));
        Reached {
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
            replay: (!self.is_for_coverage).then(|| self.replay(target, witness)),
            native: None,
        }
    }

    fn replay(&self, target: TargetId, witness: &Witness) -> Replay {
        let module = &*self.task.module;
        let is_worth_seeing = match module[target].kind {
            TargetKind::Undefined(_) => true,
            TargetKind::Assertion | TargetKind::Call => module.targets.len() > FEW_TARGETS,
            TargetKind::Line | TargetKind::Branch => false,
        };
        let can_be_seen = witness.confirmed_by == Confirmation::Run
            && self.task.native.obstacle().is_none()
            && !super::inputs::needs_device(module, witness);
        let command = self.task.invocation.replay_command(&Place::of(module, module[target].span));
        Replay {
            input: named_values(module, witness),
            command: raw::command_line(module, witness),
            path: waypoints(module, witness, target),
            stack: call_stack(module, &self.call_graph, witness, target),
            natively: command.filter(|_| is_worth_seeing && can_be_seen),
        }
    }
}

fn notes(module: &Module, fault: Option<&Fault>, remarks: &[Remark]) -> Vec<Note> {
    let mut notes = Vec::from_iter(fault.map(|fault| Note::of_fault(module, fault)));
    notes.extend(remarks.iter().map(|remark| Note::new(module, remark.span, &remark.text)));
    notes
}

impl Note {
    fn new(module: &Module, span: Span, text: &str) -> Self {
        Self { place: Place::in_source(module, span), text: text.into(), input: None }
    }

    fn of_fault(module: &Module, Fault { span, kind, witness }: &Fault) -> Self {
        const LONGEST_INPUT: usize = 200;
        let input = named_values(module, witness);
        let meeting = match input[..] {
            [] => "which happens with no input".to_owned(),
            _ => format!("which happens with {}", clipped(&inline(&input), LONGEST_INPUT)),
        };
        let what = kind.description();
        let place = module.place(*span);
        Self {
            place: Place::in_source(module, *span),
            text: format!("it may come after the {what} at {place}, {meeting}"),
            input: Some(input),
        }
    }
}
