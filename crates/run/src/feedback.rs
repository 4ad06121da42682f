//! What a run tells of its course. Clearing it costs no more than the run did.

use module::{FunctionId, Module, NodeId, Point};
use rustc_hash::FxHashMap;

/// A way through a node that is counted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Passage {
    /// To a branch's first successor; or through an entry, a target or the start of a loop.
    First,
    Second,
    /// Back to the head of a loop.
    Back,
}

#[derive(Clone, Copy, Debug)]
pub struct Visit {
    pub point: Point,
    pub passage: Passage,
    pub count: u64,
}

/// A passage through some node. A branch goes by its first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Counter(u32);

/// The numbering of a module's counters.
#[derive(Clone)]
pub struct Counters {
    /// For each function, the number of its first.
    firsts: Vec<usize>,
    pub total: usize,
}

pub struct Feedback {
    pub counters: Counters,
    /// The counters of the last run that are not zero. The interpreter lists them in the order in
    /// which they were first passed. Compiled code counts only branches, entries and targets.
    pub counts: Vec<(Counter, u64)>,
    /// For tests and accesses, the least distance between the operands, or from the object's end.
    /// Compiled code lists those that it watches; the interpreter lists tests, when it is asked to.
    pub gaps: Vec<(Counter, u32)>,
    pub wants_gaps: bool,
    /// When present, takes the operands of the first tests for equality that fail.
    pub comparisons: Option<Vec<(i128, i128)>>,
    /// When present, takes a hash of the differences between the operands of all tests.
    pub digest: Option<u64>,
    running_counts: Vec<u64>,
    running_gaps: FxHashMap<Counter, u32>,
}

const PASSAGES: [Passage; 3] = [Passage::First, Passage::Second, Passage::Back];

impl Counter {
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The counter of one side of this branch.
    pub fn side(self, holds: bool) -> Self {
        Self(self.0 + u32::from(!holds))
    }
}

impl Counters {
    pub fn new(module: &Module) -> Self {
        let mut firsts = Vec::new();
        let mut total = 0;
        for function in &module.functions {
            firsts.push(total);
            total += PASSAGES.len() * function.nodes.len();
        }
        Self { firsts, total }
    }

    #[inline]
    pub fn of(&self, Point { function, node }: Point, passage: Passage) -> Counter {
        let first = self.firsts[function.index()] + PASSAGES.len() * node.index();
        Counter((first + passage as usize) as u32)
    }

    pub fn point(&self, counter: Counter) -> Point {
        let function = self.firsts.partition_point(|&first| first <= counter.index()) - 1;
        let node = NodeId::new((counter.index() - self.firsts[function]) / PASSAGES.len());
        Point { function: FunctionId::new(function), node }
    }
}

impl Feedback {
    pub(super) fn new(module: &Module) -> Self {
        let counters = Counters::new(module);
        Self {
            running_counts: vec![0; counters.total],
            running_gaps: FxHashMap::default(),
            counters,
            counts: Vec::new(),
            gaps: Vec::new(),
            wants_gaps: false,
            comparisons: None,
            digest: None,
        }
    }

    pub(super) fn clear(&mut self) {
        // A survey counts, and never closes.
        if self.counts.first().is_some_and(|&(_, count)| count == 0) {
            self.close();
        }
        self.counts.clear();
        self.gaps.clear();
    }

    /// Lists what the interpreter has counted.
    pub(super) fn close(&mut self) {
        for (counter, count) in &mut self.counts {
            *count = std::mem::take(&mut self.running_counts[counter.index()]);
        }
        self.gaps.extend(self.running_gaps.drain());
    }

    /// Compiled code keeps no operands, so its digest is of the counts.
    pub(super) fn digest_counts(&mut self) {
        let Some(digest) = &mut self.digest else { return };
        for &(counter, count) in &self.counts {
            *digest = mixed(mixed(*digest, counter.0.into()), count);
        }
    }

    pub fn visits(&self) -> Vec<Visit> {
        let visit = |&(counter, count): &(Counter, u64)| Visit {
            point: self.counters.point(counter),
            passage: PASSAGES[counter.index() % PASSAGES.len()],
            count,
        };
        self.counts.iter().map(visit).collect()
    }

    #[inline]
    pub(super) fn count(&mut self, point: Point, passage: Passage) {
        let counter = self.counters.of(point, passage);
        if self.running_counts[counter.index()] == 0 {
            self.counts.push((counter, 0));
        }
        self.running_counts[counter.index()] += 1;
    }

    pub(super) fn wants_operands(&self) -> bool {
        self.comparisons.is_some() || self.wants_gaps || self.digest.is_some()
    }

    pub(super) fn compare(&mut self, point: Point, a: i128, b: i128, is_equality: bool) {
        const MOST_COMPARISONS: usize = 512;
        if let Some(failed) = &mut self.comparisons
            && is_equality
            && a != b
            && failed.len() < MOST_COMPARISONS
        {
            failed.push((a, b));
        }
        if self.wants_gaps {
            let branch = self.counters.of(point, Passage::First);
            let gap = self.running_gaps.entry(branch).or_insert(u32::MAX);
            *gap = u32::try_from(a.abs_diff(b)).unwrap_or(u32::MAX).min(*gap);
        }
        if let Some(digest) = &mut self.digest {
            *digest = mixed(*digest, a.wrapping_sub(b) as u64);
        }
    }
}

fn mixed(digest: u64, word: u64) -> u64 {
    (digest.rotate_left(5) ^ word).wrapping_mul(0x9E37_79B9_7F4A_7C15)
}
