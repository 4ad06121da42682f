//! The compiler's own functions: those that exist only under a `__builtin_` name.

use crate::ast::Node;
use crate::lower::lowerer::Lowerer;
use crate::lower::nodes::has_effects;
use base::numbers::{Float, IntType};
use builder::{Lowered, Type, Value, unsupported};
use module::{Arith, Expr, Overflow, Step, Undefined};
use surroundings::{Call, plain_name};

impl<'a> Lowerer<'a> {
    /// `None` for a function that the surroundings provide.
    pub fn intrinsic(&mut self, call: &Call, operands: &[Node]) -> Lowered<Option<Value>> {
        match plain_name(&call.name) {
            "creal" | "crealf" | "creall" => {
                return self.prefix("__real", call.argument(0)?).map(Some);
            }
            "cimag" | "cimagf" | "cimagl" => {
                return self.prefix("__imag", call.argument(0)?).map(Some);
            }
            "conj" | "conjf" | "conjl" if call.argument(0)?.ty.is_aggregate() => {
                return self.prefix("~", call.argument(0)?).map(Some);
            }
            name if name.starts_with("__sync_") || name.contains("atomic_") => {
                return self.atomic_call(call);
            }
            _ => {}
        }
        let Some(name) = call.name.strip_prefix("__builtin_") else { return Ok(None) };
        let double = |number| Value::of(Type::Float(Float::Double), Float::Double.encode(number));
        Ok(Some(match name {
            "va_start" | "c23_va_start" | "va_end" | "va_copy" | "prefetch" => Value::VOID,
            // Whether Clang evaluates the hint depends on what it can fold.
            "expect" | "expect_with_probability" if operands.iter().skip(1).any(has_effects) => {
                return unsupported(format!("a side effect within `{}`", call.name));
            }
            "expect" | "expect_with_probability" | "assume_aligned" => call.argument(0)?,
            "complex" => self.composite_of(&call.result, call.arguments.clone())?,
            "return_address" | "frame_address" | "extract_return_addr" => {
                self.out.arbitrary(&call.result, format!("`{}`", call.name), false)
            }
            "trap" => {
                self.out.finish(Step::Halt);
                Value::VOID
            }
            "unreachable" => {
                self.out.require(Expr::Const(0), Undefined::Other);
                Value::VOID
            }
            "assume" => {
                let holds = self.truth(call.argument(0)?)?;
                self.out.require(holds, Undefined::Other);
                Value::VOID
            }
            "inf" | "inff" | "infl" | "huge_val" | "huge_valf" | "huge_vall" => {
                double(f64::INFINITY)
            }
            "nan" | "nanf" | "nanl" if call.text(0).as_deref() == Some("") => double(f64::NAN),

            _ if let Some(operation) = name.strip_suffix("_overflow") => {
                let op = match operation {
                    "add" | "sadd" | "saddl" | "saddll" | "uadd" | "uaddl" | "uaddll" => Arith::Add,
                    "sub" | "ssub" | "ssubl" | "ssubll" | "usub" | "usubl" | "usubll" => Arith::Sub,
                    "mul" | "smul" | "smull" | "smulll" | "umul" | "umull" | "umulll" => Arith::Mul,
                    _ => return Ok(None),
                };
                self.overflowing(op, call)?
            }
            _ => return self.vector_built_in(name, call),
        }))
    }

    /// Stores the wrapped result, and tells whether that differs from the exact one.
    fn overflowing(&mut self, op: Arith, call: &Call) -> Lowered<Value> {
        let [a, b] = [self.out.snapshot(call.argument(0)?), self.out.snapshot(call.argument(1)?)];
        let result = call.argument(2)?.pointee()?;
        let is_narrow = |ty: &Type| matches!(ty, Type::Int(IntType { bits: 8..=64, .. }));
        let (&Type::Int(ty), true) =
            (&result.ty, [&a.ty, &b.ty, &result.ty].into_iter().all(is_narrow))
        else {
            return unsupported(format!("`{}` at this width", call.name));
        };
        let (a, b) = (a.scalar()?, b.scalar()?);
        let computed = |overflow| Expr::arith(op, ty, overflow, a.clone(), b.clone());
        self.store(&result, Value::of(Type::Int(ty), computed(Overflow::Wraps)))?;
        Ok(Value::of(Type::INT, computed(Overflow::Tested)))
    }
}
