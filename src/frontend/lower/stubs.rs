//! Functions without a body: inputs, assumptions and assertions, in the spelling of each tool.

use super::Lowerer;
use super::calls::Call;
use super::literals::string_text;
use super::places::Place;
use super::targets::{ASSERTIONS, ERROR_FUNCTIONS};
use super::values::Value;
use crate::flowgraph::{
    Arith, Compare, Expr, Float, Instruction, SourceKind, Step, Stub, StubBehaviour, TargetId,
    TargetKind, ValueType,
};
use crate::frontend::ast::{Kind, Syntax};
use crate::frontend::builder::{MemoryOp, OFFSET, Pointer, WILD};
use crate::frontend::types::{Lowered, Type, unsupported};
use crate::term::IntType;

/// The functions that verification tools define as inputs and nothing else.
const INPUT_PREFIXES: [&str; 3] = ["__VERIFIER_nondet", "nondet_", "klee_"];
const STUBS_ASSUMED: &str =
    "a function without a body changes the program's variables only through its arguments";

impl<'a> Lowerer<'a> {
    /// Lowers the call if its name is one that a verification tool gives a meaning.
    pub(super) fn verification_call(
        &mut self,
        call: &Call<'a>,
        target: Option<TargetId>,
    ) -> Lowered<Option<Value>> {
        let (on_failure, on_call) = match target {
            Some(target) if self.out.program[target].kind == TargetKind::Assertion => {
                (Some(target), None)
            }
            _ => (None, target),
        };
        let name = call.name.as_str();
        let behaviour = match name {
            "__VERIFIER_assume" | "klee_assume" | "__CPROVER_assume" => StubBehaviour::Assume,
            "klee_make_symbolic" => StubBehaviour::Symbolic,
            _ if ASSERTIONS.contains(&name) => StubBehaviour::Assert,
            _ if ERROR_FUNCTIONS.contains(&name) => StubBehaviour::Error,
            _ => return Ok(None),
        };
        let stub = self.stub(call, behaviour.clone(), None);
        on_call.into_iter().for_each(|target| self.out.emit(Instruction::Target(target)));
        match behaviour {
            StubBehaviour::Symbolic => {
                let name =
                    call.written.get(2).and_then(string_text).unwrap_or_else(|| "symbolic".into());
                let (start, (element, count)) =
                    (self.pointer_argument(call, 0)?, self.elements(call, &[0], 1)?);
                self.fill_with_input(start, &element, count, &name, stub)?;
            }
            StubBehaviour::Error => self.out.finish(Step::Halt),
            _ => {
                let fails = self.truth(call.argument(0)?)?.negated();
                let after = self.out.when(fails);
                on_failure
                    .into_iter()
                    .for_each(|target| self.out.emit(Instruction::Target(target)));
                self.out.finish(Step::Halt);
                self.out.cursor = after;
            }
        }
        Ok(Some(Value::VOID))
    }

    /// The user's own function returns an input, and may write inputs through its pointers.
    pub(super) fn stub_call(&mut self, call: &Call<'a>) -> Lowered<Value> {
        let what = format!("`{}`, which has no body,", call.name);
        let declared = call.declaration.map(|function| function.node);
        if declared.is_some_and(|node| {
            node.has(Kind::C11NoReturnAttr)
                || node.kind.ty.as_ref().is_some_and(|ty| ty.qual_type.ends_with("((noreturn))"))
        }) {
            self.stub(call, StubBehaviour::Input { writes: Vec::new() }, None);
            self.out.finish(Step::Halt);
            return Ok(Value::VOID);
        } else if call.result.is_aggregate()
            || call.arguments.iter().any(|argument| argument.ty.is_aggregate())
        {
            return unsupported(format!("a struct passed to or from {what}"));
        }
        let result = self.nondet_type(&call.name).or(call.result.scalar());
        let written = self.written_through(call);
        let stub = self.stub(
            call,
            StubBehaviour::Input { writes: written.iter().map(|(place, _)| *place).collect() },
            result,
        );
        let is_as_stubbed = self.out.program.interface.stubs[stub].behaviour
            == StubBehaviour::Input { writes: written.iter().map(|(place, _)| *place).collect() };
        if !is_as_stubbed && !call.name.starts_with("klee_") {
            return unsupported(format!("calls of {what} with different arguments"));
        }
        for (place, element) in written {
            self.stub_effect(call, place, &element, stub)?;
        }
        if !INPUT_PREFIXES.iter().any(|prefix| call.name.starts_with(prefix)) {
            self.out.memory(MemoryOp::ForgetExternals(what.clone()));
            self.assume(STUBS_ASSUMED.into());
        }
        let pointer = self.variables_for("tmp", &call.result);
        if call.result.is_pointer()
            || call.arguments.iter().any(|argument| argument.ty.is_pointer())
                && !call.name.starts_with("klee_")
        {
            self.assign_parts(&pointer, &Pointer::NULL.parts());
            let after = self.out.perhaps(&format!("{} does more", call.name));
            self.forget_arguments(call, &what)?;
            if call.result.is_pointer() {
                self.out.unmodelled(Vec::new(), &format!("a pointer from {what}"), true);
                self.out.assign(pointer[0], WILD);
            }
            self.out.enter(after);
        }
        let Some(ty) = result else { return Ok(Value::stored_in(call.result.clone(), &pointer)) };
        if ty.bytes() > 8 {
            return Ok(self.arbitrary(&call.result, "an input of 128 bits", true));
        }
        let name = call.naming.clone().unwrap_or_else(|| format!("{}()", call.name));
        let (value, _) = self.out.input(&name, ty, SourceKind::Result(stub));
        if call.name == "klee_range" {
            self.out.assume(
                call.argument(0)?
                    .scalar()?
                    .is(Compare::AtMost, value)
                    .and(Expr::Var(value).is(Compare::Less, call.argument(1)?.scalar()?)),
            );
        }
        self.convert(Value::of(Type::of(ty), value), &call.result)
    }

    /// The arguments that point to writable numbers, and the type of those.
    fn written_through(&mut self, call: &Call<'a>) -> Vec<(usize, Type)> {
        let declared = call
            .declaration
            .and_then(|function| self.parameter_types(function).ok())
            .unwrap_or_default();
        let pointees = call.arguments.iter().enumerate().filter_map(|(place, argument)| {
            match declared.get(place).unwrap_or(&argument.ty) {
                Type::Pointer(to, false) => Some((
                    place,
                    if **to == Type::Void { Type::BYTE } else { to.innermost().clone() },
                )),
                _ => None,
            }
        });
        let pointees: Vec<_> = pointees.collect();
        pointees.into_iter().filter(|(_, element)| self.is_numeric(element)).collect()
    }

    fn is_numeric(&mut self, ty: &Type) -> bool {
        match self.record(ty.innermost()) {
            Ok(record) => {
                record.size > 0 && record.fields.iter().all(|member| self.is_numeric(&member.ty))
            }
            Err(_) => ty.innermost().scalar().is_some(),
        }
    }

    fn stub_effect(
        &mut self,
        call: &Call,
        place: usize,
        element: &Type,
        stub: usize,
    ) -> Lowered<()> {
        let (start, unit) = (self.pointer_argument(call, place)?, self.fixed_size(element)?);
        let name = format!("{}(argument {})", call.name, place + 1);
        let (count, _) = self.out.input(
            &format!("count({name})"),
            ValueType::Int(IntType::unsigned(31)),
            SourceKind::Count { stub, unit },
        );
        let (size, after) = (
            self.out.variable("size", OFFSET),
            self.out.when(Expr::Var(count).is(Compare::NotEqual, 0)),
        );
        self.out.memory(MemoryOp::SizeOf(size, start.object.clone()));
        let end = start.offset.clone().plus(Expr::Var(count).exact(Arith::Mul, i128::from(unit)));
        self.out.assume(
            Expr::Const(0)
                .is(Compare::AtMost, start.offset.clone())
                .and(end.is(Compare::AtMost, size)),
        );
        self.fill_with_input(start, element, count.into(), &name, stub)?;
        self.out.enter(after);
        Ok(())
    }

    fn fill_with_input(
        &mut self,
        start: Pointer,
        element: &Type,
        count: Expr,
        name: &str,
        stub: usize,
    ) -> Lowered<()> {
        let mut sources = rustc_hash::FxHashMap::default();
        self.each_element(
            &Place::at(Type::Void, start),
            element,
            count,
            Expr::Const(0),
            &mut |this, place, _| {
                let Some(ty) = place.ty.scalar().filter(|ty| ty.bytes() <= 8) else {
                    return unsupported("a symbolic pointer or 128-bit number");
                };
                let label = format!("{name}{}", place.label());
                let source = *sources
                    .entry((label.clone(), ty.bits()))
                    .or_insert_with(|| this.out.source(&label, ty, SourceKind::Effect(stub)));
                let value = this.out.variable(&label, ty.bits());
                this.out.emit(Instruction::Input(value, source));
                this.store(place, Value::of(place.ty.clone(), value)).map(drop)
            },
        )
    }

    fn stub(&mut self, call: &Call, behaviour: StubBehaviour, result: Option<ValueType>) -> usize {
        let stubs = &mut self.out.program.interface.stubs;
        stubs.iter().position(|stub| stub.name == call.name).unwrap_or_else(|| {
            stubs.push(Stub {
                name: call.name.clone(),
                result,
                parameters: call.arguments.iter().map(|argument| argument.ty.scalar()).collect(),
                behaviour,
            });
            stubs.len() - 1
        })
    }

    /// The type that a nondet function's name promises, whatever the program declares.
    fn nondet_type(&self, name: &str) -> Option<ValueType> {
        let long = 8 * self.options.pointer_bytes() as u8;
        let (bits, signed) = match name.strip_prefix("__VERIFIER_nondet_")? {
            "float" => return Some(ValueType::Float(Float::Single)),
            "double" => return Some(ValueType::Float(Float::Double)),
            "bool" => (1, false),
            "char" => (8, self.dialect().char_signed),
            "uchar" => (8, false),
            "short" => (16, true),
            "ushort" => (16, false),
            "int" => (32, true),
            "uint" => (32, false),
            "long" => (long, true),
            "ulong" => (long, false),
            _ => return None,
        };
        Some(ValueType::Int(IntType { bits, signed }))
    }
}
