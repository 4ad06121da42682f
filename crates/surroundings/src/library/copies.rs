//! `memcpy` and `memset`, each with the type that the call shows.

use crate::call::Call;
use crate::context::Surroundings;
use builder::{Lowered, Scalars, Sizes, Type, Value};
use module::{Assumption, Copying, Expr, Filling, Instruction, Overlap, Undefined};

impl Surroundings<'_> {
    /// The type that a pointer argument has before it is cast, if the size seems to count those.
    pub fn element_type(
        &mut self,
        call: &Call,
        pointers: &[usize],
        size: usize,
        bytes: &Expr,
    ) -> Type {
        let is_scaled = call.written.get(size).is_some_and(|size| size.is_scaled);
        for written in pointers.iter().filter_map(|&index| call.written.get(index)) {
            let Some(element) = &written.element else {
                continue;
            };
            let element = element.innermost();
            let Ok(unit @ 2..) = self.fixed_size(element).map(i128::from) else { continue };
            if bytes.constant().map_or(is_scaled, |bytes| bytes % unit == 0) {
                return element.clone();
            }
        }
        Type::BYTE
    }

    pub fn copy_bytes(&mut self, call: &Call, overlap: Overlap) -> Lowered<Value> {
        let (to, from) = (self.pointer_argument(call, 0)?, self.pointer_argument(call, 1)?);
        let bytes = self.size_argument(call, 2)?;
        let element = self.element_type(call, &[0, 1], 2, &bytes);
        let element = self.layout_of(&element)?;
        self.out.emit(Instruction::Copy(Box::new(Copying {
            to: to.clone(),
            from,
            bytes,
            element,
            overlap,
            initialises: false,
        })));
        Ok(Value::pointer(Type::Void.pointer(), to))
    }

    /// The arguments are two pointers, each with a size.
    pub fn require_apart(&mut self, call: &Call) -> Lowered<Value> {
        let first = (self.pointer_argument(call, 0)?, self.size_argument(call, 1)?);
        let second = (self.pointer_argument(call, 2)?, self.size_argument(call, 3)?);
        if self.out.checks(Undefined::Overlap) || !self.out.assumes(Assumption::Defined) {
            self.out.emit(Instruction::Apart(Box::new([first, second])));
        }
        Ok(Value::VOID)
    }

    pub fn set_bytes(&mut self, call: &Call) -> Lowered<Value> {
        let to = self.pointer_argument(call, 0)?;
        let byte = self.out.convert(call.argument(1)?, &Type::BYTE)?.scalar()?;
        let bytes = self.size_argument(call, 2)?;
        let element = self.element_type(call, &[0], 2, &bytes);
        let element = self.layout_of(&element)?;
        self.out.emit(Instruction::Fill(Box::new(Filling {
            to: to.clone(),
            byte,
            bytes,
            element,
        })));
        Ok(Value::pointer(Type::Void.pointer(), to))
    }
}
