//! Holds values in variables.

use crate::builder::Builder;
use crate::types::{Lowered, Type};
use crate::value::Value;
use base::numbers::IntType;
use module::{Cause, Emitter, Expr, NodeId, VarId};

impl Builder {
    /// Fresh variables for the parts of a value.
    pub fn variables_for(&mut self, name: &str, ty: &Type) -> Vec<VarId> {
        match ty.scalar() {
            Some(scalar) => vec![self.variable(name, scalar.bits())],
            None if ty.is_pointer() || ty.is_aggregate() => self.pointer_variables(name).into(),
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
            self.assign(variable, part.clone());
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
    pub fn arbitrary(&mut self, ty: &Type, what: impl Into<Cause>, essential: bool) -> Value {
        let what = what.into();
        let variables = self.variables_for(what.words(), ty);
        self.unmodelled(variables.clone(), what, essential);
        Value::stored_in(ty.clone(), &variables)
    }

    /// Starts code that a proof may or may not go through, and no run, as with [`Emitter::when`].
    pub fn perhaps_unusually(&mut self, what: impl Into<Cause>) -> Lowered<NodeId> {
        let (then, after) = (self.node(), self.unusually());
        let is_taken = self.arbitrary(&Type::Int(IntType::BOOL), what, true).scalar()?;
        self.branch(is_taken, then, after);
        self.move_to(then);
        Ok(after)
    }
}
