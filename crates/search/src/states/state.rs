//! The values of a path's variables and cells, and the bytes that they are kept as.

use base::numbers::{IntType, Range};
use base::{Work, burn};
use paths::flowgraph::VarId;
use std::collections::BTreeMap;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Value {
    Known(i128),
    /// By its place among the state's unknowns. Its copies share what is learnt of it.
    Unknown(usize),
}

#[derive(Clone)]
pub struct Unknown {
    pub low: i128,
    pub high: i128,
    /// Numbers between those that it is not.
    pub holes: Vec<i128>,
}

/// An array, an object and an offset. The offset is `None` where the value is that of all other cells.
pub type Cell = (VarId, i128, Option<i128>);

pub struct State {
    pub scalars: Vec<Value>,
    /// A cell that is not listed is as its array is at first.
    pub cells: BTreeMap<Cell, Value>,
    pub unknowns: Vec<Unknown>,
}

impl Unknown {
    pub fn has(&self, number: i128) -> bool {
        (self.low..=self.high).contains(&number) && !self.holes.contains(&number)
    }

    /// `None` if no number is left.
    pub fn within(&self, low: i128, high: i128) -> Option<Self> {
        let low = (self.low.max(low)..=high).take(self.holes.len() + 1).find(|&it| self.has(it))?;
        let high = (low..=self.high.min(high)).rev().find(|&number| self.has(number))?;
        Some(Self { low, high, holes: self.holes.clone() })
    }

    pub fn without(&self, number: i128) -> Option<Self> {
        let holes = [&self.holes[..], &[number]].concat();
        Self { holes, ..*self }.within(self.low, self.high)
    }

    /// One of its numbers, near zero.
    pub fn example(&self) -> i128 {
        self.within(0, self.high).map_or(self.high, |natural| natural.low)
    }
}

impl State {
    pub fn zeros(variables: usize) -> Self {
        Self {
            scalars: vec![Value::Known(0); variables],
            cells: BTreeMap::new(),
            unknowns: Vec::new(),
        }
    }

    /// `None` for a type of which not each value is a number here.
    pub fn any(&mut self, ty: IntType) -> Option<Value> {
        let (low, high) = Range::of_type(ty).bounds()?;
        Some(self.between(low, high))
    }

    pub fn between(&mut self, low: i128, high: i128) -> Value {
        if low == high {
            return Value::Known(low);
        }
        self.unknowns.push(Unknown { low, high, holes: Vec::new() });
        Value::Unknown(self.unknowns.len() - 1)
    }

    pub fn bounds(&self, value: Value) -> (i128, i128) {
        match value {
            Value::Known(number) => (number, number),
            Value::Unknown(place) => (self.unknowns[place].low, self.unknowns[place].high),
        }
    }

    /// A number, if no other is left.
    pub fn settled(&self, value: Value) -> Value {
        let (low, high) = self.bounds(value);
        if low == high { Value::Known(low) } else { value }
    }

    /// The live variables, and their cells. Of an unknown, only its bounds are kept.
    pub fn packed(&self, live: &[VarId]) -> Vec<u8> {
        burn(Work::StateValue, live.len() as u64);
        let mut numbers = Vec::new();
        for variable in live {
            let (low, high) = self.bounds(self.scalars[variable.index()]);
            numbers.extend([low, high.wrapping_sub(low)]);
        }
        for (&(array, object, offset), &value) in &self.cells {
            if live.binary_search(&array).is_ok() {
                let ((low, high), array) = (self.bounds(value), array.index() as i128);
                numbers.extend([array, object, offset.is_some().into(), offset.unwrap_or(0)]);
                numbers.extend([low, high.wrapping_sub(low)]);
            }
        }
        let mut bytes = Vec::new();
        for number in numbers {
            let mut rest = (number << 1 ^ number >> 127) as u128;
            while rest >= 0x80 {
                bytes.push(rest as u8 | 0x80);
                rest >>= 7;
            }
            bytes.push(rest as u8);
        }
        bytes
    }

    /// Becomes the state that was packed. The other variables then hold nonsense.
    pub fn unpack(&mut self, live: &[VarId], bytes: &[u8]) {
        burn(Work::StateValue, live.len() as u64);
        self.cells.clear();
        self.unknowns.clear();
        let number = |digits: &[u8]| {
            let zigzag =
                digits.iter().rev().fold(0, |all, digit| all << 7 | u128::from(digit & 0x7F));
            (zigzag >> 1) as i128 ^ -((zigzag & 1) as i128)
        };
        let numbers: Vec<_> = bytes.split_inclusive(|&byte| byte < 0x80).map(number).collect();
        let (scalars, cells) = numbers.split_at(2 * live.len());
        for (variable, &[low, span]) in live.iter().zip(scalars.as_chunks().0) {
            self.scalars[variable.index()] = self.between(low, low.wrapping_add(span));
        }
        for &[array, object, has_offset, offset, low, span] in cells.as_chunks().0 {
            let cell = (VarId::new(array as usize), object, (has_offset != 0).then_some(offset));
            let value = self.between(low, low.wrapping_add(span));
            self.cells.insert(cell, value);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #[test]
        fn packing_keeps_all_bounds(number: i128, low: i64, span: u32, offset: Option<i128>) {
            let live = [VarId::new(0), VarId::new(2)];
            let mut state = State::zeros(3);
            let range = (low.into(), i128::from(low) + i128::from(span));
            let cell = (live[1], 7, offset);
            state.scalars[0] = Value::Known(number);
            let unknown = state.between(range.0, range.1);
            state.cells.insert(cell, unknown);
            let mut again = State::zeros(3);
            again.unpack(&live, &state.packed(&live));
            prop_assert_eq!(again.bounds(again.scalars[0]), (number, number));
            prop_assert_eq!(again.bounds(again.cells[&cell]), range);
        }
    }
}
