//! The scalars that make up a type, visited one by one or listed as a layout.

use crate::place::Place;
use crate::sizes::Sizes;
use crate::types::{Length, Lowered, Member, Record, Type, unsupported};
use base::numbers::{Float, IntType};
use module::{Arith, Cell, Emitter, Expr, Layout, Part, Parts};
use std::ops::Range;
use std::sync::Arc;

/// An array of at most this many elements is visited without a loop.
const UNROLLED: i128 = 8;

/// Takes a scalar's place, and its offset from the start.
type Visitor<'v, T> = &'v mut dyn FnMut(&mut T, &Place, Expr) -> Lowered<()>;

impl<T: Sizes> Scalars for T {}

pub trait Scalars: Sizes + Sized {
    /// Visits each scalar of a place in ascending order, and its padding as bytes.
    fn each_scalar(
        &mut self,
        place: &Place,
        offset: Expr,
        visit: Visitor<'_, Self>,
    ) -> Lowered<()> {
        match &place.ty {
            &Type::Array(ref element, Length::Fixed(count)) => {
                self.each_element(place, element, Expr::Const(count.into()), offset, visit)
            }
            Type::Array(..) => Ok(()),
            Type::Record(_) => {
                let record = self.record(&place.ty)?;
                let mut covered = 0;
                for (size, member) in stored_members(self, &record)? {
                    visit_padding(self, place, covered, member.offset, &offset, visit)?;
                    self.each_scalar(
                        &place.member(member)?,
                        offset.clone().plus(i128::from(member.offset)),
                        visit,
                    )?;
                    covered = member.offset + size;
                }
                visit_padding(self, place, covered, record.size, &offset, visit)
            }
            &Type::Opaque(size, _) => visit_padding(self, place, 0, size, &offset, visit),
            Type::Int(IntType::BOOL) => visit(self, &place.part(Type::BYTE, 0)?, offset),
            _ => visit(self, place, offset),
        }
    }

    fn each_element(
        &mut self,
        first: &Place,
        element: &Type,
        count: Expr,
        offset: Expr,
        visit: Visitor<'_, Self>,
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
        let counted = self.out().start_count(count);
        at(self, counted.index.into())?;
        self.out().end_count(counted);
        Ok(())
    }

    fn layout_of(&mut self, ty: &Type) -> Lowered<Arc<Layout>> {
        let bytes = self.fixed_size(ty)?;
        let parts = match ty {
            Type::Int(IntType::BOOL) => return Ok(Layout::byte()),
            Type::Int(ty) => Parts::Cell(Cell::Int(*ty)),
            &Type::Float(float @ Float::Extended) => {
                let cell = Cell::Int(float.bits());
                let own = Arc::new(Layout { bytes: cell.bytes(0), parts: Parts::Cell(cell) });
                let rest = padding(own.bytes..bytes);
                Parts::Members(
                    [Part { offset: 0, label: String::new(), layout: own }]
                        .into_iter()
                        .chain(rest)
                        .collect(),
                )
            }
            Type::Float(float) => Parts::Cell(Cell::Int(float.bits())),
            Type::Pointer { .. } => Parts::Cell(Cell::Pointer),
            Type::Array(element, Length::Fixed(count)) => {
                Parts::Elements(self.layout_of(element)?, *count)
            }
            Type::Opaque(..) => Parts::Members(padding(0..bytes).collect()),
            Type::Record(_) => return record_layout(self, ty),
            Type::Array(..) | Type::Void | Type::Function(_) | Type::Incomplete => {
                return unsupported("an incomplete type in memory");
            }
        };
        Ok(Arc::new(Layout { bytes, parts }))
    }
}

fn padding(offsets: Range<u64>) -> impl Iterator<Item = Part> {
    offsets.map(|offset| Part { offset, label: String::new(), layout: Layout::byte() })
}

fn visit_padding<T>(
    this: &mut T,
    place: &Place,
    from: u64,
    to: u64,
    offset: &Expr,
    visit: Visitor<'_, T>,
) -> Lowered<()> {
    for byte in (from..to).map(i128::from) {
        visit(this, &place.part(Type::BYTE, byte)?, offset.clone().plus(byte))?;
    }
    Ok(())
}

/// The members that hold a record's bytes, with their sizes: of a union, the largest.
fn stored_members<'r>(
    this: &mut impl Sizes,
    record: &'r Record,
) -> Lowered<Vec<(u64, &'r Member)>> {
    let mut members = Vec::new();
    for member in &record.fields {
        if member.bits.is_none() && !matches!(member.ty, Type::Array(_, Length::Unknown)) {
            members.push((this.fixed_size(&member.ty)?, member));
        }
    }
    if record.is_union {
        let in_reverse = members.into_iter().rev();
        let largest = in_reverse.max_by_key(|(size, member)| (*size, member.ty.is_pointer()));
        members = Vec::from_iter(largest);
    }
    Ok(members)
}

fn record_layout(this: &mut impl Scalars, ty: &Type) -> Lowered<Arc<Layout>> {
    let record = this.record(ty)?;
    if let Some(known) = record.cells.get() {
        return Ok(known.clone());
    }
    let mut parts = Vec::new();
    let mut covered = 0;
    for (size, member) in stored_members(this, &record)? {
        parts.extend(padding(covered..member.offset));
        let label =
            if member.name.is_empty() { String::new() } else { format!(".{}", member.name) };
        parts.push(Part { offset: member.offset, label, layout: this.layout_of(&member.ty)? });
        covered = member.offset + size;
    }
    parts.extend(padding(covered..record.size));
    let layout = Arc::new(Layout { bytes: record.size, parts: Parts::Members(parts) });
    Ok(record.cells.get_or_init(|| layout).clone())
}
