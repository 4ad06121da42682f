//! The functions that hold open targets, and wait for an attempt at a proof.
//!
//! A target may have code in several functions, as a check within a library model has. It is unreachable once
//! it is ruled out in each of them, so those stay in one queue. All functions get one attempt before any gets
//! the next.

use module::{FunctionId, Module, Point, TargetId};
use petgraph::unionfind::UnionFind;
use ranges::Facts;
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

pub struct FunctionQueue<T> {
    pub holders: VecDeque<Holder<T>>,
    /// For each target, in how many functions it is not yet ruled out.
    counts: Vec<usize>,
}

pub struct Holder<T> {
    pub function: FunctionId,
    pub targets: Vec<TargetId>,
    /// What is yet to be tried.
    pub attempts: T,
    /// Functions that share a target have the same number.
    group: usize,
}

/// Evidence that no function reaches the target.
#[non_exhaustive]
pub struct RuledOut {
    pub target: TargetId,
}

/// The targets that may be reached from code that the module does not show. No function's proof covers them.
pub fn beyond_functions(module: &Module) -> Vec<TargetId> {
    let called = module.sites.iter().filter_map(|site| site.call_target);
    called.chain(module.unlowered_targets.iter().copied()).collect()
}

impl<T> FunctionQueue<T> {
    pub fn new(module: &Module, facts: &Facts, attempts: impl Fn() -> T) -> Self {
        let mut counts = vec![0; module.targets.len()];
        let mut shared = UnionFind::new(module.targets.len());
        let mut holders = Vec::new();
        for function in module.function_ids() {
            let points = module[function].node_ids().map(|node| Point { function, node });
            let mut targets: Vec<_> =
                points.flat_map(|point| facts.targets_at(module, point)).collect();
            targets.sort_unstable();
            targets.dedup();
            for target in &targets {
                counts[target.index()] += 1;
                shared.union(targets[0].index(), target.index());
            }
            if !targets.is_empty() {
                holders.push(Holder { function, targets, attempts: attempts(), group: 0 });
            }
        }
        for target in beyond_functions(module) {
            counts[target.index()] += 1;
        }
        holders.sort_by_key(|it| module[it.function].nodes.len() / it.targets.len());
        let mut groups = FxHashMap::default();
        for holder in &mut holders {
            let next = groups.len();
            holder.group = *groups.entry(shared.find(holder.targets[0].index())).or_insert(next);
        }
        Self { holders: holders.into(), counts }
    }

    /// Takes out every other group, for another worker. `None` where there is but one.
    pub fn split_off(&mut self) -> Option<Self> {
        let mut places = FxHashMap::default();
        let (own, other): (_, VecDeque<_>) = self.holders.drain(..).partition(|holder| {
            let next = places.len();
            *places.entry(holder.group).or_insert(next) % 2 == 0
        });
        self.holders = own;
        (!other.is_empty()).then(|| Self { holders: other, counts: self.counts.clone() })
    }

    /// Notes that one of its functions does not reach a target. Each may be noted only once.
    pub fn rule_out(&mut self, target: TargetId) -> Option<RuledOut> {
        let count = &mut self.counts[target.index()];
        *count -= 1;
        (*count == 0).then_some(RuledOut { target })
    }
}
