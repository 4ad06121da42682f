//! The check that an access through a pointer is at an address that its type allows.

use crate::ast::Node;
use crate::lower::lowerer::Lowerer;
use base::numbers::IntType;
use builder::{Lowered, Place, Sizes, Type};
use module::{Emitter, Expr, MemoryOp, Undefined};

impl Lowerer<'_> {
    /// `place` is what a pointer leads to. The type of `written` may be a typedef that asks for less.
    pub fn aligned(&mut self, place: Place, written: &Node, is_accessed: bool) -> Lowered<Place> {
        let is_object = !matches!(place.ty, Type::Void | Type::Function(_) | Type::Incomplete);
        let is_checked =
            self.out.checks(Undefined::Alignment) && !self.out.in_model && !self.out.initialising;
        if !is_accessed || !is_object || !is_checked {
            return Ok(place);
        }
        let natural = self.align_of(&place.ty)?;
        let alignment = self.typedef_alignment(written.kind.ty.as_deref())?.unwrap_or(natural);
        if alignment > 1 {
            let is_aligned = self.out.variable("tmp", IntType::BOOL);
            self.out.memory(MemoryOp::IsAligned(is_aligned, place.address()?, alignment));
            self.out.flag_if(Expr::Var(is_aligned).negated(), Undefined::Alignment);
        }
        Ok(place)
    }
}
