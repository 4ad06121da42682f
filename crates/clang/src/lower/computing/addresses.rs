//! Addresses as numbers. Within one expression it is known which pointer a number came from.

use super::values::Value;
use crate::lower::Lowerer;
use crate::types::{Lowered, Type};
use base::numbers::IntType;
use module::{Emitter, Expr, Instruction, MemoryOp, Pointer};

/// The pointer whose address a number is.
#[derive(Clone)]
pub enum Origin {
    Exact(Pointer),
    /// After integer arithmetic, which may have led to any other object, or to null.
    Moved(Pointer),
}

impl Origin {
    pub fn plus(&self, bytes: Expr) -> Self {
        let (Self::Exact(pointer) | Self::Moved(pointer)) = self;
        Self::Moved(pointer.plus(bytes))
    }
}

impl Value {
    /// The pointer that this value is, or whose unchanged address it is.
    pub fn as_pointer(&self) -> Option<Pointer> {
        match &self.origin {
            _ if self.ty.is_pointer() => self.address().ok(),
            Some(Origin::Exact(pointer)) => Some(pointer.clone()),
            Some(Origin::Moved(_)) | None => None,
        }
    }
}

impl Lowerer<'_> {
    pub fn address_as_number(&mut self, pointer: Value) -> Lowered<Value> {
        let ty = self.word(false);
        let origin = self.simple(pointer).address()?;
        let word = IntType::unsigned(8 * self.options.pointer_bytes() as u8);
        if origin.object.constant().is_some_and(|object| object <= 0) {
            return Ok(Value::of(ty, origin.offset.cast(word)));
        }
        let number = self.out.variable("address", word);
        self.out.memory(MemoryOp::AddressOf(number, origin.clone()));
        Ok(Value { origin: Some(Origin::Exact(origin)), ..Value::of(ty, number) })
    }

    pub fn number_as_address(&mut self, number: Value, to: &Type) -> Lowered<Value> {
        let origin = match number.origin.clone() {
            Some(Origin::Exact(pointer)) => return Ok(Value::pointer(to.clone(), pointer)),
            Some(Origin::Moved(pointer)) => Some(Box::new(pointer)),
            None => None,
        };
        let number = self.convert(number, &self.word(true))?.scalar()?;
        if let Some(address) = number.constant() {
            let pointer = Pointer::to(Pointer::object_of_number(address)).plus(address);
            return Ok(Value::pointer(to.clone(), pointer));
        }
        let pointer = self.out.pointer_variables("address");
        self.out.emit(Instruction::PointerTo { to: pointer, number, origin });
        Ok(Value::stored_in(to.clone(), &pointer))
    }
}
