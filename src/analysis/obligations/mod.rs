//! Undefined behaviour hides nothing: a proof stands only if it covers what may follow each hazard before
//! its target, or if that hazard is proved never to be met.
//!
//! The engines' proofs differ in their [`Footing`](super::Footing). The [`Settler`] works beside them. It has
//! the engines prove the open hazards, as the targets of another module. Where an execution goes on after
//! one, it also has them prove the target again, in a module that spells that out. [`judge`] then keeps just
//! the proofs that have nothing [`standing`] against them. So time can cost a proof, and never gives one.
//!
//! Hazards are proved on the assumption that none came before. That is an induction on the first that is met.

mod settling;
mod standing;

pub use settling::Settler;

use super::context::Context;
use super::obstacles::unmodelled_at;
use super::{Doubt, Fault, Footing, Obstacle, Verdict};
use crate::module::{Assumption, Hazard, TargetId, Undefined};
use rustc_hash::{FxHashMap, FxHashSet};
use standing::{Objection, Standing};
use std::sync::PoisonError;

/// What the work on the obligations has found so far.
#[derive(Clone, Default)]
pub struct Findings {
    /// The hazards that the engines have ruled out, each with the footing of that proof.
    ruled_out: FxHashMap<Hazard, Footing>,
    met: FxHashMap<Hazard, Fault>,
    /// The targets that are proved for the executions that go on, too.
    upheld: FxHashSet<TargetId>,
    /// Those whose executions go on to a further hazard, which an input meets.
    fallen: FxHashMap<TargetId, Doubt>,
}

impl Findings {
    /// With what the runs have met.
    fn of(context: &Context) -> Self {
        let mut findings = context.findings.lock().unwrap_or_else(PoisonError::into_inner).clone();
        for fault in &context.board.sheet().faults {
            findings
                .met
                .entry(Hazard::new(fault.span, fault.kind))
                .or_insert_with(|| fault.clone());
        }
        findings
    }
}

/// Turns each proof that does not stand into a doubt.
pub fn judge(context: &Context, verdicts: &mut [Verdict]) {
    let known: Vec<_> = verdicts.iter().cloned().map(Some).collect();
    let mut findings = Findings::of(context);
    let standing = Standing::of(context, &findings, &known);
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
