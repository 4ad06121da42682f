//! Runs the user's seeds on the module, and mutates what takes new branches.

use crate::analysis::context::{Context, Subject};
use crate::analysis::shares::{FOR_A_SEED, MUTATION_WAITS};
use crate::analysis::turns::{Engine, Progress, Start};
use crate::limits::Budget;
use crate::module::TargetId;
use crate::search::{Corpus, Fault, Ledger, Mutator, Witness};

struct Seeds<'a>(&'a Context);

struct Mutation<'a> {
    context: &'a Context,
    mutator: Mutator<'a>,
}

pub fn start_seeds(context: &Context) -> Start<'_> {
    if context.settings.seeds.is_empty() { Start::Never } else { Start::with(Seeds(context)) }
}

pub fn start(context: &Context) -> Start<'_> {
    if context.is_kernel()
        && context.whole.get().is_none()
        && context.started.elapsed() < MUTATION_WAITS
    {
        return Start::Later;
    }
    Start::with(Mutation { context, mutator: mutator(context) })
}

/// A second mutator, for the core that the whole flowgraph's engines would have had.
pub fn start_if_idle(context: &Context) -> Start<'_> {
    match context.whole.get() {
        Some(Some(_)) => Start::Never,
        Some(None) if context.facts.get().is_some() => start(context),
        Some(None) | None => Start::Later,
    }
}

fn mutator(context: &Context) -> Mutator<'_> {
    let corpus = context.corpus.get_or_init(|| Corpus::new(&context.module));
    Mutator::new(&context.module, corpus, context, &context.budget)
}

impl Engine for Seeds<'_> {
    fn take_turn(&mut self, _: &Budget) -> Progress {
        let (context, mut mutator) = (self.0, mutator(self.0));
        for seed in context.settings.seeds.iter().take_while(|_| !context.budget.is_spent()) {
            mutator.run_seed(seed, &context.budget.at_most(FOR_A_SEED));
        }
        Progress::Over
    }
}

impl Engine for Mutation<'_> {
    fn take_turn(&mut self, budget: &Budget) -> Progress {
        let found = std::mem::take(&mut self.context.board.sheet().adoptable);
        for witness in found {
            self.mutator.adopt(&witness.input, budget);
        }
        let has_gained = self.mutator.advance(budget);
        if self.mutator.is_over || !self.context.may_runs_gain() {
            return Progress::Over;
        }
        Progress::gaining_if(has_gained)
    }
}

/// The board as runs of the module see it. Where its targets are hazards, those are faults to them.
impl Ledger for Context {
    fn open(&self) -> Vec<TargetId> {
        match self.subject {
            Subject::Targets => self.board.open(),
            Subject::Hazards(_) => Vec::new(),
        }
    }

    fn lacks_input(&self) -> Vec<bool> {
        match self.subject {
            Subject::Targets => self.board.lacks_input(),
            Subject::Hazards(_) => vec![false; self.module.targets.len()],
        }
    }

    fn version(&self) -> u64 {
        self.board.version()
    }

    fn found(&self, witness: Witness, by: &'static str) {
        self.board.found(witness, by);
    }

    fn met(&self, fault: Fault) {
        let Subject::Hazards(hazards) = &self.subject else { return self.board.met(fault) };
        if let Some(place) = hazards.iter().position(|&hazard| hazard == (fault.span, fault.kind)) {
            let mut witness = Witness::clone(&fault.witness);
            witness.reached = vec![TargetId::new(place)];
            self.board.found(witness, "run");
        }
    }
}
