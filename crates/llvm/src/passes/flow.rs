//! The flow of values through slots: what is never read goes, and a slot with one value gives way to it.

use super::policy::Policy;
use crate::ir::{BlockId, Body, Op, Operand, Scalar, SlotId};
use rustc_hash::{FxHashMap, FxHashSet};
use typed_index_collections::TiVec;

/// A block, and the number of an instruction in it.
pub type Position = (BlockId, usize);

/// The places at which one variable is used, and those that give it a new state, each in ascending order.
#[derive(Clone, Default)]
pub struct Events {
    pub uses: Vec<Position>,
    pub changes: Vec<Position>,
}

impl Events {
    /// The changes that some use may follow with none between. `None` stands for the entry.
    pub fn last_changes(
        &self,
        predecessors: &TiVec<BlockId, Vec<BlockId>>,
    ) -> FxHashSet<Option<Position>> {
        let (mut found, mut seen) = (FxHashSet::default(), FxHashSet::default());
        let mut pending = self.uses.clone();
        while let Some(position @ (block, _)) = pending.pop() {
            let earlier =
                &self.changes[..self.changes.partition_point(|&change| change < position)];
            match earlier.last() {
                Some(&change) if change.0 == block => drop(found.insert(Some(change))),
                _ if block == Body::ENTRY => drop(found.insert(None)),
                _ if seen.insert(block) => {
                    pending.extend(predecessors[block].iter().map(|&it| (it, usize::MAX)))
                }
                _ => {}
            }
        }
        found
    }
}

/// Whether anything has changed.
pub fn forward(body: &mut Body, policy: &Policy, is_library: bool) -> bool {
    let mut events: TiVec<SlotId, Events> = vec![Events::default(); body.slots.len()].into();
    for (id, block) in body.blocks.iter_enumerated() {
        for (number, instruction) in block.instructions.iter().enumerate() {
            match instruction.op {
                Op::Get(slot) => events[slot].uses.push((id, number)),
                Op::Set(slot) | Op::Forget(slot) => events[slot].changes.push((id, number)),
                _ => {}
            }
        }
    }
    let predecessors = body.predecessors();
    let (mut idle, mut values) = (FxHashSet::default(), FxHashMap::default());
    for (id, events) in events.iter_enumerated().filter(|(_, it)| !it.changes.is_empty()) {
        let slot = &body.slots[id];
        let is_of_user = slot.declared.is_some() && !is_library;
        if is_of_user && slot.scalar == Scalar::Pointer && policy.keeps_pointers {
            continue;
        }
        let read = events.last_changes(&predecessors);
        idle.extend(events.changes.iter().filter(|&&change| !read.contains(&Some(change))));
        // The one change comes before each use on every path, so its operand is still what it was there.
        if let (1, Some(&Some((block, number)))) = (read.len(), read.iter().next())
            && let [value] = body.blocks[block].instructions[number].operands[..]
        {
            let is_computed =
                matches!(value, Operand::Local(local) if local.index() >= body.parameter_count);
            // Reports and invariants speak of the user's numbers by their names.
            if !(is_of_user && is_computed && slot.scalar != Scalar::Pointer) {
                values.insert(id, value);
                idle.insert((block, number));
            }
        }
    }
    for (id, block) in body.blocks.iter_mut_enumerated() {
        let mut numbers = 0..;
        block.instructions.retain_mut(|instruction| {
            if let Op::Get(slot) = instruction.op
                && let Some(&value) = values.get(&slot)
            {
                (instruction.op, instruction.operands) = (Op::Copy, vec![value]);
            }
            numbers.next().is_some_and(|number| !idle.contains(&(id, number)))
        });
    }
    !idle.is_empty()
}
