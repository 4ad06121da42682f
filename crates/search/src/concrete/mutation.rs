//! Which input runs next.

use super::edits::Editor;
use super::explorer::Explorer;
use super::kept::{Kept, KeptId};
use crate::evidence::Method;
use base::Budget;
use base::numbers::Cells;
use fastrand::Rng;
use module::{Fill, Input, InputArray, Module, Text};
use run::{End, Run};
use rustc_hash::FxHashMap;
use std::sync::Arc;

pub struct Mutator {
    random: Rng,
    /// How long a run may be. It grows until some run comes to its end.
    steps: u64,
    fresh_inputs: usize,
    has_read: bool,
    /// For each input, the operands of the tests for equality that failed in its run.
    failed: FxHashMap<KeptId, Vec<(i128, i128)>>,
}

const FIRST_STEPS: u64 = 20_000;
const MOST_STEPS: u64 = 1 << 36;
/// A mutant may run about so many times as long as its parent.
const GROWTH: u64 = 32;
/// Mutation starts from inputs shorter than this.
const SHORT: i128 = 8;
const PLAIN_FILLS: [i128; 3] = [0, 1, -1];
/// A parent has so many mutants in a turn, and fewer if they take more steps than this.
const MUTANTS: u64 = 96;
const STEPS_OF_A_TURN: u64 = 300_000;
/// So many other inputs lend it pieces.
const LENDERS: usize = 12;
/// The unit of effort, in steps.
const EFFORT: u64 = 1024;

impl Mutator {
    pub fn new(random: Rng) -> Self {
        Self {
            random,
            failed: FxHashMap::default(),
            steps: FIRST_STEPS,
            fresh_inputs: 0,
            has_read: false,
        }
    }

    /// The input is handed in as it is.
    pub fn run_seed(explorer: &mut Explorer, seed: &Input, budget: &Budget) -> Run {
        let kept_inputs = std::mem::replace(&mut explorer.confirmer.keeps_inputs, true);
        let tried = explorer.try_input(seed, u64::MAX, Method::Seed, budget);
        explorer.confirmer.keeps_inputs = kept_inputs;
        if let Some(kept) = &tried.kept {
            explorer.corpus.queue().forget_fresh(kept);
        }
        tried.run
    }

    /// Takes an input that another engine found as a start for mutation.
    pub fn adopt(&self, explorer: &mut Explorer, input: &Input, budget: &Budget) {
        explorer.try_input(input, self.steps, Method::Run, budget);
    }

    /// Tries the mutants of one input, or a new one.
    pub fn advance(&mut self, explorer: &mut Explorer, budget: &Budget) {
        match self.choose(explorer) {
            Some(parent) => {
                self.try_mutants(explorer, &parent, budget);
                let is_text = parent.input.streams.is_empty() && parent.input.columns.is_empty();
                if self.random.u8(..if is_text { 64 } else { 3 }) == 0 {
                    self.try_fresh(explorer, false, budget);
                }
            }
            None => self.try_fresh(explorer, true, budget),
        }
    }

    fn choose(&mut self, explorer: &Explorer) -> Option<Arc<Kept>> {
        let corpus = explorer.corpus;
        let random = &mut self.random;
        let mut queue = corpus.queue();
        let chosen = match random.u8(..16) {
            0..3 => queue.neglected(random),
            3..5 => queue.near(MUTANTS, &explorer.frontier, random),
            5..11 if let Some(new) = queue.take_unmutated() => Some(new),
            _ => None,
        };
        chosen
            .or_else(|| queue.rare(&corpus.coverage, &explorer.frontier, random))
            .or_else(|| queue.any(random))
    }

    fn try_fresh(&mut self, explorer: &mut Explorer, is_needed: bool, budget: &Budget) {
        let module = explorer.module();
        let palette = &explorer.corpus.palette;
        let mut input = Input::default();
        if self.fresh_inputs > 0 {
            input.fill = match PLAIN_FILLS.get(self.fresh_inputs) {
                Some(&value) => Fill::Constant(value),
                None => palette.fill(&mut self.random),
            };
            for source in module.interface.lengths() {
                input.streams.insert(source, Cells::listed(vec![self.random.i128(0..SHORT)]));
            }
        }
        if self.fresh_inputs % 4 == 3 && (self.has_read || !is_needed) {
            input.junk = palette.fill(&mut self.random);
        }
        if explorer.corpus.changes_only_texts {
            input = Input { texts: self.random_texts(module), ..Input::default() };
        }
        self.fresh_inputs += 1;
        // The first whole run is worth more than a turn. If it reads nothing, there is no other to try.
        let overall = &explorer.confirmer.overall;
        let budget = match (is_needed, self.has_read) {
            (false, _) => budget.clone(),
            (true, true) => overall.at_most(budget.remaining() * 4),
            (true, false) => overall.clone(),
        };
        let run = explorer.try_input(&input, self.steps, Method::Run, &budget).run;
        self.has_read |= run.read_input;
        let is_out_of_steps = run.end == End::TooLong && run.steps > self.steps;
        if is_needed && is_out_of_steps && (!run.read_input || self.fresh_inputs.is_multiple_of(4))
        {
            self.steps = (4 * self.steps).min(MOST_STEPS);
        }
    }

    fn random_texts(&mut self, module: &Module) -> Vec<Text> {
        let arrays = module.interface.input_arrays().filter(|array| array.is_text());
        let text = |array: &InputArray| {
            let mut bytes = vec![0; self.random.usize(..=self.fresh_inputs.min(64))];
            self.random.fill(&mut bytes);
            Some(Text { object: array.object, length: array.length?, bytes })
        };
        arrays.filter_map(text).collect()
    }

    fn try_mutants(&mut self, explorer: &mut Explorer, parent: &Kept, budget: &Budget) {
        let most_steps = self.steps.max(4 * parent.steps).min(GROWTH * (parent.steps + GROWTH));
        let corpus = explorer.corpus;
        let others = self.lenders(explorer);
        let failed =
            self.failed.entry(parent.id).or_insert_with(|| failed_comparisons(explorer, parent));
        let random = &mut self.random;
        let mut editor =
            Editor { corpus, parent, others: &others, failed, random, piece: Vec::new() };
        let mut input = parent.input.clone();
        let mut steps = 0;
        let editing = if input.texts.is_empty() { input.size() } else { 0 };
        for _ in 0..MUTANTS {
            editor.mutate(&mut input);
            steps +=
                explorer.try_input(&input, most_steps, Method::Run, budget).run.steps + editing;
            if steps > STEPS_OF_A_TURN {
                break;
            }
        }
        let effort = ((steps + parent.cost() + MUTANTS * 100) / EFFORT) as u32;
        corpus.queue().charge(parent, effort);
        corpus.coverage.charge(&parent.passed, effort);
    }

    fn lenders(&mut self, explorer: &Explorer) -> Vec<Arc<Kept>> {
        let queue = explorer.corpus.queue();
        let random = &mut self.random;
        let draw = |place| match place % 3 {
            0 => queue.any(random),
            _ => queue.rare(&explorer.corpus.coverage, &explorer.frontier, random),
        };
        (0..LENDERS).filter_map(draw).collect()
    }
}

/// A text needs none, since its traces say where each belongs.
fn failed_comparisons(explorer: &mut Explorer, kept: &Kept) -> Vec<(i128, i128)> {
    const MOST_STEPS: u64 = 100_000;
    if kept.sequences.iter().all(|sequence| sequence.text(&kept.input).is_some()) {
        return Vec::new();
    }
    let machine = &mut explorer.confirmer.machine;
    machine.feedback.comparisons = Some(Vec::new());
    machine.run(&kept.input, MOST_STEPS, &explorer.confirmer.overall);
    let mut failed = machine.feedback.comparisons.take().unwrap_or_default();
    failed.sort_unstable();
    failed.dedup();
    failed
}
