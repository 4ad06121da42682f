//! Under a property, looks for proofs that do not merely show a memory error on every way to the target.

use crate::analysis::context::Context;
use crate::analysis::engines::typestate;
use crate::analysis::proofs::{Proved, by_typestate};
use crate::analysis::shares::FOR_RANGES;
use crate::analysis::{Doubt, Obstacle, Verdict};
use crate::limits::Budget;
use crate::module::TargetId;
use crate::ranges::{Manner, Scope, analyse};
use std::sync::Arc;

/// Its proofs need least of memory, so they replace the others.
pub fn prefer_typestate(context: &Context, verdicts: &mut [Verdict], budget: &Budget) {
    let is_proved = |verdict: &Verdict| matches!(verdict, Verdict::Unreachable { .. });
    if !verdicts.iter().any(is_proved) {
        return;
    }
    let excluded = typestate::excluded(context, budget);
    for (target, Proved { by, proof, .. }) in excluded.map(by_typestate).unwrap_or_default() {
        if is_proved(&verdicts[target.index()]) {
            verdicts[target.index()] = Verdict::Unreachable { by, proof };
        }
    }
}

/// A flowgraph drops what follows a certain memory error, and then shows neither that nor the target.
pub fn doubt_absent_targets(context: &Context, verdicts: &mut [Verdict], budget: &Budget) {
    let module = &context.module;
    let is_absent = |id: &TargetId| {
        matches!(verdicts[id.index()], Verdict::Unreachable { by: "flowgraph", .. })
    };
    let mut absent: Vec<_> = module.target_ids().filter(is_absent).collect();
    if !absent.is_empty()
        && let Some(excluded) = typestate::excluded(context, budget)
    {
        absent.retain(|target| !excluded.targets.contains(target));
    }
    if absent.is_empty() {
        return;
    }
    let known = context.facts.get().cloned().flatten().filter(|_| context.distrusts_memory());
    let manner = Manner { may_copy: true, is_lenient: true };
    let anew = || analyse(module, Scope::Whole, manner, &FOR_RANGES.of(budget)).ok().map(Arc::new);
    let Some(facts) = known.or_else(anew) else {
        for target in absent {
            let reason = "the proof may need that there is no memory error on the way".into();
            verdicts[target.index()] = Verdict::Unknown(Doubt { reason, ..Doubt::default() });
        }
        return;
    };
    for target in absent.into_iter().filter(|&target| facts.may_reach(target)) {
        let errors = facts.hazards.iter().filter(|(_, kind)| kind.is_memory_error());
        if let Some(&(span, kind)) = errors.min_by_key(|(span, kind)| (*span, *kind as u8)) {
            let what = kind.description();
            let place = module.place(span);
            let reason = format!("the proof may need that there is no {what}, as at {place}");
            let obstacle = Obstacle::EarlierFault { span, kind };
            verdicts[target.index()] =
                Verdict::Unknown(Doubt { reason, obstacle, ..Doubt::default() });
        }
    }
}
