//! Mutates inputs that took a branch anew, as a coverage-guided fuzzer does. The operands of failed
//! tests for equality suggest values.

use super::pumping::Pump;
use super::sequence::Sequence;
use super::witness::spelled_out;
use super::{Runner, Sampler};
use crate::flowgraph::{End, Input};
use crate::limits::Budget;
use crate::term::Cells;

pub struct Mutator {
    random: fastrand::Rng,
    sampler: Sampler,
    kept: Vec<Kept>,
    /// For each side of each branch, the magnitudes of the counts seen, as bits.
    seen: Vec<[u8; 2]>,
    seeds: Vec<Input>,
    pump: Pump,
    /// The kept inputs that took a new branch, and have yet to be pumped.
    unpumped: std::collections::VecDeque<usize>,
}

struct Kept {
    input: Input,
    failed: Vec<(i128, i128)>,
    steps: u64,
    chosen: u32,
}

const STEPS: u64 = 20_000;
/// A mutant may run about so many times as long as its parent.
const GROWTH: u64 = 32;
const LONGEST: u64 = 4096;
/// Mutation starts from inputs shorter than this.
const SHORT: i128 = 8;

impl Mutator {
    pub fn new(runner: &Runner, seeds: Vec<Input>) -> Self {
        Self {
            random: fastrand::Rng::with_seed(2),
            sampler: Sampler::new(runner),
            kept: Vec::new(),
            seen: vec![[0; 2]; runner.graph.program.nodes.len()],
            seeds,
            pump: Pump::default(),
            unpumped: Default::default(),
        }
    }

    /// Runs the user's seeds, so that later work aims only at what they miss.
    pub fn run_seeds(&mut self, runner: &mut Runner, budget: &Budget) {
        for seed in std::mem::take(&mut self.seeds) {
            self.try_input(runner, &seed, u64::MAX, "seed", &budget.millis(1000));
        }
    }

    /// Takes an input that another engine found as a start for mutation.
    pub fn adopt(&mut self, runner: &mut Runner, input: &Input, budget: &Budget) {
        self.try_input(runner, input, STEPS, "run", budget);
    }

    /// Whether some run took a branch that none had.
    pub fn advance(&mut self, runner: &mut Runner, budget: &Budget) -> bool {
        const BATCH: usize = 32;
        let taken = self.taken();
        while !budget.is_spent() && !runner.open().is_empty() {
            if self.kept.is_empty() || self.random.u8(..) < 64 {
                let mut input = self.sampler.next_input(runner);
                for source in runner.graph.program.interface.lengths() {
                    input.streams.insert(source, Cells::listed(vec![self.random.i128(0..SHORT)]));
                }
                self.try_input(runner, &input, STEPS, "run", budget);
                continue;
            }
            if let Some(kept) = self.unpumped.pop_front().map(|at| &self.kept[at]) {
                for sequence in
                    Sequence::listed(&kept.input, &runner.graph.program).into_iter().take(4)
                {
                    self.pump.pump(
                        &kept.input,
                        sequence,
                        &self.seen,
                        runner,
                        &runner.overall.clone(),
                    );
                }
            }
            let count = self.kept.len();
            let drawn = [(); 3].map(|()| self.random.usize(..count));
            let parent = drawn
                .into_iter()
                .min_by_key(|&at| u64::from(self.kept[at].chosen + 1) * (self.kept[at].steps + 20))
                .unwrap_or(0);
            self.kept[parent].chosen += 1;
            let steps = STEPS.min(GROWTH * (self.kept[parent].steps + GROWTH));
            for _ in 0..BATCH {
                let input = self.mutant(runner, parent);
                self.try_input(runner, &input, steps, "run", budget);
            }
        }
        self.taken() > taken
    }

    /// How many sides of branches have been taken.
    fn taken(&self) -> usize {
        self.seen.as_flattened().iter().filter(|&&magnitudes| magnitudes != 0).count()
    }

    fn try_input(
        &mut self,
        runner: &mut Runner,
        input: &Input,
        steps: u64,
        by: &'static str,
        budget: &Budget,
    ) {
        let run = runner.attempt(input, steps, by, budget);
        if run.end == End::TooLong {
            return;
        }
        let (mut is_new, mut is_first) = (false, false);
        for (seen, counts) in
            self.seen.as_flattened_mut().iter_mut().zip(runner.machine.branch_counts.as_flattened())
        {
            if *counts > 0 {
                let magnitude =
                    1 << (if *counts < 4 { *counts as u32 - 1 } else { counts.ilog2() + 1 }).min(7);
                is_new |= *seen & magnitude == 0;
                is_first |= *seen == 0;
                *seen |= magnitude;
            }
        }
        if is_new {
            runner.machine.comparisons = Some(Vec::new());
            runner.machine.run(input, run.steps, budget);
            let mut failed = runner.machine.comparisons.take().unwrap_or_default();
            failed.sort_unstable();
            failed.dedup();
            let input = spelled_out(&runner.machine, runner.graph, input);
            if input
                .streams
                .values()
                .chain(input.memory.values())
                .all(|cells| cells.len() <= LONGEST)
            {
                self.unpumped.extend(is_first.then_some(self.kept.len()));
                self.kept.push(Kept { input, failed, steps: run.steps, chosen: 0 });
            }
        }
    }

    fn mutant(&mut self, runner: &Runner, parent: usize) -> Input {
        let program = &runner.graph.program;
        let mut input = self.kept[parent].input.clone();
        let sequences = Sequence::listed(&input, program);
        for _ in 0..1 + self.random.usize(..3) * self.random.usize(..3) {
            let Some(&sequence) = self.random.choice(&sequences) else { break };
            let (mut values, other) =
                (sequence.values(&input), self.random.usize(..self.kept.len()));
            let is_single = sequence.is_single(runner.graph);
            match self.random.u8(..if is_single { 1 } else { 13 }) {
                0..6 if !values.is_empty() => self.change(&mut values, parent),
                6 => self.splice(&mut values, &sequence.values(&self.kept[other].input)),
                7 if let Some(word) = self.random.choice(&program.interface.words) => {
                    self.insert_word(&mut values, word)
                }
                _ => self.resize(&mut values, parent),
            }
            values.truncate(LONGEST as usize);
            sequence.set(&mut input, Cells::listed(values), program);
        }
        input
    }

    fn change(&mut self, values: &mut [i128], parent: usize) {
        let at = self.random.usize(..values.len());
        match (self.random.u8(..6), self.random.choice(&self.kept[parent].failed)) {
            (0..3, Some(&(a, b))) => match (at..values.len())
                .chain(0..at)
                .find(|&place| values[place] == a || values[place] == b)
            {
                Some(place) => values[place] = if values[place] == a { b } else { a },
                None => {
                    values[at] = values[at].wrapping_add(if self.random.bool() {
                        a.wrapping_sub(b)
                    } else {
                        b.wrapping_sub(a)
                    })
                }
            },
            (3, _) => values[at] = values[at].wrapping_add(self.random.i128(-4..=4)),
            (4, _) => values[at] ^= 1 << self.random.u32(..32),
            _ => values[at] = self.value(parent),
        }
    }

    fn insert_word(&mut self, values: &mut Vec<i128>, word: &[u32]) {
        let at = self.random.usize(..=values.len());
        values.splice(at..at, word.iter().map(|&letter| letter.into()));
    }

    fn splice(&mut self, values: &mut Vec<i128>, other: &[i128]) {
        let (from, at) = (self.random.usize(..=other.len()), self.random.usize(..=values.len()));
        values.splice(at..at, other[from..self.random.usize(from..=other.len())].iter().copied());
    }

    fn resize(&mut self, values: &mut Vec<i128>, parent: usize) {
        let at = self.random.usize(..=values.len());
        let end = values.len().min(at + 1 + self.random.usize(..4));
        match self.random.u8(..8) {
            0 => values.truncate(at),
            1 | 2 => drop(values.drain(at..end)),
            3 => drop(values.splice(at..at, values[at..end].repeat(1 << self.random.u32(..7)))),
            4 | 5 => values.push(self.value(parent)),
            _ => values.insert(at, self.value(parent)),
        }
    }

    fn value(&mut self, parent: usize) -> i128 {
        match (self.random.u8(..4), self.random.choice(&self.kept[parent].failed)) {
            (0 | 1, Some(&(_, expected))) => expected,
            (2, _) => self.sampler.constant(),
            _ => self.random.i128(0..128),
        }
    }
}
