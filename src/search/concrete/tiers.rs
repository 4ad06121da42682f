//! When runs are compiled, and when that is done again.
//!
//! Code measures the gaps of the tests that were open when it was made. Most soon close, so later code is
//! faster.

use super::corpus::Corpus;
use super::frontier::Frontier;
use crate::module::{Point, Step};
use crate::run::{Code, Passage};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

pub struct Tiers {
    /// For tests: each run is made in both tiers, from the first on.
    pub are_compared: bool,
    interpreted_steps: AtomicU64,
    current: Mutex<Option<Generation>>,
}

struct Generation {
    /// `None` where runs cannot be compiled.
    code: Option<Arc<Code>>,
    born: Instant,
    /// The least time that it serves.
    life: Duration,
}

/// The interpreter takes about as long for so many steps as compiling a small module does.
const FIRST_STEPS: u64 = 30_000;
const STEPS_FOR_A_NODE: u64 = 4;
const FIRST_LIFE: Duration = Duration::from_secs(1);
const LIFE_GROWTH: u32 = 4;
/// Code serves so many times as long as it took to make.
const LIFE_FOR_ITS_COST: u32 = 12;

impl Tiers {
    pub fn new(are_compared: bool) -> Self {
        Self { are_compared, interpreted_steps: AtomicU64::new(0), current: Mutex::default() }
    }

    pub fn note_interpreted(&self, steps: u64) {
        const STEPS_OF_A_START: u64 = 20;
        self.interpreted_steps.fetch_add(steps + STEPS_OF_A_START, Relaxed);
    }

    /// Whether the interpreter has worked about as long as compiling so many nodes takes.
    pub fn is_warm(&self, nodes: usize) -> bool {
        let steps = self.interpreted_steps.load(Relaxed);
        self.are_compared || steps > FIRST_STEPS + STEPS_FOR_A_NODE * nodes as u64
    }

    /// The code that runs should use, once compiling pays.
    pub fn code(&self, corpus: &Corpus, frontier: &Frontier) -> Option<Arc<Code>> {
        let mut current = self.current.lock().unwrap_or_else(PoisonError::into_inner);
        let life = match &*current {
            None => FIRST_LIFE,
            Some(Generation { code: None, .. }) => return None,
            Some(Generation { code: Some(code), .. }) if code.has_declined() => return None,
            Some(Generation { code: Some(code), born, life }) => {
                if born.elapsed() < (code.cost() * LIFE_FOR_ITS_COST).max(*life) {
                    return Some(code.clone());
                }
                tracing::debug!(cost = ?code.cost(), "the runs are compiled anew");
                born.elapsed() * LIFE_GROWTH
            }
        };
        let is_watched = |point: Point| {
            let branch = corpus.counters.of(point, Passage::First);
            let is_open = |holds| {
                !corpus.coverage.is_taken(branch.side(holds))
                    && !frontier.is_hopeless(branch.side(holds))
            };
            match corpus.module[point.function][point.node].step {
                Step::Branch(..) => {
                    is_open(true) || is_open(false) || corpus.coverage.is_hard_won(branch)
                }
                _ => frontier.is_open_check(point),
            }
        };
        let code = Code::new(&corpus.module, &is_watched).map(Arc::new);
        *current = Some(Generation { code: code.clone(), born: Instant::now(), life });
        code
    }
}
