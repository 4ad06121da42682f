//! The cheap pass over the module: once for proofs, and once to learn what runs can reach at all.

use crate::analysis::Footing;
use crate::analysis::context::Context;
use crate::analysis::proofs;
use crate::analysis::shares::{
    FOR_RANGES, FOR_RANGES_OF_BRANCHES, FOR_RUNNABLE, SLOW_RANGES, SMALL_MODULE,
};
use crate::analysis::turns::{Engine, Progress, Start};
use crate::limits::Budget;
use crate::module::Sequel;
use crate::ranges::{Facts, Failure, Manner, Scope, analyse};
use std::sync::Arc;

struct Ranges<'a>(&'a Context);

struct Runnable<'a>(&'a Context);
struct Strict<'a>(&'a Context);

pub fn start(context: &Context) -> Start<'_> {
    if context.awaits_condition() {
        return Start::Later;
    }
    Start::with(Ranges(context))
}

pub fn start_runnable(context: &Context) -> Start<'_> {
    match context.facts.get() {
        _ if context.module.node_count() > SLOW_RANGES => Start::Never,
        // The cheap pass does not know what the pointers within the arguments lead to in a run.
        _ if context.module.interface.has_links() => Start::Never,
        None => Start::Later,
        Some(_) => Start::with(Runnable(context)),
    }
}

/// A second pass, in which each hazard ends the execution. In a small program the engines may rule those out.
pub fn start_strict(context: &Context) -> Start<'_> {
    let goes_on = |facts: &Facts| {
        let module = &context.module;
        let goes_on_at = |point| {
            module.step(point).hazards().into_iter().any(|kind| {
                facts.may_fail(point, kind) && module.sequel(point, kind) == Sequel::GoesOn
            })
        };
        module.points().any(goes_on_at)
    };
    match context.facts.get() {
        _ if context.size > SMALL_MODULE => Start::Never,
        None => Start::Later,
        Some(Some(facts)) if facts.scope == Scope::Whole && goes_on(facts) => {
            Start::with(Strict(context))
        }
        Some(_) => Start::Never,
    }
}

/// They are found once. `note` sees the facts of each pass as it ends.
pub fn facts(context: &Context, note: impl Fn(&Facts)) -> Option<&Facts> {
    let Context { module, budget, settings, .. } = context;
    let pass = |scope, budget: &Budget| {
        let manner = Manner { may_copy: settings.copy_budget > 0, is_strict: false };
        analyse(module, scope, manner, budget).inspect(&note)
    };
    let best = || {
        let alone = (context.size > SMALL_MODULE).then(|| pass(Scope::Alone, budget));
        let share = if context.is_fuzzing() { FOR_RANGES_OF_BRANCHES } else { FOR_RANGES };
        match pass(Scope::Whole, &share.of(budget)) {
            Ok(facts) => Some(facts),
            Err(Failure::Pervasive(..)) => None,
            Err(Failure::OutOfTime | Failure::UnseenCode) => {
                alone.unwrap_or_else(|| pass(Scope::Alone, budget)).ok()
            }
        }
    };
    context.facts.get_or_init(|| best().map(Arc::new)).as_deref()
}

impl Engine for Ranges<'_> {
    fn take_turn(&mut self, _: &Budget) -> Progress {
        let Context { module, board, .. } = self.0;
        board.sheet().activity = "finding ranges";
        let prove =
            |facts: &Facts| board.proved_all(proofs::by_ranges(module, facts, Footing::Tolerant));
        // The obligations may have asked for them first.
        facts(self.0, prove).inspect(|facts| prove(facts));
        board.change(|sheet| sheet.activity = "searching for inputs");
        Progress::Over
    }
}

impl Engine for Strict<'_> {
    fn take_turn(&mut self, _: &Budget) -> Progress {
        let Context { module, board, budget, settings, .. } = self.0;
        let manner = Manner { may_copy: settings.copy_budget > 0, is_strict: true };
        if let Ok(facts) = analyse(module, Scope::Whole, manner, &FOR_RANGES.of(budget)) {
            board.proved_all(proofs::by_ranges(module, &facts, Footing::Strict));
        }
        Progress::Over
    }
}

impl Engine for Runnable<'_> {
    fn take_turn(&mut self, _: &Budget) -> Progress {
        let Context { budget, is_runnable, .. } = self.0;
        let module = self.0.runnable();
        if let Ok(facts) = analyse(
            module,
            Scope::Runs,
            Manner { may_copy: true, is_strict: true },
            &FOR_RUNNABLE.of(budget),
        ) {
            is_runnable.get_or_init(|| {
                module.target_ids().map(|target| facts.may_reach(target)).collect()
            });
        }
        Progress::Over
    }
}
