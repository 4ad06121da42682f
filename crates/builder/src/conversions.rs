//! The conversions between scalar types.

use crate::builder::Builder;
use crate::types::{Lowered, Type, unsupported};
use crate::value::{Origin, Value};
use base::numbers::{Float, FloatOp, IntType};
use module::{Compare, Expr, MemoryOp, Pointer, Undefined};

impl Builder {
    /// Whether the value is not zero.
    pub fn truth(&mut self, value: Value) -> Lowered<Expr> {
        Ok(match (&value.ty, &value.origin) {
            (Type::Pointer { .. }, _) => self.is_null(value.address()?).negated(),
            (Type::Int(_), Some(Origin::Exact(Pointer { object, offset: Expr::Const(0) }))) => {
                object.clone().is(Compare::NotEqual, 0)
            }
            (Type::Int(ty), _) => {
                Expr::compare(Compare::NotEqual, *ty, value.scalar()?, Expr::Const(0))
            }
            (Type::Float(float), _) => {
                Expr::float(FloatOp::Equal(*float), vec![value.scalar()?, Expr::Const(0)]).negated()
            }
            (Type::Opaque(..) | Type::Void, _) => {
                self.arbitrary(&Type::Int(IntType::BOOL), "`long double`", false).scalar()?
            }
            (Type::Record(_) | Type::Array(..) | Type::Function(_) | Type::Incomplete, _) => {
                return unsupported("a test of what is no scalar");
            }
        })
    }

    pub fn is_null(&mut self, pointer: Pointer) -> Expr {
        let is_constant = pointer.object.constant().is_some_and(|object| object > 0)
            || pointer.offset.constant() == Some(0);
        if !is_constant {
            self.memory(MemoryOp::TestNull(pointer.clone()));
        }
        pointer.object.is(Compare::Equal, 0)
    }

    pub fn convert(&mut self, value: Value, to: &Type) -> Lowered<Value> {
        let number = match (value.ty.clone(), to) {
            (from, _) if from == *to => return Ok(value),
            (_, Type::Void | Type::Opaque(..)) => {
                self.discard(value);
                return Ok(Value { ty: to.clone(), ..Value::VOID });
            }

            (Type::Pointer { .. }, Type::Pointer { .. }) | (Type::Record(_), Type::Record(_)) => {
                return Ok(Value { ty: to.clone(), ..value });
            }
            (Type::Void, _) => {
                return Ok(self.arbitrary(to, "the result of a function that has none", false));
            }
            (_, &Type::Int(IntType::BOOL)) => self.truth(value)?,
            (Type::Opaque(..), _) => {
                if matches!(to, Type::Int(_)) {
                    self.doubt(Expr::Const(1), Undefined::Conversion, "`long double`");
                }
                return Ok(self.arbitrary(to, "`long double`", false));
            }
            (Type::Int(from), Type::Int(ty)) => {
                let is_wide = u64::from(ty.bits) >= 8 * self.pointer_bytes();
                let extends_sign = from.signed && ty.bits > from.bits;
                let origin = value.origin.clone().filter(|_| is_wide && !extends_sign);
                let number =
                    if ty.includes(from) { value.scalar()? } else { value.scalar()?.cast(*ty) };
                return Ok(Value { origin, ..Value::of(to.clone(), number) });
            }
            (Type::Int(from), Type::Float(float)) if from != IntType::unsigned(128) => {
                let op = FloatOp::FromInt(*float);
                let operands = vec![value.scalar()?];
                let is_exact = from.bits <= if *float == Float::Single { 16 } else { 32 };
                if is_exact { Expr::float(op, operands) } else { self.rounded(op, operands) }
            }
            (Type::Float(from), Type::Float(float)) => {
                self.converted(from, *float, value.scalar()?)
            }
            (Type::Float(float), Type::Int(ty)) if ty.bits < 128 => {
                self.float_to_integer(value, float, *ty)?
            }
            (Type::Pointer { .. }, Type::Int(_)) => {
                let address = self.address_as_number(value)?;
                return self.convert(address, to);
            }
            (Type::Int(_), Type::Pointer { .. }) => return self.number_as_address(value, to),
            _ => return unsupported("a conversion between unrelated types"),
        };
        Ok(Value::of(to.clone(), number))
    }
}
