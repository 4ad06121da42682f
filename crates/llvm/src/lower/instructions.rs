//! Which way each instruction goes.

use super::lowerer::Lowerer;
use super::values::wrapped;
use crate::ir::{Instruction, Op, Sanitizer};
use base::numbers::IntType;
use builder::{Lowered, Value, unsupported};
use module::{Emitter, Undefined};

impl Lowerer<'_> {
    pub fn instruction(&mut self, instruction: &Instruction) -> Lowered<()> {
        let Instruction { op, operands, results, .. } = instruction;
        let value = match (op, &operands[..], &results[..]) {
            (Op::Call(call), ..) => return self.call(instruction, call),
            (_, _, []) => return self.effect(instruction),
            (Op::Copy, &[operand], _) => self.value(operand)?,
            (&Op::Get(slot), ..) => {
                let (ty, variables) = self.slot(slot);
                Value::stored_in(ty, &variables)
            }
            (Op::Alloca(alloca), ..) => self.local_object(alloca, instruction)?,
            (&Op::Load(access), &[address], &[result]) => {
                self.load(address, result, access, instruction)?
            }
            (Op::Offset(offset), &[base, ref indices @ ..], &[result]) => {
                self.offset(offset, base, indices, result)?
            }
            (Op::Distance, &[a, b], &[result]) => self.distance(a, b, result)?,
            (&Op::Binary(arith, signs), &[a, b], &[result]) => {
                self.binary(arith, signs, [a, b], result)?
            }
            (&Op::Compare(relation, signs), &[a, b], _) => {
                self.compare(relation, signs, [a, b], instruction)?
            }
            (&Op::FloatBinary(arith), &[a, b], _) => self.float_binary(arith, a, b)?,
            (Op::FloatNegate, &[operand], _) => self.float_negation(operand)?,
            (&Op::FloatCompare(orders), &[a, b], _) => self.float_compare(orders, a, b)?,
            (&Op::Cast(cast), &[operand], &[result]) => self.cast(cast, operand, result)?,
            (Op::Select, &[condition, then, otherwise], &[result]) => {
                let holds = wrapped(&self.value(condition)?, IntType::BOOL)?;
                let ty = self.local_type(result);
                let sides = [self.fitted(then, &ty)?, self.fitted(otherwise, &ty)?];
                self.choice(holds, sides)
            }
            (Op::Unsupported(what), ..) => return unsupported(what),
            _ => return unsupported("an instruction with such operands"),
        };
        self.define(results[0], value);
        Ok(())
    }

    /// An instruction that has no result.
    fn effect(&mut self, instruction: &Instruction) -> Lowered<()> {
        match (&instruction.op, &instruction.operands[..]) {
            (&Op::Set(slot), &[operand]) => {
                let (ty, variables) = self.slot(slot);
                let value = self.fitted(operand, &ty)?;
                self.before_assigning(&variables);
                self.out.assign_parts(&variables, &value.parts);
            }
            (&Op::Forget(slot), _) => {
                let (_, variables) = self.slot(slot);
                self.before_assigning(&variables);
                self.uninitialise(&variables);
            }
            (Op::Begin, &[object]) => self.begin_life(object)?,
            (Op::End, &[object]) => self.end_life(object)?,
            (&Op::Store(access), &[address, value]) => {
                self.store(address, value, access, instruction)?
            }
            (&Op::CopyBytes { may_overlap }, &[to, from, bytes]) => {
                self.copy_bytes([to, from], bytes, may_overlap)?
            }
            (Op::FillBytes, &[to, byte, bytes]) => self.fill_bytes(to, byte, bytes)?,
            (&Op::Check(sanitizer), &[condition]) => {
                let holds = match sanitizer {
                    Sanitizer::Null | Sanitizer::Exposed => {
                        self.pointer(condition)?.object.is(module::Compare::NotEqual, 0)
                    }
                    _ => wrapped(&self.value(condition)?, IntType::BOOL)?,
                };
                match sanitizer {
                    Sanitizer::Index => self.out.require(holds, Undefined::Bounds),
                    Sanitizer::Length => self.out.require(holds, Undefined::Length),
                    Sanitizer::Null => self.out.require(holds, Undefined::Null),
                    Sanitizer::Exposed => self.doubt_null_reference(holds),
                    _ if instruction.is_library => {}
                    Sanitizer::Enumeration => self.out.flag_if(holds.negated(), Undefined::Other),
                    Sanitizer::Shift if !self.out.checks(Undefined::Shift) => {
                        self.out.flag_if(holds.negated(), Undefined::Overflow)
                    }
                    Sanitizer::Shift => self.out.flag_if(holds.negated(), Undefined::Shift),
                    Sanitizer::Wrap => self.out.flag_if(holds.negated(), Undefined::Wrap),
                }
            }
            (Op::Label(name), _) => surroundings::refuse_reserved(name)?,
            (&Op::Target(target), _) => {
                self.out.made_targets.push(target);
                self.out.emit(module::Instruction::Target(target));
            }
            (Op::Doubt(what), _) => self.out.stop_proofs(what),
            (Op::Unsupported(what), _) => return unsupported(what),
            _ => return unsupported("an instruction with such operands"),
        }
        Ok(())
    }

    fn doubt_null_reference(&mut self, is_bound: module::Expr) {
        if !self.out.assumes(module::Assumption::Defined) {
            let after = self.out.when(is_bound.negated());
            self.out.stop_proofs("the address of a reference that may be null");
            self.out.enter(after);
        }
    }

    /// The first value if the condition holds, and else the second. They have one type.
    pub fn choice(&mut self, holds: module::Expr, [then, otherwise]: [Value; 2]) -> Value {
        let variables = self.out.variables_for("tmp", &then.ty);
        let done = self.out.node();
        let fails = self.out.when(holds);
        self.out.assign_parts(&variables, &then.parts);
        self.out.goto(done);
        self.out.move_to(fails);
        self.out.assign_parts(&variables, &otherwise.parts);
        self.out.enter(done);
        Value::stored_in(then.ty, &variables)
    }
}
