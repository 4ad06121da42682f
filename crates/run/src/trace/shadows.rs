//! Which of a trace's values each byte of the objects is part of.

use super::{Leaf, Operation, Trace, ValueId};
use crate::place::Place;
use base::numbers::IntType;
use module::{Arith, Input, InputArray, Overflow, Sequence};
use rustc_hash::FxHashMap;

#[derive(Default)]
pub struct Shadows(FxHashMap<i64, Vec<Option<Part>>>);

/// One byte of a value.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Part {
    value: ValueId,
    byte: u8,
}

/// Bytes from this offset on have no shadows.
const FARTHEST: usize = 1 << 20;
const WORD: IntType = IntType::unsigned(64);

impl Shadows {
    /// Gives a leaf to each field of the element that has no shadow.
    pub fn add_element(
        &mut self,
        array: &InputArray,
        element: u64,
        input: &Input,
        trace: &mut Trace,
    ) {
        for (index, field) in array.fields.iter().enumerate() {
            let offset = (element * array.element_bytes + field.offset).into();
            let place = Place { object: array.object, offset };
            let column = (array.object, index);
            if self.owner(place).is_none() {
                let leaf = Leaf {
                    sequence: Sequence::Column(column),
                    index: element as usize,
                    ty: field.ty.bits(),
                };
                let value = trace.add(Operation::Leaf(leaf), input.cell(column, element, field.ty));
                self.store(place, field.ty.bytes(), Some(value));
            }
        }
    }

    fn parts(&self, place: Place, bytes: usize) -> &[Option<Part>] {
        let parts = self.0.get(&place.object).and_then(|parts| parts.get(place.offset as usize..));
        parts.map_or(&[], |parts| &parts[..bytes.min(parts.len())])
    }

    /// `None` where they would lie too far.
    fn room(&mut self, place: Place, bytes: usize) -> Option<&mut [Option<Part>]> {
        let start = usize::try_from(place.offset).ok()?;
        let end = start.checked_add(bytes).filter(|&end| end <= FARTHEST)?;
        let parts = self.0.entry(place.object).or_default();
        parts.resize(parts.len().max(end), None);
        Some(&mut parts[start..end])
    }

    pub fn clear(&mut self, place: Place, bytes: u64) {
        let parts =
            self.0.get_mut(&place.object).and_then(|it| it.get_mut(place.offset as usize..));
        for part in parts.into_iter().flatten().take(bytes as usize) {
            *part = None;
        }
    }

    pub fn forget(&mut self, object: i64) {
        self.0.remove(&object);
    }

    pub fn store(&mut self, place: Place, bytes: u64, value: Option<ValueId>) {
        let Some(value) = value else { return self.clear(place, bytes) };
        for (byte, part) in self.room(place, bytes as usize).into_iter().flatten().enumerate() {
            *part = Some(Part { value, byte: byte as u8 });
        }
    }

    pub fn copy(&mut self, to: Place, from: Place, bytes: u64) {
        let parts = self.parts(from, bytes as usize).to_vec();
        self.clear(to, bytes);
        if !parts.is_empty()
            && let Some(room) = self.room(to, parts.len())
        {
            room.copy_from_slice(&parts);
        }
    }

    /// The value that the byte at a place is part of.
    pub fn owner(&self, place: Place) -> Option<ValueId> {
        Some(self.parts(place, 1).first().copied()??.value)
    }

    /// The formula of a cell of at most eight bytes, which holds `number`.
    pub fn load(
        &self,
        place: Place,
        ty: IntType,
        number: i128,
        trace: &mut Trace,
    ) -> Option<ValueId> {
        let bytes = usize::from(ty.bits.div_ceil(8));
        let parts = self.parts(place, bytes);
        let first = parts.iter().find_map(|part| *part)?.value;
        let is_whole = (0..bytes)
            .all(|at| parts.get(at) == Some(&Some(Part { value: first, byte: at as u8 })));
        let joined = if is_whole { first } else { join(parts, bytes, number, trace)? };
        let is_current = ty.wrap_word(trace.number(joined)) == number;
        is_current.then(|| trace.add(Operation::Cast(ty, joined), number))
    }
}

/// The sum of the bytes, each in its place.
fn join(parts: &[Option<Part>], bytes: usize, number: i128, trace: &mut Trace) -> Option<ValueId> {
    let apply = |trace: &mut Trace, op: Arith, a: ValueId, b: ValueId| {
        let number = op.apply(WORD, Overflow::Wraps, trace.number(a), trace.number(b))?;
        Some(trace.add(Operation::Arith(op, WORD, Overflow::Wraps, [a, b]), number))
    };
    let is_plain = |at: &usize| parts.get(*at).is_none_or(Option::is_none);
    let plain = (0..bytes).filter(is_plain).map(|at| number & 0xFF << (8 * at)).sum();
    let mut sum = trace.add(Operation::Constant, plain);
    for (at, part) in parts.iter().enumerate() {
        let Some(Part { mut value, byte }) = *part else { continue };
        if byte > 0 {
            let count = trace.add(Operation::Constant, (8 * byte).into());
            value = apply(trace, Arith::Shr, value, count)?;
        }
        let own = IntType::BYTE.wrap_word(trace.number(value));
        value = trace.add(Operation::Cast(IntType::BYTE, value), own);
        let count = trace.add(Operation::Constant, 8 * at as i128);
        value = apply(trace, Arith::Shl, value, count)?;
        sum = apply(trace, Arith::Add, sum, value)?;
    }
    Some(sum)
}
