//! A loop that ends within a few iterations whatever the input is walked as it runs, and loses nothing.

use super::Summariser;
use crate::flowgraph::{Flow, LoopId, NodeId, Walk};

const MOST_ITERATIONS: usize = 260;

impl Summariser<'_> {
    /// `None`, with the walk as it was, for any other loop.
    pub(super) fn unrolled(
        &mut self,
        walk: &mut Walk,
        id: LoopId,
        flow: &Flow,
    ) -> Option<Vec<(NodeId, Flow)>> {
        if self.unrolling == 0 || self.too_long.contains(&id) {
            return None;
        }
        let before = (
            walk.facts.len(),
            walk.arrivals.len(),
            walk.tests.len(),
            self.crossings.len(),
            self.unrolling,
        );
        let mut current = flow.clone();
        let mut exits = Vec::new();
        for _ in 0..MOST_ITERATIONS {
            let tested = walk.tests.len();
            let (back, left) = walk.iteration(id, current, self);
            exits.extend(left);
            let Some(back) = back else {
                self.has_unrolled = true;
                return Some(exits);
            };
            // Only a test that is decided in each iteration can end the loop for all inputs.
            let may_leave = |node: NodeId| {
                walk.graph.program[node].step.successors().any(|next| {
                    !walk.graph.loops.contains(id, next) && walk.slice.is_relevant(next)
                        || !walk.slice.is_relevant(next)
                })
            };
            let is_counted = walk.tests[tested..]
                .iter()
                .any(|test| test.holds.args().is_empty() && may_leave(test.node));
            let is_small =
                walk.slice.at(walk.graph.loops[id].head).iter().all(|&variable| {
                    back.state.get(&walk.graph.symbols, variable).args().len() < 600
                });
            if !is_counted || !is_small || self.unrolling == 0 || self.tools.budget.is_spent() {
                break;
            }
            current = back;
            self.unrolling -= 1;
        }
        walk.facts.truncate(before.0);
        walk.arrivals.truncate(before.1);
        walk.tests.truncate(before.2);
        self.crossings.truncate(before.3);
        self.unrolling = before.4;
        self.too_long.push(id);
        None
    }
}
