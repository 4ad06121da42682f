//! The cheap pass over the module: once for proofs, and once to learn what runs can reach at all.

use crate::analysis::context::Context;
use crate::analysis::proofs;
use crate::analysis::shares::{
    FOR_RANGES, FOR_RANGES_OF_BRANCHES, FOR_RUNNABLE, SLOW_RANGES, SMALL_MODULE,
};
use crate::analysis::turns::{Engine, Progress, Start};
use crate::limits::Budget;
use crate::ranges::{Facts, Failure, Manner, Scope, analyse};
use std::sync::Arc;

struct Ranges<'a>(&'a Context);

struct Runnable<'a>(&'a Context);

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

/// They are found once. `note` sees the facts of each pass as it ends.
pub fn facts(context: &Context, note: impl Fn(&Facts)) -> Option<&Facts> {
    let Context { module, budget, settings, .. } = context;
    let pass = |scope, budget: &Budget| {
        let manner = Manner { may_copy: settings.copy_budget > 0 };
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
        let prove = |facts: &Facts| board.proved_all(proofs::by_ranges(module, facts));
        // The obligations may have asked for them first.
        facts(self.0, prove).inspect(|facts| prove(facts));
        board.change(|sheet| sheet.activity = "searching for inputs");
        Progress::Over
    }
}

impl Engine for Runnable<'_> {
    fn take_turn(&mut self, _: &Budget) -> Progress {
        let Context { budget, is_runnable, .. } = self.0;
        let module = self.0.runnable();
        if let Ok(facts) =
            analyse(module, Scope::Runs, Manner { may_copy: true }, &FOR_RUNNABLE.of(budget))
        {
            is_runnable.get_or_init(|| {
                module.target_ids().map(|target| facts.may_reach(target)).collect()
            });
        }
        Progress::Over
    }
}
