//! The check of reads for values that nothing has written.

use crate::lower::lowerer::Lowerer;
use base::numbers::IntType;
use builder::{Building, Lowered, Place, Storage, Type};
use module::{Emitter, Expr, MemoryOp, Undefined, VarId};

impl Lowerer<'_> {
    /// Where a variable's declaration is passed.
    pub fn note_unwritten(&mut self, variables: &[VarId]) {
        let Some(&first) = variables.first().filter(|_| self.out.checks(Undefined::Uninitialised))
        else {
            return;
        };
        let flag = self.out.variable("tmp", IntType::BOOL);
        self.frame.written_flags.insert(first, flag);
        self.out.assign(flag, 0);
        if self.frame.has_jumps {
            self.on_entry(|this| this.out.assign(flag, 0));
            if let Some(scope) = self.scopes.last_mut() {
                scope.written_flags.push(flag);
            }
        }
    }

    pub fn note_written(&mut self, variables: &[VarId]) {
        if let Some(&flag) = variables.first().and_then(|first| self.frame.written_flags.get(first))
        {
            self.out.assign(flag, 1);
        }
    }

    /// A struct may be copied whether or not all of it has been written.
    pub fn flag_unwritten(&mut self, place: &Place) -> Lowered<()> {
        let has_value = place.ty.is_pointer() || matches!(place.ty, Type::Int(_) | Type::Float(_));
        if !self.out.checks(Undefined::Uninitialised) || self.out.initialising || !has_value {
            return Ok(());
        }
        match &place.storage {
            Storage::Variables(variables) => {
                if let Some(&flag) = self.frame.written_flags.get(&variables[0]) {
                    self.out.flag_if(Expr::Var(flag).negated(), Undefined::Uninitialised);
                }
            }
            Storage::Memory { pointer, bits, .. } => {
                let bytes = if bits.is_some() {
                    1
                } else {
                    place.access()?.cell.bytes(self.out.pointer_bytes())
                };
                let is_written = self.out.variable("tmp", IntType::BOOL);
                self.out.memory(MemoryOp::IsWritten(is_written, pointer.clone(), bytes));
                self.out.flag_if(Expr::Var(is_written).negated(), Undefined::Uninitialised);
                if bits.is_some() {
                    self.out.doubt(
                        Expr::Const(1),
                        Undefined::Uninitialised,
                        "which bits of a byte have been written",
                    );
                }
            }
        }
        Ok(())
    }
}
