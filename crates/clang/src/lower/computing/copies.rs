//! The copy of a struct.

use crate::lower::lowerer::Lowerer;
use crate::lower::types::padding::Unions;
use builder::{Lowered, Place, Scalars, Type, Value};
use module::{Copying, Expr, Instruction, Overlap, Undefined};

impl<'a> Lowerer<'a> {
    pub fn copy(&mut self, to: &Place, from: &Place) -> Lowered<()> {
        let target =
            self.out.snapshot(Value::pointer(Type::Void.pointer(), to.address()?)).address()?;
        let source = self.out.snapshot(Value::pointer(Type::Void.pointer(), from.address()?));
        let element = self.layout_of(&to.ty)?;
        let is_checked = self.out.checks(Undefined::Overlap);
        self.out.emit(Instruction::Copy(Box::new(Copying {
            to: target.clone(),
            from: source.address()?,
            bytes: Expr::Const(element.bytes.into()),
            element,
            overlap: if is_checked { Overlap::Undefined } else { Overlap::Ignored },
            initialises: self.initialises(&target),
        })));
        if self.out.initialising {
            return Ok(());
        }
        self.soil_padding(&Place::at(to.ty.clone(), target), Unions::AreKept)
    }
}
