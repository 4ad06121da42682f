//! Arithmetic and comparisons on numbers and pointers, with the conditions that keep them defined.

use crate::lower::lowerer::Lowerer;
use base::numbers::{Float, FloatOp, IntType};
use builder::{Lowered, Sizes, Type, Value, unsupported};
use module::{Arith, Assumption, Compare, Emitter, Expr, Overflow, Pointer, Undefined};

/// A comparison, and whether its operands change places.
pub fn comparison(operator: &str) -> Option<(Compare, bool)> {
    Some(match operator {
        "==" => (Compare::Equal, false),
        "!=" => (Compare::NotEqual, false),
        "<" => (Compare::Less, false),
        "<=" => (Compare::AtMost, false),
        ">" => (Compare::Less, true),
        ">=" => (Compare::AtMost, true),
        _ => return None,
    })
}

impl Lowerer<'_> {
    pub fn prefix(&mut self, operator: &str, value: Value) -> Lowered<Value> {
        let number = match (operator, &value.ty) {
            ("!", _) => return Ok(Value::of(Type::INT, self.truth(value)?.negated())),
            (_, Type::Record(_)) => return self.composite_prefix(operator, value),
            ("+" | "__real", _) | ("-", Type::Opaque(..)) => return Ok(value),
            ("__imag", Type::Int(_) | Type::Float(_)) => Expr::Const(0),
            ("-", &Type::Int(ty)) => self.checked(Arith::Sub, ty, Expr::Const(0), value.scalar()?),
            ("-", &Type::Float(float)) => {
                Expr::float(FloatOp::Negate(float), vec![value.scalar()?])
            }
            ("~", &Type::Int(ty)) => Expr::arith(
                Arith::Sub,
                ty,
                if ty.signed { Overflow::Impossible } else { Overflow::Wraps },
                Expr::Const(-1),
                value.scalar()?,
            ),
            _ => return unsupported(format!("the operator `{operator}`")),
        };
        Ok(Value::of(value.ty, number))
    }

    /// Applies an operator whose result has type `ty`, to operands that Clang has converted.
    pub fn binary(&mut self, operator: &str, a: Value, b: Value, ty: &Type) -> Lowered<Value> {
        if matches!(a.ty, Type::Record(_)) || matches!(b.ty, Type::Record(_)) {
            return self.composite_binary(operator, a, b, ty);
        } else if let Some((relation, swapped)) = comparison(operator) {
            return Ok(Value::of(
                Type::INT,
                if swapped { self.compare(relation, b, a) } else { self.compare(relation, a, b) }?,
            ));
        }
        let number = match (&a.ty, &b.ty) {
            (Type::Pointer { .. }, Type::Pointer { .. }) => {
                let size = self.size_of(&a.ty.element()?)?;
                self.out.require(size.clone().is(Compare::NotEqual, 0), Undefined::Other);
                let elements =
                    self.out.distance(a.address()?, b.address()?).exact(Arith::Div, size);
                return self.convert(Value::of(Type::Int(IntType::I64), elements), ty);
            }
            (Type::Pointer { .. }, _) => return self.displace(a, b, operator == "-"),
            (_, Type::Pointer { .. }) => return self.displace(b, a, false),
            (&Type::Int(int), Type::Int(_)) => return self.integer(operator, int, a, b),
            (&Type::Float(float), Type::Float(_)) => self.out.float_arithmetic(
                float_operation(operator, float)?,
                vec![a.scalar()?, b.scalar()?],
            ),
            (Type::Opaque(..), _) => return Ok(a),
            _ => return unsupported(format!("the operator `{operator}` on these types")),
        };
        Ok(Value::of(ty.clone(), number))
    }

    fn compare(&mut self, relation: Compare, a: Value, b: Value) -> Lowered<Expr> {
        let equality = matches!(relation, Compare::Equal | Compare::NotEqual);
        let signed =
            |equal: Expr| if relation == Compare::NotEqual { equal.negated() } else { equal };
        let as_pointer = |value: &Value| {
            let is_zero = value.parts == [Expr::Const(0)];
            if is_zero { Some(Pointer::NULL) } else { value.as_pointer() }
        };
        let is_address =
            |value: &Value| value.ty.is_pointer() || value.as_pointer().is_some() && equality;
        if let (true, Some(left), Some(right)) =
            (is_address(&a) || is_address(&b), as_pointer(&a), as_pointer(&b))
        {
            return self.out.compare_pointers(relation, left, right);
        }
        Ok(match a.ty {
            Type::Int(ty) => Expr::compare(relation, ty, a.scalar()?, b.scalar()?),
            Type::Float(float) => {
                let op = if equality {
                    FloatOp::Equal(float)
                } else if relation == Compare::Less {
                    FloatOp::Less(float)
                } else {
                    FloatOp::AtMost(float)
                };
                signed(Expr::float(op, vec![a.scalar()?, b.scalar()?]))
            }
            Type::Opaque(..) => {
                self.out.arbitrary(&Type::Int(IntType::BOOL), "`long double`", false).scalar()?
            }
            _ => return unsupported("a comparison of these types"),
        })
    }

    /// `(char *)0 + n` is an old way to make a pointer of a number, which compilers honour.
    fn displace(&mut self, pointer: Value, index: Value, backwards: bool) -> Lowered<Value> {
        let moved = self.advance(pointer, index, backwards)?;
        match moved.address()? {
            Pointer { object: Expr::Const(0), offset } => {
                self.convert(Value::of(Type::Int(IntType::I64), offset), &moved.ty)
            }
            _ => Ok(moved),
        }
    }

    /// A pointer that is kept must not leave the address space, since no later offset would be exact.
    pub fn advance(&mut self, pointer: Value, index: Value, backwards: bool) -> Lowered<Value> {
        self.move_pointer(pointer, index, backwards, self.out.kind_of_far_pointer())
    }

    /// Where the element is `accessed` at once, an index that goes too far is just an invalid access.
    pub fn element_at(&mut self, pointer: Value, index: Value, accessed: bool) -> Lowered<Value> {
        if accessed && !pointer.ty.element()?.is_aggregate() {
            return self.move_pointer(pointer, index, false, Undefined::Bounds);
        }
        self.advance(pointer, index, false)
    }

    fn move_pointer(
        &mut self,
        pointer: Value,
        mut index: Value,
        backwards: bool,
        too_far: Undefined,
    ) -> Lowered<Value> {
        let size = self.size_of(&pointer.ty.element()?)?;
        if self.may_step_back(&index) {
            index = self.convert(index, &Type::Int(IntType::I64))?;
        }
        let direction = if backwards { Arith::Sub } else { Arith::Add };
        let moved = self.out.moved(pointer.address()?, direction, index, size, too_far)?;
        Ok(Value::pointer(pointer.ty, moved))
    }

    /// Whether an index is a difference of sizes. Where that wraps below zero, the machine steps back.
    fn may_step_back(&self, index: &Value) -> bool {
        let is_difference = matches!(index.parts[..], [Expr::Arith(Arith::Sub, ty, ..)] if ty == IntType::unsigned(64));
        is_difference
            && !self.out.checks(Undefined::Bounds)
            && !self.out.assumes(Assumption::Defined)
    }

    fn integer(&mut self, operator: &str, ty: IntType, a: Value, b: Value) -> Lowered<Value> {
        let (x, y) = (a.scalar()?, b.scalar()?);
        let exact = |op| Expr::arith(op, ty, Overflow::Impossible, x.clone(), y.clone());
        let number = match operator {
            "-" if let (Some(left), Some(right)) = (a.as_pointer(), b.as_pointer()) => {
                self.out.distance(left, right).cast(ty)
            }
            "+" => self.checked(Arith::Add, ty, x.clone(), y.clone()),
            "-" => self.checked(Arith::Sub, ty, x.clone(), y.clone()),
            "*" => self.checked(Arith::Mul, ty, x.clone(), y.clone()),
            "&" => exact(Arith::And),
            "|" => exact(Arith::Or),
            "^" => exact(Arith::Xor),
            "/" | "%" => return self.out.divide(operator == "%", ty, a, b),
            "<<" | ">>" => return self.out.shift(operator == "<<", ty, a, b),
            _ => return unsupported(format!("the operator `{operator}`")),
        };
        let step = IntType::signed(8 * self.out.pointer_bytes() as u8);
        let origin = match (operator, a.origin, b.origin) {
            ("+", Some(origin), None) => Some(origin.plus(y.cast(step))),
            ("+", None, Some(origin)) => Some(origin.plus(x.cast(step))),
            ("-", Some(origin), None) => {
                Some(origin.plus(Expr::Const(0).exact(Arith::Sub, y.cast(step))))
            }
            _ => None,
        };
        Ok(Value { origin, ..Value::of(a.ty, number) })
    }

    fn checked(&mut self, op: Arith, ty: IntType, a: Expr, b: Expr) -> Expr {
        if !ty.signed
            && self.out.checks(Undefined::Wrap)
            && !self.out.in_model
            && !self.out.initialising
            && !self.is_atomic_update
        {
            let [a, b] = [a, b].map(|operand| self.out.held(operand, ty));
            self.out.flag_if(
                Expr::arith(op, ty, Overflow::Tested, a.clone(), b.clone()),
                Undefined::Wrap,
            );
            return Expr::arith(op, ty, Overflow::Wraps, a, b);
        } else if !ty.signed
            || (self.out.dialect.signed_wraps || self.is_atomic_update) && op != Arith::Div
        {
            return Expr::arith(op, ty, Overflow::Wraps, a, b);
        }
        let result = Expr::arith(op, ty, Overflow::Undefined, a, b);
        if !self.out.checks(Undefined::Overflow)
            || !matches!(result, Expr::Arith(_, _, Overflow::Undefined, _))
        {
            return result;
        }
        // It is computed at its own place, which is the target's.
        self.out.check_target(Undefined::Overflow);
        self.out.held(result, ty)
    }
}

fn float_operation(operator: &str, float: Float) -> Lowered<FloatOp> {
    Ok(match operator {
        "+" => FloatOp::Add(float),
        "-" => FloatOp::Sub(float),
        "*" => FloatOp::Mul(float),
        "/" => FloatOp::Div(float),
        _ => return unsupported(format!("the operator `{operator}` on floating point")),
    })
}
