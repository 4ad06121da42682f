//! Takes a flow across a loop: by its summary if it has one, and else iteration by iteration.
//!
//! Past the bound comes combined-case k-induction (Donaldson, Haller, Kroening and Rümmer, *Software
//! verification using k-induction*). An execution that first comes to a target later has made k
//! whole iterations just before, from some state, without coming to one.

use super::execution::{Execution, Flows};
use super::names::Turn;
use super::plan::Rest;
use super::state::Flow;
use crate::flowgraph::LoopId;

impl Execution<'_> {
    pub fn cross(&mut self, id: LoopId, mut flow: Flow) -> Flows {
        if let Some(summary) = self.plan.summaries.get(&id) {
            let leapt = self.leap(id, summary, flow);
            return leapt.map(|flow| self.iteration(id, Turn::Leap, flow).1).unwrap_or_default();
        }
        let mut exits = Vec::new();
        let mut bound = self.plan.bound;
        let mut counted = if self.plan.long.contains(&id) { 0 } else { self.plan.counted };
        for number in 0.. {
            self.counted.remove(&id);
            let (back, left) = self.iteration(id, Turn::Iteration(number), flow);
            exits.extend(left);
            let Some(back) = back else { return exits };
            flow = back;
            if counted > 0 && self.counted.contains(&id) {
                counted -= 1;
            } else if bound > 1 {
                bound -= 1;
            } else {
                break;
            }
        }
        self.record.unfinished.push(id);
        self.record.cuts.push(flow.guard.truth());
        if self.plan.rest == Rest::Assumed {
            exits.extend(self.by_induction(id, flow).unwrap_or_default());
        }
        exits
    }

    fn by_induction(&mut self, id: LoopId, mut flow: Flow) -> Option<Flows> {
        let this = &self.graph.loops[id];
        let mut changed = this.writes.clone();
        changed.retain(|&variable| self.slice.has(this.head, variable));
        self.forget(this.head, &changed, &mut flow);
        for number in 0..self.plan.bound {
            let was_assuming = std::mem::replace(&mut self.is_assuming, true);
            let (back, _) = self.iteration(id, Turn::Assumed(number), flow);
            self.is_assuming = was_assuming;
            flow = back?;
        }
        Some(self.iteration(id, Turn::Assumed(self.plan.bound), flow).1)
    }

    /// Gives the flow that comes back to the head, and those that leave.
    fn iteration(&mut self, id: LoopId, turn: Turn, flow: Flow) -> (Option<Flow>, Flows) {
        let loops = &self.graph.loops;
        let head = loops[id].head;
        let outer = self.moment;
        self.moment = self.names.within(outer, head, turn);
        let first = self.step(head, flow);
        let mut ends = self.spread(first, &|node| node == head || !loops.contains(id, node));
        self.moment = outer;
        let back = ends.iter().position(|(node, _)| *node == head);
        (back.map(|place| ends.remove(place).1), ends)
    }
}
