//! `setjmp` and `longjmp`. A buffer holds the number of its landing.

use super::Machine;
use crate::landings::Landing;
use crate::stop::{Outcome, Stop};
use base::numbers::IntType;
use module::{Cell, Expr, Input, NodeId, Point, Pointer, Undefined, VarId};

const NUMBER: Cell = Cell::Int(IntType::unsigned(32));

impl Machine<'_> {
    pub(super) fn set_jump(
        &mut self,
        result: VarId,
        buffer: &Pointer,
        bytes: u64,
        next: NodeId,
        input: &Input,
    ) -> Outcome {
        self.set_jump_at(self.frames.len(), result, (buffer, bytes), next, input)
    }

    pub(super) fn set_jump_at(
        &mut self,
        depth: usize,
        result: VarId,
        (buffer, bytes): (&Pointer, u64),
        next: NodeId,
        input: &Input,
    ) -> Outcome {
        let place = self.registers.place(buffer)?;
        self.memory.check(place, bytes.into(), true)?;
        let number = self.landings.number_of(depth, Point { node: next, ..self.point }, result);
        self.registers.set(result, 0);
        self.memory.store(place, NUMBER, number.into(), true, input)
    }

    /// Gives the variable that takes the value.
    pub(super) fn long_jump(
        &mut self,
        buffer: &Pointer,
        value: &Expr,
        input: &Input,
    ) -> Outcome<VarId> {
        let (landing, value) = self.aim_jump(buffer, value, input)?;
        self.unwind_to(landing.depth);
        self.point = landing.resume;
        self.registers.set(landing.result, value);
        Ok(landing.result)
    }

    /// Where a `longjmp` lands, and what its `setjmp` then gives.
    pub(super) fn aim_jump(
        &mut self,
        buffer: &Pointer,
        value: &Expr,
        input: &Input,
    ) -> Outcome<(Landing, i128)> {
        let (place, value) = (self.registers.place(buffer)?, self.registers.value(value)?);
        let number = self.memory.load(place, NUMBER, input)? as u32;
        let found = self.landings.open.iter().rfind(|landing| landing.number == number);
        let landing = *found.ok_or(Stop::Undefined(Undefined::Other))?;
        Ok((landing, if value == 0 { 1 } else { value }))
    }
}
