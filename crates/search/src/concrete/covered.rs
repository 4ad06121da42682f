//! What all streams together have covered, as far as their news tell.

use super::corpus::{Corpus, Manner, News};
use super::frontier::{Blocker, Frontier};
use crate::Ledger;
use module::{Function, FunctionId, Module, Point};
use run::{Counter, Counters, Passage};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

#[derive(Default)]
pub struct Covered {
    taken: FxHashSet<Counter>,
    gaps: FxHashMap<Counter, u32>,
}

impl Covered {
    pub fn add(&mut self, news: &News) {
        let News::Input(_, gain) = news else { return };
        self.taken.extend(gain.counts.iter().map(|&(counter, _)| counter));
        for &(counter, gap) in &gain.narrowed {
            self.gaps.entry(counter).and_modify(|least| *least = gap.min(*least)).or_insert(gap);
        }
    }

    pub fn entered(&self, module: &Module) -> Vec<FunctionId> {
        let counters = Counters::new(module);
        let entry =
            |function| counters.of(Point { function, node: Function::ENTRY }, Passage::First);
        module.function_ids().filter(|&function| self.taken.contains(&entry(function))).collect()
    }

    pub fn blockers(&self, module: &Arc<Module>, ledger: &dyn Ledger) -> Vec<Blocker> {
        let corpus = Corpus::new(module, Manner::default());
        let counts: Vec<_> = self.taken.iter().map(|&counter| (counter, 1)).collect();
        let gaps: Vec<_> = self.gaps.iter().map(|(&counter, &gap)| (counter, gap)).collect();
        corpus.coverage.absorb(&counts, &gaps, 0);
        Frontier::new(&corpus, ledger).blockers
    }
}
