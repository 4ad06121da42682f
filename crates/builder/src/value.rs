//! A value, with its type.

use crate::place::Place;
use crate::types::{Lowered, Type, unsupported};
use module::{Expr, Pointer, VarId};

#[derive(Clone)]
pub struct Value {
    pub ty: Type,
    /// One for a number; two for a pointer, and for an aggregate its address; else none.
    pub parts: Vec<Expr>,
    pub origin: Option<Origin>,
}

impl Value {
    pub const VOID: Value = Value { ty: Type::Void, parts: Vec::new(), origin: None };

    pub fn of(ty: Type, number: impl Into<Expr>) -> Self {
        Self { ty, parts: vec![number.into()], origin: None }
    }

    pub fn pointer(ty: Type, pointer: Pointer) -> Self {
        Self { ty, parts: pointer.parts(), origin: None }
    }

    pub fn stored_in(ty: Type, variables: &[VarId]) -> Self {
        Self {
            ty,
            parts: variables.iter().map(|&variable| variable.into()).collect(),
            origin: None,
        }
    }

    pub fn scalar(&self) -> Lowered<Expr> {
        if let [number] = &self.parts[..] {
            Ok(number.clone())
        } else {
            unsupported("a value that is used as a number")
        }
    }

    pub fn address(&self) -> Lowered<Pointer> {
        match &self.parts[..] {
            [object, offset] => Ok(Pointer { object: object.clone(), offset: offset.clone() }),
            _ => unsupported("a value that is used as a pointer"),
        }
    }

    pub fn pointee(&self) -> Lowered<Place> {
        Ok(Place::at(self.ty.element()?, self.address()?))
    }

    /// The pointer that this value is, or whose unchanged address it is.
    pub fn as_pointer(&self) -> Option<Pointer> {
        match &self.origin {
            _ if self.ty.is_pointer() => self.address().ok(),
            Some(Origin::Exact(pointer)) => Some(pointer.clone()),
            Some(Origin::Moved(_)) | None => None,
        }
    }
}

/// The pointer whose address a number is.
#[derive(Clone)]
pub enum Origin {
    Exact(Pointer),
    /// After integer arithmetic, which may have led to any other object, or to null.
    Moved(Pointer),
}

impl Origin {
    pub fn plus(&self, bytes: Expr) -> Self {
        let (Self::Exact(pointer) | Self::Moved(pointer)) = self;
        Self::Moved(pointer.plus(bytes))
    }
}
