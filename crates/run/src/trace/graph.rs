//! The formulas of a trace. Each value keeps the number that it had in the run.

use super::{Length, Read, Test};
use base::numbers::IntType;
use base::{Work, burn};
use module::{Arith, Compare, Overflow, Sequence};

#[derive(Default)]
pub struct Trace {
    pub tests: Vec<Test>,
    pub reads: Vec<Read>,
    pub lengths: Vec<Length>,
    /// Constant texts that the input was compared with, each from the letter that was compared.
    pub words: Vec<Vec<u8>>,
    /// What the objects held that were read at an offset which depends on the input.
    pub(super) tables: Vec<Vec<u8>>,
    values: Vec<Value>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ValueId(u32);

/// One value of the input.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Leaf {
    pub sequence: Sequence,
    pub index: usize,
    pub ty: IntType,
}

#[derive(Clone, Copy, Debug)]
pub enum Operation {
    Constant,
    /// It depends on the input in a way that is not kept.
    Opaque,
    Leaf(Leaf),
    Arith(Arith, IntType, Overflow, [ValueId; 2]),
    Compare(Compare, IntType, [ValueId; 2]),
    Cast(IntType, ValueId),
    /// The cell of a type at an offset of a table.
    Lookup(u32, IntType, ValueId),
}

struct Value {
    operation: Operation,
    number: i128,
    /// As a tree.
    size: u16,
    has_leaves: bool,
}

/// A larger formula becomes opaque.
const LARGEST: u16 = 120;

impl Operation {
    pub fn operands(&self) -> &[ValueId] {
        match self {
            Self::Constant | Self::Opaque | Self::Leaf(_) => &[],
            Self::Arith(.., operands) | Self::Compare(.., operands) => operands,
            Self::Cast(_, operand) | Self::Lookup(.., operand) => std::slice::from_ref(operand),
        }
    }
}

impl Trace {
    pub(super) fn value_count(&self) -> usize {
        self.values.len()
    }

    pub(super) fn add(&mut self, mut operation: Operation, number: i128) -> ValueId {
        let operands = operation.operands().iter().map(|id| &self.values[id.0 as usize]);
        let mut size = 1 + operands.clone().map(|operand| operand.size).sum::<u16>();
        let mut has_leaves = operands.clone().any(|operand| operand.has_leaves);
        let is_test = matches!(operation, Operation::Compare(..)) && size <= 2 * LARGEST + 1;
        if size > 1 && (!has_leaves || size > LARGEST && !is_test) {
            operation = Operation::Opaque;
            size = 1;
            has_leaves = false;
        }
        has_leaves |= matches!(operation, Operation::Leaf(_));
        self.values.push(Value { operation, number, size, has_leaves });
        ValueId(self.values.len() as u32 - 1)
    }

    pub fn operation(&self, id: ValueId) -> Operation {
        self.values[id.0 as usize].operation
    }

    /// What it was in the run.
    pub fn number(&self, id: ValueId) -> i128 {
        self.values[id.0 as usize].number
    }

    pub fn size(&self, id: ValueId) -> usize {
        self.values[id.0 as usize].size.into()
    }

    pub fn has_leaves(&self, id: ValueId) -> bool {
        self.values[id.0 as usize].has_leaves
    }

    pub fn leaf(&self, id: ValueId) -> Option<Leaf> {
        if let Operation::Leaf(leaf) = self.operation(id) { Some(leaf) } else { None }
    }

    /// The input's values within a formula, each once, in the input's order.
    pub fn leaves(&self, id: ValueId) -> Vec<ValueId> {
        let mut leaves = Vec::new();
        self.add_leaves(id, &mut leaves);
        leaves.sort_unstable_by_key(|&leaf| self.leaf(leaf));
        leaves
    }

    fn add_leaves(&self, id: ValueId, leaves: &mut Vec<ValueId>) {
        let Value { operation, has_leaves, .. } = &self.values[id.0 as usize];
        if matches!(operation, Operation::Leaf(_)) && !leaves.contains(&id) {
            leaves.push(id);
        }
        if *has_leaves {
            for &operand in operation.operands().iter() {
                self.add_leaves(operand, leaves);
            }
        }
    }

    /// Its number when some leaves have others; `None` where that is undefined.
    pub fn evaluate(&self, id: ValueId, changes: &[(ValueId, i128)]) -> Option<i128> {
        burn(Work::TraceValue, 1);
        let Value { operation, number, .. } = self.values[id.0 as usize];
        let value = |operand| self.evaluate(operand, changes);
        match operation {
            Operation::Constant | Operation::Opaque => Some(number),
            Operation::Leaf(_) => {
                Some(changes.iter().find(|(leaf, _)| *leaf == id).map_or(number, |&(_, new)| new))
            }
            Operation::Arith(op, ty, overflow, [a, b]) => {
                op.apply(ty, overflow, value(a)?, value(b)?)
            }
            Operation::Compare(op, ty, [a, b]) => Some(op.apply(ty, value(a)?, value(b)?).into()),
            Operation::Cast(ty, operand) => Some(ty.wrap_word(value(operand)?)),
            Operation::Lookup(table, ty, offset) => self.look_up(table, ty, value(offset)?),
        }
    }

    pub(super) fn look_up(&self, table: u32, ty: IntType, offset: i128) -> Option<i128> {
        let rest = self.tables[table as usize].get(usize::try_from(offset).ok()?..)?;
        let bytes = rest.get(..usize::from(ty.bits.div_ceil(8)))?;
        Some(ty.wrap_word(bytes.iter().rev().fold(0, |word, &byte| word << 8 | i128::from(byte))))
    }
}
