//! Types, laid out as the file's `target datalayout` says.

use super::cursor::{Cursor, Read, unknown};
use crate::ir::{Kind, Scalar, Ty, Type};
use base::numbers::Float;
use rustc_hash::FxHashMap;

/// No type is larger, which keeps sums of offsets from overflowing.
const LARGEST: u64 = 1 << 56;

#[derive(Default)]
pub struct Types<'t> {
    /// The text of each named struct.
    pub written: FxHashMap<&'t str, &'t str>,
    named: FxHashMap<&'t str, Ty>,
    scalars: FxHashMap<Scalar, Ty>,
    /// By such keys as `i64`, `f80` and `v128`, in bytes.
    alignments: FxHashMap<&'t str, u64>,
    pub pointer_bytes: u64,
}

impl<'t> Types<'t> {
    pub fn set_layout(&mut self, text: &'t str) {
        self.pointer_bytes = 8;
        self.alignments.insert("i64", 4);
        for (key, numbers) in text.split('-').filter_map(|part| part.split_once(':')) {
            match numbers.split(':').next().and_then(|bits| bits.parse::<u16>().ok()) {
                Some(bits @ (32 | 64)) if key == "p" => self.pointer_bytes = u64::from(bits / 8),
                Some(bits @ 8..) => drop(self.alignments.insert(key, u64::from(bits / 8))),
                Some(_) | None => {}
            }
        }
    }

    pub fn of_scalar(&mut self, scalar: Scalar) -> Ty {
        if let Some(known) = self.scalars.get(&scalar) {
            return known.clone();
        }
        let (letter, bits) = match scalar {
            Scalar::Int(bits) => ('i', u64::from(bits).next_power_of_two().max(8)),
            Scalar::Float(float) => ('f', float.bits().bits.into()),
            Scalar::Pointer => ('p', 8 * self.pointer_bytes),
        };
        let stated = |bits| self.alignments.get(&*format!("{letter}{bits}")).copied();
        let of_narrower = if (letter, bits) == ('i', 128) { stated(64) } else { None };
        let alignment = stated(bits).or(of_narrower).unwrap_or((bits / 8).next_power_of_two());
        let bytes = if let Scalar::Int(own) = scalar { own.div_ceil(8).into() } else { bits / 8 };
        let size = bytes.next_multiple_of(alignment);
        let ty = Ty::new(Type { kind: Kind::Scalar(scalar), size, alignment });
        self.scalars.insert(scalar, ty.clone());
        ty
    }

    /// Of the type of a function, it reads the result and stops.
    pub fn read(&mut self, cursor: &mut Cursor<'t>) -> Read<Ty> {
        match after_typed_pointer(*cursor)? {
            Some(after) => {
                *cursor = after;
                Ok(self.of_scalar(Scalar::Pointer))
            }
            None => cursor.nested(|cursor| self.read_plain(cursor)),
        }
    }

    fn read_plain(&mut self, cursor: &mut Cursor<'t>) -> Read<Ty> {
        if cursor.is_at('%') {
            let name = cursor.name('%')?;
            return self.named(name, cursor);
        } else if cursor.eat('{') {
            return record(cursor.list('}', |cursor| self.read(cursor))?, Packing::Aligned);
        } else if cursor.eat('[') {
            return self.elements(cursor, ']');
        } else if cursor.eat('<') {
            if !cursor.eat('{') {
                return self.elements(cursor, '>');
            }
            let members = cursor.list('}', |cursor| self.read(cursor))?;
            cursor.expect('>')?;
            return record(members, Packing::Packed);
        }
        let word = cursor.word();
        let scalar = match word {
            "void" | "opaque" => return record(Vec::new(), Packing::Packed),
            "ptr" if cursor.next_word() != "addrspace" => Scalar::Pointer,
            "float" => Scalar::Float(Float::Single),
            "double" => Scalar::Float(Float::Double),
            "x86_fp80" => Scalar::Float(Float::Extended),
            "fp128" => Scalar::Float(Float::Quad),
            _ => match word.strip_prefix('i').map(str::parse) {
                Some(Ok(bits @ 1..=128)) => Scalar::Int(bits),
                _ => return unknown("type", word),
            },
        };
        Ok(self.of_scalar(scalar))
    }

    fn named(&mut self, name: &'t str, outer: &Cursor<'t>) -> Read<Ty> {
        if let Some(known) = self.named.get(name) {
            return Ok(known.clone());
        }
        let Some(&text) = self.written.get(name) else { return unknown("type", name) };
        let mut ty = self.read(&mut outer.within(text))?;
        if let (true, Kind::Members(members)) = (name.starts_with("union."), &ty.kind) {
            ty = Ty::new(Type { kind: Kind::Union(members.clone()), ..*ty });
        }
        self.named.insert(name, ty.clone());
        Ok(ty)
    }

    fn elements(&mut self, cursor: &mut Cursor<'t>, end: char) -> Read<Ty> {
        let count: u64 = cursor.number()?;
        cursor.expect_word("x")?;
        let element = self.read(cursor)?;
        cursor.expect(end)?;
        let mut size = bounded(element.size.saturating_mul(count))?;
        let mut alignment = element.alignment;
        if end == '>' {
            let stated = self.alignments.get(&*format!("v{}", 8 * size));
            alignment = stated.copied().unwrap_or(size.next_power_of_two());
            size = size.next_multiple_of(alignment);
        }
        Ok(Ty::new(Type { kind: Kind::Elements(element, count), size, alignment }))
    }
}

#[derive(PartialEq)]
enum Packing {
    Aligned,
    Packed,
}

fn record(types: Vec<Ty>, packing: Packing) -> Read<Ty> {
    let (mut size, mut alignment, mut members) = (0_u64, 1, Vec::new());
    for ty in types {
        let own = if packing == Packing::Packed { 1 } else { ty.alignment };
        let offset = size.next_multiple_of(own);
        size = bounded(offset + ty.size)?;
        alignment = alignment.max(own);
        members.push((offset, ty));
    }
    Ok(Ty::new(Type {
        kind: Kind::Members(members),
        size: size.next_multiple_of(alignment),
        alignment,
    }))
}

fn bounded(size: u64) -> Read<u64> {
    if size <= LARGEST { Ok(size) } else { Err("so large a type".into()) }
}

/// Before LLVM 15 a pointer names its pointee, which is not read: it may be the type that is being laid out.
fn after_typed_pointer(mut cursor: Cursor) -> Read<Option<Cursor>> {
    if cursor.is_at('%') {
        cursor.name('%')?;
    } else if cursor.word().is_empty() {
        cursor.bracketed()?;
    }
    let mut after = None;
    loop {
        if cursor.is_at('(') {
            cursor.bracketed()?;
        }
        if cursor.next_word() == "addrspace" {
            return unknown("type", cursor.rest());
        } else if !cursor.eat('*') {
            return Ok(after);
        }
        after = Some(cursor);
    }
}
