//! The work of proving targets function by function, which all cores share.
//!
//! A target may have code in several functions, as a check within a library model has. It is
//! unreachable once it is ruled out in each of them. All functions get one round before any gets the next.

use crate::module::{CallGraph, FunctionId, Module, Point, TargetId};
use crate::ranges::Facts;
use std::collections::{BTreeMap, VecDeque};
use std::sync::{Mutex, MutexGuard, PoisonError};

pub struct FunctionQueue {
    pub calls: CallGraph,
    state: Mutex<State>,
}

struct State {
    jobs: VecDeque<Job>,
    /// For each target, in how many functions it is not yet ruled out.
    holders: Vec<usize>,
    /// For each target, whether some function that holds it has had its last round in vain.
    is_given_up: Vec<bool>,
}

pub struct Job {
    pub function: FunctionId,
    pub targets: Vec<TargetId>,
    pub round: usize,
}

/// Evidence that no function reaches the target.
#[non_exhaustive]
pub struct RuledOut {
    pub target: TargetId,
}

impl FunctionQueue {
    pub fn new(module: &Module, facts: &Facts) -> Self {
        let mut holders = vec![0; module.targets.len()];
        let mut held = BTreeMap::<FunctionId, Vec<TargetId>>::new();
        for function in module.function_ids() {
            let points = module[function].node_ids().map(|node| Point { function, node });
            let mut targets: Vec<_> =
                points.flat_map(|point| facts.targets_at(module, point)).collect();
            targets.sort_unstable();
            targets.dedup();
            for target in &targets {
                holders[target.index()] += 1;
            }
            held.extend((!targets.is_empty()).then_some((function, targets)));
        }
        // These are reached from code that the module does not show.
        let called = module.sites.iter().filter_map(|site| site.call_target);
        let mut is_given_up = vec![false; module.targets.len()];
        for target in called.chain(module.unlowered_targets.iter().copied()) {
            holders[target.index()] += 1;
            is_given_up[target.index()] = true;
        }
        let mut jobs: Vec<_> = held
            .into_iter()
            .map(|(function, targets)| Job { function, targets, round: 0 })
            .collect();
        jobs.sort_by_key(|job| module[job.function].nodes.len() / job.targets.len());
        Self {
            calls: CallGraph::of(module),
            state: Mutex::new(State { jobs: jobs.into(), holders, is_given_up }),
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn take(&self) -> Option<Job> {
        self.state().jobs.pop_front()
    }

    pub fn put_back(&self, job: Job) {
        self.state().jobs.push_back(job);
    }

    pub fn give_up(&self, targets: &[TargetId]) {
        let mut state = self.state();
        for target in targets {
            state.is_given_up[target.index()] = true;
        }
    }

    pub fn has_given_up(&self, target: TargetId) -> bool {
        self.state().is_given_up[target.index()]
    }

    /// Whether each function has been taken once.
    pub fn is_past_first_round(&self) -> bool {
        self.state().jobs.front().is_none_or(|job| job.round > 0)
    }

    /// Notes that one of its functions does not reach a target. Each may be noted only once.
    pub fn rule_out(&self, target: TargetId) -> Option<RuledOut> {
        let holders = &mut self.state().holders[target.index()];
        *holders -= 1;
        (*holders == 0).then_some(RuledOut { target })
    }
}
