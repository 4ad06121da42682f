//! The abstract interpreter on the module: for proofs, and to learn what runs can reach at all.

use crate::context::SMALL_MODULE;
use crate::desk::Desk;
use crate::engine::Need;
use crate::knowledge::Post;
use crate::proofs;
use crate::verdict::Footing;
use module::Sequel;
use ranges::{Facts, Failure, Manner, Scope, analyse};
use std::sync::Arc;

/// Past this, a pass to learn what runs can reach costs more than it could save.
const SLOW_RANGES: usize = 20_000;

/// In a large module it first takes each function alone. What that finds stays, however long the whole takes.
pub fn find_facts(desk: &Desk) {
    let context = &desk.context;
    let manner = Manner { may_copy: context.settings.copy_budget > 0, is_strict: false };
    let pass = |scope| {
        let facts = analyse(&context.module, scope, manner, &desk.budget())?;
        publish(desk, facts);
        Ok(())
    };
    desk.post(Post::Activity("finding ranges"));
    let is_large = context.size > SMALL_MODULE;
    let first = if is_large { pass(Scope::Alone) } else { Ok(()) };
    if first.and_then(|()| pass(Scope::Whole)) == Err(Failure::UnseenCode) && !is_large {
        let _ = pass(Scope::Alone);
    }
    desk.post(Post::Activity("searching for inputs"));
    desk.start_engines(Need::LastFacts);
}

fn publish(desk: &Desk, facts: Facts) {
    let proofs = proofs::by_ranges(&desk.context.module, &facts, Footing::Tolerant);
    desk.post(Post::Facts(Arc::new(facts)));
    desk.prove_tersely(proofs);
    desk.start_engines(Need::Facts);
}

/// A second pass, in which each hazard ends the execution. In a small program the engines may rule those out.
pub fn prove_strictly(desk: &Desk) {
    let (context, module) = (&desk.context, &desk.context.module);
    let Some(facts) = desk.known().facts.clone() else { return };
    let goes_on_at = |point| {
        let goes_on =
            |kind| facts.may_fail(point, kind) && module.sequel(point, kind) == Sequel::GoesOn;
        module.step(point).hazards().into_iter().any(goes_on)
    };
    let manner = Manner { may_copy: context.settings.copy_budget > 0, is_strict: true };
    if context.size <= SMALL_MODULE
        && facts.scope == Scope::Whole
        && module.points().any(goes_on_at)
        && let Ok(facts) = analyse(module, Scope::Whole, manner, &desk.budget())
    {
        desk.prove_tersely(proofs::by_ranges(module, &facts, Footing::Strict));
    }
}

pub fn find_runnable(desk: &Desk) {
    let module = desk.context.runnable();
    let manner = Manner { may_copy: true, is_strict: true };
    // The pass does not know what the pointers within the arguments lead to in a run.
    if module.node_count() <= SLOW_RANGES
        && !module.interface.has_links()
        && let Ok(facts) = analyse(module, Scope::Runs, manner, &desk.budget())
    {
        desk.post(Post::Runnable(module.target_ids().map(|it| facts.may_reach(it)).collect()));
    }
}
