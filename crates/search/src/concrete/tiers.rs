//! When runs are compiled, and when that is done again. The first stream does that for all.
//!
//! Code measures the gaps of the tests that were open when it was made. Most soon close, so later code is
//! faster.

use super::corpus::Corpus;
use super::frontier::Frontier;
use base::{Fuel, Work, burn};
use module::{Function, Point, Step};
use run::{Code, Passage};
use std::sync::Arc;

pub struct Compiler {
    /// The reading of the meter at which it compiles next.
    due: Fuel,
    /// How long the next code serves at least.
    life: Fuel,
    pub has_tried: bool,
}

/// The interpreter first works about as long as compiling a small module takes.
const WARMING: Fuel = Fuel::milli(8);
const WARMING_FOR_A_NODE: Fuel = Fuel::micro(1);
const FIRST_LIFE: Fuel = Fuel::milli(1000);
const LIFE_GROWTH: u32 = 4;
/// Code serves so many times as long as it took to make.
const LIFE_FOR_ITS_COST: u32 = 12;

/// In a function of so many nodes, each takes twice as long to compile.
const NODES_OF_TWICE_THE_COST: u64 = 4000;

impl Compiler {
    pub fn new(corpus: &Corpus) -> Self {
        let warming = WARMING + WARMING_FOR_A_NODE * corpus.module.node_count() as u32;
        let due = if corpus.compares_tiers { Fuel::ZERO } else { Fuel::burnt() + warming };
        Self { due, life: FIRST_LIFE, has_tried: false }
    }

    pub fn is_due(&self) -> bool {
        Fuel::burnt() >= self.due
    }

    pub fn compile(&mut self, corpus: &Corpus, frontier: &Frontier) {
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
        self.has_tried = true;
        let Some(code) = Code::new(&corpus.module, &is_watched) else {
            self.due = Fuel::UNLIMITED;
            return;
        };
        corpus.keep_code(Arc::new(code));
        // A function is compiled by whichever stream calls it first, so the cost is estimated here.
        let start = Fuel::burnt();
        burn(Work::CompilingNode, entered_nodes(corpus));
        let life = self.life.max(start.since() * LIFE_FOR_ITS_COST);
        tracing::debug!(cost = ?start.since(), ?life, "the runs are compiled");
        self.due = Fuel::burnt() + life;
        self.life = life * LIFE_GROWTH;
    }
}

fn entered_nodes(corpus: &Corpus) -> u64 {
    let is_entered = |&function: &_| {
        let entry = corpus.counters.of(Point { function, node: Function::ENTRY }, Passage::First);
        corpus.coverage.is_taken(entry)
    };
    let entered = corpus.module.function_ids().filter(is_entered);
    let sizes = entered.map(|function| corpus.module[function].nodes.len() as u64);
    sizes.map(|nodes| nodes + nodes * nodes / NODES_OF_TWICE_THE_COST).sum()
}
