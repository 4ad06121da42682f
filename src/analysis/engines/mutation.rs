//! Runs the user's seeds on the module, and goes on from what takes new branches.

use crate::analysis::context::Context;
use crate::analysis::shares::{
    FOR_A_SEED, FOR_A_STRICT_RUN, LOG_INTERVAL, MUTATION_WAITS, ONE_RUN_WAITS,
};
use crate::analysis::turns::{Engine, Progress, Start};
use crate::analysis::{BadSeed, EngineChoice, Seed, Trouble};
use crate::frontend::FUZZER_ENTRY;
use crate::limits::Budget;
use crate::module::{Hazard, Point, TargetId};
use crate::run::{End, Machine};
use crate::search::{Corpus, Fault, Hybrid, Ledger, Manner, Witness};
use std::sync::Arc;
use std::time::Instant;

struct Seeding<'a>(&'a Context);

struct Mutation<'a> {
    context: &'a Context,
    hybrid: Hybrid<'a>,
    logged: Instant,
}

pub fn start_seeds(context: &Context) -> Start<'_> {
    if context.settings.seeds.is_empty() { Start::Never } else { Start::with(Seeding(context)) }
}

pub fn start(context: &Context) -> Start<'_> {
    if context.is_kernel()
        && context.settings.engines == EngineChoice::Auto
        && context.whole.get().is_none()
        && context.started.elapsed() < MUTATION_WAITS
    {
        return Start::Later;
    }
    Start::with(Mutation { context, hybrid: hybrid(context), logged: Instant::now() })
}

/// A second mutator, for the core that the whole flowgraph's engines would have had. A program
/// with no input gets one too: its one run may be long, and the sampler does not give way meanwhile.
pub fn start_if_idle(context: &Context) -> Start<'_> {
    let is_closed = context.is_closed();
    match context.whole.get() {
        Some(Some(_)) if is_closed && context.started.elapsed() < ONE_RUN_WAITS => Start::Later,
        Some(Some(_)) if is_closed => start(context),
        Some(Some(_)) => Start::Never,
        Some(None) if context.facts.get().is_some() => start(context),
        Some(None) | None => Start::Later,
    }
}

fn hybrid(context: &Context) -> Hybrid<'_> {
    let Context { settings, corpus, .. } = context;
    let module = context.runnable();
    let manner = Manner {
        words: &settings.words,
        changes_only_texts: settings.is_for_fuzzer
            && context.reads_text()
            && module.interface.entry == FUZZER_ENTRY,
        compares_tiers: settings.engines == EngineChoice::Tiers,
    };
    let corpus = corpus.get_or_init(|| Corpus::new(module, manner));
    Hybrid::new(corpus, &context.attempts, context, context.solver(), &context.budget)
}

/// Runs those that are waiting.
fn run_seeds(context: &Context, hybrid: &mut Hybrid) {
    while !context.budget.is_spent()
        && let Some(taken) = context.settings.seeds.take()
    {
        let Seed { name, input } = &taken.seed;
        let trouble = match hybrid.run_seed(input, &context.budget.at_most(FOR_A_SEED)).end {
            End::Undefined(point, kind) => Trouble::Undefined(context.module.span_of(point), kind),
            End::TooLong if hybrid.ran_out_of_memory() => Trouble::EatsMemory,
            End::TooLong if !context.budget.is_spent() => Trouble::Hangs,
            End::TooLong | End::Halted | End::Target(_) | End::Unmodelled(_) => continue,
        };
        context.board.sheet().bad_seeds.push(BadSeed { name: name.clone(), trouble });
    }
}

impl Engine for Seeding<'_> {
    fn take_turn(&mut self, _: &Budget) -> Progress {
        run_seeds(self.0, &mut hybrid(self.0));
        Progress::Over
    }
}

impl Engine for Mutation<'_> {
    fn take_turn(&mut self, budget: &Budget) -> Progress {
        run_seeds(self.context, &mut self.hybrid);
        if self.context.awaits_seeds() {
            self.context.board.wait(self.context.board.version(), budget.remaining());
            return Progress::Usual;
        }
        let found = std::mem::take(&mut self.context.board.sheet().adoptable);
        for witness in found {
            self.hybrid.adopt(&witness.input, budget);
        }
        let has_gained = self.hybrid.advance(budget);
        if self.logged.elapsed() > LOG_INTERVAL {
            self.logged = Instant::now();
            self.hybrid.log();
        }
        if self.hybrid.is_over() || !self.context.may_runs_gain() {
            return Progress::Over;
        }
        Progress::gaining_if(has_gained)
    }
}

/// The board as runs of the module see it.
impl Ledger for Context {
    fn open(&self) -> Vec<TargetId> {
        self.board.open()
    }

    fn lacks_input(&self) -> Vec<bool> {
        self.board.lacks_input()
    }

    fn version(&self) -> u64 {
        self.board.version()
    }

    fn may_pass(&self, point: Point) -> bool {
        // Proofs do not follow all the models that runs do.
        let is_model = self.module[point.function].called_from.is_some();
        is_model || self.known_facts().is_none_or(|facts| facts.is_passed(point))
    }

    fn found(&self, mut witness: Witness, by: &'static str) {
        witness.is_from_corpus = true;
        if !Arc::ptr_eq(self.runnable(), &self.module) && !self.module.is_for_coverage() {
            witness.passes = first_hazard(self, &witness);
        }
        self.board.found(witness, by);
    }

    fn met(&self, fault: Fault) {
        self.board.met(fault);
    }
}

/// The undefined behaviour that an input meets before it comes to its last target.
pub fn first_hazard(context: &Context, witness: &Witness) -> Option<Hazard> {
    let module = &context.module;
    let mut machine = Machine::new(module);
    let run = machine.run(&witness.input, u64::MAX, &context.budget.at_most(FOR_A_STRICT_RUN));
    let End::Undefined(point, kind) = run.end else { return None };
    let comes_before = !run.reached.contains(witness.reached.last()?);
    comes_before.then(|| module.hazard_at(point, kind))
}
