//! Chooses the visits at which abstract states are tested, so that a hot node costs little more than a
//! cold one. The choice is seeded.

use fastrand::Rng;
use module::{Module, Point};

/// So many visits of a run, and so many runs that come to a node, are all taken. After that the chance
/// falls with the count.
const SURE_VISITS: u64 = 4;
const SURE_RUNS: u64 = 48;

pub struct Sampling {
    /// For each node of each function.
    counts: Vec<Vec<Count>>,
    run: u64,
    since_new_node: u64,
    random: Rng,
}

#[derive(Clone, Default)]
struct Count {
    last_run: u64,
    runs: u64,
    /// In that run.
    visits: u64,
}

impl Sampling {
    pub fn new(module: &Module) -> Self {
        let counts = module.functions.iter().map(|it| vec![Count::default(); it.nodes.len()]);
        Self { counts: counts.collect(), run: 0, since_new_node: 0, random: Rng::with_seed(0) }
    }

    pub fn start_run(&mut self) {
        self.run += 1;
        self.since_new_node = 0;
    }

    /// How many visits ago this run last came to a node for the first time.
    pub fn since_new_node(&self) -> u64 {
        self.since_new_node
    }

    /// Tells whether the visit is taken.
    pub fn visit(&mut self, Point { function, node }: Point) -> bool {
        let count = &mut self.counts[function.index()][node.index()];
        self.since_new_node += 1;
        if count.last_run != self.run {
            *count = Count { last_run: self.run, runs: count.runs + 1, visits: 0 };
            self.since_new_node = 0;
        }
        count.visits += 1;
        self.random.u64(..count.visits) < SURE_VISITS && self.random.u64(..count.runs) < SURE_RUNS
    }
}
