//! Puts a function that has just been lowered in order: no empty nodes, none that cannot be reached,
//! and no assignment that nothing reads.

use super::{Function, Instruction, Liveness, NodeId, OBJECT, Source, Step};

impl Function {
    pub fn put_in_order(&mut self) {
        self.put_in_order_from(Self::ENTRY);
    }

    /// The empty nodes before `first` stay, since they tell that their lines were run.
    pub(super) fn put_in_order_from(&mut self, first: NodeId) {
        self.bypass_empty_nodes(first);
        self.renumber();
    }

    /// With `keeps_pointers`, a variable that nothing reads still holds its object.
    pub fn drop_idle_assignments(&mut self, sources: &[Source], keeps_pointers: bool) {
        // A `longjmp` may bring any assignment back to an earlier read.
        if self.has_landing() {
            return;
        }
        let live = Liveness::of(self, sources, |_| false);
        for node in self.node_ids().filter(|&node| !live.is_needed(node)) {
            let assigns_pointer = matches!(self[node].step, Step::Do(Instruction::Assign(to, _), _) if self[to].ty == OBJECT);
            if keeps_pointers && assigns_pointer {
                continue;
            }
            // The node stays, since it tells that its line was run.
            if let Step::Do(instruction, _) = &mut self[node].step {
                *instruction = Instruction::Skip;
            }
        }
    }

    /// The entry stays, so that no edge leads to it.
    fn bypass_empty_nodes(&mut self, first_bypassed: NodeId) {
        let mut forward: Vec<Option<NodeId>> = vec![None; self.nodes.len()];
        for first in self.node_ids() {
            let mut chain = Vec::new();
            let mut node = first;
            // A node on the chain points to itself meanwhile, which ends a cycle of empty nodes.
            while let (None, Step::Do(Instruction::Skip, next)) =
                (forward[node.index()], &self[node].step)
                && node >= first_bypassed
            {
                forward[node.index()] = Some(node);
                chain.push(node);
                node = *next;
            }
            let end = *forward[node.index()].get_or_insert(node);
            for skipped in chain {
                forward[skipped.index()] = Some(end);
            }
        }
        for node in &mut self.nodes {
            node.step.redirect(|next| forward[next.index()].unwrap_or(next));
        }
    }

    /// In reverse postorder, with a branch's first successor before its second.
    fn renumber(&mut self) {
        let mut seen = vec![false; self.nodes.len()];
        let mut order = Vec::new();
        let mut stack = vec![(Self::ENTRY, false)];
        while let Some((node, is_finished)) = stack.pop() {
            if is_finished {
                order.push(node);
            } else if !std::mem::replace(&mut seen[node.index()], true) {
                stack.push((node, true));
                stack.extend(self[node].step.successors().map(|next| (next, false)));
            }
        }
        order.reverse();
        let mut numbers = vec![Self::ENTRY; self.nodes.len()];
        for (number, node) in order.iter().enumerate() {
            numbers[node.index()] = NodeId::new(number);
        }
        let mut old: Vec<_> = std::mem::take(&mut self.nodes).into_iter().map(Some).collect();
        self.nodes = order.iter().filter_map(|node| old[node.index()].take()).collect();
        for node in &mut self.nodes {
            node.step.redirect(|next| numbers[next.index()]);
        }
    }
}
