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

pub fn facts(context: &Context, scope: Scope, budget: &Budget) -> Result<Facts, Failure> {
    let may_copy = context.settings.copy_budget > 0;
    let manner = Manner { may_copy, is_lenient: context.distrusts_memory() };
    analyse(&context.module, scope, manner, budget)
}

impl Ranges<'_> {
    fn pass(&self, scope: Scope, budget: &Budget) -> Result<Facts, Failure> {
        let facts = facts(self.0, scope, budget)?;
        self.0.board.proved_all(proofs::by_ranges(&self.0.module, &facts));
        Ok(facts)
    }

    fn best_facts(&self) -> Option<Facts> {
        let budget = &self.0.budget;
        let is_slow = self.0.size > SMALL_MODULE;
        let alone = is_slow.then(|| self.pass(Scope::Alone, budget));
        let share = if self.0.is_fuzzing() { FOR_RANGES_OF_BRANCHES } else { FOR_RANGES };
        match self.pass(Scope::Whole, &share.of(budget)) {
            Ok(facts) => Some(facts),
            Err(Failure::Pervasive(..)) => None,
            Err(Failure::OutOfTime | Failure::UnseenCode) => {
                alone.unwrap_or_else(|| self.pass(Scope::Alone, budget)).ok()
            }
        }
    }
}

impl Engine for Ranges<'_> {
    fn take_turn(&mut self, _: &Budget) -> Progress {
        self.0.board.sheet().activity = "finding ranges";
        self.0.facts.get_or_init(|| self.best_facts().map(Arc::new));
        self.0.board.change(|sheet| sheet.activity = "searching for inputs");
        Progress::Over
    }
}

impl Engine for Runnable<'_> {
    fn take_turn(&mut self, _: &Budget) -> Progress {
        let Context { module, budget, is_runnable, .. } = self.0;
        if let Ok(facts) = analyse(
            module,
            Scope::Runs,
            Manner { may_copy: true, is_lenient: false },
            &FOR_RUNNABLE.of(budget),
        ) {
            is_runnable.get_or_init(|| {
                module.target_ids().map(|target| facts.may_reach(target)).collect()
            });
        }
        Progress::Over
    }
}
