//! One core's share of the mutation: which input runs next, and what becomes of it.

use super::corpus::{Corpus, Kept, Novelty};
use super::edits::{Editor, LONGEST};
use super::pumping::Pump;
use super::sequence::Sequence;
use crate::limits::Budget;
use crate::module::{Fill, Input, Module};
use crate::run::{End, Run};
use crate::search::Ledger;
use crate::search::evidence::{Confirmer, spelled_out};
use crate::term::Cells;
use fastrand::Rng;
use std::collections::VecDeque;
use std::sync::Arc;

pub struct Mutator<'a> {
    confirmer: Confirmer<'a>,
    corpus: &'a Corpus,
    random: Rng,
    pump: Pump,
    /// The kept inputs that took a new branch, and have yet to be pumped.
    unpumped: VecDeque<Arc<Kept>>,
    /// How long a run may be. It grows until some run comes to its end.
    steps: u64,
    fresh_inputs: usize,
    has_gained: bool,
    /// Whether a whole run read no input, so that no other could differ.
    pub is_over: bool,
}

const FIRST_STEPS: u64 = 20_000;
/// For a run that has taken a new branch.
const STEPS_TO_FINISH: u64 = 1 << 20;
const MOST_STEPS: u64 = 1 << 32;
/// A mutant may run about so many times as long as its parent.
const GROWTH: u64 = 32;
/// Mutation starts from inputs shorter than this.
const SHORT: i128 = 8;
const PLAIN_FILLS: [i128; 3] = [0, 1, -1];
const MUTANTS_OF_A_PARENT: usize = 32;
const SEQUENCES_PUMPED: usize = 4;

impl<'a> Mutator<'a> {
    pub fn new(
        module: &'a Module,
        corpus: &'a Corpus,
        ledger: &'a dyn Ledger,
        overall: &Budget,
    ) -> Self {
        Self {
            confirmer: Confirmer::new(module, ledger, overall),
            corpus,
            random: corpus.new_generator(),
            pump: Pump::default(),
            unpumped: VecDeque::new(),
            steps: FIRST_STEPS,
            fresh_inputs: 0,
            has_gained: false,
            is_over: false,
        }
    }

    /// From here on, inputs are handed in as they are.
    pub fn run_seed(&mut self, seed: &Input, budget: &Budget) {
        self.confirmer.keeps_inputs = true;
        self.try_input(seed, u64::MAX, "seed", budget);
    }

    /// Takes an input that another engine found as a start for mutation.
    pub fn adopt(&mut self, input: &Input, budget: &Budget) {
        self.try_input(input, self.steps, "run", budget);
    }

    /// Whether some run took a branch that none had.
    pub fn advance(&mut self, budget: &Budget) -> bool {
        self.has_gained = false;
        while !budget.is_spent() && !self.is_over {
            match self.corpus.choose(&mut self.random) {
                Some(parent) if self.random.u8(..4) > 0 => {
                    self.pump_next(budget);
                    self.try_mutants(&parent, budget);
                }
                parent => self.try_fresh(parent.is_none(), budget),
            }
        }
        self.has_gained
    }

    fn try_fresh(&mut self, is_needed: bool, budget: &Budget) {
        let module = self.confirmer.machine.module;
        let mut input = Input::default();
        if self.fresh_inputs > 0 {
            input.fill = match PLAIN_FILLS.get(self.fresh_inputs) {
                Some(&value) => Fill::Constant(value),
                None => self.corpus.palette.fill(&mut self.random),
            };
            for source in module.interface.lengths() {
                input.streams.insert(source, Cells::listed(vec![self.random.i128(0..SHORT)]));
            }
        }
        if self.fresh_inputs % 4 == 3 {
            input.junk = self.corpus.palette.fill(&mut self.random);
        }
        self.fresh_inputs += 1;
        // The first whole run is worth more than a turn.
        let budget = if is_needed {
            self.confirmer.overall.at_most(4 * budget.remaining())
        } else {
            budget.clone()
        };
        let run = self.try_input(&input, self.steps, "run", &budget);
        if is_needed
            && run.end == End::TooLong
            && run.steps > self.steps
            && self.fresh_inputs.is_multiple_of(4)
        {
            self.steps = (4 * self.steps).min(MOST_STEPS);
        }
    }

    fn pump_next(&mut self, budget: &Budget) {
        let Some(kept) = self.unpumped.pop_front() else { return };
        for &sequence in kept.sequences.iter().take(SEQUENCES_PUMPED) {
            for (input, steps) in self.pump.proposals(
                &kept,
                sequence,
                self.corpus,
                &mut self.confirmer.machine,
                budget,
            ) {
                self.try_input(&input, steps, "run", &self.confirmer.overall.clone());
            }
        }
    }

    fn try_mutants(&mut self, parent: &Kept, budget: &Budget) {
        let steps = self
            .steps
            .max(2 * parent.steps.min(8 * self.steps))
            .min(GROWTH * (parent.steps + GROWTH));
        let (module, corpus) = (self.confirmer.machine.module, self.corpus);
        for _ in 0..MUTANTS_OF_A_PARENT {
            let input = Editor { module, corpus, parent, random: &mut self.random }.mutant();
            self.try_input(&input, steps, "run", budget);
        }
    }

    fn try_input(&mut self, input: &Input, steps: u64, by: &'static str, budget: &Budget) -> Run {
        let mut run = self.confirmer.run(input, steps, budget);
        if run.end == End::TooLong
            && self.corpus.is_worth_finishing(&self.confirmer.machine.feedback)
        {
            run = self.confirmer.run(
                input,
                steps.max(STEPS_TO_FINISH),
                &self.confirmer.overall.clone(),
            );
        }
        if run.end == End::TooLong {
            return run;
        }
        let novelty = self.corpus.absorb(&self.confirmer.machine.feedback);
        self.confirmer.consider(input, &run, by);
        if novelty > Novelty::None {
            self.keep(input, &run, novelty);
        }
        if let (Novelty::Branch, End::Undefined(point, _) | End::Unmodelled(point)) =
            (novelty, run.end)
        {
            let module = self.confirmer.machine.module;
            tracing::debug!(?run.end, place = module.place(module.span_of(point)), "a run is cut off");
        }
        let is_plain = input.junk == Fill::default();
        if !run.read_input && is_plain && !matches!(run.end, End::Target(_)) {
            self.is_over = true;
        }
        run
    }

    fn keep(&mut self, input: &Input, run: &Run, novelty: Novelty) {
        let Confirmer { machine, overall, .. } = &mut self.confirmer;
        machine.feedback.comparisons = Some(Vec::new());
        machine.run(input, run.steps, overall);
        let mut failed = machine.feedback.comparisons.take().unwrap_or_default();
        failed.sort_unstable();
        failed.dedup();
        let input = spelled_out(machine, input);
        self.has_gained |= novelty == Novelty::Branch;
        if input
            .streams
            .values()
            .chain(input.columns.values())
            .any(|cells| cells.len() > LONGEST as u64)
        {
            return;
        }
        let sequences = Sequence::listed(&input, machine.module);
        let kept =
            Arc::new(Kept { input, sequences, failed, steps: run.steps, times_chosen: 0.into() });
        if novelty == Novelty::Branch {
            self.unpumped.push_back(kept.clone());
        }
        self.corpus.keep(kept);
    }
}
