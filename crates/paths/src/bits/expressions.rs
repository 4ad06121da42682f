//! What expressions and instructions do to a flow. `None` stands for a flow that has no execution left.

use super::array::{Array, Content};
use super::execution::Execution;
use super::names::{Birth, Owner};
use super::record::{Origin, Read};
use super::state::Flow;
use crate::flowgraph::{
    Arith, Compare, Expr, Initial, Instruction, NodeId, Overflow, Refill, VarId,
};
use base::numbers::IntType;
use logic::circuit::{Op, Word};

impl Execution<'_> {
    /// Any instruction but a target and a call.
    pub fn execute(
        &mut self,
        node: NodeId,
        instruction: &Instruction,
        flow: &mut Flow,
    ) -> Option<()> {
        match instruction {
            Instruction::Skip
            | Instruction::Start
            | Instruction::Target(_)
            | Instruction::Call { .. } => {}
            Instruction::Assign(variable, expr) => {
                let value = self.value(expr, flow)?;
                flow.scalars.set(*variable, value);
            }
            Instruction::Load(variable, array, [object, offset]) => {
                let index = [self.value(object, flow)?, self.value(offset, flow)?];
                let value = self.load(*array, &flow.array(*array), index, &flow.guard);
                flow.scalars.set(*variable, value);
            }
            Instruction::Store(array, [object, offset], expr) => {
                let index = [self.value(object, flow)?, self.value(offset, flow)?];
                let value = self.value(expr, flow)?;
                let stored = self.store(*array, flow.array(*array), (index, value), &flow.guard);
                flow.arrays.set(*array, Some(stored));
            }
            Instruction::Refill(array, object, with) => {
                let object = self.value(object, flow)?;
                let with = match with {
                    Refill::Zero => Array::zeros(),
                    Refill::Uninitialised => self.uninitialised(node, *array),
                    Refill::CopyOf(other, end) => Array::of(Content::Copied {
                        object: self.value(other, flow)?,
                        end: self.value(end, flow)?,
                        from: flow.array(*array),
                        rest: self.uninitialised(node, *array),
                    }),
                };
                let refilled = self.refill(flow.array(*array), object, with);
                flow.arrays.set(*array, Some(refilled));
            }
            Instruction::Input(variable, source) => {
                let declared = &self.graph.program[*source];
                let birth = self.birth(node, Owner::Source(source.index()));
                let value = self.names.scalar(self.words, birth, declared.ty.bits());
                let guard = flow.guard.truth();
                let position = flow.scalar(declared.position);
                self.record.reads.push(Read { source: *source, guard, position, value });
                flow.scalars.set(declared.position, self.words.plus(position, 1));
                flow.scalars.set(*variable, value);
            }
            Instruction::Require(condition, _) => {
                let holds = self.truth(condition, flow)?;
                self.assume(holds, flow)?;
            }
            Instruction::Unmodelled { writes, .. } => self.forget(node, writes, flow),
        }
        Some(())
    }

    pub fn assume(&mut self, truth: Word, flow: &mut Flow) -> Option<()> {
        flow.guard = flow.guard.and(self.words, truth)?;
        Some(())
    }

    pub fn forget(&mut self, node: NodeId, variables: &[VarId], flow: &mut Flow) {
        self.record.lapses.push(flow.guard.truth());
        for &variable in variables {
            let birth = self.birth(node, Owner::Forgotten(variable.index()));
            let declared = &self.graph.program[variable];
            if declared.array.is_some() {
                flow.arrays.set(variable, Some(Array::arbitrary(birth, declared.ty, None)));
            } else {
                flow.scalars.set(variable, self.names.scalar(self.words, birth, declared.ty));
            }
        }
    }

    pub fn uninitialised(&self, node: NodeId, array: VarId) -> Array {
        let declared = &self.graph.program[array];
        let ty = match declared.array.map(|shape| shape.initial) {
            Some(Initial::Zero) => return Array::zeros(),
            Some(Initial::Pointer) => IntType::signed(1),
            Some(Initial::Arbitrary) | None => declared.ty,
        };
        let birth = self.birth(node, Owner::Variable(array.index()));
        Array::arbitrary(birth, ty, Some(Origin::Memory(array)))
    }

    pub fn birth(&self, node: NodeId, of: Owner) -> Birth {
        Birth { moment: self.moment, node, of }
    }

    pub fn truth(&mut self, expr: &Expr, flow: &mut Flow) -> Option<Word> {
        let value = self.value(expr, flow)?;
        Some(self.words.is_not_zero(value))
    }

    pub fn value(&mut self, expr: &Expr, flow: &mut Flow) -> Option<Word> {
        let mut operands = [Word::ZERO; 2];
        for (value, operand) in operands.iter_mut().zip(expr.operands()) {
            *value = self.value(operand, flow)?;
        }
        let [a, b] = operands;
        Some(match *expr {
            Expr::Const(value) => self.words.constant(value),
            Expr::Var(variable) => flow.scalar(variable),
            Expr::Cast(ty, _) => self.words.wrap(a, ty),
            Expr::Float(op, _) => self.words.float(op, &operands[..expr.operands().len()]),
            Expr::Compare(Compare::Less, ..) => self.words.less(a, b),
            Expr::Compare(Compare::AtMost, ..) => self.words.at_most(a, b),
            Expr::Compare(Compare::Equal, ..) => self.words.equal(a, b),
            Expr::Compare(Compare::NotEqual, ..) => {
                let are_equal = self.words.equal(a, b);
                self.words.not(are_equal)
            }
            Expr::Arith(op, ty, overflow, _) => {
                let exact = self.arithmetic(op, ty, a, b);
                match overflow {
                    Overflow::Impossible => exact,
                    Overflow::Wraps => self.words.wrap(exact, ty),
                    Overflow::Tested => {
                        let fits = self.words.fits(exact, ty);
                        self.words.not(fits)
                    }
                    Overflow::Undefined => {
                        let fits = self.words.fits(exact, ty);
                        self.assume(fits, flow)?;
                        self.words.wrap(exact, ty)
                    }
                }
            }
        })
    }

    fn arithmetic(&mut self, op: Arith, ty: IntType, a: Word, b: Word) -> Word {
        let words = &mut *self.words;
        match op {
            Arith::Add => words.add(a, b),
            Arith::Sub => words.sub(a, b),
            Arith::Mul => words.mul(a, b),
            Arith::Div => words.div(a, b),
            Arith::Rem => words.rem(a, b),
            Arith::And => words.and(a, b),
            Arith::Or => words.or(a, b),
            Arith::Xor => words.xor(a, b),
            Arith::Shl | Arith::Shr => {
                // The count was checked before, so this only tells its bounds.
                let count = words.low(b, ty.bits.next_power_of_two().ilog2() as usize);
                words.shift(if op == Arith::Shl { Op::Shl } else { Op::Shr }, a, count)
            }
        }
    }
}
