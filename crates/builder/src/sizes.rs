//! The size and the alignment of any type, and the sites that get them.

use crate::building::Building;
use crate::place::Place;
use crate::types::{Lowered, Type, array_bytes, unsupported};
use base::numbers::Float;
use module::{Content, Expr, Image, Pointer, SiteId, SiteKind};

impl<T: Building> Sizes for T {}

pub trait Sizes: Building {
    fn size_of(&mut self, ty: &Type) -> Lowered<Expr> {
        let bytes = match ty {
            Type::Array(element, length) => return array_bytes(self.size_of(element)?, *length),
            Type::Void | Type::Function(_) => 1,
            Type::Float(Float::Extended) => self.out().dialect.machine.long_double.size,
            Type::Int(_) | Type::Float(_) => ty.scalar().map_or(0, |scalar| scalar.bytes()),
            Type::Pointer { .. } => self.out().pointer_bytes(),
            Type::Opaque(size, _) => *size,
            Type::Record(_) | Type::Incomplete => self.record(ty)?.size,
        };
        Ok(Expr::Const(bytes.into()))
    }

    fn fixed_size(&mut self, ty: &Type) -> Lowered<u64> {
        self.size_of(ty)?
            .constant()
            .map_or_else(|| unsupported("a type of variable size"), |bytes| Ok(bytes as u64))
    }

    fn align_of(&mut self, ty: &Type) -> Lowered<u64> {
        match ty.innermost() {
            Type::Opaque(_, align) => Ok(*align),
            Type::Float(Float::Extended) => Ok(self.out().dialect.machine.long_double.align),
            record @ Type::Record(_) => Ok(self.record(record)?.align),
            scalar => Ok(match self.fixed_size(scalar)? {
                8 => self.out().dialect.machine.eight_byte_align,
                bytes => bytes,
            }),
        }
    }

    /// The number of a new site for objects of this type.
    fn site(&mut self, name: &str, kind: SiteKind, ty: &Type) -> SiteId {
        let element_bytes =
            matches!(ty, Type::Array(..)).then(|| self.fixed_size(ty.innermost()).ok()).flatten();
        let site = self.out().site(name, kind, element_bytes);
        self.out().module.site_mut(site).is_empty =
            self.fixed_size(ty).is_ok_and(|bytes| bytes == 0);
        self.out().module.site_mut(site).alignment = self.align_of(ty).unwrap_or(1);
        site
    }

    /// A variable that the source does not have. It starts as zero.
    fn ghost(&mut self, name: &str, ty: Type) -> Place {
        let site = self.site(name, SiteKind::Global, &ty);
        let bytes = self.fixed_size(&ty).unwrap_or(0);
        self.out().module.site_mut(site).image = Some(Image::new(bytes, Content::Known));
        Place::at(ty, Pointer::to(site))
    }
}
