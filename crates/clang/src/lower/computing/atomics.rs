//! Atomic operations, in a program of one thread. Each is an access to a volatile object.

use crate::ast::{Node, Syntax};
use crate::lower::lowerer::Lowerer;
use base::numbers::IntType;
use builder::{Lowered, Place, Type, Value, unsupported};
use module::{Arith, Emitter, Expr, Overflow};
use surroundings::{Call, Surroundings};

impl<'a> Lowerer<'a> {
    /// C11's and GCC's. Clang lists the object, the order, a value, the order on failure, and a second value.
    pub fn atomic_expression(&mut self, node: &'a Node) -> Lowered<Value> {
        let value = self.lower_atomic_expression(node);
        self.is_atomic_update = false;
        value
    }

    pub fn atomic_call(&mut self, call: &Call) -> Lowered<Option<Value>> {
        let value = self.lower_atomic_call(call);
        self.is_atomic_update = false;
        value
    }

    fn lower_atomic_expression(&mut self, node: &'a Node) -> Lowered<Value> {
        let name = self.atomic_name(node).unwrap_or_default();
        let mut operands = Vec::new();
        for operand in &node.inner {
            let value = self.value(operand)?;
            operands.push(self.out.snapshot(value));
        }
        let (of_c11, of_gcc) = (name.strip_prefix("__c11_atomic_"), name.strip_prefix("__atomic_"));
        let (Some(operation), Some(pointer)) = (of_c11.or(of_gcc), operands.first()) else {
            return unsupported("this atomic operation");
        };
        let object = self.atomic_object(pointer)?;
        // Without `_n`, GCC's take and give their values through pointers.
        let is_direct = of_c11.is_some() || operation.ends_with("_n");
        let given = |this: &mut Self, operand: &Value| {
            if is_direct { Ok(operand.clone()) } else { this.load(&operand.pointee()?) }
        };
        match (operation.trim_end_matches("_n"), &operands[1..]) {
            ("init", [value]) => self.store(&object, value.clone()),
            ("load", [_]) => self.load(&object),
            ("load", [_, result]) => {
                let value = self.load(&object)?;
                self.store(&result.pointee()?, value)
            }
            ("store", [_, value]) => {
                given(self, value).and_then(|value| self.store(&object, value))
            }
            ("exchange", [_, value, result @ ..]) => {
                let new = given(self, value)?;
                let old = self.load(&object)?;
                self.store(&object, new)?;
                result.first().map_or(Ok(old.clone()), |result| self.store(&result.pointee()?, old))
            }
            (
                kind @ ("compare_exchange" | "compare_exchange_strong" | "compare_exchange_weak"),
                [_, expected, _, desired, is_weak @ ..],
            ) => {
                let may_fail =
                    kind.ends_with("weak") || is_weak.iter().any(|it| it.parts != [Expr::Const(0)]);
                let expected = Place::at(object.ty.clone(), expected.address()?);
                let desired = given(self, desired)?;
                let wanted = self.load(&expected)?;
                let (old, succeeded) = self.compare_and_swap(&object, wanted, desired, may_fail)?;
                let after = self.out.when(succeeded.clone().negated());
                self.store(&expected, old)?;
                self.out.enter(after);
                Ok(Value::of(Type::Int(IntType::BOOL), succeeded))
            }
            (operation, [_, operand]) => {
                self.fetch_and_modify(operation, &object, operand.clone(), of_c11.is_some())
            }
            _ => unsupported(format!("`{name}`")),
        }
    }

    /// GCC's older ones, and the fences.
    fn lower_atomic_call(&mut self, call: &Call) -> Lowered<Option<Value>> {
        if call.name == "__sync_synchronize"
            || call.name.contains("atomic_")
                && call.name.ends_with("_fence")
                && call.name.starts_with("__")
        {
            Surroundings::of(self).pass_barrier();
            return Ok(Some(Value::VOID));
        }
        let name =
            call.name.trim_end_matches(|letter: char| letter.is_ascii_digit() || letter == '_');
        let operation = match name {
            "__atomic_test_and_set" => "test_and_set",
            "__atomic_clear" => "clear",
            _ if let Some(operation) = name.strip_prefix("__sync_") => operation,
            _ => return Ok(None),
        };
        let mut object = self.atomic_object(&call.argument(0)?)?;
        if matches!(operation, "test_and_set" | "clear") {
            object.ty = Type::BYTE;
        }
        let value = match operation {
            "lock_release" | "clear" => self.store(&object, Value::of(Type::INT, 0))?,
            "lock_test_and_set" | "swap" | "test_and_set" => {
                let new = if operation == "test_and_set" {
                    Value::of(Type::INT, 1)
                } else {
                    call.argument(1)?
                };
                let old = self.load(&object)?;
                self.store(&object, new)?;
                old
            }
            "val_compare_and_swap" => {
                self.compare_and_swap(&object, call.argument(1)?, call.argument(2)?, false)?.0
            }
            "bool_compare_and_swap" => Value::of(
                Type::INT,
                self.compare_and_swap(&object, call.argument(1)?, call.argument(2)?, false)?.1,
            ),
            _ => self.fetch_and_modify(
                &operation.replacen("_and_", "_", 1),
                &object,
                call.argument(1)?,
                false,
            )?,
        };
        Ok(Some(value))
    }

    fn atomic_name(&mut self, node: &Node) -> Option<String> {
        if !node.name().is_empty() {
            return Some(node.name().into());
        }
        let spelt = node.kind.value.as_deref()?;
        let file = spelt[0].as_str()?;
        let start = spelt[1].as_u64()? as usize;
        let unit = self.units[self.unit].0;
        let text = if file == "<stdin>" { unit.text.to_vec() } else { std::fs::read(file).ok()? };
        String::from_utf8(text.get(start..start + spelt[2].as_u64()? as usize)?.to_vec()).ok()
    }

    fn atomic_object(&mut self, pointer: &Value) -> Lowered<Place> {
        let object = pointer.pointee()?;
        if object.ty.is_aggregate() {
            return unsupported("an atomic operation on a struct");
        }
        self.out.before_volatile_access(&object.address()?, !self.options.interrupts.is_empty());
        self.is_atomic_update = true;
        Ok(object)
    }

    /// Gives the old value, and whether the new one was stored. A weak one may fail for no reason.
    fn compare_and_swap(
        &mut self,
        object: &Place,
        expected: Value,
        desired: Value,
        may_fail: bool,
    ) -> Lowered<(Value, Expr)> {
        if let Type::Float(_) = object.ty {
            return unsupported("an atomic comparison of floats");
        }
        let old = self.load(object)?;
        let expected = self.convert(expected, &object.ty)?;
        let is_equal = self.binary("==", old.clone(), expected, &Type::INT)?.scalar()?;
        let succeeds = self.out.variable("tmp", IntType::BOOL);
        self.out.assign(succeeds, is_equal);
        if may_fail {
            let after = self.out.unusually();
            let is_lucky = self
                .out
                .arbitrary(&Type::Int(IntType::BOOL), "whether a weak exchange fails", false)
                .scalar()?;
            self.out.assign(succeeds, is_lucky.and(succeeds.into()));
            self.out.enter(after);
        }
        let after = self.out.when(succeeds.into());
        self.store(object, desired)?;
        self.out.enter(after);
        Ok((old, succeeds.into()))
    }

    /// `fetch_add` gives the old value, and `add_fetch` the new. Only C11's count a pointer's elements.
    fn fetch_and_modify(
        &mut self,
        name: &str,
        object: &Place,
        operand: Value,
        counts_elements: bool,
    ) -> Lowered<Value> {
        let old = self.load(object)?;
        let operation = name.trim_start_matches("fetch_").trim_end_matches("_fetch");
        let new = match (&object.ty, operation) {
            (Type::Pointer { .. }, "add" | "sub") => {
                let ty = if counts_elements { object.ty.clone() } else { Type::BYTE.pointer() };
                self.advance(Value { ty, ..old.clone() }, operand, operation == "sub")?
            }
            (&Type::Int(ty), "add" | "sub" | "and" | "or" | "xor" | "nand")
                if ty != IntType::BOOL =>
            {
                let op = match operation {
                    "add" => Arith::Add,
                    "sub" => Arith::Sub,
                    "or" => Arith::Or,
                    "xor" => Arith::Xor,
                    _ => Arith::And,
                };
                let operand = self.convert(operand, &object.ty)?.scalar()?;
                let result = Value::of(
                    object.ty.clone(),
                    Expr::arith(op, ty, Overflow::Wraps, old.scalar()?, operand),
                );
                if operation == "nand" { self.prefix("~", result)? } else { result }
            }
            _ => return unsupported(format!("the atomic operation `{name}` at this type")),
        };
        let new = self.store(object, new)?;
        Ok(if name.starts_with("fetch_") { old } else { new })
    }
}
