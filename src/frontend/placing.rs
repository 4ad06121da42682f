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
    /// An alignment that an attribute asks for, or one.
    pub asked: u64,
    /// The most that `#pragma pack` allows.
    pub limit: Option<u64>,
}

impl Record {
    pub fn lay_out(members: Vec<Unplaced>, is_union: bool, asked: u64, machine: Machine) -> Record {
        let mut record = Record { align: asked, is_union, ..Record::default() };
        let mut end = 0_u64;
        for Unplaced { mut member, size, align: natural, width, packed, asked, limit } in members {
            let is_limited_bit_field = width.is_some() && limit.is_some();
            let align = if packed && !is_limited_bit_field { asked } else { natural.max(asked) };
            let align = align.min(limit.unwrap_or(align));
            let free = if is_union { 0 } else { end };
            let bit = match width {
                None => free.next_multiple_of(8 * align),
                Some(0) => free.next_multiple_of(8 * natural),
                Some(_) if asked > 1 && limit.is_none_or(|limit| asked <= limit) => {
                    free.next_multiple_of(8 * asked)
                }
                Some(width)
                    if !packed && limit.is_none() && free % (8 * natural) + width > 8 * size =>
                {
                    free.next_multiple_of(8 * natural)
                }
                Some(_) => free,
            };
            end = end.max(bit + width.unwrap_or(8 * size));
            member.offset = bit / 8;
            member.bits = width.map(|width| ((bit % 8) as u8, width as u8));
            if width.is_none() || !member.name.is_empty() {
                record.align = record.align.max(align);
                record.fields.push(member);
            } else if machine.unnamed_bit_fields_align {
                record.align = record.align.max(if width == Some(0) { natural } else { align });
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
    use crate::frontend::types::Type;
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
                id: clang_ast::Id::NULL,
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
            asked: 1,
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
