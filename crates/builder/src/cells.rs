//! Reads and writes of a number or a pointer in memory, for code that the source does not have.

use crate::builder::Builder;
use crate::place::Place;
use crate::types::Lowered;
use crate::value::Value;
use module::{Expr, MemoryOp, Pointer, Reach, Touch};

impl Builder {
    pub fn load(&mut self, place: &Place) -> Lowered<Value> {
        let variables = self.variables_for("tmp", &place.ty);
        self.memory(MemoryOp::Load(variables.clone(), place.access()?));
        Ok(Value::stored_in(place.ty.clone(), &variables))
    }

    pub fn store(&mut self, place: &Place, value: Value) -> Lowered<()> {
        let value = self.convert(value, &place.ty)?;
        let parts = self.simple(value).parts;
        self.memory(MemoryOp::Store { access: place.access()?, parts, initialises: false });
        Ok(())
    }

    /// Reads bytes whose value is not modelled.
    pub fn touch(&mut self, start: Pointer, bytes: u64) {
        let reach = Reach::Exactly(Expr::Const(bytes.into()));
        self.memory(MemoryOp::Touch(Touch { start, reach, writes: false, what: "a read".into() }));
    }
}
