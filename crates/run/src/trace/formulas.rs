//! The formulas of expressions, and the tests that are made of them.

use super::tracer::Tracer;
use super::{Operation, Test, TestKind, ValueId};
use crate::Passage;
use module::{Compare, Expr};

const LONGEST_WORD: u64 = 32;

impl Tracer<'_, '_> {
    pub(super) fn test(&mut self, condition: &Expr, kind: TestKind) {
        let Some(condition) = self.formula(condition).filter(|&it| self.trace.has_leaves(it))
        else {
            return;
        };
        let word = self.word_of(condition);
        let test = Test {
            branch: self.machine.feedback.counters.of(self.machine.point, Passage::First),
            kind,
            condition,
            holds: self.trace.number(condition) != 0,
            caller: self.machine.calls().next(),
            reads_before: self.trace.reads.len() as u32,
            word,
        };
        self.trace.tests.push(test);
    }

    /// Where the test finds that the input differs from a letter that was just read: the text from there on.
    fn word_of(&mut self, condition: ValueId) -> Option<u32> {
        let Operation::Compare(Compare::Equal | Compare::NotEqual, _, [a, b]) =
            self.trace.operation(condition)
        else {
            return None;
        };
        let constant = [a, b].into_iter().find(|&operand| !self.trace.has_leaves(operand))?;
        let letter = self.trace.number(constant) as u8;
        let differs = self.trace.number(a) != self.trace.number(b);
        let (place, _) =
            self.letters.into_iter().flatten().find(|&(_, read)| differs && read == letter)?;
        let room = self.machine.memory.size(place.object)?.checked_sub(place.offset as u64)?;
        let bytes =
            self.machine.memory.bytes(place, room.min(LONGEST_WORD), false, self.input).ok()?;
        let word = bytes.split(|&byte| byte == 0).next().filter(|word| word.len() > 1)?;
        self.trace.words.push(word.to_vec());
        Some(self.trace.words.len() as u32 - 1)
    }

    /// `None` where the input does not bear on it.
    pub(super) fn formula(&mut self, expr: &Expr) -> Option<ValueId> {
        let operation = match *expr {
            Expr::Const(_) => return None,
            Expr::Var(variable) => {
                let value = self.registers[self.machine.registers.base + variable.index()]?;
                return (self.trace.number(value) == self.machine.registers.get(variable))
                    .then_some(value);
            }
            Expr::Cast(ty, ref operand) => {
                let operand = self.formula(operand)?;
                if matches!(self.trace.operation(operand), Operation::Cast(inner, _) if ty.includes(inner))
                {
                    return Some(operand);
                }
                return Some(
                    self.trace.add(
                        Operation::Cast(ty, operand),
                        ty.wrap_word(self.trace.number(operand)),
                    ),
                );
            }
            Expr::Arith(op, ty, overflow, ref operands) => {
                Operation::Arith(op, ty, overflow, self.operands(operands)?)
            }
            Expr::Compare(op, ty, ref operands) => {
                Operation::Compare(op, ty, self.operands(operands)?)
            }
            Expr::Float(..) => return None,
        };
        let number = match operation {
            Operation::Arith(op, ty, overflow, [a, b]) => {
                op.apply(ty, overflow, self.trace.number(a), self.trace.number(b))?
            }
            _ => self.machine.registers.value(expr).ok()?,
        };
        Some(self.trace.add(operation, number))
    }

    fn operands(&mut self, operands: &[Expr; 2]) -> Option<[ValueId; 2]> {
        let formulas = [self.formula(&operands[0]), self.formula(&operands[1])];
        if formulas == [None, None] {
            return None;
        }
        let mut whole = |place: usize| match formulas[place] {
            Some(formula) => Some(formula),
            None => {
                let number = self.machine.registers.value(&operands[place]).ok()?;
                Some(self.trace.add(Operation::Constant, number))
            }
        };
        Some([whole(0)?, whole(1)?])
    }
}
