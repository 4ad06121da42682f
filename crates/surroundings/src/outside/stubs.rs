//! The user's functions without a body, which give inputs.

use crate::call::Call;
use crate::context::Surroundings;
use crate::entry::endings::Ending;
use crate::library::signatures::Signature;
use base::numbers::{Float, IntType};
use builder::{Building, Lowered, Place, Scalars, Sizes, Type, Value, unsupported};
use module::{
    Arith, Assumption, Cause, Compare, Construct, Effect, Emitter, Expr, Instruction, MemoryOp,
    OFFSET, Pointer, SourceKind, Step, Stub, StubBehaviour, Undefined, ValueType, WILD,
};

/// The functions that verification tools define as inputs and nothing else.
const INPUT_PREFIXES: [&str; 2] = ["__VERIFIER_nondet_", "nondet_"];

pub fn is_input(name: &str) -> bool {
    INPUT_PREFIXES.iter().any(|prefix| name.starts_with(prefix))
}

impl Surroundings<'_> {
    /// The user's own function returns an input, and may write inputs through its pointers.
    pub fn stub_call(&mut self, call: &Call) -> Lowered<Value> {
        let what = Cause::from(Construct::Bodiless(call.name.clone()));
        if call.never_returns {
            self.stub(call, StubBehaviour::Input { writes: Vec::new() }, None);
            self.do_more(call, &what)?;
            // It may call `exit`.
            let after = self.out.unusually();
            self.end_execution(Ending::Orderly)?;
            self.out.enter(after);
            self.out.finish(Step::Halt);
            return Ok(Value::VOID);
        } else if call.result.is_aggregate()
            || call.arguments.iter().any(|argument| argument.ty.is_aggregate())
        {
            return unsupported(what.said_as(format!("a struct passed to or from {what}")));
        }
        let result = self.nondet_type(&call.name).or(call.result.scalar());
        let written = self.written_through(call);
        let stub = self.stub(
            call,
            StubBehaviour::Input { writes: written.iter().map(|(place, _)| *place).collect() },
            result,
        );
        let is_as_stubbed = self.out.module.interface.stubs[stub].behaviour
            == StubBehaviour::Input { writes: written.iter().map(|(place, _)| *place).collect() };
        if !is_as_stubbed {
            return unsupported(what.said_as(format!("calls of {what} with different arguments")));
        }
        for (place, element) in written {
            self.stub_effect(call, place, &element, stub)?;
        }
        self.do_more(call, &what)?;
        let pointer = self.out.variables_for("tmp", &call.result);
        if call.result.is_pointer() {
            self.out.assign_parts(&pointer, &Pointer::NULL.parts());
            let after = self.out.unusually();
            let what = Cause::from(Construct::ForeignPointer(call.name.clone()));
            let is_given = self.out.arbitrary(&Type::Int(IntType::BOOL), &what, true).scalar()?;
            let is_null = self.out.when(is_given);
            self.out.assign(pointer[0], WILD);
            self.out.enter(is_null);
            self.out.enter(after);
        }
        let Some(ty) = result else { return Ok(Value::stored_in(call.result.clone(), &pointer)) };
        if call.declaration.as_ref().is_some_and(|it| it.is_pure) {
            // A compiler may make one call of two, and a replay would then lose its place.
            return Ok(self.out.arbitrary(
                &call.result,
                what.said_as(format!("the result of {what}")),
                false,
            ));
        } else if ty.bytes() > 8 {
            return Ok(self.out.arbitrary(&call.result, "an input of 128 bits", true));
        }
        let (value, _) = self.out.input(&call.result_name(), ty, SourceKind::Result(stub));
        self.out.convert(Value::of(Type::of(ty), value), &call.result)
    }

    /// What a function may do beyond what a stub in a harness does.
    pub fn do_more(&mut self, call: &Call, what: &Cause) -> Lowered<()> {
        let is_input = is_input(&call.name);
        let declared = self.declared_parameters(call);
        // It may return a pointer that it is given as one to const, as `strchr` does, or store it.
        let pointers = call.arguments.iter().filter(|argument| argument.ty.is_pointer()).count();
        let may_hand_back =
            call.result.is_pointer() || pointers > 1 || self.out.module.stubs_keep_addresses();
        for (place, argument) in call.arguments.iter().enumerate() {
            let Some(Pointer { object, .. }) = argument.as_pointer() else { continue };
            if self.out.checks(Undefined::Bounds) {
                let size = self.out.variable("size", OFFSET);
                self.out.memory(MemoryOp::SizeOf(size, object.clone()));
                let is_object = Expr::Const(0).is(Compare::Less, object.clone());
                let is_dead = is_object.and(Expr::Var(size).is(Compare::Less, 0));
                self.out.doubt(
                    is_dead,
                    Undefined::Bounds,
                    what.said_as(format!("a dead object for {what}")),
                );
            }
            let parameter = declared.get(place);
            let is_const = matches!(parameter, Some(Type::Pointer { is_const: true, .. }));
            // C lets it cast the `const` away, to write the object or to free it.
            if is_const && (is_input || self.out.assumes(Assumption::Stubs)) {
                if may_hand_back {
                    self.out.reveal(object.clone());
                }
                self.out.effect(Effect::UseBeyond, object, what);
                continue;
            }
            if !is_input {
                self.out.share(object.clone());
            }
            let after = self.out.unusually();
            self.out.effect(Effect::Write, object, what);
            self.out.enter(after);
        }
        if is_input {
            return Ok(());
        }
        self.out.effect(Effect::UseShared, 0, what);
        if call.result.is_pointer() || pointers > 0 {
            self.lose_count_of_blocks()?;
        }
        // A listed function of the library may merely lack its header.
        if Signature::of(&call.name).is_none() {
            self.do_anything(what)?;
        }
        self.perhaps_disturb_input()?;
        self.perhaps_forget_errno(&call.name)
    }

    /// The arguments that point to writable numbers, and the type of those.
    fn written_through(&mut self, call: &Call) -> Vec<(usize, Type)> {
        let declared = self.declared_parameters(call);
        let pointees = call.arguments.iter().enumerate().filter_map(|(place, argument)| {
            match declared.get(place).unwrap_or(&argument.ty) {
                Type::Pointer { to, is_const: false } => Some((
                    place,
                    if **to == Type::Void { Type::BYTE } else { to.innermost().clone() },
                )),
                _ => None,
            }
        });
        let pointees: Vec<_> = pointees.collect();
        pointees.into_iter().filter(|(_, element)| self.is_numeric(element)).collect()
    }

    fn declared_parameters(&mut self, call: &Call) -> Vec<Type> {
        let prototype = call.declaration.as_ref().and_then(|it| self.prototype(it).ok());
        prototype.map(|it| it.parameters).unwrap_or_default()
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
        let start = self.pointer_argument(call, place)?;
        let unit = self.fixed_size(element)?;
        let name = format!("{}(argument {})", call.name, place + 1);
        let (count, _) = self.out.input(
            &format!("count({name})"),
            ValueType::Int(IntType::unsigned(31)),
            SourceKind::Count { stub, unit },
        );
        let size = self.out.variable("size", OFFSET);
        let after = self.out.when(Expr::Var(count).is(Compare::NotEqual, 0));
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

    pub fn fill_with_input(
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
            &mut |this, place, offset| {
                let Some(ty) = place.ty.scalar().filter(|ty| ty.bytes() <= 8) else {
                    return unsupported("a symbolic pointer or 128-bit number");
                };
                let label = format!("{name}{}", place.label());
                let source = *sources
                    .entry((label.clone(), ty.bits()))
                    .or_insert_with(|| this.out.source(&label, ty, SourceKind::Effect(stub)));
                let reads = &mut this.out.module[source].reads_per_call;
                *reads = reads.filter(|_| offset.constant().is_some()).map(|reads| reads + 1);
                let value = this.out.variable(&label, ty.bits());
                this.out.emit(Instruction::Input(value, source));
                this.out.store(place, Value::of(place.ty.clone(), value))
            },
        )
    }

    pub fn stub(
        &mut self,
        call: &Call,
        behaviour: StubBehaviour,
        result: Option<ValueType>,
    ) -> usize {
        let stubs = &mut self.out.module.interface.stubs;
        stubs.iter().position(|stub| stub.name == call.name).unwrap_or_else(|| {
            stubs.push(Stub {
                name: call.name.clone(),
                result,
                declared_result: call.result.scalar(),
                parameters: call.arguments.iter().map(|argument| argument.ty.scalar()).collect(),
                behaviour,
            });
            stubs.len() - 1
        })
    }

    /// The type that a nondet function's name promises, whatever the program declares.
    fn nondet_type(&self, name: &str) -> Option<ValueType> {
        let long = 8 * self.out.pointer_bytes() as u8;
        let (bits, signed) = match name.strip_prefix("__VERIFIER_nondet_")? {
            "float" => return Some(ValueType::Float(Float::Single)),
            "double" => return Some(ValueType::Float(Float::Double)),
            "bool" => (1, false),
            "char" => (8, self.out.dialect.char_signed),
            "uchar" => (8, false),
            "short" => (16, true),
            "ushort" => (16, false),
            "int" => (32, true),
            "uint" => (32, false),
            "long" => (long, true),
            "ulong" => (long, false),
            "longlong" => (64, true),
            "ulonglong" => (64, false),
            _ => return None,
        };
        Some(ValueType::Int(IntType { bits, signed }))
    }
}
