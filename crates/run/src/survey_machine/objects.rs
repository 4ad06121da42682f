//! What a survey does with memory.

use super::{Break, Followed, SurveyMachine};
use crate::known_bits::{Bases, KnownBits, KnownInByte, PartlyKnown};
use crate::memory::Memory;
use crate::place::Place;
use module::{
    Access, Assumption, Cell, Copying, Effect, Expr, Filling, Handler, Instruction, LARGEST_OBJECT,
    Loss, MemoryOp, Pointer, Reach, SiteId, SiteKind, Touch, Undefined, VarId, WILD,
};

/// What is known of the place of an access.
enum Aim {
    At(Place),
    /// Somewhere in this object.
    Within(i64),
}

impl Aim {
    fn object(&self) -> i64 {
        match *self {
            Self::At(Place { object, .. }) | Self::Within(object) => object,
        }
    }
}

impl Bases for Memory<'_> {
    fn word_bits(&self) -> u8 {
        8 * self.module.interface.pointer_bytes as u8
    }

    fn aligned_bits(&self, object: i64) -> u32 {
        /// What every allocator gives.
        const OF_BLOCKS: u64 = 8;
        match self.site(object).map(|site| self.module.site(site)) {
            Some(site)
                if matches!(site.kind, SiteKind::Global | SiteKind::ReadOnly | SiteKind::Local) =>
            {
                site.alignment.trailing_zeros()
            }
            Some(site) if matches!(site.kind, SiteKind::Heap | SiteKind::Alloca) => {
                OF_BLOCKS.trailing_zeros()
            }
            _ => 0,
        }
    }

    fn is_within(&self, object: i64, address: i128) -> bool {
        let place = self.place(address as u64 & (u64::MAX >> (64 - self.word_bits())));
        let size = self.size(object).unwrap_or(0);
        place.object == object && (0..=i128::from(size)).contains(&place.offset)
    }
}

impl SurveyMachine<'_> {
    pub(super) fn operate(&mut self, instruction: &Instruction, operation: &MemoryOp) -> Followed {
        match operation {
            MemoryOp::Load(to, access) => self.load(to, access)?,
            MemoryOp::Store { access, parts, initialises } => {
                self.store(access, parts, !initialises)?
            }
            &MemoryOp::Allocate { object, site, ref bytes, .. } => {
                let is_measured = self.module().site(site).certain_bytes.is_none();
                if self.if_known(bytes)?.is_some() && is_measured {
                    return self.perform(instruction);
                }
                let made = self.machine.allocate(site, LARGEST_OBJECT as u64, false)?;
                self.unmeasured.insert(made);
                self.set_known(object, made.into());
            }
            MemoryOp::SizeOf(to, object) if self.is_vague(object)? => self.forget(&[*to]),
            MemoryOp::Move { to, from } if self.is_vague(to)? || self.is_vague(&from.object)? => {
                return Err(Break::Lost);
            }
            MemoryOp::Touch(touch) => self.touch(instruction, touch)?,
            MemoryOp::Equate(to, a, b) => match (self.place(a)?, self.place(b)?) {
                (Some(a), Some(b)) if !self.may_be_equal_by_chance(a, b) => {
                    self.perform(instruction)?
                }
                _ => self.forget(&[*to]),
            },
            MemoryOp::Distance(to, a, b) => match (self.place(a)?, self.place(b)?) {
                (Some(a), Some(b)) if a.object == b.object || a.object.max(b.object) <= 0 => {
                    self.perform(instruction)?
                }
                _ => self.forget(&[*to]),
            },
            MemoryOp::AddressOf(to, pointer) => {
                let Some(place) = self.place(pointer)? else { return Err(Break::Lost) };
                self.perform(instruction)?;
                self.shared.insert(place.object);
                self.set(
                    *to,
                    PartlyKnown {
                        word: self.machine.registers.get(*to),
                        known: self.known_bits_of_address(place),
                    },
                );
            }
            // Where only the offset is not known, the test of the object that follows might miss a way.
            MemoryOp::TestNull(pointer) => match self.if_known(&pointer.object)? {
                None | Some(1..) => {}
                Some(_) => self.perform(instruction)?,
            },
            MemoryOp::Uninitialised(object) => self.forget(&[*object]),
            MemoryOp::Effect(Effect::Write, object, _) => {
                let object = self.known(object)? as i64;
                self.give_away(object)?;
                self.blur(object)?;
            }
            MemoryOp::Effect(Effect::Share | Effect::Reveal, object, _) => {
                let object = self.known(object)? as i64;
                self.shared.insert(object);
            }
            MemoryOp::Effect(Effect::UseBeyond, object, _) => {
                let object = self.known(object)? as i64;
                self.give_away(object)?;
            }
            MemoryOp::Effect(Effect::UseShared, _, _) => self.let_outside_run()?,
            MemoryOp::Volatile(object) => self.before_volatile_access(object)?,
            MemoryOp::IsLost(to, site, loss) => self.find_lost(*to, *site, *loss),
            MemoryOp::IsWritten(to, pointer, bytes) => {
                let place =
                    self.place(pointer)?.filter(|place| !self.unmeasured.contains(&place.object));
                match place {
                    Some(place) if self.machine.memory.is_written(place, *bytes, &self.input) => {
                        self.set_known(*to, 1)
                    }
                    _ => self.forget(&[*to]),
                }
            }
            MemoryOp::IsMismatched(to, object, allocator) => match self
                .place(&Pointer::to(object.clone()))?
            {
                Some(place) => {
                    let site = self.machine.memory.site(place.object);
                    self.set_known(
                        *to,
                        site.is_some_and(|site| self.module().site(site).is_mismatched(*allocator))
                            .into(),
                    );
                }
                None => self.forget(&[*to]),
            },
            MemoryOp::IsAligned(to, pointer, alignment) => {
                let place = self.place(pointer)?;
                let site = place.and_then(|place| self.machine.memory.site(place.object));
                match place {
                    Some(place)
                        if site.is_some_and(|site| {
                            self.module().site(site).alignment >= *alignment
                        }) =>
                    {
                        self.set_known(*to, (place.offset % i128::from(*alignment) == 0).into())
                    }
                    Some(_) | None => self.forget(&[*to]),
                }
            }
            // Runs do not know where an array member ends.
            MemoryOp::Window { .. } | MemoryOp::Locate(_) => return Err(Break::Lost),
            MemoryOp::Shape(..) | MemoryOp::Effect(Effect::WriteLibrary, ..) => {}
            MemoryOp::Renew { object, .. } | MemoryOp::Revive { object, .. } => {
                self.known(&Expr::Var(*object))?;
                self.perform(instruction)?;
            }
            MemoryOp::Release { .. }
            | MemoryOp::Move { .. }
            | MemoryOp::SizeOf(..)
            | MemoryOp::Measure(_)
            | MemoryOp::Miscall(..)
            | MemoryOp::Identify(_)
            | MemoryOp::Stream(_) => self.perform(instruction)?,
        }
        Ok(())
    }

    fn place(&mut self, pointer: &Pointer) -> Followed<Option<Place>> {
        let (object, offset) = (self.if_known(&pointer.object)?, self.if_known(&pointer.offset)?);
        Ok(object.zip(offset).map(|(object, offset)| Place { object: object as i64, offset }))
    }

    /// Whether it is not known which object this is, or how large.
    fn is_vague(&mut self, object: &Expr) -> Followed<bool> {
        Ok(self.if_known(object)?.is_none_or(|object| self.unmeasured.contains(&(object as i64))))
    }

    fn aim(&mut self, pointer: &Pointer, is_length_known: bool, modifies: bool) -> Followed<Aim> {
        let object = self.known(&pointer.object)? as i64;
        if let Some(offset) = self.if_known(&pointer.offset)?
            && is_length_known
            && !self.unmeasured.contains(&object)
        {
            return Ok(Aim::At(Place { object, offset }));
        }
        match self.machine.memory.check(Place { object, offset: 0 }, 0, modifies) {
            Err(_) if !is_length_known => return Err(Break::Lost),
            outcome => outcome?,
        }
        self.may_fail(Undefined::Bounds);
        Ok(Aim::Within(object))
    }

    fn load(&mut self, to: &[VarId], access: &Access) -> Followed {
        let is_number = access.cell != Cell::Pointer;
        let place = match self.aim(&access.pointer, true, false)? {
            Aim::At(place) => place,
            Aim::Within(object) => {
                self.has_leaked_address |=
                    is_number && self.machine.memory.may_hold_pointers(object);
                self.forget(to);
                return Ok(());
            }
        };
        let memory = &mut self.machine.memory;
        let word = memory.load(place, access.cell, &self.input)?;
        let width = memory.module.interface.pointer_bytes;
        let known_bits = memory.known_bits(place, access.cell.bytes(width));
        let is_address = known_bits.iter().copied().eq((0..width as u8).map(KnownInByte::Address));
        let unknown = known_bits.iter().rev().fold(0, |bits, known| match *known {
            KnownInByte::AllBut(own) => bits << 8 | i128::from(own),
            KnownInByte::Address(_) => bits << 8 | 0xFF,
        });
        let has_piece = known_bits.iter().any(|known| matches!(known, KnownInByte::Address(_)));
        let object = memory.place(word as u64).object;
        let known = if is_address && object > 0 {
            KnownBits::Address(object)
        } else {
            KnownBits::AllBut(unknown)
        };
        self.has_leaked_address |= is_number
            && matches!(known, KnownBits::AllBut(bits) if bits != 0)
            && (has_piece || memory.hides_addresses(place.object));
        match (access.cell, known) {
            (Cell::Pointer, _) => self.set_pointer(to, PartlyKnown { word, known }),
            (Cell::Int(ty), KnownBits::Address(object)) => {
                self.shared.insert(object);
                self.set(to[0], PartlyKnown { word: ty.wrap_word(word), known });
            }
            (Cell::Int(ty), KnownBits::AllBut(bits)) => self.set(
                to[0],
                PartlyKnown { word: ty.wrap_word(word), known: KnownBits::of_type(bits, ty) },
            ),
        }
        Ok(())
    }

    /// The pointer with this address, where that is sure to lead to one place.
    pub(super) fn set_pointer(&mut self, to: &[VarId], address: PartlyKnown) {
        let memory = &self.machine.memory;
        let place = memory.place(address.word as u64 & (u64::MAX >> (64 - memory.word_bits())));
        if self.known_bits_of_address(place) == address.known {
            self.set_known(to[0], place.object.into());
            self.set_known(to[1], place.offset);
        } else {
            self.forget(to);
        }
    }

    fn known_bits_of_address(&self, place: Place) -> KnownBits {
        let is_number = place.object <= 0 || self.kind(place.object) == Some(SiteKind::Device);
        if is_number { KnownBits::KNOWN } else { KnownBits::Address(place.object) }
    }

    fn store(&mut self, access: &Access, parts: &[Expr], modifies: bool) -> Followed {
        let value = match access.cell {
            Cell::Int(_) => self.value(&parts[0])?,
            Cell::Pointer => {
                match self.place(&Pointer { object: parts[0].clone(), offset: parts[1].clone() })? {
                    Some(place) => PartlyKnown {
                        word: self.machine.memory.address(place)?.into(),
                        known: self.known_bits_of_address(place),
                    },
                    None => PartlyKnown { word: 0, known: KnownBits::UNKNOWN },
                }
            }
        };
        let aim = self.aim(&access.pointer, true, modifies)?;
        let may_be_address = matches!(value.known, KnownBits::Address(_))
            || access.cell == Cell::Pointer && !value.known.is_known();
        let place = match aim {
            Aim::At(place) => place,
            Aim::Within(object) => return self.blur_with(object, may_be_address),
        };
        let unknown = self.evaluator().unknown_bits(value);
        let memory = &mut self.machine.memory;
        let width = memory.module.interface.pointer_bytes;
        // Far from its object, an address would lead back to another.
        let is_address = matches!(value.known, KnownBits::Address(object) if memory.place(value.word as u64 & (u64::MAX >> (64 - 8 * width))).object == object);
        memory.store(place, access.cell, value.word, modifies, &self.input)?;
        if may_be_address && !is_address {
            memory.note_hidden_address(place.object);
        }
        for (at, known) in memory.known_bits(place, access.cell.bytes(width)).iter_mut().enumerate()
        {
            *known = if is_address {
                KnownInByte::Address(at as u8)
            } else {
                KnownInByte::AllBut((unknown >> (8 * at)) as u8)
            };
        }
        Ok(())
    }

    pub(super) fn copy(&mut self, instruction: &Instruction, copy: &Copying) -> Followed {
        let bytes = self.if_known(&copy.bytes)?;
        if bytes == Some(0) {
            return Ok(());
        }
        let from = self.aim(&copy.from, bytes.is_some(), false)?;
        match (from, self.aim(&copy.to, bytes.is_some(), !copy.initialises)?) {
            (Aim::At(from), Aim::At(to)) => {
                self.perform(instruction)?;
                self.machine.memory.hide_cut_addresses(to, bytes.unwrap_or(0) as u64);
                if self.blurred.contains(&from.object) {
                    self.blurred.insert(to.object);
                }
                Ok(())
            }
            (from, to) => {
                self.may_fail(Undefined::Overlap);
                self.machine.memory.check(
                    Place { object: to.object(), offset: 0 },
                    0,
                    !copy.initialises,
                )?;
                self.blur_with(to.object(), self.machine.memory.may_hold_pointers(from.object()))
            }
        }
    }

    pub(super) fn fill(&mut self, instruction: &Instruction, fill: &Filling) -> Followed {
        let bytes = self.if_known(&fill.bytes)?;
        if bytes == Some(0) {
            return Ok(());
        }
        match (self.aim(&fill.to, bytes.is_some(), true)?, self.if_known(&fill.byte)?) {
            (Aim::At(_), Some(_)) => self.perform(instruction),
            (Aim::At(place), None) => {
                self.machine.memory.check(place, bytes.unwrap_or(0), true)?;
                self.blur(place.object)
            }
            (Aim::Within(object), _) => self.blur(object),
        }
    }

    fn touch(&mut self, instruction: &Instruction, touch: &Touch) -> Followed {
        let bytes = match &touch.reach {
            Reach::Exactly(bytes) | Reach::AtMost(bytes) => self.if_known(bytes)?,
            Reach::Unknown => None,
        };
        let place =
            self.place(&touch.start)?.filter(|place| !self.unmeasured.contains(&place.object));
        match (place, bytes) {
            (Some(_), Some(_)) if matches!(touch.reach, Reach::Exactly(_)) => {
                return self.perform(instruction);
            }
            (Some(place), Some(bytes))
                if self.machine.memory.check(place, bytes, touch.writes).is_ok() => {}
            _ => {
                for kind in instruction.hazards() {
                    self.may_fail(kind);
                }
            }
        }
        Ok(())
    }

    pub(super) fn forget_bytes(&mut self, start: &Pointer, bytes: u64) -> Followed {
        let place = self.place(start)?.ok_or(Break::Lost)?;
        self.machine.memory.bytes(place, bytes, true, &self.input)?;
        self.machine.memory.known_bits(place, bytes).fill(KnownInByte::UNKNOWN);
        Ok(())
    }

    /// Nothing that the object holds is known any more.
    fn blur(&mut self, object: i64) -> Followed {
        if i128::from(object) == WILD {
            return Err(Break::Lost);
        }
        self.machine.memory.blur(object);
        self.blurred.insert(object);
        Ok(())
    }

    fn blur_with(&mut self, object: i64, may_be_address: bool) -> Followed {
        self.blur(object)?;
        if may_be_address {
            self.machine.memory.note_hidden_address(object);
        }
        Ok(())
    }

    fn kind(&self, object: i64) -> Option<SiteKind> {
        self.machine.memory.site(object).map(|site| self.module().site(site).kind)
    }

    /// Code outside would follow the pointers that an object holds, and call a function.
    fn give_away(&mut self, object: i64) -> Followed {
        let may_lead_on = i128::from(object) == WILD
            || self.kind(object) == Some(SiteKind::Function)
            || self.machine.memory.may_hold_pointers(object);
        if may_lead_on { Err(Break::Lost) } else { Ok(()) }
    }

    fn let_outside_run(&mut self) -> Followed {
        if self.has_leaked_address {
            return Err(Break::Lost);
        }
        let module = self.module();
        let mut known_outside: Vec<_> = (1..=module.sites.len() as i64)
            .filter(|&site| self.kind(site) == Some(SiteKind::External))
            .collect();
        if module.stubs_keep_addresses() {
            known_outside.extend(&self.shared);
        }
        for object in known_outside {
            let site = self.machine.memory.site(object).map(|site| module.site(site));
            if !module.assumes(Assumption::Stubs) && site.is_some_and(|site| site.may_be_freed()) {
                return Err(Break::Lost);
            }
            self.give_away(object)?;
            self.blur(object)?;
        }
        Ok(())
    }

    fn before_volatile_access(&mut self, object: &Expr) -> Followed {
        let object = self.known(object)? as i64;
        let module = self.module();
        let may_write = |handler: &Handler| {
            let leads_on = |&site: &SiteId| self.machine.memory.may_hold_pointers(site.object());
            handler.writes.contains(&SiteId::of(object))
                || handler.reads.iter().chain(&handler.writes).any(leads_on)
        };
        let is_interrupted = module.handlers.iter().any(may_write);
        let is_shared = module.stubs_keep_addresses()
            && (self.has_leaked_address || self.shared.contains(&object));
        if is_interrupted {
            return Err(Break::Lost);
        } else if is_shared
            || matches!(self.kind(object), Some(SiteKind::External | SiteKind::Parameter))
        {
            self.blur(object)?;
        } else if self.kind(object) != Some(SiteKind::Device) {
            return Ok(());
        }
        // The access may be the one by which a thread or a device hands over its work.
        if module.stubs_keep_addresses() {
            self.let_outside_run()?;
        }
        Ok(())
    }

    fn may_be_equal_by_chance(&self, a: Place, b: Place) -> bool {
        let memory = &self.machine.memory;
        let is_inside = |place: Place| {
            if self.kind(place.object) == Some(SiteKind::Stream) {
                // It may have been closed, and its place used again.
                return false;
            }
            let size =
                memory.size(place.object).filter(|_| !self.unmeasured.contains(&place.object));
            let is_function = self.kind(place.object) == Some(SiteKind::Function);
            let is_block_start = place.offset == 0
                && self.kind(place.object) == Some(SiteKind::Heap)
                && memory.size(place.object).is_some();
            is_function
                || is_block_start
                || size.is_some_and(|size| (0..i128::from(size)).contains(&place.offset))
        };
        let is_small = |place: Place| place.object <= 0 && i128::from(place.object) != WILD;
        let are_literals = [a, b].iter().all(|it| self.kind(it.object) == Some(SiteKind::ReadOnly));
        let [one, other] =
            [a, b].map(|it| memory.site(it.object).map(|site| self.module().site(site)));
        let are_twins = one.zip(other).is_some_and(|(one, other)| one.may_be_merged_with(other));
        match (a.object <= 0, b.object <= 0) {
            _ if a.object == b.object => false,
            (true, true) => false,
            (true, false) => !is_small(a),
            (false, true) => !is_small(b),
            (false, false) => {
                !is_inside(a)
                    || !is_inside(b)
                    || are_twins
                    || are_literals && (a.offset, b.offset) != (0, 0)
            }
        }
    }

    /// Only a variable of the source is sure to hold its block.
    fn find_lost(&mut self, to: VarId, site: SiteId, loss: Loss) {
        let mut held = Vec::new();
        for frame in &self.machine.frames {
            for variable in &self.module()[frame.resume.function].named_pointers {
                if self.known_bits[frame.base + variable.index()].is_known() {
                    held.push(self.machine.registers.get_in(frame.base, *variable) as i64);
                }
            }
        }
        let is_lost = self.machine.is_lost(site, loss, held);
        self.set_known(to, is_lost.into());
    }
}
