//! For tests: gives inputs to the checker of facts. It decides no target.

use crate::analysis::board::Board;
use crate::analysis::checker::{Checker, claims};
use crate::analysis::context::Context;
use crate::analysis::turns::{Engine, Progress, Start};
use crate::analysis::{EngineChoice, Seed};
use crate::limits::Budget;
use crate::module::{Fill, Input, Module};
use crate::ranges;
use crate::search::{Corpus, Hybrid, Manner};
use std::sync::Arc;
use std::time::Duration;

/// The sample has so many inputs for each target, up to a limit.
const INPUTS_FOR_A_TARGET: usize = 16;
const LARGEST_SAMPLE: usize = 1024;
/// How long mutation works before its new inputs are checked.
const MUTATION_TURN: Duration = Duration::from_millis(50);

struct Checking<'a>(&'a Context);

struct Feeder<'a> {
    context: &'a Context,
    checker: Checker<'a>,
    runs: u64,
}

/// The error is the message of a violation.
type Fed = Result<(), String>;

pub fn start(context: &Context) -> Start<'_> {
    Start::with(Checking(context))
}

impl Engine for Checking<'_> {
    fn take_turn(&mut self, _: &Budget) -> Progress {
        let context = self.0;
        let Context { module, settings, budget, .. } = context;
        let lenient = module.for_runs(true).map_or_else(|| module.clone(), Arc::new);
        let manner = ranges::Manner { may_copy: settings.copy_budget > 0, is_strict: false };
        let for_provers = budget.half();
        let checker = Checker::new(module, &lenient, claims(module, manner, &for_provers));
        let mut feeder = Feeder { context, checker, runs: 0 };
        if let Err(violation) = feeder.feed(&lenient) {
            tracing::error!("{violation}");
            context.note_failure(|| format!("an internal error: {violation}"));
        }
        Progress::Over
    }
}

impl Feeder<'_> {
    fn feed(&mut self, lenient: &Arc<Module>) -> Fed {
        let Context { module, settings, budget, .. } = self.context;
        let mut inputs = Vec::new();
        while let Some(taken) = settings.seeds.take().filter(|_| !budget.is_spent()) {
            let Seed { name, input } = &taken.seed;
            self.check(input, || format!("the seed {name}"))?;
            inputs.push(input.clone());
        }
        if inputs.is_empty() {
            let count = (INPUTS_FOR_A_TARGET * module.targets.len()).min(LARGEST_SAMPLE);
            for input in (0..count as u64).map(sampled).take_while(|_| !budget.is_spent()) {
                self.check(&input, || format!("{input:?}"))?;
            }
        }
        self.log();
        if settings.engines == EngineChoice::Facts {
            self.mutate(lenient, &inputs)?;
        }
        Ok(())
    }

    /// Mutation has a board of its own, since a verdict would end the work and hide a violation.
    fn mutate(&mut self, lenient: &Arc<Module>, seeds: &[Input]) -> Fed {
        let context = self.context;
        let Context { module, settings, budget, attempts, .. } = context;
        let manner =
            Manner { words: &settings.words, changes_only_texts: false, compares_tiers: false };
        let corpus = Corpus::new(lenient, manner);
        let board = Board::new(module.targets.len());
        let mut hybrid = Hybrid::new(&corpus, attempts, &board, context.solver(), budget);
        for seed in seeds.iter().take_while(|_| !budget.is_spent()) {
            hybrid.adopt(seed, budget);
        }
        let mut checked = corpus.queue().len();
        while !budget.is_spent() && !hybrid.is_over() {
            hybrid.advance(&budget.at_most(MUTATION_TURN));
            let fresh = corpus.queue().kept_since(checked).to_vec();
            checked += fresh.len();
            for kept in &fresh {
                self.check(&kept.input, || format!("{:?}", kept.input))?;
            }
            if !fresh.is_empty() {
                self.log();
            }
        }
        Ok(())
    }

    fn check(&mut self, input: &Input, name: impl FnOnce() -> String) -> Fed {
        self.runs += 1;
        self.checker.check(input).map_err(|violation| {
            format!("{}. The input is {}", violation.describe(&self.context.module), name())
        })
    }

    fn log(&self) {
        for (prover, states) in self.checker.tally() {
            tracing::debug!(prover, runs = self.runs, states, "the facts hold");
        }
    }
}

/// Each value that it gives is a byte. So is uninitialised memory, which is zero in half of them.
fn sampled(seed: u64) -> Input {
    let bytes = Fill::Random { seed, low: 0, span: 256 };
    let junk = if seed.is_multiple_of(2) { Fill::default() } else { bytes };
    Input { fill: bytes, junk, ..Input::default() }
}
