//! The values of locals and constants.
//!
//! A local stays an expression for as long as that means the same, so that the module has the source's own
//! statements. The type of an integer says what its expression can be, and may be narrower than its bits in the IR:
//! the two agree modulo those.

use super::lowerer::Lowerer;
use crate::ir::{LocalId, Operand, Scalar, Shown, SlotId};
use crate::passes::is_usually_signed;
use base::numbers::IntType;
use builder::{Lowered, Origin, Type, Value, unsupported};
use module::{Emitter, Expr, MemoryOp, Pointer, VarId};

/// A larger expression is held in a variable.
const LARGEST_EXPRESSION: usize = 24;

pub fn type_of(scalar: Scalar, is_signed: bool) -> Type {
    match scalar {
        Scalar::Int(bits) => Type::Int(IntType { bits, signed: is_signed && bits > 1 }),
        Scalar::Float(float) => Type::Float(float),
        Scalar::Pointer => Type::Void.pointer(),
    }
}

/// As a function takes or gives it.
pub fn declared_type(scalar: Scalar, shown: Option<&Shown>) -> Type {
    match shown {
        Some(shown @ Shown::Pointer { .. }) => source_type(shown),
        _ => type_of(scalar, shown.and_then(Shown::is_signed).unwrap_or(is_usually_signed(scalar))),
    }
}

fn source_type(shown: &Shown) -> Type {
    match shown {
        Shown::Number(number) => Type::of(*number),
        Shown::Pointer { to, is_const, .. } => {
            Type::Pointer { to: source_type(to).into(), is_const: *is_const }
        }
        Shown::Void => Type::Void,
        Shown::Function => Type::Function(Type::Void.into()),
        Shown::Other(Some(size)) => Type::Opaque(*size, 1),
        Shown::Other(None) | Shown::Container(..) => Type::Incomplete,
    }
}

/// The integer's expression in a type of its bits in the IR, or of fewer.
pub fn wrapped(value: &Value, ty: IntType) -> Lowered<Expr> {
    match (&value.ty, value.scalar()?) {
        (_, constant @ Expr::Const(_)) => Ok(constant.cast(ty)),
        (&Type::Int(own), number) => Ok(if ty.includes(own) { number } else { number.cast(ty) }),
        _ => unsupported("a value that is used as an integer"),
    }
}

fn size(expression: &Expr) -> usize {
    1 + expression.operands().iter().map(size).sum::<usize>()
}

fn variables_of(value: &Value) -> Vec<VarId> {
    let mut variables = Vec::new();
    value.parts.iter().for_each(|part| part.add_variables(&mut variables));
    variables
}

impl Lowerer<'_> {
    pub fn scalar(&self, operand: Operand) -> Scalar {
        self.frame.body.scalar(operand)
    }

    pub fn local_type(&self, local: LocalId) -> Type {
        type_of(self.frame.body.locals[local].scalar, self.frame.signs.of_local(local))
    }

    pub fn value(&mut self, operand: Operand) -> Lowered<Value> {
        Ok(match operand {
            Operand::Local(local) => match &self.frame.values[local] {
                Some(value) => value.clone(),
                None => return unsupported("a value that is used before it is computed"),
            },
            Operand::Int(bits, number) => Value::of(type_of(Scalar::Int(bits), true), number),
            Operand::Float(float, bits) => Value::of(Type::Float(float), bits),
            Operand::Address(global, bytes) => Value::pointer(
                Type::Void.pointer(),
                self.address_of(global)?.plus(i128::from(bytes)),
            ),
            Operand::Fixed(number) => Value::pointer(
                Type::Void.pointer(),
                Pointer::to(Pointer::object_of_number(number)).plus(number),
            ),
            Operand::Undefined(scalar) => {
                let ty = type_of(scalar, false);
                let variables = self.out.variables_for("tmp", &ty);
                self.uninitialise(&variables);
                Value::stored_in(ty, &variables)
            }
        })
    }

    pub fn pointer(&mut self, operand: Operand) -> Lowered<Pointer> {
        self.value(operand)?.address()
    }

    /// The value in a type that has its bits.
    pub fn fitted(&mut self, operand: Operand, ty: &Type) -> Lowered<Value> {
        let value = self.value(operand)?;
        match (ty, &value.ty) {
            (&Type::Int(int), _) => Ok(Value {
                origin: value.origin.clone(),
                ..Value::of(ty.clone(), wrapped(&value, int)?)
            }),
            (Type::Pointer { .. }, Type::Pointer { .. }) => Ok(Value { ty: ty.clone(), ..value }),
            (own, other) if own == other => Ok(value),
            _ => unsupported("a value of another type than its use"),
        }
    }

    /// The integer with its own sign, and all of its bits.
    pub fn whole(&mut self, operand: Operand) -> Lowered<Value> {
        let is_signed = operand.local().is_none_or(|local| self.frame.signs.of_local(local));
        self.fitted(operand, &type_of(self.scalar(operand), is_signed))
    }

    pub fn uninitialise(&mut self, variables: &[VarId]) {
        match *variables {
            [object, offset] => {
                self.out.memory(MemoryOp::Uninitialised(object));
                self.out.assign(offset, 0);
            }
            _ => variables.iter().for_each(|&number| self.out.make_uninitialised(number)),
        }
    }

    fn reads_slots(&self, value: &Value) -> bool {
        variables_of(value).iter().any(|it| self.frame.slot_variables.contains(it))
    }

    /// The value as it is now, whatever slots are set later.
    pub fn lasting(&mut self, value: Value) -> Value {
        if self.reads_slots(&value) { self.held(value) } else { value }
    }

    fn held(&mut self, value: Value) -> Value {
        let origin: Option<Origin> = value.origin.clone();
        Value { origin, ..self.out.snapshot(value) }
    }

    pub fn define(&mut self, local: LocalId, mut value: Value) {
        let uses = self.frame.uses_left[local];
        let is_plain = |part: &Expr| size(part) == 1 || value.ty.is_pointer() && size(part) <= 3;
        let is_used_at_once = uses == 1 && self.frame.used_next.contains(&local);
        if value
            .parts
            .iter()
            .any(|part| part.may_overflow() && !is_used_at_once || size(part) > LARGEST_EXPRESSION)
            || uses > 1 && !value.parts.iter().all(is_plain)
        {
            value = self.held(value);
        } else if self.frame.exported.contains(&local) {
            value = self.lasting(value);
        } else if self.reads_slots(&value) {
            self.frame.pending.push(local);
        }
        self.frame.values[local] = Some(value);
    }

    pub fn slot(&mut self, id: SlotId) -> (Type, Vec<VarId>) {
        if let Some(known) = self.frame.slots.get(&id) {
            return known.clone();
        }
        let slot = self.frame.body.slots[id].clone();
        let ty = type_of(slot.scalar, self.frame.signs.of_slot(id));
        let variables =
            self.out.variables_for(slot.declared.as_ref().map_or("tmp", |it| &it.name), &ty);
        if slot.declared.is_some() {
            self.declare(&ty, &variables);
        }
        self.frame.slot_variables.extend(&variables);
        self.frame.slots.insert(id, (ty.clone(), variables.clone()));
        (ty, variables)
    }

    /// Notes that the source has these variables under their names.
    pub fn declare(&mut self, ty: &Type, variables: &[VarId]) {
        if ty.is_pointer() {
            self.out.function().named_pointers.push(variables[0]);
        } else {
            self.out.function()[variables[0]].declared = matches!(ty, Type::Int(_));
        }
    }

    /// Holds the locals that read these variables, and that are still needed.
    pub fn before_assigning(&mut self, variables: &[VarId]) {
        for local in std::mem::take(&mut self.frame.pending) {
            let Some(value) =
                self.frame.values[local].clone().filter(|_| self.frame.uses_left[local] > 0)
            else {
                continue;
            };
            if variables_of(&value).iter().any(|it| variables.contains(it)) {
                self.frame.values[local] = Some(self.held(value));
            } else {
                self.frame.pending.push(local);
            }
        }
    }
}
