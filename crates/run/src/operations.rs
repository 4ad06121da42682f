//! What the instructions do that stay within their function.

use super::{Machine, Usage};
use crate::place::Place;
use crate::stop::{Outcome, Stop, require};
use base::numbers::IntType;
use module::{
    Cell, Copying, Effect, Expr, Filling, Input, Instruction, MemoryOp, Overlap, Pointer, Reach,
    SiteId, SiteKind, Touch, Undefined, ValueType, WILD,
};

/// Whether two runs of bytes have one in common.
fn meet(a: Place, a_bytes: i128, b: Place, b_bytes: i128) -> bool {
    a.object == b.object && a.offset < b.offset + b_bytes && b.offset < a.offset + a_bytes
}

/// Arithmetic leads away from null, and from an integer to it; a test of the object would miss that.
fn require_plain_null(place: Place) -> Outcome {
    let is_odd = place.object <= 0 && (place.object == 0) != (place.offset == 0);
    if is_odd { Err(Stop::Unmodelled) } else { Ok(()) }
}

impl Machine<'_> {
    #[inline]
    pub(super) fn perform(&mut self, instruction: &Instruction, input: &Input) -> Outcome {
        match instruction {
            Instruction::Memory(operation) => self.operate(operation, input)?,
            Instruction::Skip => {}
            Instruction::Start => self.start_loop(),
            Instruction::Require(holds, kind) => require(self.registers.value(holds)? != 0, *kind)?,
            Instruction::Input(variable, source) => {
                let value = self.read(*source, input)?;
                self.registers.set(*variable, value);
            }
            Instruction::IsUnusual(variable) => self.registers.set(*variable, 0),
            Instruction::IsRun { to, .. } => self.registers.set(*to, 1),
            Instruction::Copy(copy) => self.copy(copy, input)?,
            Instruction::Fill(fill) => self.fill(fill, input)?,
            Instruction::Apart(runs) => {
                let [(a, a_bytes), (b, b_bytes)] = &**runs;
                let (a, a_bytes) = (self.registers.place(a)?, self.registers.value(a_bytes)?);
                let (b, b_bytes) = (self.registers.place(b)?, self.registers.value(b_bytes)?);
                let is_apart = b_bytes == 0 || a != b && !meet(a, a_bytes, b, b_bytes);
                require(is_apart, Undefined::Overlap)?;
            }
            Instruction::PointerTo { to, number, .. } => {
                let address = self.word().wrap_word(self.registers.value(number)?);
                self.registers.set_pointer(to, self.memory.place(address as u64));
            }
            Instruction::Unmodelled { writes, .. } => self.guess(writes)?,
            Instruction::Foreign(call) => self.guess(&call.results)?,
            // The machine itself takes those that lead elsewhere.
            Instruction::Target(_)
            | Instruction::Assign(..)
            | Instruction::Call(..)
            | Instruction::CallThrough { .. }
            | Instruction::SetJump { .. }
            | Instruction::LongJump { .. } => return Err(Stop::Unmodelled),
        }
        Ok(())
    }

    fn word(&self) -> IntType {
        IntType::unsigned(8 * self.module.interface.pointer_bytes as u8)
    }

    fn object(&self, object: &Expr) -> Outcome<i64> {
        Ok(self.registers.value(object)? as i64)
    }

    fn known_object(&self, object: &Expr) -> Outcome<i64> {
        let object = self.object(object)?;
        if i128::from(object) == WILD { Err(Stop::Unmodelled) } else { Ok(object) }
    }

    #[inline]
    fn operate(&mut self, operation: &MemoryOp, input: &Input) -> Outcome {
        match operation {
            MemoryOp::Load(to, access) => {
                let word =
                    self.memory.load(self.registers.place(&access.pointer)?, access.cell, input)?;
                match access.cell {
                    Cell::Int(ty) => self.registers.set(to[0], ty.wrap_word(word)),
                    Cell::Pointer => self.registers.set_pointer(to, self.memory.place(word as u64)),
                }
            }
            MemoryOp::Store { access, parts, initialises } => {
                let mut word = self.registers.value(&parts[0])?;
                if access.cell == Cell::Pointer {
                    let stored =
                        Place { object: word as i64, offset: self.registers.value(&parts[1])? };
                    word = self.memory.address(stored)?.into();
                }
                let place = self.registers.place(&access.pointer)?;
                self.memory.store(place, access.cell, word, !initialises, input)?;
            }
            MemoryOp::TestNull(pointer) => require_plain_null(self.registers.place(pointer)?)?,
            MemoryOp::Equate(to, a, b) => {
                let (a, b) = (self.registers.place(a)?, self.registers.place(b)?);
                require_plain_null(a)?;
                require_plain_null(b)?;
                let are_numbers = a.object < 0 && b.object < 0;
                let are_equal =
                    a == b || are_numbers && self.word().wrap_word(a.offset - b.offset) == 0;
                self.registers.set(*to, are_equal.into());
            }
            MemoryOp::Distance(to, a, b) => {
                let distance = self.distance(self.registers.place(a)?, self.registers.place(b)?)?;
                self.registers.set(*to, distance);
            }
            MemoryOp::AddressOf(to, pointer) => {
                let address = self.memory.address(self.registers.place(pointer)?)?;
                self.registers.set(*to, self.word().wrap_word(address.into()));
            }
            MemoryOp::Uninitialised(object) => {
                let is_null = input.junk.value(0, 0, ValueType::Int(IntType::BOOL)) == 0;
                self.registers.set(*object, if is_null { 0 } else { WILD });
            }
            _ if operation.is_for_proofs() => {}
            MemoryOp::Effect(Effect::Write, ..) => self.guess(&[])?,
            _ => self.manage(operation, input)?,
        }
        Ok(())
    }

    /// The operations on whole objects.
    fn manage(&mut self, operation: &MemoryOp, input: &Input) -> Outcome {
        match operation {
            MemoryOp::Allocate { object, site, bytes, zeroed } => {
                let made = self.allocate(*site, self.registers.value(bytes)? as u64, *zeroed)?;
                self.registers.set(*object, made.into());
            }
            MemoryOp::Renew { object, bytes, zeroed, .. } => {
                let size = self.registers.value(bytes)? as u64;
                self.memory.renew(self.registers.get(*object) as i64, size, *zeroed);
            }
            MemoryOp::Revive { object, bytes, .. } => {
                let object = self.registers.get(*object) as i64;
                if self.memory.size(object).is_none() {
                    self.memory.renew(object, *bytes, false);
                }
            }
            MemoryOp::Release { pointer, is_free: false } => {
                self.memory.end_life(self.object(&pointer.object)?)
            }
            MemoryOp::Release { pointer, is_free: true } => self.free(pointer)?,
            MemoryOp::Move { to, from } => {
                let to = self.object(to)?;
                let old = self.known_object(&from.object)?;
                if let (Some(old_size), Some(size)) = (self.memory.size(old), self.memory.size(to))
                {
                    let [to, old] = [to, old].map(|object| Place { object, offset: 0 });
                    self.memory.copy(to, old, size.min(old_size), true, input)?;
                }
                self.free(from)?;
            }
            MemoryOp::SizeOf(to, object) => {
                let size = self.memory.size(self.known_object(object)?);
                self.registers.set(*to, size.map_or(-1, i128::from));
            }
            MemoryOp::Measure(object) => {
                let site = self.memory.site(self.known_object(object)?);
                if site.is_some_and(|site| self.module.site(site).certain_bytes.is_some()) {
                    return Err(Stop::Unmodelled);
                }
            }
            MemoryOp::Identify(object) => drop(self.known_object(object)?),
            MemoryOp::Touch(Touch { start, reach: Reach::Exactly(bytes), writes, .. }) => {
                let bytes = self.registers.value(bytes)?;
                if bytes != 0 {
                    self.memory.check(self.registers.place(start)?, bytes, *writes)?;
                }
            }
            MemoryOp::Touch(_) => {}
            MemoryOp::IsWritten(to, pointer, bytes) => {
                let is_written =
                    self.memory.is_written(self.registers.place(pointer)?, *bytes, input);
                self.registers.set(*to, is_written.into());
            }
            MemoryOp::IsAligned(to, pointer, alignment) => {
                let address = self.memory.address(self.registers.place(pointer)?)?;
                self.registers.set(*to, address.is_multiple_of(*alignment).into());
            }
            MemoryOp::IsMismatched(to, object, allocator) => {
                let site = self.memory.site(self.known_object(object)?);
                self.registers.set(
                    *to,
                    site.is_some_and(|site| self.module.site(site).is_mismatched(*allocator))
                        .into(),
                );
            }
            MemoryOp::IsLost(to, site, loss) => {
                let held = self.held_objects();
                let is_lost = self.is_lost(*site, *loss, held);
                self.registers.set(*to, is_lost.into());
            }
            MemoryOp::Stream(stream) => {
                let object = self.known_object(&stream.object)?;
                let kind = self.memory.site(object).map(|site| self.module.site(site).kind);
                let is_stream = matches!(
                    kind,
                    Some(SiteKind::Stream | SiteKind::StandardStream | SiteKind::Parameter)
                );
                require(is_stream && self.memory.size(object).is_some(), Undefined::Bounds)?;
            }
            MemoryOp::Miscall(object, ..) => {
                let site = self.memory.site(self.known_object(object)?);
                let is_function =
                    site.is_some_and(|site| self.module.site(site).kind == SiteKind::Function);
                require(is_function, Undefined::Call)?;
            }
            _ => return Err(Stop::Unmodelled),
        }
        Ok(())
    }

    pub(super) fn allocate(&mut self, site: SiteId, size: u64, zeroed: bool) -> Outcome<i64> {
        let made = self.memory.allocate(site, size, zeroed)?;
        if matches!(self.module.site(site).kind, SiteKind::Local | SiteKind::Alloca) {
            self.locals.push(made);
        }
        Ok(made)
    }

    fn distance(&mut self, a: Place, b: Place) -> Outcome<i128> {
        if a.object == b.object && a.object >= 0 {
            return Ok(a.offset - b.offset);
        }
        let word = self.word();
        let (a, b) = (self.memory.address(a)?, self.memory.address(b)?);
        let distance = word.wrap_word(a.into()) - word.wrap_word(b.into());
        i64::try_from(distance).map(i128::from).map_err(|_| Stop::Unmodelled)
    }

    fn free(&mut self, pointer: &Pointer) -> Outcome {
        let object = self.known_object(&pointer.object)?;
        let offset = self.registers.value(&pointer.offset)?;
        if object != 0 {
            let site = self.memory.site(object).filter(|_| self.memory.size(object).is_some());
            let may_be_freed = site.is_some_and(|site| self.module.site(site).may_be_freed());
            if !may_be_freed || offset != 0 {
                self.memory.note_misuse(Place { object, offset }, Usage::Free);
                return Err(Stop::Undefined(Undefined::Bounds));
            }
            self.memory.discard(object);
        }
        Ok(())
    }

    fn copy(&mut self, copy: &Copying, input: &Input) -> Outcome {
        let (to, from) = (self.registers.place(&copy.to)?, self.registers.place(&copy.from)?);
        let bytes = self.registers.value(&copy.bytes)?;
        if bytes == 0 {
            return Ok(());
        } else if copy.overlap == Overlap::Undefined {
            require(to == from || !meet(to, bytes, from, bytes), Undefined::Overlap)?;
        }
        self.memory.copy(to, from, bytes as u64, !copy.initialises, input)
    }

    fn fill(&mut self, Filling { to, byte, bytes, .. }: &Filling, input: &Input) -> Outcome {
        let (byte, bytes) =
            (self.registers.value(byte)? as u8, self.registers.value(bytes)? as u64);
        if bytes > 0 {
            let place = self.registers.place(to)?;
            self.memory.bytes(place, bytes, true, input)?.fill(byte);
            self.memory.note_written(place, bytes);
            self.memory.work += bytes;
        }
        Ok(())
    }
}
