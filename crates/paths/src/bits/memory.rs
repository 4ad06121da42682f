//! Arrays of words. Cells at constant indices are kept like scalars. What else was done to an array
//! lies in layers below them, and a read passes through those.

use super::array::{Arbitrary, Array, Cell, Content, Layer};
use super::execution::Execution;
use super::guard::Guard;
use super::record::CellRead;
use crate::flowgraph::VarId;
use base::numbers::{Int, small};
use logic::circuit::{Op, Word};
use std::collections::BTreeSet;
use std::rc::Rc;

/// An access that can touch at most so many cells is a choice among them.
const MOST_READ: usize = 260;
const MOST_WRITTEN: usize = 70;

impl Execution<'_> {
    /// As [`Self::read`], for an access in a flow.
    pub fn load(
        &mut self,
        variable: VarId,
        array: &Array,
        index: [Word; 2],
        guard: &Guard,
    ) -> Word {
        let Some(cells) = self.touchable(variable, index, guard, MOST_READ) else {
            return self.read(array, index);
        };
        let mut value = None;
        for cell in cells {
            let own = self.read_cell(array, cell);
            let is_hit = self.is_cell(index, cell);
            value = Some(value.map_or(own, |other| self.words.choice(is_hit, own, other)));
        }
        value.unwrap_or_else(|| self.read(array, index))
    }

    pub fn store(
        &mut self,
        variable: VarId,
        mut array: Array,
        (index, value): ([Word; 2], Word),
        guard: &Guard,
    ) -> Array {
        if let Some(cell) = self.as_cell(index) {
            array.cells.insert(cell, value);
            return array;
        }
        let Some(cells) = self.touchable(variable, index, guard, MOST_WRITTEN) else {
            return Array::of(Content::Stored { older: array, index, value });
        };
        for cell in cells {
            let is_hit = self.is_cell(index, cell);
            let old = self.read_cell(&array, cell);
            array.cells.insert(cell, self.words.choice(is_hit, value, old));
        }
        array
    }

    pub fn refill(&mut self, older: Array, object: Word, with: Array) -> Array {
        let Some([number, _]) = self.as_cell([object, Word::ZERO]) else {
            return Array::of(Content::Refilled { older, object, with });
        };
        let mut array = Array::of(Content::Refilled { older: older.without_cells(), object, with });
        array.cells = older.cells.clone();
        for (cell, _) in older.cells.range([number, i64::MIN]..=[number, i64::MAX]) {
            array.cells.remove(cell);
        }
        array
    }

    pub fn either(&mut self, condition: Word, then: &Array, otherwise: &Array) -> Array {
        let mut array = then.clone();
        if !Rc::ptr_eq(&then.below, &otherwise.below) {
            let (then, otherwise) = (then.without_cells(), otherwise.without_cells());
            array.below = Array::of(Content::Either { condition, then, otherwise }).below;
        }
        let differs = |cell: &&Cell| then.cells.get(*cell) != otherwise.cells.get(*cell);
        let cells: BTreeSet<_> =
            then.cells.keys().chain(otherwise.cells.keys()).filter(differs).collect();
        self.work += then.cells.len() / 8;
        for &cell in cells {
            let (ours, theirs) = (self.read_cell(then, cell), self.read_cell(otherwise, cell));
            array.cells.insert(cell, self.words.choice(condition, ours, theirs));
        }
        array
    }

    pub fn read_cell(&mut self, array: &Array, cell: Cell) -> Word {
        let index = cell.map(|part| self.words.constant(part));
        self.read(array, index)
    }

    pub fn read(&mut self, array: &Array, index: [Word; 2]) -> Word {
        if let Some(cell) = self.as_cell(index) {
            let listed = array.cells.get(&cell).copied();
            return listed.unwrap_or_else(|| self.read_layer(&array.below, index));
        }
        let mut value = self.read_layer(&array.below, index);
        self.work += array.cells.len();
        for (&cell, &own) in &array.cells {
            let is_hit = self.is_cell(index, cell);
            value = self.words.choice(is_hit, own, value);
        }
        value
    }

    fn read_layer(&mut self, layer: &Layer, index: [Word; 2]) -> Word {
        if let Some(&known) = layer.reads.borrow().get(&index) {
            return known;
        } else if !self.may_go_on() {
            return Word::ZERO;
        }
        let value = match &layer.content {
            Content::Zeros => Word::ZERO,
            Content::Arbitrary(arbitrary) => self.read_arbitrary(arbitrary, index),
            Content::Stored { older, index: written, value } => match self.is_same(index, *written)
            {
                Word::TRUE => *value,
                is_hit => {
                    let old = self.read(older, index);
                    self.words.choice(is_hit, *value, old)
                }
            },
            Content::Either { condition, then, otherwise } => {
                self.read_either(*condition, (then, index), (otherwise, index))
            }
            Content::Refilled { older, object, with } => {
                let is_hit = self.words.equal(index[0], *object);
                self.read_either(is_hit, (with, index), (older, index))
            }
            Content::Copied { from, object, end, rest } => {
                let is_copied = self.words.less(index[1], *end);
                self.read_either(is_copied, (from, [*object, index[1]]), (rest, index))
            }
            Content::Closed { cell, bindings } => self.at_cell(*cell, bindings, index),
            Content::Latched(variable) => match self.as_cell(index) {
                Some(cell) => self.latch(*variable, Some(cell)),
                None => self.words.free(self.graph.program[*variable].ty),
            },
        };
        layer.reads.borrow_mut().insert(index, value);
        value
    }

    fn read_either(
        &mut self,
        condition: Word,
        then: (&Array, [Word; 2]),
        otherwise: (&Array, [Word; 2]),
    ) -> Word {
        match condition {
            Word::TRUE => self.read(then.0, then.1),
            Word::FALSE => self.read(otherwise.0, otherwise.1),
            _ => {
                let (ours, theirs) =
                    (self.read(then.0, then.1), self.read(otherwise.0, otherwise.1));
                self.words.choice(condition, ours, theirs)
            }
        }
    }

    fn read_arbitrary(&mut self, array: &Arbitrary, index: [Word; 2]) -> Word {
        let own = self.names.cell(self.words, array.birth, index, array.ty);
        let mut value = own;
        let mut reads = array.reads.borrow_mut();
        self.work += reads.len() / 4;
        for &(earlier, its_value) in reads.iter().rev() {
            let is_same = self.is_same(index, earlier);
            value = self.words.choice(is_same, its_value, value);
        }
        reads.push((index, own));
        self.record.cells.extend(array.origin.map(|of| CellRead { of, index, value }));
        value
    }

    /// The cells that an access can touch in a flow, unless it is to one cell or to too many.
    fn touchable(
        &self,
        variable: VarId,
        [object, offset]: [Word; 2],
        guard: &Guard,
        most: usize,
    ) -> Option<Vec<Cell>> {
        let shape = self.graph.program[variable].array?;
        let offsets = match self.few_values(offset, most) {
            Some(offsets) => offsets,
            None => {
                let bounds = guard.bounds_of(self.words, offset);
                let (low, high) = (small(&bounds.low)?, small(&bounds.high)?);
                let (first, stride) = (i128::from(shape.first), i128::from(shape.stride));
                let start = low + (first - low).rem_euclid(stride);
                let offsets = (start..=high).step_by(shape.stride as usize).take(most + 1);
                offsets.map(|offset| i64::try_from(offset).ok()).collect::<Option<_>>()?
            }
        };
        let objects = self.few_values(object, most)?;
        let cells = objects.iter().flat_map(|&object| offsets.iter().map(move |&at| [object, at]));
        (2..=most).contains(&(objects.len() * offsets.len())).then(|| cells.collect())
    }

    /// All the values of a choice among constants, or of a word that has very few.
    fn few_values(&self, word: Word, most: usize) -> Option<BTreeSet<i64>> {
        const NARROW: i64 = 8;
        let mut values = BTreeSet::new();
        let mut seen = BTreeSet::new();
        let mut pending = vec![word];
        while let Some(part) = pending.pop() {
            let bounds = self.words.bounds(part);
            if !seen.insert(part) {
                continue;
            } else if seen.len() > 2 * most {
                return None;
            } else if self.words.op(part) == Op::Choice {
                pending.extend(&self.words.operands(part)[1..]);
            } else if &bounds.high - &bounds.low < Int::from(NARROW) {
                values.extend(i64::try_from(&bounds.low).ok()?..=i64::try_from(&bounds.high).ok()?);
            } else {
                return None;
            }
        }
        Some(values)
    }

    fn as_cell(&self, index: [Word; 2]) -> Option<Cell> {
        let [object, offset] = index.map(|part| i64::try_from(self.words.as_constant(part)?).ok());
        Some([object?, offset?])
    }

    fn is_cell(&mut self, index: [Word; 2], cell: Cell) -> Word {
        let other = cell.map(|part| self.words.constant(part));
        self.is_same(index, other)
    }

    fn is_same(&mut self, ours: [Word; 2], theirs: [Word; 2]) -> Word {
        let is_same_object = self.words.equal(ours[0], theirs[0]);
        if is_same_object == Word::FALSE {
            return Word::FALSE;
        }
        let is_same_offset = self.words.equal(ours[1], theirs[1]);
        self.words.and(is_same_object, is_same_offset)
    }
}
