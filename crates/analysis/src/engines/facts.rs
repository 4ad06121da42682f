//! For tests: gives inputs to the checker of facts. It decides no target.

use crate::checker::{Checker, claims};
use crate::desk::Desk;
use crate::knowledge::Post;
use crate::seeds::Seed;
use crate::settings::EngineChoice;
use base::Fuel;
use module::{Fill, Input, Module};
use search::{Attempts, Corpus, Manner, OwnLedger, Stream};
use std::sync::Arc;

/// The sample has so many inputs for each target, up to a limit.
const INPUTS_FOR_A_TARGET: usize = 16;
const LARGEST_SAMPLE: usize = 1024;
/// How long mutation works before its new inputs are checked.
const MUTATION_TURN: Fuel = Fuel::milli(50);
/// For the provers to make their claims.
const FOR_CLAIMS: Fuel = Fuel::milli(20_000);

struct Feeder<'a> {
    desk: &'a Desk,
    checker: Checker<'a>,
    runs: u64,
}

/// The error is the message of a violation.
type Fed = Result<(), String>;

pub fn check(desk: &Desk) {
    let module = &desk.context.module;
    let lenient = module.for_runs(true).map_or_else(|| module.clone(), Arc::new);
    let manner =
        ranges::Manner { may_copy: desk.context.settings.copy_budget > 0, is_strict: false };
    let for_claims = desk.budget().at_most(FOR_CLAIMS);
    let checker = Checker::new(module, &lenient, claims(module, manner, &for_claims));
    if let Err(violation) = (Feeder { desk, checker, runs: 0 }).feed(&lenient) {
        tracing::error!("{violation}");
        desk.post(Post::Failure(format!("an internal error: {violation}")));
    }
}

impl Feeder<'_> {
    fn feed(&mut self, lenient: &Arc<Module>) -> Fed {
        let (context, budget) = (&self.desk.context, self.desk.budget());
        let (module, settings) = (&context.module, &context.settings);
        let mut inputs = Vec::new();
        while let Some(Seed { name, input }) = settings.seeds.take().filter(|_| !budget.is_spent())
        {
            self.check(&input, || format!("the seed {name}"))?;
            inputs.push(input);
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

    /// Mutation has a ledger of its own, since a verdict would end the work and hide a violation.
    fn mutate(&mut self, lenient: &Arc<Module>, seeds: &[Input]) -> Fed {
        let (context, budget) = (&self.desk.context, &self.desk.budget());
        let corpus =
            Corpus::new(lenient, Manner { words: &context.settings.words, ..Manner::default() });
        let ledger = OwnLedger::new(vec![true; lenient.targets.len()]);
        let mut stream =
            Stream::new(&corpus, Attempts::default(), 0, &ledger, context.solver(), budget);
        for seed in seeds.iter().take_while(|_| !budget.is_spent()) {
            stream.adopt(seed, budget);
        }
        let mut checked = corpus.queue().len();
        while !budget.is_spent() && !stream.is_over() {
            stream.advance(&budget.at_most(MUTATION_TURN));
            corpus.take_news();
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
            format!("{}. The input is {}", violation.describe(&self.desk.context.module), name())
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
