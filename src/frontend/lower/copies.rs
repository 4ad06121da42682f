//! Struct copies, `memcpy` and `memset`, scalar by scalar at the type that the call site shows.

use super::calls::Call;
use super::padding::Unions;
use super::places::Place;
use super::values::Value;
use super::{Lowerer, contains};
use crate::flowgraph::{Arith, Compare, Expr, Undefined};
use crate::frontend::ast::{Kind, Syntax};
use crate::frontend::builder::Pointer;
use crate::frontend::types::{Length, Lowered, Type};
use crate::term::IntType;

/// An array of at most this many elements is visited without a loop.
const UNROLLED: i128 = 8;

/// Takes a scalar's place, and its offset from the start.
pub type Visitor<'v, 'a> = &'v mut dyn FnMut(&mut Lowerer<'a>, &Place, Expr) -> Lowered<()>;

/// Whether `a` lies past the first of `bytes` at `b`, and among them.
fn starts_within(a: &Pointer, b: &Pointer, bytes: &Expr) -> Expr {
    let same_object = a.object.clone().is(Compare::Equal, b.object.clone());
    let end = b.offset.clone().plus(bytes.clone());
    same_object
        .and(b.offset.clone().is(Compare::Less, a.offset.clone()))
        .and(a.offset.clone().is(Compare::Less, end))
}

/// A copy onto itself does no harm, and compilers make such copies themselves.
fn overlap(a: &Pointer, b: &Pointer, bytes: &Expr) -> Expr {
    starts_within(a, b, bytes).or(starts_within(b, a, bytes))
}

impl<'a> Lowerer<'a> {
    /// Visits each scalar of a place in ascending order, and its padding as bytes.
    pub(super) fn each_scalar(
        &mut self,
        place: &Place,
        offset: Expr,
        visit: Visitor<'_, 'a>,
    ) -> Lowered<()> {
        match &place.ty {
            &Type::Array(ref element, Length::Fixed(count)) => {
                self.each_element(place, element, Expr::Const(count.into()), offset, visit)
            }
            Type::Array(..) => Ok(()),
            Type::Record(_) => {
                let record = self.record(&place.ty)?;
                let mut members = Vec::new();
                for member in record.fields.iter().filter(|member| {
                    member.bits.is_none() && !matches!(member.ty, Type::Array(_, Length::Unknown))
                }) {
                    members.push((self.fixed_size(&member.ty)?, member));
                }
                if record.is_union {
                    members = members
                        .into_iter()
                        .rev()
                        .max_by_key(|(size, member)| (*size, member.ty.is_pointer()))
                        .into_iter()
                        .collect();
                }
                let mut covered = 0;
                for (size, member) in members {
                    self.padding(place, covered, member.offset, &offset, visit)?;
                    self.each_scalar(
                        &place.member(member)?,
                        offset.clone().plus(i128::from(member.offset)),
                        visit,
                    )?;
                    covered = member.offset + size;
                }
                self.padding(place, covered, record.size, &offset, visit)
            }
            &Type::Opaque(size, _) => self.padding(place, 0, size, &offset, visit),
            Type::Int(IntType::BOOL) => visit(self, &place.part(Type::BYTE, 0)?, offset),
            _ => visit(self, place, offset),
        }
    }

    fn padding(
        &mut self,
        place: &Place,
        from: u64,
        to: u64,
        offset: &Expr,
        visit: Visitor<'_, 'a>,
    ) -> Lowered<()> {
        (from..to).map(i128::from).try_for_each(|byte| {
            visit(self, &place.part(Type::BYTE, byte)?, offset.clone().plus(byte))
        })
    }

    pub(super) fn each_element(
        &mut self,
        first: &Place,
        element: &Type,
        count: Expr,
        offset: Expr,
        visit: Visitor<'_, 'a>,
    ) -> Lowered<()> {
        let size = i128::from(self.fixed_size(element)?);
        let mut at = |this: &mut Self, index: Expr| {
            let bytes = index.exact(Arith::Mul, size);
            this.each_scalar(
                &first.part(element.clone(), bytes.clone())?,
                offset.clone().plus(bytes),
                visit,
            )
        };
        if let Some(count @ ..=UNROLLED) = count.constant() {
            return (0..count).try_for_each(|index| at(self, Expr::Const(index)));
        }
        let counted = self.out.start_count(count);
        at(self, counted.index.into())?;
        self.out.end_count(counted);
        Ok(())
    }

    pub(super) fn copy(&mut self, to: &Place, from: &Place) -> Lowered<()> {
        let [target, source] = [to, from]
            .map(|place| Ok(self.snapshot(Value::pointer(Type::Void.pointer(), place.address()?))));
        let source = source?.address()?;
        let target = Place::at(to.ty.clone(), target?.address()?);
        if self.out.checks.contains(&Undefined::Overlap) {
            let (start, bytes) = (target.address()?, self.size_of(&to.ty)?);
            self.out.require(overlap(&start, &source, &bytes).negated(), Undefined::Overlap);
        }
        self.each_scalar(&target, Expr::Const(0), &mut |this, place, offset| {
            this.copy_scalar(place, source.plus(offset))
        })?;
        if self.initialising { Ok(()) } else { self.soil_padding(&target, Unions::AreKept) }
    }

    fn copy_scalar(&mut self, to: &Place, from: Pointer) -> Lowered<()> {
        let value = self.load(&Place::at(to.ty.clone(), from))?;
        self.store(to, value).map(drop)
    }

    /// The type that a pointer argument has before it is cast, and how many of it fill `bytes`.
    pub(super) fn elements(
        &mut self,
        call: &Call<'a>,
        pointers: &[usize],
        size: usize,
    ) -> Lowered<(Type, Expr)> {
        let bytes = self.size_argument(call, size)?;
        let is_scaled = call.written.get(size).is_some_and(|size| {
            contains(size, |part| {
                part.is(Kind::UnaryExprOrTypeTraitExpr) || matches!(part.opcode(), "*" | "<<")
            })
        });
        for written in pointers.iter().filter_map(|&index| call.written.get(index)) {
            let Ok(element) = self.type_of(written.uncast()).and_then(|ty| ty.element()) else {
                continue;
            };
            let element = element.innermost().clone();
            let Ok(unit @ 2..) = self.fixed_size(&element).map(i128::from) else { continue };
            let is_partial = bytes.clone().exact(Arith::Rem, unit).is(Compare::NotEqual, 0);
            if is_partial.constant().map_or(is_scaled, |partial| partial == 0) {
                let escape =
                    self.out.escape_step(&format!("`{}` of a part of an element", call.name));
                self.out.end_if(is_partial, escape);
                return Ok((
                    element,
                    self.out.held(
                        Expr::arith(
                            Arith::Div,
                            IntType::unsigned(64),
                            crate::flowgraph::Overflow::Impossible,
                            bytes,
                            Expr::Const(unit),
                        ),
                        IntType::unsigned(64),
                    ),
                ));
            }
        }
        Ok((Type::BYTE, bytes))
    }

    pub(super) fn copy_bytes(&mut self, call: &Call<'a>, may_overlap: bool) -> Lowered<Value> {
        let (to, from) = (self.pointer_argument(call, 0)?, self.pointer_argument(call, 1)?);
        let (element, count) = self.elements(call, &[0, 1], 2)?;
        let (size, after) = (i128::from(self.fixed_size(&element)?), self.out.node());
        let bytes = count.clone().exact(Arith::Mul, size);
        if may_overlap {
            let escape = self.out.escape_step("`memmove` by a part of an element");
            let forwards = self.out.when(starts_within(&to, &from, &bytes));
            self.out.end_if(
                to.offset.clone().is(Compare::Less, from.offset.clone().plus(size)),
                escape,
            );
            let counted = self.out.start_count(count.clone());
            let start =
                count.clone().plus(-1).exact(Arith::Sub, counted.index).exact(Arith::Mul, size);
            self.each_scalar(
                &Place::at(element.clone(), to.plus(start.clone())),
                start,
                &mut |this, place, offset| this.copy_scalar(place, from.plus(offset)),
            )?;
            self.out.end_count(counted);
            self.out.goto(after);
            self.out.cursor = forwards;
        } else {
            self.out.require(overlap(&to, &from, &bytes).negated(), Undefined::Overlap);
        }
        self.each_element(
            &Place::at(Type::Void, to.clone()),
            &element,
            count,
            Expr::Const(0),
            &mut |this, place, offset| this.copy_scalar(place, from.plus(offset)),
        )?;
        self.out.enter(after);
        Ok(Value::pointer(Type::Void.pointer(), to))
    }

    /// The arguments are two pointers, each with a size.
    pub(super) fn require_apart(&mut self, call: &Call) -> Lowered<Value> {
        let (a, b) = (self.pointer_argument(call, 0)?, self.pointer_argument(call, 2)?);
        let (a_bytes, b_bytes) = (self.size_argument(call, 1)?, self.size_argument(call, 3)?);
        let is_same = a.object.clone().is(Compare::Equal, b.object.clone());
        let is_same = is_same.and(a.offset.clone().is(Compare::Equal, b.offset.clone()));
        let meet = starts_within(&a, &b, &b_bytes).or(starts_within(&b, &a, &a_bytes)).or(is_same);
        let is_empty = b_bytes.is(Compare::Equal, 0);
        self.out.require_if_checked(is_empty.or(meet.negated()), Undefined::Overlap);
        Ok(Value::VOID)
    }

    pub(super) fn set_bytes(&mut self, call: &Call<'a>) -> Lowered<Value> {
        let (to, byte) = (
            self.pointer_argument(call, 0)?,
            self.convert(call.argument(1)?, &Type::BYTE)?.scalar()?,
        );
        let (element, count) = self.elements(call, &[0], 2)?;
        self.each_element(
            &Place::at(Type::Void, to.clone()),
            &element,
            count,
            Expr::Const(0),
            &mut |this, place, _| {
                let size = this.fixed_size(&place.ty)?;
                let whole = IntType::unsigned(8 * size as u8);
                let ones = (0..size).fold(0, |ones, _| ones << 8 | 1);
                let word = Value::of(
                    Type::Int(whole),
                    Expr::arith(
                        Arith::Mul,
                        whole,
                        crate::flowgraph::Overflow::Impossible,
                        byte.clone(),
                        Expr::Const(ones),
                    ),
                );
                let is_float = matches!(place.ty, Type::Float(_));
                this.store(
                    place,
                    if is_float { Value { ty: place.ty.clone(), ..word } } else { word },
                )
                .map(drop)
            },
        )?;
        Ok(Value::pointer(Type::Void.pointer(), to))
    }
}
