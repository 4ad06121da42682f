//! Pointers with the sizes of their objects, the checks of an access, and what is assumed of values.

use super::builder::LocalBuilder;
use crate::flowgraph::Step;
use base::numbers::IntType;
use module::{
    Access, Arith, Compare, Construct, Content, Effect, Emitter, Expr, Instruction, MemoryOp,
    OBJECT, OFFSET, Pointer, Reach, SiteId, Undefined, VarId, WILD,
};
use ranges::{Interval, Known};

/// The kinds of undefined behaviour that the instruction gets a test for.
pub(super) fn tested_kinds(instruction: &Instruction) -> Vec<Undefined> {
    let of_access = vec![Undefined::Null, Undefined::Bounds];
    match instruction {
        Instruction::Require(_, kind) => vec![*kind],
        Instruction::Copy(_) | Instruction::Fill(_) => of_access,
        Instruction::Memory(operation) => match **operation {
            MemoryOp::Load(..) | MemoryOp::Store { .. } | MemoryOp::Touch(_) => of_access,
            _ => Vec::new(),
        },
        _ => Vec::new(),
    }
}

impl LocalBuilder<'_> {
    pub(super) fn assign(&mut self, variable: VarId, value: Expr) {
        if let Some(&size) = self.sizes.get(&variable) {
            let bytes = self.size_of(&value);
            self.out.assign(size, bytes);
        }
        self.out.assign(variable, value);
    }

    pub(super) fn size_of(&mut self, object: &Expr) -> Expr {
        match *object {
            Expr::Var(variable) if let Some(&size) = self.sizes.get(&variable) => {
                return size.into();
            }
            // It may lie in any object, which its offset does not show.
            Expr::Const(WILD) => self.out.finish(Step::Escape(Construct::UnknownPointer.into())),
            Expr::Const(..=0) => return Expr::Const(0),
            Expr::Const(site) => {
                let image = self.out.module.site(SiteId::of(site)).image.as_ref();
                if let Some(image) = image.filter(|image| image.content != Content::Foreign) {
                    return Expr::Const(image.size.into());
                }
            }
            _ => {}
        }
        let size = self.out.variable("size", OFFSET);
        self.make_arbitrary(vec![size]);
        size.into()
    }

    /// The node's check of this kind fails where `condition` holds, unless the abstract interpreter has ruled that out.
    pub(super) fn fail_if(&mut self, condition: Expr, kind: Undefined) {
        if self.facts.may_fail(self.point(), kind)
            && let Some(target) = self.out.module.check_target(self.out.seen_span(), kind)
        {
            self.reach_if(condition, target);
        }
    }

    fn take_for_granted(&mut self, holds: Expr) {
        self.out.require_unchecked(holds, Undefined::Other);
    }

    fn assume_within(&mut self, value: Expr, range: Interval, ty: IntType) {
        let possible = Interval::of_type(ty);
        if ty.bits > 64 {
            return;
        }
        if range.low > possible.low && range.low <= possible.high {
            self.take_for_granted(Expr::Const(range.low).is(Compare::AtMost, value.clone()));
        }
        if range.high < possible.high && range.high >= possible.low {
            self.take_for_granted(value.is(Compare::AtMost, range.high));
        }
    }

    /// Those that the current node assigns.
    pub(super) fn assume_values(&mut self, variables: &[VarId]) {
        let Some(facts) = self.facts.at(self.point()) else { return };
        let mut rest = variables;
        for &known in &facts.values {
            match (known, rest) {
                (Known::Pointer { .. }, &[object, offset, ..])
                    if self.out.program[object].ty == OBJECT =>
                {
                    self.assume_pointer(&Pointer::held_in([object, offset]), known);
                    rest = &rest[2..];
                }
                (Known::Number(range), &[number, ..]) if self.out.program[number].ty != OBJECT => {
                    self.assume_within(number.into(), range, self.out.program[number].ty);
                    rest = &rest[1..];
                }
                _ => return,
            }
        }
    }

    fn assume_pointer(&mut self, pointer: &Pointer, known: Known) {
        let Known::Pointer { may_be_null, offset, size, .. } = known else { return };
        let is_null = pointer.object.clone().is(Compare::Equal, 0);
        self.assume_within(pointer.offset.clone(), offset, OFFSET);
        if !may_be_null {
            self.take_for_granted(is_null.clone().negated());
        }
        let bytes = self.size_of(&pointer.object);
        if size.low > 0 {
            self.take_for_granted(
                is_null.clone().or(Expr::Const(size.low).is(Compare::AtMost, bytes.clone())),
            );
        }
        self.take_for_granted(
            is_null.or(bytes.is(Compare::AtMost, size.high.min(i64::MAX.into()))),
        );
    }

    /// Where `is_made` holds, so many bytes from `start` on are accessed.
    fn check(&mut self, start: &Pointer, bytes: Expr, is_made: Expr) -> Expr {
        let facts = self.facts.at(self.point());
        let may_be_invalid = facts.is_some_and(|facts| facts.may_be_invalid);
        let through = facts.and_then(|facts| facts.through);
        let may_be_odd = !matches!(through, Some(Known::Pointer { may_be_odd: false, .. }));
        let size = self.size_of(&start.object);
        // To the abstract interpreter, a pointer made of a number is one to the object at its address, or to an
        // empty one. A copied callee may still give it a negative number.
        let is_object = if may_be_odd {
            Expr::Const(0).is(Compare::Less, start.object.clone())
        } else {
            start.object.clone().is(Compare::NotEqual, 0)
        };
        let room = size.exact(Arith::Sub, start.offset.clone());
        let is_within = Expr::Const(0)
            .is(Compare::AtMost, start.offset.clone())
            .and(bytes.is(Compare::AtMost, room));
        self.fail_if(is_made.clone().and(is_object.clone().negated()), Undefined::Null);
        let is_odd = start.object.clone().is(Compare::NotEqual, 0).and(is_object.clone().negated());
        let is_outside = is_odd.or(is_object.clone().and(is_within.clone().negated()));
        self.fail_if(
            if may_be_invalid { is_made } else { is_made.and(is_outside) },
            Undefined::Bounds,
        );
        is_object.and(is_within)
    }

    /// Gives the condition under which the access is invalid, and the execution goes on.
    fn check_cell(&mut self, access: &Access) -> Expr {
        if let Some(known) = self.facts.at(self.point()).and_then(|facts| facts.through) {
            self.assume_pointer(&access.pointer, known);
        }
        let bytes = access.cell.bytes(self.out.module.interface.pointer_bytes);
        let is_valid = self.check(&access.pointer, Expr::Const(bytes.into()), Expr::Const(1));
        let may_be_dead = self.facts.at(self.point()).is_some_and(|facts| facts.may_be_invalid);
        let goes_on =
            match [Undefined::Bounds, Undefined::Null].map(|kind| self.may_go_on_after(kind)) {
                [true, _] if may_be_dead => return Expr::Const(1),
                [true, _] => return self.out.held(is_valid.negated(), IntType::BOOL),
                [false, true] => self
                    .out
                    .held(access.pointer.object.clone().is(Compare::AtMost, 0), IntType::BOOL),
                [false, false] => Expr::Const(0),
            };
        self.out.require_unchecked(goes_on.clone().or(is_valid), Undefined::Bounds);
        goes_on
    }

    /// Nothing is learnt from such an access, which may be empty.
    pub(super) fn check_bytes(&mut self, starts: &[&Pointer], bytes: &Expr) {
        let bytes = self.out.held(bytes.clone(), IntType::signed(128));
        // A count that seems negative is a huge one.
        self.fail_if(bytes.clone().is(Compare::Less, 0), Undefined::Bounds);
        for start in starts {
            self.check(start, bytes.clone(), bytes.clone().is(Compare::NotEqual, 0));
        }
    }

    /// A test for null goes by the object alone, which is wrong where arithmetic has led to null or from it.
    fn require_plain(&mut self, pointer: &Pointer) {
        if self.facts.at(self.point()).is_some_and(|facts| facts.may_be_displaced) {
            let is_zero = |part: &Expr| part.clone().is(Compare::Equal, 0);
            let is_no_object = pointer.object.clone().is(Compare::AtMost, 0);
            let is_odd = is_no_object
                .and(is_zero(&pointer.object).is(Compare::NotEqual, is_zero(&pointer.offset)));
            let after = self.out.when(is_odd);
            self.out.finish(Step::Escape("arithmetic on a null pointer".into()));
            self.out.move_to(after);
        }
    }

    /// Of pointers to different objects nothing is known, unless one is null.
    fn relate(&mut self, to: VarId, a: &Pointer, b: &Pointer, within_one: Expr) {
        self.make_arbitrary(vec![to]);
        let is_one_object = a.object.clone().is(Compare::Equal, b.object.clone());
        // Numbers share an object, and their order is not that of their signed offsets.
        let is_one_object = is_one_object.and(Expr::Const(0).is(Compare::AtMost, a.object.clone()));
        self.take_for_granted(is_one_object.negated().or(within_one.is(Compare::Equal, to)));
    }

    fn equate(&mut self, to: VarId, a: &Pointer, b: &Pointer) {
        for (null, other) in [(a, b), (b, a)] {
            if null.object == Expr::Const(0) && null.offset == Expr::Const(0) {
                self.require_plain(other);
                return self.out.assign(to, other.object.clone().is(Compare::Equal, 0));
            }
        }
        self.relate(to, a, b, a.offset.clone().is(Compare::Equal, b.offset.clone()));
    }

    pub(super) fn operate(&mut self, operation: MemoryOp) {
        match operation {
            MemoryOp::Load(to, access) => {
                let is_invalid = self.check_cell(&access);
                self.load(&to, &access);
                if is_invalid.constant() != Some(0) {
                    let after = self.out.when(is_invalid);
                    self.make_arbitrary(to.clone());
                    self.out.enter(after);
                }
                self.assume_values(&to);
            }
            MemoryOp::Store { access, parts, .. } => {
                self.check_cell(&access);
                // A write to a constant may take effect or not.
                if self.may_go_on_after(Undefined::ReadOnly) {
                    self.note_write();
                } else {
                    self.store(access, parts);
                }
            }
            MemoryOp::Allocate { object, site, bytes, .. } => {
                self.make_arbitrary(vec![object]);
                self.take_for_granted(Expr::Const(0).is(Compare::Less, object));
                if self.out.module.site(site).certain_bytes.is_none() {
                    self.out.assign(self.sizes[&object], bytes.cast(OFFSET));
                }
            }
            MemoryOp::Renew { object, bytes, .. } => {
                self.out.assign(self.sizes[&object], bytes.cast(OFFSET));
                self.note_write();
            }
            MemoryOp::Revive { object, bytes, .. } => {
                self.out.assign(self.sizes[&object], Expr::Const(bytes.into()));
                self.note_write_of_all();
            }
            MemoryOp::Touch(touch) => match &touch.reach {
                Reach::Exactly(bytes) | Reach::AtMost(bytes) => {
                    self.check_bytes(&[&touch.start], bytes)
                }
                Reach::Unknown => self.check_bytes(&[&touch.start], &Expr::Const(1 << 64)),
            },
            MemoryOp::Volatile(_) => self.note_write_of_all(),
            MemoryOp::Move { .. }
            | MemoryOp::Effect(
                Effect::Write | Effect::UseBeyond | Effect::UseShared | Effect::WriteLibrary,
                ..,
            ) => {
                self.note_write();
            }
            MemoryOp::TestNull(pointer) => self.require_plain(&pointer),
            MemoryOp::Equate(to, a, b) => self.equate(to, &a, &b),
            MemoryOp::Distance(to, a, b) => {
                self.relate(to, &a, &b, a.offset.clone().exact(Arith::Sub, b.offset.clone()))
            }
            MemoryOp::IsWritten(to, ..)
            | MemoryOp::IsAligned(to, ..)
            | MemoryOp::IsMismatched(to, ..) => {
                self.make_arbitrary(vec![to]);
                self.assume_values(&[to]);
            }
            MemoryOp::Locate(pointer) => self.make_arbitrary(pointer.into()),
            MemoryOp::IsLost(to, ..)
            | MemoryOp::SizeOf(to, _)
            | MemoryOp::AddressOf(to, _)
            | MemoryOp::Uninitialised(to) => self.make_arbitrary(vec![to]),
            // Lives, members and what code outside knows are the abstract interpreter's to follow.
            MemoryOp::Shape(..)
            | MemoryOp::Release { .. }
            | MemoryOp::Measure(_)
            | MemoryOp::Window { .. }
            | MemoryOp::Effect(Effect::Share | Effect::Reveal, _, _)
            | MemoryOp::Miscall(..)
            | MemoryOp::Identify(_)
            | MemoryOp::Stream(_) => {}
        }
    }
}
