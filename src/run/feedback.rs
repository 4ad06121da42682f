//! What a run tells of its course. Clearing it costs no more than the run did.

use crate::module::{FunctionId, Module, NodeId, Point};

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

pub struct Feedback {
    /// For each function, the number of its first counter.
    firsts: Vec<usize>,
    counts: Vec<u64>,
    /// The counters that are not zero, in the order in which they were first passed.
    passed: Vec<u32>,
    /// When present, takes the operands of the first tests for equality that fail.
    pub comparisons: Option<Vec<(i128, i128)>>,
    /// When present, takes the least distance between each branch's operands, by its first counter.
    pub gaps: Option<rustc_hash::FxHashMap<usize, u64>>,
    /// When present, takes a hash of the differences between the operands of all tests.
    pub digest: Option<u64>,
}

const PASSAGES: [Passage; 3] = [Passage::First, Passage::Second, Passage::Back];

impl Feedback {
    pub(super) fn new(module: &Module) -> Self {
        let (mut firsts, mut total) = (Vec::new(), 0);
        for function in &module.functions {
            firsts.push(total);
            total += PASSAGES.len() * function.nodes.len();
        }
        let counts = vec![0; total];
        Self { firsts, counts, passed: Vec::new(), comparisons: None, gaps: None, digest: None }
    }

    pub(super) fn clear(&mut self) {
        for counter in self.passed.drain(..) {
            self.counts[counter as usize] = 0;
        }
    }

    /// How many counters a run of the module has.
    pub fn counters(module: &Module) -> usize {
        PASSAGES.len() * module.node_count()
    }

    /// The counters of the last run that are not zero, each with its count.
    pub fn counts(&self) -> impl Iterator<Item = (usize, u64)> {
        self.passed.iter().map(|&counter| (counter as usize, self.counts[counter as usize]))
    }

    /// In the order in which they were first made.
    pub fn visits(&self) -> Vec<Visit> {
        let visit = |(counter, count): (usize, u64)| {
            let function = self.firsts.partition_point(|&first| first <= counter) - 1;
            let node = NodeId::new((counter - self.firsts[function]) / PASSAGES.len());
            let point = Point { function: FunctionId::new(function), node };
            Visit { point, passage: PASSAGES[counter % PASSAGES.len()], count }
        };
        self.counts().map(visit).collect()
    }

    #[inline]
    fn counter(&self, Point { function, node }: Point) -> usize {
        self.firsts[function.index()] + PASSAGES.len() * node.index()
    }

    #[inline]
    pub(super) fn count(&mut self, point: Point, passage: Passage) {
        let counter = self.counter(point) + passage as usize;
        if self.counts[counter] == 0 {
            self.passed.push(counter as u32);
        }
        self.counts[counter] += 1;
    }

    pub(super) fn wants_operands(&self) -> bool {
        self.comparisons.is_some() || self.gaps.is_some() || self.digest.is_some()
    }

    pub(super) fn compare(&mut self, point: Point, a: i128, b: i128, is_equality: bool) {
        const MOST_COMPARISONS: usize = 512;
        const MIXER: u64 = 0x9E37_79B9_7F4A_7C15;
        let counter = self.counter(point);
        if let Some(failed) = &mut self.comparisons
            && is_equality
            && a != b
            && failed.len() < MOST_COMPARISONS
        {
            failed.push((a, b));
        }
        if let Some(gaps) = &mut self.gaps {
            let gap = gaps.entry(counter).or_insert(u64::MAX);
            *gap = u64::try_from(a.abs_diff(b)).unwrap_or(u64::MAX).min(*gap);
        }
        if let Some(digest) = &mut self.digest {
            *digest = (digest.rotate_left(5) ^ a.wrapping_sub(b) as u64).wrapping_mul(MIXER);
        }
    }
}
