//! Keeps the proofs that have nothing standing against them, once the work has ended.

use super::standing::{Objection, Standing};
use crate::context::Context;
use crate::findings::Findings;
use crate::knowledge::Knowledge;
use crate::obstacles::unmodelled_at;
use crate::verdict::{Doubt, Obstacle, Verdict};
use module::{Assumption, Hazard, Undefined};

/// Turns each proof that does not stand into a doubt.
pub fn judge(context: &Context, known: &Knowledge, verdicts: &mut [Verdict]) {
    let mut findings = known.findings();
    let standing = Standing::of(&context.module, known, &findings);
    for (target, objection) in standing.objections {
        let doubt = findings.fallen.remove(&target);
        verdicts[target.index()] =
            Verdict::Unknown(doubt.unwrap_or_else(|| doubt_of(context, &findings, objection)));
    }
    note_faults(context, &findings, verdicts);
}

fn doubt_of(context: &Context, findings: &Findings, objection: Objection) -> Doubt {
    if let Some(obstacle) = unmodelled_at(&context.module, objection.point) {
        let place = context.module.place(objection.hazard.span);
        let reason = format!("it may come after the code at {place}, which is not modelled");
        return Doubt { reason, obstacle, ..Doubt::default() };
    }
    let Hazard { span, kind } = objection.hazard;
    let what = format!("{} at {}", kind.description(), context.module.place(span));
    let fault = findings.met.get(&objection.hazard).cloned();
    let is_found = context.module.check_targets.contains_key(&objection.hazard);
    let reason = match (&fault, objection.may_do_anything) {
        _ if is_found => format!("the proof holds only because executions end at the {what}"),
        (Some(_), true) => format!("an input meets the {what}, after which anything may happen"),
        (Some(_), false) => {
            format!("an input meets the {what}, and no proof covers what follows that")
        }
        (None, _) => format!("the proof needs that there is no {what}, which is not ruled out"),
    };
    let assumption = match kind {
        _ if is_found => Assumption::Defined,
        _ if fault.as_ref().is_some_and(|it| it.witness.needs_failed_allocation()) => {
            Assumption::Allocation
        }
        Undefined::Overflow => Assumption::NoOverflow,
        _ if objection.may_do_anything => Assumption::NoCorruption,
        _ => Assumption::Defined,
    };
    Doubt {
        reason,
        obstacle: Obstacle::EarlierFault { span, kind, assumption },
        fault,
        ..Doubt::default()
    }
}

/// A proof that stands still tells of a memory error that a run has met before its target.
fn note_faults(context: &Context, findings: &Findings, verdicts: &mut [Verdict]) {
    let module = &context.module;
    if !findings.met.keys().any(|hazard| hazard.kind.is_memory_error()) {
        return;
    }
    let fault_at = |point| {
        let mut kinds = module.step(point).hazards().into_iter().filter(|it| it.is_memory_error());
        kinds.find_map(|kind| findings.met.get(&module.hazard_at(point, kind)))
    };
    let points: Vec<_> = module.points().filter(|&point| fault_at(point).is_some()).collect();
    for (verdict, first) in verdicts.iter_mut().zip(module.first_before_each_target(&points)) {
        if let Verdict::Unreachable { proof, .. } = verdict {
            proof.fault = first.and_then(fault_at).cloned();
        }
    }
}
