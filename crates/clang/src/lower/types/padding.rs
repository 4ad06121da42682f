//! The bits of an object that belong to no member. They hold anything after an initialiser of an
//! automatic object, and after a struct is assigned, passed or returned.

use crate::lower::lowerer::Lowerer;
use base::numbers::IntType;
use builder::{Building, Length, Lowered, Member, Place, Record, Scalars, Sizes, Type, Value};
use module::{Arith, Emitter, Expr, Overflow};
use std::ops::Range;

/// A longer gap is filled by a loop.
const UNROLLED_BYTES: u64 = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unions {
    /// Copied whole, since any member may be the one in use.
    AreKept,
    /// Initialised through their first member.
    HaveFirstMember,
}

impl Lowerer<'_> {
    pub fn soil_padding(&mut self, place: &Place, unions: Unions) -> Lowered<()> {
        if !self.has_padding(&place.ty, unions)? {
            return Ok(());
        }
        if let Type::Array(element, Length::Fixed(count)) = &place.ty {
            let size = i128::from(self.fixed_size(element)?);
            let counted = self.out.start_count(Expr::Const((*count).into()));
            let offset = Expr::Var(counted.index).exact(Arith::Mul, size);
            self.soil_padding(&place.part((**element).clone(), offset)?, unions)?;
            self.out.end_count(counted);
            return Ok(());
        }
        let record = self.record(&place.ty)?;
        self.soil_around(place, &record, members_in_use(&record), unions)
    }

    /// Leaves a union as an initialiser of `member` finds it: that member zero, and the rest anything.
    pub fn choose_member(&mut self, place: &Place, member: &Member) -> Lowered<()> {
        let record = self.record(&place.ty)?;
        if member.ty.is_aggregate() {
            self.each_scalar(&place.member(member)?, Expr::Const(0), &mut |this, part, _| {
                this.store(part, Value::of(Type::INT, 0)).map(drop)
            })?;
        }
        self.soil_around(place, &record, std::slice::from_ref(member), Unions::HaveFirstMember)
    }

    fn soil_around(
        &mut self,
        place: &Place,
        record: &Record,
        members: &[Member],
        unions: Unions,
    ) -> Lowered<()> {
        for gap in self.gaps(record, members)? {
            self.soil_bits(place, gap)?;
        }
        for member in members {
            self.soil_padding(&place.member(member)?, unions)?;
        }
        Ok(())
    }

    fn has_padding(&mut self, ty: &Type, unions: Unions) -> Lowered<bool> {
        match ty {
            Type::Array(element, Length::Fixed(1..)) => self.has_padding(element, unions),
            Type::Record(_) => {
                let record = self.record(ty)?;
                if record.is_union && unions == Unions::AreKept {
                    return Ok(false);
                }
                let members = members_in_use(&record);
                for member in members {
                    if self.has_padding(&member.ty, unions)? {
                        return Ok(true);
                    }
                }
                Ok(!self.gaps(&record, members)?.is_empty())
            }
            _ => Ok(false),
        }
    }

    /// The bits of a record that none of `members` has.
    fn gaps(&mut self, record: &Record, members: &[Member]) -> Lowered<Vec<Range<u64>>> {
        let mut gaps = Vec::new();
        let mut covered = 0;
        for member in members {
            let (first, width) = match (member.bits, &member.ty) {
                (Some((first, width)), _) => (u64::from(first), u64::from(width)),
                (None, Type::Array(_, Length::Unknown)) => (0, 0),
                (None, ty) => (0, 8 * self.fixed_size(ty)?),
            };
            let start = 8 * member.offset + first;
            gaps.push(covered..start);
            covered = start + width;
        }
        gaps.push(covered..8 * record.size);
        gaps.retain(|gap| !gap.is_empty());
        Ok(gaps)
    }

    fn soil_bits(&mut self, place: &Place, bits: Range<u64>) -> Lowered<()> {
        let whole = bits.start.div_ceil(8)..bits.end / 8;
        let mut single: Vec<_> = vec![bits.start / 8, (bits.end - 1) / 8];
        if whole.end.saturating_sub(whole.start) > UNROLLED_BYTES {
            single.retain(|byte| !whole.contains(byte));
            let counted = self.out.start_count(Expr::Const((whole.end - whole.start).into()));
            let offset = Expr::Var(counted.index).plus(i128::from(whole.start));
            self.soil_byte(&place.part(Type::BYTE, offset)?, 0xFF)?;
            self.out.end_count(counted);
        } else {
            single = (single[0]..=single[1]).collect();
        }
        for byte in single {
            let in_gap = (0..8).filter(|bit| bits.contains(&(8 * byte + bit)));
            let mask = in_gap.map(|bit| 1 << bit).sum();
            self.soil_byte(&place.part(Type::BYTE, i128::from(byte))?, mask)?;
        }
        Ok(())
    }

    fn soil_byte(&mut self, byte: &Place, mask: i128) -> Lowered<()> {
        let junk = self.out.variable("padding", IntType::BYTE);
        self.out.make_uninitialised(junk);
        let mut value = Expr::Var(junk);
        if mask != 0xFF {
            let exact = |op, a, b| Expr::arith(op, IntType::BYTE, Overflow::Impossible, a, b);
            let kept = exact(Arith::And, self.load_any(byte)?.scalar()?, Expr::Const(0xFF - mask));
            value = exact(Arith::Add, kept, exact(Arith::And, value, Expr::Const(mask)));
        }
        self.store(byte, Value::of(Type::BYTE, value)).map(drop)
    }
}

fn members_in_use(record: &Record) -> &[Member] {
    if record.is_union { &record.fields[..record.fields.len().min(1)] } else { &record.fields }
}
