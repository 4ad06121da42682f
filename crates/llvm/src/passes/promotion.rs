//! Makes slots of the scalars of a local object, if each access is to one of them and within the object's life.

use super::flow::{Events, Position};
use super::policy::Policy;
use crate::ir::{
    Access, Alloca, Body, Declared, Instruction, Leaf, LocalId, Offset, Op, Operand, Scalar, Shown,
    Slot, SlotId,
};
use base::numbers::IntType;
use module::ValueType;
use rustc_hash::FxHashMap;
use std::ops::Range;
use std::sync::Arc;

const MOST_LEAVES: usize = 12;

struct Candidate {
    alloca: Alloca,
    leaves: Vec<Leaf>,
    /// For each leaf, the members on the way to it.
    labels: Vec<String>,
    events: Events,
    ends: Vec<Position>,
    is_stored_at_once: bool,
    slots: Vec<SlotId>,
}

/// So many bytes into a local object.
#[derive(Clone)]
struct Place {
    object: LocalId,
    offset: i64,
    label: String,
}

#[derive(Default)]
struct Promotion {
    candidates: FxHashMap<LocalId, Candidate>,
    places: FxHashMap<LocalId, Place>,
}

/// Whether any was promoted.
pub fn promote(body: &mut Body, policy: &Policy) -> bool {
    let mut promotion = Promotion::default();
    for (id, block) in body.blocks.iter_enumerated() {
        for (number, instruction) in block.instructions.iter().enumerate() {
            promotion.look_at(instruction, (id, number), body);
        }
    }
    let predecessors = body.predecessors();
    promotion.candidates.retain(|_, it| {
        let is_alive = |change: &Option<Position>| {
            change.map_or(it.events.changes.is_empty(), |at| !it.ends.contains(&at))
        };
        it.events.last_changes(&predecessors).iter().all(is_alive)
            && (it.is_stored_at_once || !policy.checks_uninitialised)
    });
    if promotion.candidates.is_empty() {
        return false;
    }
    for id in body.blocks.keys() {
        let mut code = Vec::new();
        for instruction in std::mem::take(&mut body.blocks[id].instructions) {
            promotion.rewrite(instruction, body, &mut code);
        }
        body.blocks[id].instructions = code;
    }
    true
}

impl Candidate {
    /// The leaves that make up just these bytes.
    fn leaves_within(&self, offset: i64, bytes: i128) -> Option<Range<usize>> {
        let first = self.leaves.iter().position(|leaf| leaf.offset as i64 == offset)?;
        let mut covered = 0;
        for (place, leaf) in self.leaves.iter().enumerate().skip(first) {
            if i128::from(leaf.offset) != i128::from(offset) + covered
                || leaf.scalar == Scalar::Int(1)
            {
                break;
            }
            covered += i128::from(leaf.size);
            if covered == bytes {
                return Some(first..place + 1);
            }
        }
        None
    }

    fn leaf_at(&self, offset: i64, scalar: Scalar) -> Option<usize> {
        self.leaves.iter().position(|leaf| leaf.offset as i64 == offset && leaf.scalar == scalar)
    }

    fn add_slots(&mut self, body: &mut Body) {
        for (leaf, label) in self.leaves.iter().zip(&self.labels) {
            let member = |whole: &Declared| Declared {
                name: format!("{}{label}", whole.name),
                shown: Shown::Other(None),
                ..*whole
            };
            let declared = match &self.alloca.declared {
                Some(whole) if self.alloca.ty.scalar().is_none() => Some(Arc::new(member(whole))),
                whole => whole.clone(),
            };
            self.slots.push(body.slots.push_and_get_key(Slot { scalar: leaf.scalar, declared }));
        }
    }
}

impl Promotion {
    fn place(&self, operand: Operand) -> Option<(&Place, &Candidate)> {
        let place = self.places.get(&operand.local()?)?;
        Some((place, self.candidates.get(&place.object)?))
    }

    fn look_at(&mut self, instruction: &Instruction, position: Position, body: &Body) {
        if let (Op::Alloca(alloca), []) = (&instruction.op, &instruction.operands[..])
            && let Some(leaves) = alloca.ty.leaves(MOST_LEAVES)
        {
            let (object, labels) = (instruction.results[0], vec![String::new(); leaves.len()]);
            let (events, ends, slots) = Default::default();
            let alloca = Alloca::clone(alloca);
            self.candidates.insert(
                object,
                Candidate { alloca, leaves, labels, events, ends, slots, is_stored_at_once: false },
            );
            self.places.insert(object, Place { object, offset: 0, label: String::new() });
        }
        for (number, operand) in instruction.operands.iter().enumerate() {
            let Some(place) = operand.local().and_then(|it| self.places.get(&it)).cloned() else {
                continue;
            };
            if self.note_use(instruction, number, &place, position, body).is_none() {
                self.candidates.remove(&place.object);
            }
        }
    }

    /// `None` if the object must stay in memory for this operand.
    fn note_use(
        &mut self,
        instruction: &Instruction,
        number: usize,
        place: &Place,
        position: Position,
        body: &Body,
    ) -> Option<()> {
        let candidate = self.candidates.get_mut(&place.object)?;
        match (&instruction.op, &instruction.operands[..]) {
            (Op::Offset(offset), [_]) => {
                let label = offset
                    .member
                    .as_ref()
                    .map_or(place.label.clone(), |it| format!("{}.{it}", place.label));
                let offset = place.offset.checked_add(offset.bytes)?;
                self.places
                    .insert(instruction.results[0], Place { object: place.object, offset, label });
                return Some(());
            }
            (Op::Begin | Op::End, _) => {
                candidate.ends.extend(matches!(instruction.op, Op::End).then_some(position));
                candidate.events.changes.push(position);
                return Some(());
            }
            (Op::Load(access) | Op::Store(access), operands)
                if number == 0 && !access.is_volatile =>
            {
                let value = operands
                    .get(1)
                    .copied()
                    .or(instruction.results.first().map(|&it| it.into()))?;
                let leaf = candidate.leaf_at(place.offset, body.scalar(value))?;
                if candidate.labels[leaf].is_empty() {
                    candidate.labels[leaf].clone_from(&place.label);
                }
                let is_first =
                    candidate.events.uses.is_empty() && candidate.events.changes.is_empty();
                candidate.is_stored_at_once |= is_first
                    && operands.len() == 2
                    && position.0 == Body::ENTRY
                    && candidate.leaves.len() == 1;
            }
            (Op::CopyBytes { .. }, &[_, _, Operand::Int(_, bytes)])
            | (Op::FillBytes, &[_, Operand::Int(_, 0), Operand::Int(_, bytes)])
                if !candidate.alloca.ty.has_variants() =>
            {
                candidate.leaves_within(place.offset, bytes)?;
                // The other side would be cut up in another way.
                let other = self.place(instruction.operands[0]).filter(|_| number == 1);
                let scalars = |(place, it): (&Place, &Candidate)| {
                    let leaves = &it.leaves[it.leaves_within(place.offset, bytes)?];
                    Some(leaves.iter().map(|leaf| leaf.scalar).collect::<Vec<_>>())
                };
                if other.is_some()
                    && other.and_then(scalars)
                        != self.place(instruction.operands[1]).and_then(scalars)
                {
                    return None;
                }
            }
            _ => return None,
        }
        self.candidates.get_mut(&place.object)?.events.uses.push(position);
        Some(())
    }

    fn rewrite(&mut self, instruction: Instruction, body: &mut Body, code: &mut Vec<Instruction>) {
        let forget = |slot: &SlotId| instruction.beside(Op::Forget(*slot), Vec::new(), Vec::new());
        if let (Op::Alloca(_), Some(candidate)) = (
            &instruction.op,
            instruction.results.first().and_then(|it| self.candidates.get_mut(it)),
        ) {
            candidate.add_slots(body);
            return code.extend(candidate.slots.iter().map(forget));
        }
        let places: Vec<_> = instruction.operands.iter().map(|&it| self.place(it)).collect();
        let Some(&(place, candidate)) = places.iter().flatten().next() else {
            return code.push(instruction);
        };
        let slot_of = |value, body: &Body| {
            candidate.leaf_at(place.offset, body.scalar(value)).map(|it| candidate.slots[it])
        };
        match (&instruction.op, &instruction.operands[..]) {
            (Op::Begin | Op::End, _) => code.extend(candidate.slots.iter().map(forget)),
            (Op::Load(_), _) if let Some(slot) = slot_of(instruction.results[0].into(), body) => {
                body.locals[instruction.results[0]].pointee = pointee_of(&body.slots[slot]);
                code.push(instruction.beside(
                    Op::Get(slot),
                    Vec::new(),
                    instruction.results.clone(),
                ));
            }
            (Op::Store(_), &[_, value]) if let Some(slot) = slot_of(value, body) => {
                code.push(instruction.beside(Op::Set(slot), vec![value], Vec::new()));
            }
            (Op::CopyBytes { .. } | Op::FillBytes, &[.., Operand::Int(_, bytes)]) => {
                let leaves = &candidate.leaves
                    [candidate.leaves_within(place.offset, bytes).unwrap_or_default()];
                let leaves: Vec<_> =
                    leaves.iter().map(|it| (it.offset as i64 - place.offset, it.scalar)).collect();
                self.rewrite_bytes(&instruction, &leaves, body, code);
            }
            // It computes an address, which nothing uses any more.
            _ => {}
        }
    }

    /// Reads each leaf of a copy or a fill, and then writes each.
    fn rewrite_bytes(
        &self,
        instruction: &Instruction,
        leaves: &[(i64, Scalar)],
        body: &mut Body,
        code: &mut Vec<Instruction>,
    ) {
        let raw = Access { is_raw: true, ..Access::default() };
        let mut access =
            |start: Operand, (bytes, scalar): (i64, Scalar), stored: Option<Operand>| {
                let results = Vec::from_iter(stored.is_none().then(|| body.local(scalar)));
                let slot = self.place(start).and_then(|(place, it)| {
                    Some(it.slots[it.leaf_at(place.offset + bytes, scalar)?])
                });
                let mut operands = Vec::new();
                if slot.is_none() {
                    let address = body.local(Scalar::Pointer);
                    code.push(instruction.beside(
                        Op::Offset(Offset { bytes, ..Offset::default() }.into()),
                        vec![start],
                        vec![address],
                    ));
                    operands.push(address.into());
                }
                operands.extend(stored);
                let op = match stored {
                    Some(_) => slot.map_or(Op::Store(raw), Op::Set),
                    None => slot.map_or(Op::Load(raw), Op::Get),
                };
                code.push(instruction.beside(op, operands, results.clone()));
                results.first().map(|&it| Operand::Local(it))
            };
        let (to, from) = (instruction.operands[0], instruction.operands[1]);
        let is_fill = matches!(instruction.op, Op::FillBytes);
        let read = |&leaf: &(i64, Scalar)| {
            if is_fill { Some(Operand::zero(leaf.1)) } else { access(from, leaf, None) }
        };
        let values: Vec<_> = leaves.iter().map(read).collect();
        for (&leaf, value) in leaves.iter().zip(values) {
            access(to, leaf, value);
        }
    }
}

/// Where the source says that a variable points to integers or to pointers.
fn pointee_of(slot: &Slot) -> Option<crate::ir::Ty> {
    let Shown::Pointer { to, .. } = &slot.declared.as_ref()?.shown else { return None };
    let Shown::Number(ValueType::Int(IntType { bits: bits @ 16.., .. })) = **to else {
        return None;
    };
    let size = u64::from(bits / 8);
    Some(Arc::new(crate::ir::Type {
        kind: crate::ir::Kind::Scalar(Scalar::Int(bits)),
        size,
        alignment: 1,
    }))
}
