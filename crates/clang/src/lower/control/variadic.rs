//! Variable arguments. The caller stores them in an array of equal slots, and a `va_list` holds a
//! pointer to the next slot. A program that never reads one passes none.

use crate::ast::{Node, Syntax};
use crate::lower::lowerer::Lowerer;
use crate::lower::nodes::{child, contains};
use crate::lower::state::symbols::Linked;
use builder::{Length, Lowered, Place, Type, Value};
use module::Pointer;

const SLOT: u64 = 16;

fn starts_arguments(call: &Node) -> bool {
    matches!(call.callee(), Some("__builtin_va_start" | "__builtin_c23_va_start"))
}

impl<'a> Lowerer<'a> {
    pub fn reads_variable_arguments(&self, function: Linked) -> bool {
        (self.out.features.va_arg || self.units[function.unit].0.model)
            && contains(function.node, starts_arguments)
    }

    /// The address of the first slot.
    pub fn pass_variable_arguments(&mut self, values: Vec<Value>) -> Lowered<Pointer> {
        let bytes = Length::Fixed(SLOT * values.len() as u64);
        let slots =
            self.automatic_object("arguments", Type::Array(Type::BYTE.into(), bytes), false)?;
        for (index, mut value) in (0..).zip(values) {
            // A slot holds the address of a struct's copy.
            if value.ty.is_aggregate() {
                let copy = self.automatic_object("argument", value.ty.clone(), false)?;
                self.store(&copy, value)?;
                value = Value::pointer(Type::Void.pointer(), copy.address()?);
            }
            self.store(&slots.part(value.ty.clone(), i128::from(SLOT * index))?, value)?;
        }
        slots.address()
    }

    /// Lowers the call if it is `va_start` or `va_copy`.
    pub fn variadic_call(&mut self, call: &'a Node) -> Lowered<Option<Value>> {
        let next = match call.callee() {
            _ if !self.out.features.va_arg && !self.out.in_model => return Ok(None),
            Some("__builtin_va_copy") => {
                let from = self.list_cursor(child(call, 2)?)?;
                self.load(&from)?
            }
            _ if starts_arguments(call) => {
                Value::stored_in(Type::BYTE.pointer(), &self.frame.variable_arguments)
            }
            _ => return Ok(None),
        };
        let cursor = self.list_cursor(child(call, 1)?)?;
        self.store(&cursor, next)?;
        Ok(Some(Value::VOID))
    }

    pub fn next_argument(&mut self, node: &'a Node) -> Lowered<Value> {
        let ty = self.written_type(node)?;
        let cursor = self.list_cursor(child(node, 0)?)?;
        let slot = self.load(&cursor)?;
        let slot = self.out.snapshot(slot).address()?;
        self.store(&cursor, Value::pointer(cursor.ty.clone(), slot.plus(i128::from(SLOT))))?;
        if !ty.is_aggregate() {
            return self.load(&Place::at(ty, slot));
        }
        let copy = self.load(&Place::at(Type::Void.pointer(), slot))?;
        self.load(&Place::at(ty, copy.address()?))
    }

    /// A `va_list` is an array of one struct, which arrives as a pointer; or a struct; or a plain pointer.
    fn list_cursor(&mut self, list: &'a Node) -> Lowered<Place> {
        if list.bare().opcode() == "ArrayToPointerDecay" || list.bare().opcode() == "LValueToRValue"
        {
            return Ok(Place::at(Type::BYTE.pointer(), self.value(list)?.address()?));
        }
        let place = self.place(list)?;
        if place.ty.is_pointer() { Ok(place) } else { place.part(Type::BYTE.pointer(), 0) }
    }
}
