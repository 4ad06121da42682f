//! C's types and their layout, as the System V ABI has it.

use super::machine::Machine;
use crate::module::{Arith, Expr, Float, ValueType, VarId};
use crate::term::IntType;
use std::rc::Rc;

#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    Void,
    Int(IntType),
    Float(Float),
    /// To what, and whether that is `const`.
    Pointer(Rc<Type>, bool),
    Array(Rc<Type>, Length),
    /// A struct or union, by its place among those met so far.
    Record(usize),
    /// With its result.
    Function(Rc<Type>),
    /// A type that is not modelled, with its size and alignment: stored, and never computed with.
    Opaque(u64, u64),
    /// A struct or union that is never defined.
    Incomplete,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Length {
    Fixed(u64),
    Variable(VarId),
    Unknown,
}

#[derive(Clone, Debug, Default)]
pub struct Record {
    pub fields: Vec<Member>,
    pub size: u64,
    pub align: u64,
    pub is_union: bool,
    pub has_volatile_member: bool,
    /// For a complex or a vector type, whose parts are its members.
    pub composite: Option<Composite>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Composite {
    Complex,
    Vector,
}

#[derive(Clone, Debug)]
pub struct Member {
    pub id: clang_ast::Id,
    pub name: String,
    pub ty: Type,
    pub offset: u64,
    /// A bit-field's first bit within the byte at `offset`, and its width.
    pub bits: Option<(u8, u8)>,
    pub position: Position,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Position {
    Inner,
    Last,
    InUnion,
}

/// A construct that is not modelled, by name.
#[derive(Debug)]
pub struct Unsupported(pub String);

pub type Lowered<T> = Result<T, Unsupported>;

pub fn unsupported<T>(what: impl Into<String>) -> Lowered<T> {
    Err(Unsupported(what.into()))
}

impl Type {
    pub const INT: Type = Type::Int(IntType::INT);
    pub const BYTE: Type = Type::Int(IntType::BYTE);

    pub fn of(scalar: ValueType) -> Type {
        match scalar {
            ValueType::Int(ty) => Type::Int(ty),
            ValueType::Float(float) => Type::Float(float),
        }
    }

    /// The type after the integer promotions.
    pub fn promoted(&self) -> Type {
        if matches!(self, Type::Int(ty) if ty.bits < 32) { Type::INT } else { self.clone() }
    }

    pub fn pointer(self) -> Type {
        Type::Pointer(Rc::new(self), false)
    }

    /// What a pointer points to, or an array holds.
    pub fn element(&self) -> Lowered<Type> {
        match self {
            Type::Pointer(inner, _) | Type::Array(inner, _) => Ok((**inner).clone()),
            _ => unsupported("a vector or an unexpected type"),
        }
    }

    /// The type with its outer arrays taken off.
    pub fn innermost(&self) -> &Type {
        if let Type::Array(inner, _) = self { inner.innermost() } else { self }
    }

    pub fn is_aggregate(&self) -> bool {
        matches!(self, Type::Array(..) | Type::Record(_))
    }

    pub fn is_pointer(&self) -> bool {
        matches!(self, Type::Pointer(..))
    }

    pub fn scalar(&self) -> Option<ValueType> {
        match *self {
            Type::Int(ty) => Some(ValueType::Int(ty)),
            Type::Float(float) => Some(ValueType::Float(float)),
            _ => None,
        }
    }
}

/// The size of `length` elements of `element` bytes.
pub fn array_bytes(element: Expr, length: Length) -> Lowered<Expr> {
    match length {
        Length::Fixed(count) => Ok(element.exact(Arith::Mul, i128::from(count))),
        Length::Variable(count) => Ok(element.exact(Arith::Mul, count)),
        Length::Unknown => unsupported("the size of an incomplete array"),
    }
}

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
            (member.offset, member.bits) =
                (bit / 8, width.map(|width| ((bit % 8) as u8, width as u8)));
            if width.is_none() || !member.name.is_empty() {
                record.align = record.align.max(align);
                record.fields.push(member);
            } else if machine.unnamed_bit_fields_align {
                record.align = record.align.max(if width == Some(0) { natural } else { align });
            }
        }
        if is_union {
            record.fields.iter_mut().for_each(|member| member.position = Position::InUnion);
        } else if let Some(last) = record.fields.last_mut() {
            last.position = Position::Last;
        }
        record.size = end.div_ceil(8).next_multiple_of(record.align);
        record
    }
}
