//! The values of expressions, and the conversions between their types.

use super::addresses::Origin;
use super::places::Place;
use crate::lower::Lowerer;
use crate::types::{Lowered, Type, unsupported};
use base::numbers::{Float, FloatOp, IntType};
use module::{Compare, Emitter, Expr, MemoryOp, NodeId, Pointer, Undefined, VarId};

#[derive(Clone)]
pub struct Value {
    pub ty: Type,
    /// One for a number; two for a pointer, and for an aggregate its address; else none.
    pub parts: Vec<Expr>,
    pub origin: Option<Origin>,
}

impl Value {
    pub const VOID: Value = Value { ty: Type::Void, parts: Vec::new(), origin: None };

    pub fn of(ty: Type, number: impl Into<Expr>) -> Self {
        Self { ty, parts: vec![number.into()], origin: None }
    }

    pub fn pointer(ty: Type, pointer: Pointer) -> Self {
        Self { ty, parts: pointer.parts(), origin: None }
    }

    pub fn stored_in(ty: Type, variables: &[VarId]) -> Self {
        Self {
            ty,
            parts: variables.iter().map(|&variable| variable.into()).collect(),
            origin: None,
        }
    }

    pub fn scalar(&self) -> Lowered<Expr> {
        if let [number] = &self.parts[..] {
            Ok(number.clone())
        } else {
            unsupported("a value that is used as a number")
        }
    }

    pub fn address(&self) -> Lowered<Pointer> {
        match &self.parts[..] {
            [object, offset] => Ok(Pointer { object: object.clone(), offset: offset.clone() }),
            _ => unsupported("a value that is used as a pointer"),
        }
    }

    pub fn pointee(&self) -> Lowered<Place> {
        Ok(Place::at(self.ty.element()?, self.address()?))
    }
}

impl Lowerer<'_> {
    /// Fresh variables for the parts of a value.
    pub fn variables_for(&mut self, name: &str, ty: &Type) -> Vec<VarId> {
        match ty.scalar() {
            Some(scalar) => vec![self.out.variable(name, scalar.bits())],
            None if ty.is_pointer() || ty.is_aggregate() => self.out.pointer_variables(name).into(),
            None => Vec::new(),
        }
    }

    /// The offset goes first, since it may be computed from the old object.
    pub fn assign_parts(&mut self, variables: &[VarId], parts: &[Expr]) {
        for (&variable, part) in variables
            .iter()
            .zip(parts)
            .rev()
            .filter(|(variable, part)| **part != Expr::Var(**variable))
        {
            self.out.assign(variable, part.clone());
        }
    }

    /// The value as it is now, whatever is assigned later.
    pub fn snapshot(&mut self, value: Value) -> Value {
        if value.parts.iter().all(|part| part.constant().is_some()) {
            return value;
        }
        let variables = self.variables_for("tmp", &value.ty);
        self.assign_parts(&variables, &value.parts);
        Value::stored_in(value.ty, &variables)
    }

    /// The value in a form that is cheap to use twice.
    pub fn simple(&mut self, value: Value) -> Value {
        if value.parts.iter().all(|part| part.operands().is_empty()) {
            value
        } else {
            self.snapshot(value)
        }
    }

    pub fn discard(&mut self, value: Value) {
        if value.parts.iter().any(Expr::may_overflow) {
            self.snapshot(value);
        }
    }

    /// Any value of the type. A run that uses it confirms nothing.
    pub fn arbitrary(&mut self, ty: &Type, what: &str, essential: bool) -> Value {
        let variables = self.variables_for(what, ty);
        self.out.unmodelled(variables.clone(), what, essential);
        Value::stored_in(ty.clone(), &variables)
    }

    /// Starts code that a proof may or may not go through, and no run, as with [`Emitter::when`].
    pub fn perhaps_unusually(&mut self, what: &str) -> Lowered<NodeId> {
        let (then, after) = (self.out.node(), self.out.unusually());
        let is_taken = self.arbitrary(&Type::Int(IntType::BOOL), what, true).scalar()?;
        self.out.branch(is_taken, then, after);
        self.out.move_to(then);
        Ok(after)
    }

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
            (Type::Record(_), _) => self.complex_truth(&value)?,
            (Type::Array(..) | Type::Function(_) | Type::Incomplete, _) => {
                return unsupported("a test of what is no scalar");
            }
        })
    }

    pub fn is_null(&mut self, pointer: Pointer) -> Expr {
        let is_constant = pointer.object.constant().is_some_and(|object| object > 0)
            || pointer.offset.constant() == Some(0);
        if !is_constant {
            self.out.memory(MemoryOp::TestNull(pointer.clone()));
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
            (from, _)
                if from != Type::Void
                    && (self.composite(&from).is_some() || self.composite(to).is_some()) =>
            {
                return self.convert_composite(value, to);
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
                    self.out.doubt(Expr::Const(1), Undefined::Conversion, "`long double`");
                }
                return Ok(self.arbitrary(to, "`long double`", false));
            }
            (Type::Int(from), Type::Int(ty)) => {
                let is_wide = u64::from(ty.bits) >= 8 * self.options.pointer_bytes();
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
