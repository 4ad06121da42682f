//! Adds to a proof what may come before its target.

use crate::analysis::context::Context;
use crate::analysis::{Definedness, Doubt, Fault, Obstacle, Remark, Verdict, Witness};
use crate::module::{Module, Span, Undefined};
use rustc_hash::FxHashSet;
use std::sync::Arc;

const MOST_PLACES_NAMED: usize = 3;

/// Undefined behaviour that may come before a target.
#[derive(Clone)]
pub struct Before {
    pub span: Span,
    pub kind: Undefined,
    pub finding: Finding,
}

#[derive(Clone)]
pub enum Finding {
    Open,
    /// It stands for all the open places of its kind.
    OpenAmongOthers,
    Met(Arc<Witness>),
}

/// A property is about the program as it really runs, so there a memory error that is met takes the
/// proof away. In a large program, so does one that is not ruled out, if the proof needs it not to happen.
pub fn qualify(verdict: &mut Verdict, context: &Context, before: &[Before]) {
    let Context { module, settings, .. } = context;
    let Verdict::Unreachable { proof, .. } = verdict else { return };
    let fault = before.iter().find_map(|Before { span, kind, finding }| match finding {
        Finding::Met(witness) => Some(Fault { span: *span, kind: *kind, witness: witness.clone() }),
        Finding::Open | Finding::OpenAmongOthers => None,
    });
    if let Some(Fault { span, kind, .. }) = fault.as_ref().filter(|_| settings.is_one_question) {
        let what = kind.description();
        let place = module.place(*span);
        let reason =
            format!("an input meets the {what} at {place}, after which anything may happen");
        let obstacle = Obstacle::EarlierFault { span: *span, kind: *kind };
        *verdict = Verdict::Unknown(Doubt { reason, obstacle, fault, ..Doubt::default() });
        return;
    }
    let is_suspect = context.distrusts_memory() && proof.definedness == Definedness::Needed;
    if let Some(open) = before.iter().find(|it| is_suspect && it.kind.is_memory_error()) {
        let what = open.kind.description();
        let place = module.place(open.span);
        let reason =
            format!("the proof needs that there is no {what} at {place}, which is not ruled out");
        let obstacle = Obstacle::EarlierFault { span: open.span, kind: open.kind };
        *verdict = Verdict::Unknown(Doubt { reason, obstacle, ..Doubt::default() });
        return;
    }
    let is_told = |hazard: &Before| {
        fault.as_ref().is_some_and(|it| (it.span.line, it.kind) == (hazard.span.line, hazard.kind))
    };
    for kind in Undefined::ALL {
        let mut own: Vec<_> =
            before.iter().filter(|hazard| hazard.kind == kind && !is_told(hazard)).collect();
        let mut places = FxHashSet::default();
        own.retain(|hazard| places.insert(module.place(hazard.span)));
        proof.warnings.extend(warning(module, &own));
    }
    proof.fault = fault;
}

/// For hazards of one kind.
fn warning(module: &Module, hazards: &[&Before]) -> Option<Remark> {
    let first = hazards.first()?;
    let named = hazards.iter().take(MOST_PLACES_NAMED).map(|hazard| module.place(hazard.span));
    let mut places = named.collect::<Vec<_>>().join(", ");
    if hazards.len() > MOST_PLACES_NAMED {
        places += &format!(" and {} more", hazards.len() - MOST_PLACES_NAMED);
    } else if let Finding::OpenAmongOthers = first.finding {
        places += " or elsewhere on the way";
    }
    let text =
        format!("the proof rests on there being no {} at {places}", first.kind.description());
    Some(Remark { span: first.span, text })
}
