//! Addresses as numbers. Within one expression it is known which pointer a number came from.

use crate::builder::Builder;
use crate::types::{Lowered, Type};
use crate::value::{Origin, Value};
use base::numbers::IntType;
use module::{Emitter, Instruction, MemoryOp, Pointer};

impl Builder {
    pub fn address_as_number(&mut self, pointer: Value) -> Lowered<Value> {
        let ty = self.word(false);
        let origin = self.simple(pointer).address()?;
        let word = IntType::unsigned(8 * self.pointer_bytes() as u8);
        if origin.object.constant().is_some_and(|object| object <= 0) {
            return Ok(Value::of(ty, origin.offset.cast(word)));
        }
        let number = self.variable("address", word);
        self.memory(MemoryOp::AddressOf(number, origin.clone()));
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
        let pointer = self.pointer_variables("address");
        self.emit(Instruction::PointerTo { to: pointer, number, origin });
        Ok(Value::stored_in(to.clone(), &pointer))
    }
}
