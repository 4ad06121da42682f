//! The inputs that mutation goes on from, and the coverage that they have together.

use super::sequence::Sequence;
use crate::module::{Input, Module, Step};
use crate::run::Feedback;
use crate::search::palette::Palette;
use fastrand::Rng;
use std::collections::BTreeSet;
use std::sync::atomic::{AtomicBool, AtomicU8, AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, PoisonError, RwLock};

pub struct Corpus {
    kept: RwLock<Vec<Arc<Kept>>>,
    /// For each counter of a run's feedback, the magnitudes of the counts seen, as bits.
    seen: Vec<AtomicU8>,
    /// For each counter, whether a run that was cut short has passed it.
    seen_unfinished: Vec<AtomicBool>,
    pub(super) palette: Palette,
    generators: AtomicU32,
}

pub(super) struct Kept {
    pub input: Input,
    pub sequences: Vec<Sequence>,
    /// The operands of the tests for equality that failed in its run.
    pub failed: Vec<(i128, i128)>,
    pub steps: u64,
    pub times_chosen: AtomicU32,
}

/// What a run adds to the coverage.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Novelty {
    None,
    Count,
    Branch,
}

impl Corpus {
    pub fn new(module: &Module) -> Self {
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
        let seen = (0..Feedback::counters(module)).map(|_| AtomicU8::new(0)).collect();
        Self {
            kept: RwLock::default(),
            seen,
            seen_unfinished: (0..Feedback::counters(module))
                .map(|_| AtomicBool::new(false))
                .collect(),
            palette: Palette::new(constants),
            generators: AtomicU32::new(0),
        }
    }

    /// Each has a seed of its own, so that no two cores make the same inputs.
    pub(super) fn new_generator(&self) -> Rng {
        Rng::with_seed(self.generators.fetch_add(1, Relaxed).into())
    }

    pub(super) fn absorb(&self, feedback: &Feedback) -> Novelty {
        let mut novelty = Novelty::None;
        for (counter, count) in feedback.counts() {
            let class = if count < 4 { count as u32 - 1 } else { count.ilog2() + 1 };
            let (magnitude, seen) = (1 << class.min(7), self.seen[counter].load(Relaxed));
            if seen & magnitude == 0 {
                novelty = novelty.max(if seen == 0 { Novelty::Branch } else { Novelty::Count });
                self.seen[counter].fetch_or(magnitude, Relaxed);
            }
        }
        novelty
    }

    /// Whether a run that was cut short took a branch that no other has, finished or not.
    pub(super) fn is_worth_finishing(&self, feedback: &Feedback) -> bool {
        let mut is_new = false;
        for (counter, _) in
            feedback.counts().filter(|&(counter, _)| self.seen[counter].load(Relaxed) == 0)
        {
            is_new |= !self.seen_unfinished[counter].swap(true, Relaxed);
        }
        is_new
    }

    /// Whether no run has taken one of the sides of the branch whose first counter this is.
    pub(super) fn has_untaken_side(&self, counter: usize) -> bool {
        self.seen[counter..=counter + 1].iter().any(|seen| seen.load(Relaxed) == 0)
    }

    pub(super) fn keep(&self, kept: Arc<Kept>) {
        self.kept.write().unwrap_or_else(PoisonError::into_inner).push(kept);
    }

    pub(super) fn any(&self, random: &mut Rng) -> Option<Arc<Kept>> {
        random.choice(self.kept.read().unwrap_or_else(PoisonError::into_inner).iter()).cloned()
    }

    /// Of three, the one that has cost the least so far.
    pub(super) fn choose(&self, random: &mut Rng) -> Option<Arc<Kept>> {
        const STEPS_OF_A_START: u64 = 20;
        let cost = |kept: &Arc<Kept>| {
            u64::from(kept.times_chosen.load(Relaxed) + 1) * (kept.steps + STEPS_OF_A_START)
        };
        let chosen = (0..3).filter_map(|_| self.any(random)).min_by_key(cost)?;
        chosen.times_chosen.fetch_add(1, Relaxed);
        Some(chosen)
    }
}
