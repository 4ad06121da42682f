//! Addresses as numbers. Where objects lie is not modelled, so such a number is any integer; but
//! within one expression it is still known which pointer it came from.

use super::Lowerer;
use super::values::Value;
use crate::flowgraph::{Compare, Expr};
use crate::frontend::builder::{MemoryOp, OFFSET, Pointer, SENTINEL, WILD};
use crate::frontend::types::{Lowered, Type};
use crate::term::IntType;

/// No object lies at an address below this.
const FIRST_PAGE: i128 = 4096;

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
    /// Only null and small integers have a known address.
    pub(super) fn address_as_number(&mut self, pointer: Value) -> Lowered<Value> {
        let (ty, origin) = (self.word(false), self.simple(pointer).address()?);
        let word = IntType::unsigned(8 * self.options.pointer_bytes() as u8);
        if origin.object.constant() == Some(0) {
            return Ok(Value::of(ty, origin.offset.cast(word)));
        }
        self.out.memory(MemoryOp::Share(origin.object.clone()));
        let number = self.out.variable("address", word);
        self.out.assign(number, origin.offset.clone().cast(word));
        let is_not = |object| origin.object.clone().is(Compare::NotEqual, object);
        let after = self.out.when(is_not(0).and(is_not(SENTINEL)));
        self.out.unmodelled(vec![number], "the address of an object as a number", false);
        self.out.enter(after);
        Ok(Value { origin: Some(Origin::Exact(origin)), ..Value::of(ty, number) })
    }

    pub(super) fn number_as_address(&mut self, mut number: Value, to: &Type) -> Lowered<Value> {
        let moved = match number.origin.clone() {
            Some(Origin::Exact(pointer)) => return Ok(Value::pointer(to.clone(), pointer)),
            Some(Origin::Moved(pointer)) => Some(pointer),
            None if number.parts == [Expr::Const(0)] => {
                return Ok(Value::pointer(to.clone(), Pointer::NULL));
            }
            None => None,
        };
        let (pointer, done) = (self.out.pointer_variables("address"), self.out.node());
        if let Some(moved) = moved {
            self.assign_parts(&pointer, &moved.parts());
            let size = self.out.variable("size", OFFSET);
            self.out.memory(MemoryOp::SizeOf(size, pointer[0].into()));
            let is_within = Expr::Const(0)
                .is(Compare::AtMost, pointer[1])
                .and(Expr::Var(pointer[1]).is(Compare::AtMost, size));
            let is_no_object = self.out.when(Expr::Const(0).is(Compare::Less, pointer[0]));
            let escape = self.out.escape_step("integer arithmetic that leaves its object");
            self.out.end_if(is_within.negated(), escape);
            self.out.goto(done);
            self.out.cursor = is_no_object;
            number = self.snapshot(Value::of(Type::Int(OFFSET), pointer[1]));
        }
        let number = self.convert(number, &self.word(true))?;
        let number = self.simple(number).scalar()?;
        self.assign_parts(&pointer, &[Expr::Const(WILD), number.clone()]);
        let is_small = Expr::Const(-FIRST_PAGE)
            .is(Compare::Less, number.clone())
            .and(number.clone().is(Compare::Less, FIRST_PAGE));
        for (condition, object) in [(is_small, SENTINEL), (number.is(Compare::Equal, 0), 0)] {
            let after = self.out.when(condition);
            self.out.assign(pointer[0], object);
            self.out.enter(after);
        }
        self.out.enter(done);
        Ok(Value::stored_in(to.clone(), &pointer))
    }
}
