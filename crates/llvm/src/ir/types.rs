//! The types of memory, with their layouts.

use base::numbers::Float;
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Scalar {
    Int(u8),
    Float(Float),
    Pointer,
}

pub type Ty = Arc<Type>;

#[derive(Debug)]
pub struct Type {
    pub kind: Kind,
    /// The distance between the elements of an array of it.
    pub size: u64,
    pub alignment: u64,
}

#[derive(Debug)]
pub enum Kind {
    Scalar(Scalar),
    /// An array or a vector.
    Elements(Ty, u64),
    /// Each member with its offset. `void` and an opaque struct have none.
    Members(Vec<(u64, Ty)>),
    /// The members are those of its largest variant.
    Union(Vec<(u64, Ty)>),
}

/// A scalar within a type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Leaf {
    pub offset: u64,
    pub size: u64,
    pub scalar: Scalar,
}

impl Type {
    pub fn scalar(&self) -> Option<Scalar> {
        if let Kind::Scalar(scalar) = self.kind { Some(scalar) } else { None }
    }

    /// The member or the element with this number, and its offset.
    pub fn part(&self, number: u64) -> Option<(u64, &Ty)> {
        match &self.kind {
            Kind::Scalar(_) => None,
            Kind::Elements(element, count) => {
                (number < *count).then(|| (number.saturating_mul(element.size), element))
            }
            Kind::Members(members) | Kind::Union(members) => {
                members.get(number as usize).map(|(offset, ty)| (*offset, ty))
            }
        }
    }

    /// In ascending order. `None` if there are more than `most`.
    pub fn leaves(&self, most: usize) -> Option<Vec<Leaf>> {
        let mut leaves = Vec::new();
        self.add_leaves(0, most, &mut leaves)?;
        Some(leaves)
    }

    fn add_leaves(&self, start: u64, most: usize, leaves: &mut Vec<Leaf>) -> Option<()> {
        if let Kind::Scalar(scalar) = self.kind {
            leaves.push(Leaf { offset: start, size: self.size, scalar });
        } else if self.size > 0 {
            for (offset, part) in (0..).map_while(|number| self.part(number)) {
                part.add_leaves(start.saturating_add(offset), most, leaves)?;
            }
        }
        (leaves.len() <= most).then_some(())
    }

    /// Whether its bytes may hold other scalars than its leaves.
    pub fn has_variants(&self) -> bool {
        match &self.kind {
            Kind::Scalar(_) => false,
            Kind::Elements(element, _) => {
                element.scalar() == Some(Scalar::Int(8)) || element.has_variants()
            }
            Kind::Members(members) => members.iter().any(|(_, ty)| ty.has_variants()),
            Kind::Union(_) => true,
        }
    }

    /// The type with its outer arrays taken off.
    pub fn innermost(self: &Arc<Self>) -> &Ty {
        if let Kind::Elements(element, _) = &self.kind { element.innermost() } else { self }
    }
}
