//! How formulas pass through memory: the input's own cells, copies of them, and tables that they index.

use super::tracer::Tracer;
use super::{Leaf, Length, Operation, Read, TestKind, ValueId};
use crate::place::Place;
use crate::stop::Outcome;
use base::numbers::IntType;
use module::{Access, Arith, Cell, Compare, Expr, MemoryOp, Point, Pointer, VarId};

const LARGEST_TABLE: u64 = 1 << 17;
const MOST_TABLES: usize = 96;
/// The size of its formula.
const LARGEST_INDEX: usize = 48;

impl Tracer<'_, '_> {
    pub(super) fn add_texts(&mut self) {
        for array in self.machine.module.interface.input_arrays() {
            for element in 0..self.input.text(array.object).map_or(0, <[u8]>::len) {
                self.shadows.add_element(array, element as u64, self.input, &mut self.trace);
            }
        }
    }

    /// An element of an array that is no text gets its leaves when it is first read.
    fn add_element(&mut self, place: Place) {
        let mut arrays = self.machine.module.interface.input_arrays();
        if let Some(array) = arrays.find(|array| array.object == place.object)
            && self.input.text(array.object).is_none()
            && self.shadows.owner(place).is_none()
        {
            let element = place.offset as u64 / array.element_bytes;
            self.shadows.add_element(array, element, self.input, &mut self.trace);
        }
    }

    pub(super) fn operate(&mut self, operation: &MemoryOp) -> Outcome {
        let pointer_bytes = self.machine.module.interface.pointer_bytes;
        match operation {
            MemoryOp::Load(to, access) => {
                self.bound(&access.pointer, &Expr::Const(access.cell.bytes(pointer_bytes).into()))?;
                self.pending.extend(to.iter().map(|&variable| (variable, None)));
            }
            MemoryOp::Store { access, parts, .. } => {
                let bytes = access.cell.bytes(pointer_bytes);
                self.bound(&access.pointer, &Expr::Const(bytes.into()))?;
                let is_number = matches!(access.cell, Cell::Int(ty) if ty.bits <= 64);
                let value = if is_number { self.formula(&parts[0]) } else { None };
                self.shadows.store(self.place(&access.pointer)?, bytes, value);
            }
            MemoryOp::Distance(to, a, b) | MemoryOp::Equate(to, a, b) => {
                let mut value = None;
                if self.place(a)?.object == self.place(b)?.object {
                    let (a, b) = (a.offset.clone(), b.offset.clone());
                    let is_distance = matches!(operation, MemoryOp::Distance(..));
                    let meaning =
                        if is_distance { a.exact(Arith::Sub, b) } else { a.is(Compare::Equal, b) };
                    value = self.formula(&meaning);
                }
                self.pending.push((*to, value));
            }
            MemoryOp::Move { to, from } => {
                let object = self.machine.registers.value(to)? as i64;
                let from = self.place(from)?;
                self.shadows.copy(Place { object, offset: 0 }, from, u32::MAX.into());
                self.shadows.forget(from.object);
            }
            MemoryOp::Release { pointer, .. } => self.shadows.forget(self.place(pointer)?.object),
            _ => {}
        }
        Ok(())
    }

    pub(super) fn place(&self, pointer: &Pointer) -> Outcome<Place> {
        self.machine.registers.place(pointer)
    }

    pub(super) fn finish_load(&mut self, point: Point, to: VarId, access: &Access) {
        let (Cell::Int(ty @ IntType { bits: ..=64, .. }), Ok(place)) =
            (access.cell, self.place(&access.pointer))
        else {
            return;
        };
        let number = self.machine.registers.get(to);
        self.add_element(place);
        let mut value = self.shadows.load(place, ty, number, &mut self.trace);
        if let Some(Leaf { sequence, index, .. }) = self.leaf_at(place).filter(|_| value.is_some())
        {
            self.trace.reads.push(Read { point, sequence, index });
            self.note_length(&access.pointer.offset, place);
        } else if value.is_none() {
            value = self.look_up(place, ty, &access.pointer.offset, number);
        }
        if value.is_none() && ty.bits == 8 {
            self.letters.rotate_right(1);
            self.letters[0] = Some((place, number as u8));
        }
        self.pending.push((to, value));
    }

    /// The input's value that a place holds unchanged.
    fn leaf_at(&self, place: Place) -> Option<Leaf> {
        let mut value = self.shadows.owner(place)?;
        while let Operation::Cast(_, operand) = self.trace.operation(value) {
            value = operand;
        }
        self.trace.leaf(value)
    }

    pub(super) fn note_length(&mut self, length: &Expr, start: Place) {
        if let Some(value) = self.formula(length).filter(|&value| self.trace.has_leaves(value)) {
            self.trace.lengths.push(Length { value, start: self.leaf_at(start) });
        }
    }

    fn look_up(
        &mut self,
        place: Place,
        ty: IntType,
        offset: &Expr,
        number: i128,
    ) -> Option<ValueId> {
        let offset = self.formula(offset)?;
        let is_simple = self.trace.has_leaves(offset) && self.trace.size(offset) <= LARGEST_INDEX;
        let table = if is_simple { self.table(place, ty, number) } else { None };
        let operation =
            table.map_or(Operation::Opaque, |table| Operation::Lookup(table, ty, offset));
        Some(self.trace.add(operation, number))
    }

    /// A copy of the object that agrees with what has just been read from it.
    fn table(&mut self, place: Place, ty: IntType, number: i128) -> Option<u32> {
        if let Some(&table) = self.tables.get(&place.object)
            && self.trace.look_up(table, ty, place.offset) == Some(number)
        {
            return Some(table);
        }
        let has_room = self.trace.tables.len() < MOST_TABLES;
        let size =
            self.machine.memory.size(place.object).filter(|&it| it <= LARGEST_TABLE && has_room)?;
        let bytes =
            self.machine.memory.bytes(Place { offset: 0, ..place }, size, false, self.input);
        self.trace.tables.push(bytes.ok()?.to_vec());
        self.tables.insert(place.object, self.trace.tables.len() as u32 - 1);
        self.tables.get(&place.object).copied()
    }

    /// Notes that so many bytes must lie within the object, if that is wanted.
    pub(super) fn bound(&mut self, start: &Pointer, bytes: &Expr) -> Outcome {
        if (self.is_checked)(self.machine.point)
            && let Some(size) = self.machine.memory.size(self.place(start)?.object)
        {
            let end = start.offset.clone().plus(bytes.clone()).cast(IntType::unsigned(64));
            self.test(&end.is(Compare::AtMost, i128::from(size)), TestKind::Check);
        }
        Ok(())
    }
}
