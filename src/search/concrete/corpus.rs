//! What the cores that mutate share: the inputs that they go on from, and what those have covered.

use super::coverage::{Coverage, Gain};
use super::dictionary::Dictionary;
use super::frontier::Frontier;
use super::queue::Queue;
use super::tiers::Tiers;
use crate::module::{Case, Input, Module, Point, Sequence, Step};
use crate::run::{Counter, Counters, Passage};
use crate::search::Ledger;
use crate::search::palette::Palette;
use fastrand::Rng;
use std::collections::BTreeSet;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Instant;

pub struct Corpus {
    pub module: Arc<Module>,
    pub counters: Counters,
    pub coverage: Coverage,
    pub dictionary: Dictionary,
    pub changes_only_texts: bool,
    pub(super) palette: Palette,
    pub(super) tiers: Tiers,
    /// The tests of each `switch`.
    pub(super) switches: Vec<Vec<Counter>>,
    queue: Mutex<Queue>,
    frontier: Mutex<Dated>,
    generators: AtomicU32,
}

pub struct Manner<'a> {
    /// The user's own, for the dictionary.
    pub words: &'a [Vec<u8>],
    /// Whether all other inputs stay zero, as a fuzzer's file could not say otherwise.
    pub changes_only_texts: bool,
    /// For tests: each run is made in both tiers.
    pub compares_tiers: bool,
}

pub struct Kept {
    pub input: Input,
    pub sequences: Vec<Sequence>,
    pub steps: u64,
    /// The counters that its run passes.
    pub passed: Box<[Counter]>,
    /// The operands of the tests for equality that failed in its run.
    pub(super) failed: OnceLock<Vec<(i128, i128)>>,
    /// The work that has gone into its mutants.
    pub effort: AtomicU32,
    pub is_flipped: AtomicBool,
    pub is_leapt: AtomicBool,
}

struct Dated {
    frontier: Arc<Frontier>,
    due: Instant,
}

/// The frontier serves so many times as long as it took to find.
const FRONTIER_PAUSE: u32 = 50;

impl Corpus {
    pub fn new(module: &Arc<Module>, manner: Manner) -> Self {
        let mut constants = BTreeSet::new();
        for node in module.functions.iter().flat_map(|function| &function.nodes) {
            let expressions = match &node.step {
                Step::Branch(condition, ..) => vec![condition],
                Step::Do(instruction, _) => instruction.operands().read,
                Step::Return | Step::Halt | Step::Escape(_) => continue,
            };
            for expr in expressions {
                expr.visit(&mut |part| constants.extend(part.constant()));
            }
        }
        let counters = Counters::new(module);
        let mut switches = Vec::new();
        for function in module.function_ids() {
            let counter =
                |case: &Case| counters.of(Point { function, node: case.test }, Passage::First);
            switches.extend(
                module[function].switches().iter().map(|it| it.iter().map(counter).collect()),
            );
        }
        Self {
            switches,
            module: module.clone(),
            coverage: Coverage::new(counters.total),
            counters,
            dictionary: Dictionary::new(module, manner.words),
            palette: Palette::new(constants),
            tiers: Tiers::new(manner.compares_tiers),
            changes_only_texts: manner.changes_only_texts,
            queue: Mutex::default(),
            frontier: Mutex::new(Dated { frontier: Arc::default(), due: Instant::now() }),
            generators: AtomicU32::new(0),
        }
    }

    /// Each has a seed of its own, so that no two cores make the same inputs.
    pub fn new_generator(&self) -> Rng {
        Rng::with_seed(self.generators.fetch_add(1, Relaxed).into())
    }

    pub fn queue(&self) -> MutexGuard<'_, Queue> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn keep(&self, kept: &Arc<Kept>, gain: &Gain) {
        self.queue().add(kept, gain);
    }

    /// It may be a little out of date.
    pub fn frontier(&self, ledger: &dyn Ledger) -> Arc<Frontier> {
        let mut dated = self.frontier.lock().unwrap_or_else(PoisonError::into_inner);
        let start = Instant::now();
        if start >= dated.due {
            dated.frontier = Arc::new(Frontier::new(self, ledger));
            dated.due = Instant::now() + start.elapsed() * FRONTIER_PAUSE;
        }
        dated.frontier.clone()
    }
}

impl Kept {
    /// About what one of its runs takes, in steps.
    pub fn cost(&self) -> u64 {
        const STEPS_OF_A_START: u64 = 100;
        self.steps + STEPS_OF_A_START
    }
}
