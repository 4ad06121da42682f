//! Spells out the module's larger instructions in loads, stores and tests: a copy or a fill goes cell
//! by cell, at the type that the source shows.

use super::Builder;
use base::numbers::IntType;
use module::{
    Access, Arith, Cell, Compare, Copying, Emitter, Expr, FIRST_PAGE, Filling, Layout, MemoryOp,
    OBJECT, OFFSET, Overflow, Overlap, Parts, Pointer, Reach, SENTINEL, Touch, Undefined, VarId,
    WILD,
};

/// An array of at most this many elements is visited without a loop.
const UNROLLED: i128 = 8;

/// A cell of a layout.
struct Slot<'l> {
    offset: Expr,
    cell: Cell,
    label: &'l str,
}

type Visitor<'v, 'a> = &'v mut dyn FnMut(&mut Builder<'a>, Slot);

/// Whether `a` lies past the first of `bytes` at `b`, and among them.
fn starts_within(a: &Pointer, b: &Pointer, bytes: &Expr) -> Expr {
    let same_object = a.object.clone().is(Compare::Equal, b.object.clone());
    let end = b.offset.clone().plus(bytes.clone());
    same_object
        .and(b.offset.clone().is(Compare::Less, a.offset.clone()))
        .and(a.offset.clone().is(Compare::Less, end))
}

impl Slot<'_> {
    fn from(&self, start: &Pointer) -> Access {
        Access {
            label: self.label.into(),
            ..Access::plain(start.plus(self.offset.clone()), self.cell)
        }
    }
}

impl<'a> Builder<'a> {
    pub(super) fn spell_copy(&mut self, copy: &Copying) {
        let Copying { to, from, element, .. } = copy;
        let count = self.count(&copy.bytes, element, "a copy");
        let after = self.node();
        let size = i128::from(element.bytes);
        let bytes = count.clone().exact(Arith::Mul, size);
        let mut copy_cell = |this: &mut Self, slot: Slot| {
            let held = this.variables_for(slot.cell);
            let source = Access { label: String::new(), ..slot.from(from) };
            this.memory(MemoryOp::Load(held.clone(), source));
            let parts = held.into_iter().map(Expr::Var).collect();
            this.memory(MemoryOp::Store {
                access: slot.from(to),
                parts,
                initialises: copy.initialises,
            });
        };
        match copy.overlap {
            Overlap::Allowed => {
                let forwards = self.when(starts_within(to, from, &bytes));
                let is_partial =
                    to.offset.clone().is(Compare::Less, from.offset.clone().plus(size));
                self.escape_if(is_partial, "`memmove` by a part of an element");
                let counted = self.start_count(count.clone());
                let index = count.clone().plus(-1).exact(Arith::Sub, counted.index);
                self.each_cell(element, index.exact(Arith::Mul, size), "", &mut copy_cell);
                self.end_count(counted);
                self.goto(after);
                self.move_to(forwards);
            }
            Overlap::Undefined => {
                // A copy onto itself does no harm, and compilers make such copies themselves.
                let overlap = starts_within(to, from, &bytes).or(starts_within(from, to, &bytes));
                self.require(overlap.negated(), Undefined::Overlap);
            }
            Overlap::Ignored => {}
        }
        self.each_element(element, count, Expr::Const(0), "", &mut copy_cell);
        self.enter(after);
    }

    pub(super) fn spell_fill(&mut self, Filling { to, byte, bytes, element }: &Filling) {
        let count = self.count(bytes, element, "`memset`");
        self.each_element(element, count, Expr::Const(0), "", &mut |this, slot| {
            let size = slot.cell.bytes(this.module.interface.pointer_bytes);
            let whole = IntType::unsigned(8 * size as u8);
            let ones = (0..size).fold(0, |ones, _| ones << 8 | 1);
            let word =
                Expr::arith(Arith::Mul, whole, Overflow::Impossible, byte.clone(), ones.into());
            let parts = match slot.cell {
                Cell::Int(ty) if ty == whole => vec![word],
                Cell::Int(ty) => vec![word.cast(ty)],
                Cell::Pointer if word == Expr::Const(0) => Pointer::NULL.parts(),
                Cell::Pointer => {
                    let held = this.variables_for(Cell::Pointer);
                    this.spell_pointer_to(
                        [held[0], held[1]],
                        word.cast(IntType::signed(whole.bits)),
                        None,
                    );
                    held.into_iter().map(Expr::Var).collect()
                }
            };
            this.memory(MemoryOp::Store { access: slot.from(to), parts, initialises: false });
        });
    }

    pub(super) fn spell_apart(&mut self, [(a, a_bytes), (b, b_bytes)]: &[(Pointer, Expr); 2]) {
        let is_same = a.object.clone().is(Compare::Equal, b.object.clone());
        let is_same = is_same.and(a.offset.clone().is(Compare::Equal, b.offset.clone()));
        let meet = starts_within(a, b, b_bytes).or(starts_within(b, a, a_bytes)).or(is_same);
        let is_empty = b_bytes.clone().is(Compare::Equal, 0);
        self.require(is_empty.or(meet.negated()), Undefined::Overlap);
    }

    /// Arithmetic within `origin`'s object needs no address.
    pub(super) fn spell_pointer_to(
        &mut self,
        to: [VarId; 2],
        mut number: Expr,
        origin: Option<&Pointer>,
    ) {
        let ([object, offset], done) = (to, self.node());
        if let Some(origin) = origin {
            self.assign(offset, origin.offset.clone());
            self.assign(object, origin.object.clone());
            let size = self.variable("size", OFFSET);
            self.memory(MemoryOp::SizeOf(size, object.into()));
            let is_within = Expr::Const(0)
                .is(Compare::AtMost, offset)
                .and(Expr::Var(offset).is(Compare::AtMost, size));
            let is_no_object = self.when(Expr::Const(0).is(Compare::Less, object));
            self.escape_if(is_within.negated(), "integer arithmetic that leaves its object");
            self.goto(done);
            self.move_to(is_no_object);
            let word = IntType::signed(8 * self.module.interface.pointer_bytes as u8);
            number = Expr::Var(offset).cast(word);
        }
        let number = self.held(number, OFFSET);
        self.assign(offset, number.clone());
        if let Some(numbered) = self.numbered {
            self.assign(object, numbered);
        }
        self.assign(object, WILD);
        let is_small = Expr::Const(-FIRST_PAGE)
            .is(Compare::Less, number.clone())
            .and(number.clone().is(Compare::Less, FIRST_PAGE));
        for (condition, kind) in [(is_small, SENTINEL), (number.is(Compare::Equal, 0), 0)] {
            let after = self.when(condition);
            self.assign(object, kind);
            self.enter(after);
        }
        if self.numbered.is_some() {
            self.memory(MemoryOp::Locate(to));
        }
        self.enter(done);
    }

    /// Its first return.
    pub(super) fn spell_set_jump(&mut self, result: VarId, start: Pointer, bytes: u64) {
        let reach = Reach::Exactly(Expr::Const(bytes.into()));
        self.memory(MemoryOp::Touch(Touch { start, reach, writes: true, what: "`setjmp`".into() }));
        self.assign(result, 0);
    }

    /// How many elements fill `bytes`.
    fn count(&mut self, bytes: &Expr, element: &Layout, what: &str) -> Expr {
        let wide = IntType::unsigned(64);
        let unit = i128::from(element.bytes);
        if unit <= 1 {
            return bytes.clone();
        }
        let divided = |op| Expr::arith(op, wide, Overflow::Impossible, bytes.clone(), unit.into());
        let is_partial = divided(Arith::Rem).is(Compare::NotEqual, 0);
        self.escape_if(is_partial, format!("{what} of a part of an element"));
        self.held(divided(Arith::Div), wide)
    }

    fn variables_for(&mut self, cell: Cell) -> Vec<VarId> {
        let Cell::Int(ty) = cell else {
            let pair =
                vec![self.variable("object(tmp)", OBJECT), self.variable("offset(tmp)", OFFSET)];
            self.offsets.push(pair[1]);
            return pair;
        };
        vec![self.variable("tmp", ty)]
    }

    fn each_cell(&mut self, layout: &Layout, offset: Expr, label: &str, visit: Visitor<'_, 'a>) {
        match &layout.parts {
            &Parts::Cell(cell) => visit(self, Slot { offset, cell, label }),
            Parts::Elements(element, count) => {
                self.each_element(element, Expr::Const((*count).into()), offset, label, visit);
            }
            Parts::Members(members) => {
                for member in members {
                    let start = offset.clone().plus(i128::from(member.offset));
                    self.each_cell(
                        &member.layout,
                        start,
                        &format!("{label}{}", member.label),
                        visit,
                    );
                }
            }
        }
    }

    fn each_element(
        &mut self,
        element: &Layout,
        count: Expr,
        offset: Expr,
        label: &str,
        visit: Visitor<'_, 'a>,
    ) {
        let start =
            |index: Expr| offset.clone().plus(index.exact(Arith::Mul, i128::from(element.bytes)));
        if let Some(count @ ..=UNROLLED) = count.constant() {
            for index in 0..count {
                self.each_cell(element, start(Expr::Const(index)), label, visit);
            }
            return;
        }
        let counted = self.start_count(count);
        self.each_cell(element, start(counted.index.into()), label, visit);
        self.end_count(counted);
    }
}
