//! Which nodes may come before some targets. It is the inverse of [`following`](super::following), and
//! only chooses what is worth work: no verdict rests on it.

use super::{CallGraph, Function, FunctionId, Instruction, Module, NodeId, Point, TargetId};
use rustc_hash::FxHashSet;

impl Module {
    pub fn points_preceding(&self, targets: &[TargetId]) -> FxHashSet<Point> {
        let targets: FxHashSet<_> = targets.iter().collect();
        let is_start = |&point: &Point| {
            self.step(point).is_escape()
                || self.targets_at(point).iter().any(|it| targets.contains(it))
        };
        let mut pending: Vec<_> = self.points().filter(is_start).collect();
        if self.may_come_at_any_time(&targets, is_start) {
            return self.points().collect();
        }
        pending.extend(self.points().filter(|&point| self.step(point).runs_off()));
        let mut completed = Vec::new();
        if self.has_instruction(Instruction::may_call_unseen) {
            completed.extend(self.sites.iter().filter_map(|site| site.function));
        }
        let calls = CallGraph::of(self);
        let before: Vec<Vec<Vec<NodeId>>> =
            self.functions.iter().map(Function::predecessors).collect();
        let mut seen = FxHashSet::default();
        while let Some(point @ Point { function, node }) = pending.pop() {
            if !seen.insert(point) {
                continue;
            } else if node == Function::ENTRY {
                pending.extend(calls.calls_of(function));
            }
            for &node in &before[function.index()][node.index()] {
                pending.push(Point { function, node });
                completed.extend(self.callees(function, node));
            }
        }
        seen.extend(self.points_within(completed));
        seen
    }

    /// Whether a callback, a handler or a `longjmp` may lead to one of the targets.
    fn may_come_at_any_time(
        &self,
        targets: &FxHashSet<&TargetId>,
        is_start: impl Fn(&Point) -> bool,
    ) -> bool {
        let unseen = self.sites.iter().filter_map(|site| site.function).chain(self.interrupt);
        let mut called = self.sites.iter().filter_map(|site| site.call_target);
        self.points_within(unseen.collect()).iter().any(is_start)
            || called.any(|target| targets.contains(&target))
            || self.has_instruction(|it| matches!(it, Instruction::SetJump { .. }))
    }

    fn has_instruction(&self, test: impl Fn(&Instruction) -> bool) -> bool {
        self.points().any(|point| self.step(point).instruction().is_some_and(&test))
    }

    /// The nodes of these functions, and of all that they call.
    pub(super) fn points_within(&self, mut functions: Vec<FunctionId>) -> Vec<Point> {
        let mut is_seen = vec![false; self.functions.len()];
        let mut points = Vec::new();
        while let Some(function) = functions.pop() {
            if !std::mem::replace(&mut is_seen[function.index()], true) {
                for node in self[function].node_ids() {
                    points.push(Point { function, node });
                    functions.extend(self.callees(function, node));
                }
            }
        }
        points
    }
}
