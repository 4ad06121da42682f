//! Where the members of a struct or a union lie, by the System V rules that Clang follows.

use super::machine::Machine;
use super::types::{Member, Position, Record};

/// One member, before it is placed.
pub struct Unplaced {
    pub member: Member,
    pub size: u64,
    pub align: u64,
    pub width: Option<u64>,
    pub packed: bool,
    /// An alignment that an attribute asks for.
    pub asked: Option<u64>,
    /// The most that `#pragma pack` allows.
    pub limit: Option<u64>,
}

impl Unplaced {
    /// In bytes.
    fn alignment(&self) -> u64 {
        let asked = self.asked.unwrap_or(1);
        let limit = self.limit.unwrap_or(u64::MAX);
        match self.width {
            Some(0) => self.align.max(asked),
            Some(_) if self.limit.is_some() => self.align.max(asked).min(limit),
            Some(_) | None if self.packed => asked.min(limit),
            Some(_) | None => self.align.max(asked).min(limit),
        }
    }

    /// Whether a bit-field that starts at `bit` would reach past a unit of its type, and may not.
    fn straddles(&self, bit: u64) -> bool {
        let is_past = |width| bit % (8 * self.align) + width > 8 * self.size;
        !self.packed && self.limit.is_none() && self.width.is_some_and(is_past)
    }

    /// Where Clang puts it, if `free` is the first bit that is not taken.
    fn first_bit(&self, free: u64) -> u64 {
        if matches!(self.width, None | Some(0)) || self.straddles(free) {
            return free.next_multiple_of(8 * self.alignment());
        }
        match self.asked.filter(|&asked| self.limit.is_none_or(|limit| asked <= limit)) {
            Some(asked) => free.next_multiple_of(8 * asked),
            None => free,
        }
    }

    /// GCC first gives a bit-field as much of its own alignment as is allowed, and then keeps it
    /// within a unit.
    fn first_bit_in_gcc(&self, free: u64) -> u64 {
        let (Some(asked), Some(1..)) = (self.asked, self.width) else {
            return self.first_bit(free);
        };
        let bit = free.next_multiple_of(8 * asked.min(self.limit.unwrap_or(asked)));
        if self.straddles(bit) { bit.next_multiple_of(8 * self.align) } else { bit }
    }
}

impl Record {
    pub fn lay_out(members: Vec<Unplaced>, is_union: bool, asked: u64, machine: Machine) -> Record {
        let mut record = Record { align: asked, is_union, ..Record::default() };
        let mut end = 0_u64;
        for unplaced in members {
            let free = if is_union { 0 } else { end };
            let (bit, align) = (unplaced.first_bit(free), unplaced.alignment());
            record.differs_in_gcc |= bit != unplaced.first_bit_in_gcc(free);
            let Unplaced { mut member, size, width, .. } = unplaced;
            end = end.max(bit + width.unwrap_or(8 * size));
            member.offset = bit / 8;
            member.bits = width.map(|width| ((bit % 8) as u8, width as u8));
            if width.is_none() || !member.name.is_empty() {
                record.align = record.align.max(align);
                record.fields.push(member);
            } else if machine.unnamed_bit_fields_align {
                record.align = record.align.max(align);
            }
        }
        if is_union {
            for member in &mut record.fields {
                member.position = Position::InUnion;
            }
        } else if let Some(last) = record.fields.last_mut() {
            last.position = Position::Last;
        }
        record.size = end.div_ceil(8).next_multiple_of(record.align);
        record
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::types::Type;
    use proptest::prelude::*;

    #[derive(Clone, Debug)]
    struct Declared {
        bytes: u64,
        width: Option<u64>,
    }

    fn members() -> impl Strategy<Value = Vec<Declared>> {
        let member = (0_u32..4, prop::option::of(0_u64..64)).prop_map(|(power, width)| {
            let bytes = 1 << power;
            Declared { bytes, width: width.map(|width| 1 + width % (8 * bytes)) }
        });
        prop::collection::vec(member, 1..8)
    }

    fn laid_out(members: &[Declared], is_union: bool, packed: bool) -> Record {
        let unplaced = |&Declared { bytes, width }: &Declared| Unplaced {
            member: Member {
                id: None,
                name: "member".into(),
                ty: Type::INT,
                offset: 0,
                bits: None,
                position: Position::Inner,
            },
            size: bytes,
            align: bytes,
            width,
            packed,
            asked: None,
            limit: None,
        };
        Record::lay_out(members.iter().map(unplaced).collect(), is_union, 1, Machine::x86(8))
    }

    fn bits_of(member: &Member, declared: &Declared) -> std::ops::Range<u64> {
        let start = 8 * member.offset + member.bits.map_or(0, |(first, _)| first.into());
        start..start + declared.width.unwrap_or(8 * declared.bytes)
    }

    proptest! {
        #[test]
        fn members_follow_each_other_and_each_lies_within_a_unit_of_its_type(members in members()) {
            let record = laid_out(&members, false, false);
            let mut end = 0;
            for (member, declared) in record.fields.iter().zip(&members) {
                let bits = bits_of(member, declared);
                let unit = 8 * declared.bytes;
                prop_assert!((end..end + unit).contains(&bits.start));
                prop_assert_eq!(bits.start / unit, (bits.end - 1) / unit);
                prop_assert_eq!(record.align % declared.bytes, 0);
                end = bits.end;
            }
            prop_assert_eq!(record.size, end.div_ceil(8).next_multiple_of(record.align));
        }

        #[test]
        fn a_packed_struct_has_no_byte_of_padding(members in members()) {
            let record = laid_out(&members, false, true);
            let mut end = 0;
            for (member, declared) in record.fields.iter().zip(&members) {
                let bits = bits_of(member, declared);
                prop_assert!((end..end + 8).contains(&bits.start));
                end = bits.end;
            }
            prop_assert_eq!((record.size, record.align), (end.div_ceil(8), 1));
        }

        #[test]
        fn a_union_is_as_large_as_its_largest_member(members in members()) {
            let record = laid_out(&members, true, false);
            prop_assert!(record.fields.iter().all(|member| member.offset == 0));
            prop_assert_eq!(Some(record.size), members.iter().map(|member| member.bytes).max());
        }
    }
}
