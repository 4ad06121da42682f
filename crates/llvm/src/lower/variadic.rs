//! Variable arguments. Clang spells out `va_arg` for the machine, so the caller lays all of them out as its
//! stack would hold them, and a `va_list` starts as if no register were left.

use super::lowerer::Lowerer;
use crate::ir::{Architecture, Call, Ty};
use base::numbers::IntType;
use builder::{Building, Lowered, Place, Sizes, Type, Value};
use module::{Copying, Expr, Instruction, Layout, Overlap, Pointer};

/// How a value lies among the variable arguments.
pub enum Passing {
    Alone,
    /// It points to a struct, of which a copy is passed.
    Copied(Ty),
    /// It is the first part of a vector or an array with this alignment.
    Leading(u64),
    Following,
}

impl Passing {
    pub fn of(call: &Call, place: usize) -> Self {
        let copied = call.copied.iter().find(|(own, _)| *own == place);
        match (copied, call.spread.iter().find(|(places, _)| places.contains(&place))) {
            (Some((_, ty)), _) => Self::Copied(ty.clone()),
            (None, Some((places, alignment))) if places.start == place => Self::Leading(*alignment),
            (None, Some(_)) => Self::Following,
            (None, None) => Self::Alone,
        }
    }
}

impl Lowerer<'_> {
    pub fn pass_variable_arguments(&mut self, values: Vec<(Value, Passing)>) -> Lowered<Pointer> {
        let word = self.out.pointer_bytes();
        let (mut offsets, mut bytes) = (Vec::new(), 0_u64);
        for (value, passing) in &values {
            let (own_size, own_alignment) =
                (self.fixed_size(&value.ty)?, self.align_of(&value.ty)?);
            let (size, alignment) = match passing {
                Passing::Alone => (own_size, own_alignment.max(word)),
                Passing::Copied(ty) => (ty.size, ty.alignment.max(word)),
                Passing::Leading(alignment) => (own_size, word.max(*alignment)),
                Passing::Following => (own_size, own_alignment),
            };
            offsets.push(bytes.next_multiple_of(alignment));
            bytes = offsets[offsets.len() - 1] + size;
        }
        let (start, _) = self.frame_object("arguments", bytes.next_multiple_of(word));
        self.unchecked(|this| {
            for ((value, passing), offset) in values.into_iter().zip(offsets) {
                let to = start.plus(i128::from(offset));
                let Passing::Copied(ty) = passing else {
                    this.out.store(&Place::at(value.ty.clone(), to), value)?;
                    continue;
                };
                let (from, bytes) = (value.address()?, Expr::Const(ty.size.into()));
                let copying = Copying {
                    to,
                    from,
                    bytes,
                    element: Layout::byte(),
                    overlap: Overlap::Allowed,
                    initialises: false,
                };
                this.out.emit(Instruction::Copy(copying.into()));
            }
            Ok(start)
        })
    }

    /// The offsets and the types of the members of a `va_list` that count, and what they start as.
    fn list_members(&self) -> Vec<(i128, Value)> {
        let stack = Value::stored_in(Type::Void.pointer(), &self.frame.variable_arguments);
        let count = |number| Value::of(Type::Int(IntType::INT), number);
        match self.program.architecture {
            Architecture::X86With64Bits => vec![(0, count(48)), (4, count(176)), (8, stack)],
            Architecture::ArmWith64Bits => vec![(0, stack), (24, count(0)), (28, count(0))],
            Architecture::Other => vec![(0, stack)],
        }
    }

    pub fn start_list(&mut self, list: &Pointer) -> Lowered<()> {
        for (offset, value) in self.list_members() {
            self.out.store(&Place::at(value.ty.clone(), list.plus(offset)), value)?;
        }
        Ok(())
    }

    pub fn copy_list(&mut self, to: &Pointer, from: &Pointer) -> Lowered<()> {
        for (offset, Value { ty, .. }) in self.list_members() {
            let value = self.out.load(&Place::at(ty.clone(), from.plus(offset)))?;
            self.out.store(&Place::at(ty, to.plus(offset)), value)?;
        }
        Ok(())
    }
}
