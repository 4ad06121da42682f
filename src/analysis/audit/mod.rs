//! Says what each proof rests on.
//!
//! A proof leaves out the executions that end in undefined behaviour on the way. So each place where
//! that may happen is asked about in turn, for a short while. One that is not ruled out becomes a
//! warning, and a memory error comes with an input if one is found. An overflow is no cause for a
//! warning where the target is unreachable both if it wraps around and if integers are unbounded, as
//! an optimiser takes them to be.
//!
//! Without a whole flowgraph there is no such search. The warnings then name what the cheap pass has
//! left open, and the memory errors that runs have met.

mod searching;
mod tolerance;
mod warnings;

use super::context::Context;
use super::{Definedness, Fault, Verdict};
use crate::limits::Budget;
use crate::module::{Module, Point, TargetId, Undefined};
use crate::ranges::Facts;
use warnings::{Before, Finding, qualify};

pub fn audit(context: &Context, verdicts: &mut [Verdict], budget: &Budget) {
    if context.distrusts_memory() {
        tolerance::prefer_typestate(context, verdicts, budget);
    }
    if context.asks_of_real_runs() {
        tolerance::doubt_absent_targets(context, verdicts, budget);
    }
    let needs_audit = |target: &TargetId| match &verdicts[target.index()] {
        Verdict::Unreachable { proof, .. } => proof.definedness != Definedness::Shown,
        Verdict::Reachable { .. } | Verdict::Unknown(_) => false,
    };
    let mut proved: Vec<_> = context.module.target_ids().filter(needs_audit).collect();
    let mut faults = context.board.sheet().faults.clone();
    let is_tolerant = |target: &mut TargetId| match &verdicts[target.index()] {
        Verdict::Unreachable { proof, .. } => proof.definedness == Definedness::Tolerated,
        Verdict::Reachable { .. } | Verdict::Unknown(_) => false,
    };
    let tolerant: Vec<_> = if context.settings.is_one_question {
        proved.extract_if(.., is_tolerant).collect()
    } else {
        Vec::new()
    };
    if let Some(graph) = context.graph() {
        // The flowgraph does not show what lies between an escape and a target that the cheap pass has proved.
        let is_shown = |target: &TargetId| match &verdicts[target.index()] {
            Verdict::Unreachable { proof, .. } if proof.is_of_module => {
                !graph.program.follows_escape[target.index()]
            }
            _ => true,
        };
        let shown;
        (shown, proved) = proved.into_iter().partition(is_shown);
        for (target, before) in searching::hazards_before(context, graph, &shown, verdicts, budget)
        {
            qualify(&mut verdicts[target.index()], context, &before);
        }
    }
    qualify_from_module(context, &proved, &faults, verdicts);
    faults.retain(Fault::may_corrupt);
    qualify_from_module(context, &tolerant, &faults, verdicts);
}

fn qualify_from_module(
    context: &Context,
    proved: &[TargetId],
    faults: &[Fault],
    verdicts: &mut [Verdict],
) {
    if proved.is_empty() {
        return;
    }
    let before = from_module(context, faults);
    for target in proved {
        qualify(&mut verdicts[target.index()], context, &before[target.index()]);
    }
}

/// For each target and each kind, one hazard that may come before it. One that was met goes first.
fn from_module(context: &Context, faults: &[Fault]) -> Vec<Vec<Before>> {
    let module = &context.module;
    let mut before = vec![Vec::new(); module.targets.len()];
    for kind in Undefined::ALL {
        let mut points = open_hazards(module, context.known_facts(), kind);
        let fault_at =
            |point| faults.iter().find(|it| (it.span, it.kind) == (module.span_of(point), kind));
        points.sort_by_key(|&point| fault_at(point).is_none());
        for (before, first) in before.iter_mut().zip(module.first_before_each_target(&points)) {
            let Some(point) = first else { continue };
            let finding = match fault_at(point) {
                Some(fault) => Finding::Met(fault.witness.clone()),
                None if points.len() > 1 => Finding::OpenAmongOthers,
                None => Finding::Open,
            };
            before.push(Before { span: module.span_of(point), kind, finding });
        }
    }
    before
}

/// Where this kind is neither ruled out nor a target.
fn open_hazards(module: &Module, facts: Option<&Facts>, kind: Undefined) -> Vec<Point> {
    let mut points = Vec::new();
    for function in module.function_ids() {
        for node in module[function].node_ids() {
            let point = Point { function, node };
            let step = &module[function][node].step;
            // The library's models do not overflow.
            let is_modelled = kind == Undefined::Overflow && module[function].called_from.is_some();
            let is_open = match facts {
                Some(facts) => facts.may_fail(point, kind),
                None => step.hazards().contains(&kind),
            };
            if is_open && !is_modelled && module.check_target(module.span_of(point), kind).is_none()
            {
                points.push(point);
            }
        }
    }
    points
}
