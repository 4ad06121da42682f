//! C's types and their layout, as the System V ABI has it.

use base::numbers::{Float, IntType};
use module::{Arith, Cause, Expr, Layout, ValueType, VarId};
use std::cell::OnceCell;
use std::rc::Rc;
use std::sync::Arc;

base::typed_indices!(MemberId);

#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    Void,
    Int(IntType),
    Float(Float),
    Pointer {
        to: Rc<Type>,
        /// Of what it points to.
        is_const: bool,
    },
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
    /// Whether GCC puts some member elsewhere.
    pub differs_in_gcc: bool,
    /// For a complex or a vector type, whose parts are its members.
    pub composite: Option<Composite>,
    /// Empty where it has none.
    pub tag: String,
    /// Its cells, once it has been copied.
    pub cells: OnceCell<Arc<Layout>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Composite {
    Complex,
    Vector,
}

#[derive(Clone, Debug)]
pub struct Member {
    /// The same in each file that declares its struct. The parts of a composite have none.
    pub id: Option<MemberId>,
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
pub struct Unsupported(pub Cause);

pub type Lowered<T> = Result<T, Unsupported>;

pub fn unsupported<T>(what: impl Into<Cause>) -> Lowered<T> {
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
        Type::Pointer { to: Rc::new(self), is_const: false }
    }

    /// What a pointer points to, or an array holds.
    pub fn element(&self) -> Lowered<Type> {
        match self {
            Type::Pointer { to: inner, .. } | Type::Array(inner, _) => Ok((**inner).clone()),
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
        matches!(self, Type::Pointer { .. })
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
