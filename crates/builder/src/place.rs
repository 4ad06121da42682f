//! Where a value is stored: in variables of the function, or in memory.

use crate::types::{Lowered, Member, Type, unsupported};
use module::{Access, ArrayMember, Cell, Expr, Pointer, VarId};

#[derive(Clone)]
pub struct Place {
    pub ty: Type,
    pub storage: Storage,
}

#[derive(Clone)]
pub enum Storage {
    Variables(Vec<VarId>),
    Memory {
        pointer: Pointer,
        label: String,
        bits: Option<(u8, u8)>,
        within: Option<ArrayMember>,
        is_volatile: bool,
    },
}

impl Place {
    pub fn at(ty: Type, pointer: Pointer) -> Self {
        Self {
            ty,
            storage: Storage::Memory {
                pointer,
                label: String::new(),
                bits: None,
                within: None,
                is_volatile: false,
            },
        }
    }

    pub fn address(&self) -> Lowered<Pointer> {
        if let Storage::Memory { pointer, .. } = &self.storage {
            Ok(pointer.clone())
        } else {
            unsupported("the address of a register")
        }
    }

    pub fn label(&self) -> &str {
        if let Storage::Memory { label, .. } = &self.storage { label } else { "" }
    }

    pub fn within(&self) -> Option<ArrayMember> {
        if let Storage::Memory { within, .. } = &self.storage { within.clone() } else { None }
    }

    pub fn is_volatile(&self) -> bool {
        matches!(self.storage, Storage::Memory { is_volatile: true, .. })
    }

    /// What lies `offset` bytes into this place.
    pub fn part(&self, ty: Type, offset: impl Into<Expr>) -> Lowered<Place> {
        Ok(Place {
            ty,
            storage: Storage::Memory {
                pointer: self.address()?.plus(offset),
                label: self.label().into(),
                bits: None,
                within: self.within(),
                is_volatile: self.is_volatile(),
            },
        })
    }

    pub fn element(&self, ty: &Type, index: i128, size: i128) -> Lowered<Place> {
        Ok(Place {
            ty: ty.clone(),
            storage: Storage::Memory {
                pointer: self.address()?.plus(index * size),
                label: format!("{}[{index}]", self.label()),
                bits: None,
                within: self.within(),
                is_volatile: self.is_volatile(),
            },
        })
    }

    pub fn member(&self, member: &Member) -> Lowered<Place> {
        let label = if member.name.is_empty() {
            self.label().into()
        } else {
            format!("{}.{}", self.label(), member.name)
        };
        Ok(Place {
            ty: member.ty.clone(),
            storage: Storage::Memory {
                pointer: self.address()?.plus(i128::from(member.offset)),
                label,
                bits: member.bits,
                within: self.within(),
                is_volatile: self.is_volatile(),
            },
        })
    }

    pub fn access(&self) -> Lowered<Access> {
        let cell = match self.ty.scalar() {
            Some(scalar) => Cell::Int(scalar.bits()),
            None if self.ty.is_pointer() => Cell::Pointer,
            None => return unsupported("an incomplete type in memory"),
        };
        Ok(Access {
            pointer: self.address()?,
            cell,
            label: self.label().into(),
            within: self.within(),
            is_atomic: false,
        })
    }
}
