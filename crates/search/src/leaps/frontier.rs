//! The order in which the search that leaps takes up its states.

use super::traveller::Traveller;
use crate::symbolic::execution::Executor;
use paths::flowgraph::NodeId;
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::collections::BTreeMap;

#[derive(Default)]
pub struct Frontier {
    /// By cost, then by distance from a target, and the newest first.
    waiting: BTreeMap<(u32, u32, Reverse<u64>), Traveller>,
    age: u64,
    /// Where nodes take turns: how often each has been come to.
    visits: Option<FxHashMap<NodeId, u32>>,
}

const MOST_STATES: usize = 20_000;

impl Frontier {
    pub fn is_empty(&self) -> bool {
        self.waiting.is_empty()
    }

    /// From now on, a state at a node that has often been come to waits longer.
    pub fn take_turns(&mut self) {
        self.visits.get_or_insert_default();
    }

    pub fn pop(&mut self) -> Option<Traveller> {
        self.waiting.pop_first().map(|(_, traveller)| traveller)
    }

    pub fn push(&mut self, traveller: Traveller, executor: &Executor) {
        if let Some(distance) = executor.distances[traveller.execution.node.index()] {
            let visits = self.visits.as_mut().map_or(1, |visits| {
                *visits.entry(traveller.execution.node).and_modify(|count| *count += 1).or_insert(1)
            });
            self.age += 1;
            self.waiting
                .insert((traveller.cost + visits.ilog2(), distance, Reverse(self.age)), traveller);
        }
        if self.waiting.len() > MOST_STATES {
            self.waiting.pop_last();
        }
    }
}
