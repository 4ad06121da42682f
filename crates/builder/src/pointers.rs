//! Comparisons of pointers and arithmetic on them, with the conditions that keep those defined.

use crate::builder::Builder;
use crate::types::{Lowered, Type};
use crate::value::Value;
use base::numbers::IntType;
use module::{
    Arith, Assumption, Compare, Emitter, Expr, LARGEST_OBJECT, MemoryOp, OFFSET, Pointer, Undefined,
};

/// So far outside its object, an address is still short of the ends of the address space.
const PAGE: i128 = 4096;

impl Builder {
    pub fn compare_pointers(&mut self, relation: Compare, a: Pointer, b: Pointer) -> Lowered<Expr> {
        let is_number = |pointer: &Pointer| pointer.object.constant().is_some_and(|it| it < 0);
        Ok(match relation {
            Compare::Equal => self.same_address(a, b),
            Compare::NotEqual => self.same_address(a, b).negated(),
            Compare::Less | Compare::AtMost if !is_number(&a) && !is_number(&b) => {
                self.order_of_pointers(relation, a, b)
            }
            Compare::Less | Compare::AtMost => {
                let word = IntType::unsigned(8 * self.pointer_bytes() as u8);
                let [a, b] = [a, b]
                    .map(|it| self.address_as_number(Value::pointer(Type::Void.pointer(), it)));
                Expr::compare(relation, word, a?.scalar()?, b?.scalar()?)
            }
        })
    }

    /// Adds or subtracts so many elements of `size` bytes. An index that could leave the address space is `too_far`.
    pub fn moved(
        &mut self,
        pointer: Pointer,
        direction: Arith,
        mut index: Value,
        size: Expr,
        too_far: Undefined,
    ) -> Lowered<Pointer> {
        if let Type::Int(ty @ IntType { bits: 64.., .. }) = index.ty {
            index = self.simple(index);
            let far = LARGEST_OBJECT / size.constant().unwrap_or(1 << 20).max(1);
            let not_below = if ty.signed {
                Expr::Const(-far).is(Compare::AtMost, index.scalar()?)
            } else {
                Expr::Const(1)
            };
            let not_above = Expr::compare(Compare::AtMost, ty, index.scalar()?, Expr::Const(far));
            self.require(not_below.and(not_above), too_far);
        }
        let offset = pointer.offset.exact(direction, index.scalar()?.exact(Arith::Mul, size));
        Ok(Pointer { object: pointer.object, offset })
    }

    /// `has_named_handlers` tells whether the user has said which interrupts there are.
    pub fn before_volatile_access(&mut self, pointer: &Pointer, has_named_handlers: bool) {
        const NO_INTERRUPTS: &str = "no interrupt changes the program's volatile variables, unless its handler is in the program";
        self.has_volatile_access = true;
        let is_own_local =
            matches!(pointer.object, Expr::Var(object) if self.current.objects.contains(&object));
        if !is_own_local && !has_named_handlers {
            self.note_assumption(NO_INTERRUPTS);
        }
        self.memory(MemoryOp::Volatile(pointer.object.clone()));
    }

    /// In a test such as `p + n < p`, an address far outside its object may have wrapped around.
    fn order_of_pointers(&mut self, relation: Compare, a: Pointer, b: Pointer) -> Expr {
        let is_narrow = self.pointer_bytes() == 4;
        let is_far = |offset: &Expr| {
            let is_below = offset.clone().is(Compare::Less, -PAGE);
            if is_narrow {
                is_below.or(Expr::Const(PAGE).is(Compare::Less, offset.clone()))
            } else {
                is_below
            }
        };
        let may_wrap = is_far(&a.offset).or(is_far(&b.offset));
        let is_of_one_pointer = a.object == b.object && may_wrap.constant() != Some(0);
        if !is_of_one_pointer {
            self.require_near_object(&a);
            self.require_near_object(&b);
        }
        let holds = self.distance(a, b).is(relation, 0);
        if !is_of_one_pointer || !self.may_addresses_wrap() {
            return holds;
        }
        let result = self.variable("tmp", IntType::BOOL);
        self.assign(result, holds);
        let after = self.unusually();
        let is_near = self.when(may_wrap);
        self.unmodelled(vec![result], "an address that may wrap around", false);
        self.enter(is_near);
        self.enter(after);
        result.into()
    }

    /// An address that is compared must not have wrapped around.
    fn require_near_object(&mut self, pointer: &Pointer) {
        let is_near = pointer.offset.constant().is_some_and(|offset| offset.abs() < PAGE);
        if is_near || !self.may_addresses_wrap() {
            return;
        }
        let mut is_near = Expr::Const(-PAGE).is(Compare::AtMost, pointer.offset.clone());
        if self.pointer_bytes() == 4 {
            let size = self.variable("size", OFFSET);
            self.memory(MemoryOp::SizeOf(size, pointer.object.clone()));
            let is_no_object = pointer.object.clone().is(Compare::AtMost, 0);
            let is_short = pointer.offset.clone().is(Compare::AtMost, Expr::Var(size).plus(PAGE));
            is_near = is_near.and(is_short.or(is_no_object));
        }
        self.require(is_near, self.kind_of_far_pointer());
    }

    fn may_addresses_wrap(&self) -> bool {
        self.covers_corruption() && !self.assumes(Assumption::NoOverflow) && !self.in_model
    }

    /// A pointer far outside its object is a target where bounds are checked, and else an obligation.
    pub fn kind_of_far_pointer(&self) -> Undefined {
        if self.checks(Undefined::Bounds) { Undefined::Bounds } else { Undefined::Other }
    }

    fn same_address(&mut self, a: Pointer, b: Pointer) -> Expr {
        let is_null = |pointer: &Pointer| {
            pointer.object.constant() == Some(0) && pointer.offset.constant() == Some(0)
        };
        if is_null(&a) {
            return self.is_null(b);
        } else if is_null(&b) {
            return self.is_null(a);
        }
        // With 64 bits, no offset is long enough to come back to the same address.
        if self.pointer_bytes() == 4 {
            self.require_near_object(&a);
            self.require_near_object(&b);
        }
        if let Some(distance) = constant_distance(&a, &b) {
            return distance.is(Compare::Equal, 0);
        }
        let are_equal = self.variable("tmp", IntType::BOOL);
        self.memory(MemoryOp::Equate(are_equal, a, b));
        are_equal.into()
    }

    /// The bytes from `b` to `a`.
    pub fn distance(&mut self, a: Pointer, b: Pointer) -> Expr {
        constant_distance(&a, &b).unwrap_or_else(|| {
            // The distance from null is the address, which may then come to code outside.
            if b.object.constant() == Some(0) {
                self.share(a.object.clone());
            }
            let distance = self.variable("tmp", OFFSET);
            self.memory(MemoryOp::Distance(distance, a, b));
            distance.into()
        })
    }
}

/// Where both pointers are sure to lead into one object, or are both made of null.
fn constant_distance(a: &Pointer, b: &Pointer) -> Option<Expr> {
    let object = a.object.constant().filter(|&object| object >= 0)?;
    (b.object.constant() == Some(object))
        .then(|| a.offset.clone().exact(Arith::Sub, b.offset.clone()))
}
