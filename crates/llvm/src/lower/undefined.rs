//! Calls of the functions that the program does not define.

use super::calls::Invocation;
use super::lowerer::Lowerer;
use super::values::declared_type;
use crate::ir::{GlobalId, Instruction, Linkage, LocalId, Op, Operand, Scalar};
use crate::passes::is_set_jump;
use crate::runtime;
use base::names::{plain, readable};
use base::numbers::IntType;
use builder::{Lowered, Type, Value, unsupported};
use module::{Arith, Compare, Construct, Effect, Emitter, Expr, TargetId, Undefined};
use surroundings::{
    BuiltIn, Call, Stream, Surroundings, Variant, Written, has_fixed_sign, is_input, is_library,
    refuse_reserved,
};

const LONG_JUMPS: [&str; 3] = ["longjmp", "_longjmp", "siglongjmp"];

/// The name by which the surroundings know a function. C++ need not declare a tool's with `extern "C"`.
pub fn known_name(name: &str) -> &str {
    let plain = plain(name);
    if BuiltIn::named(plain).is_some() || is_input(plain) { plain } else { name }
}

impl Lowerer<'_> {
    /// Gives a value for each result that the source has.
    pub fn call_undefined(
        &mut self,
        id: GlobalId,
        invocation: &Invocation,
        target: Option<TargetId>,
    ) -> Lowered<Vec<Value>> {
        let global = &self.program.globals[id];
        if let Some(name) = global.name.strip_prefix("llvm.") {
            return self.intrinsic(name, invocation);
        }
        let call = self.described(id, invocation)?;
        if call.name != *global.name && known_name(&global.name) == call.name {
            self.out.module.interface.link_names.insert(call.name.clone(), global.name.to_string());
        }
        let value = if let Some(value) = Surroundings::of(self).tool_call(&call, target)? {
            value
        } else {
            refuse_reserved(&call.name)?;
            self.reach(target);
            if global.linkage == Linkage::Weak && !is_library(&call.name, false) {
                self.out.unmodelled(
                    Vec::new(),
                    format!(
                        "a call of the weak `{}`, which no file defines,",
                        readable(&call.name)
                    ),
                    true,
                );
            }
            match self.own_call(&call)? {
                Some(value) => value,
                None => Surroundings::of(self).call_undefined(&call)?,
            }
        };
        Ok(if call.result == Type::Void {
            Vec::new()
        } else {
            vec![self.out.convert(value, &call.result)?]
        })
    }

    /// The calls that are instructions of the module, and those by which the runtime reports a fault.
    fn own_call(&mut self, call: &Call) -> Lowered<Option<Value>> {
        match &*call.name {
            name if is_set_jump(name) => return self.set_jump(call).map(Some),
            name if LONG_JUMPS.contains(&name) => {
                let value = self.out.convert(call.argument(1)?, &Type::INT)?.scalar()?;
                self.out.emit(module::Instruction::LongJump {
                    buffer: call.argument(0)?.address()?.into(),
                    value,
                });
                self.out.halt();
            }
            runtime::UNCAUGHT => self.fail("an exception that nothing catches"),
            runtime::FAULT => {
                self.out.require(Expr::Const(0), Undefined::Other);
                self.out.describe_check(Undefined::Other, &call.text(0).unwrap_or_default());
                self.out.halt();
            }
            _ => return Ok(None),
        }
        Ok(Some(Value::VOID))
    }

    fn set_jump(&mut self, call: &Call) -> Lowered<Value> {
        let result = self.out.variable(&call.result_name(), IntType::INT);
        let bytes = 6 * self.out.pointer_bytes();
        self.out.emit(module::Instruction::SetJump {
            result,
            buffer: call.argument(0)?.address()?.into(),
            bytes,
        });
        // An optimiser may keep a local in a register, which a `longjmp` sets back.
        let after = self.out.unusually();
        let is_first = self.out.when(Expr::Var(result).is(Compare::NotEqual, 0));
        let body = self.frame.body.clone();
        let stores = body
            .instructions()
            .filter(|it| matches!(it.op, Op::Store(access) if !access.is_volatile));
        let mut stored: Vec<_> =
            stores.filter_map(|it| self.local_object_of(it.operands[0])).collect();
        stored.sort_unstable();
        // One that is only initialised does not change.
        let changed: Vec<_> =
            stored.chunk_by(|a, b| a == b).filter(|it| it.len() > 1).map(|it| it[0]).collect();
        for local in changed
            .into_iter()
            .filter(|_| !self.out.assumes(module::Assumption::Defined))
            .collect::<Vec<_>>()
        {
            if let Ok(pointer) = self.pointer(local.into()) {
                self.out.effect(
                    Effect::Write,
                    pointer.object,
                    "a local that is not volatile, after `longjmp`",
                );
            }
        }
        self.out.enter(is_first);
        self.out.enter(after);
        Ok(Value::of(Type::INT, result))
    }

    fn local_object_of(&self, address: Operand) -> Option<LocalId> {
        let mut definition = self.frame.definitions[address.local()?].as_ref()?;
        while let Op::Offset(_) = definition.op {
            definition = self.frame.definitions[definition.operands[0].local()?].as_ref()?;
        }
        matches!(definition.op, Op::Alloca(_)).then(|| definition.results[0])
    }

    fn described(&mut self, id: GlobalId, invocation: &Invocation) -> Lowered<Call> {
        let global = &self.program.globals[id];
        let what = Construct::LibraryFunction(global.name.to_string());
        let (Some(function), (_, results)) = (global.function(), self.scalars(invocation)) else {
            return unsupported(what);
        };
        let result =
            invocation.instruction.results.first().copied().filter(|_| !results.is_empty());
        if results.len() > 1 || !invocation.call.copied.is_empty() {
            return unsupported(
                what.said_as(format!("a struct passed to or from `{}`", readable(&global.name))),
            );
        }
        let (mut arguments, mut written) = (Vec::new(), Vec::new());
        for (place, &argument) in invocation.arguments.iter().enumerate() {
            let parameter = function
                .parameters
                .get(place)
                .filter(|it| it.scalar == self.scalar(argument) && it.shown.is_some());
            let value = match parameter {
                Some(it) => self.fitted(argument, &declared_type(it.scalar, it.shown.as_ref()))?,
                None => self.whole(argument)?,
            };
            arguments.push(self.out.simple(value));
            written.push(self.written(argument));
        }
        let (name, variant) = match known_name(&global.name) {
            "__xpg_strerror_r" => ("strerror_r", Variant::XOpen),
            "__posix_getopt" => ("getopt", Variant::Posix),
            name => {
                (name, if name.starts_with("__isoc23_") { Variant::C23 } else { Variant::Plain })
            }
        };
        let users = result.map_or(&[][..], |it| &self.frame.users[it]);
        let tests_for_zero = |user: &Instruction| match user.op {
            Op::Compare(relation, _) if user.operands.iter().any(|it| it.number() == Some(0)) => {
                matches!(relation, Compare::Equal | Compare::NotEqual) || has_fixed_sign(name)
            }
            _ => false,
        };
        Ok(Call {
            name: name.into(),
            is_only_tested: users.iter().all(tests_for_zero),
            is_discarded: users.is_empty(),
            naming: result.and_then(|it| self.naming(it)),
            result: match (result, &function.shown_result) {
                (Some(local), Some(shown)) if shown.fits(results[0]) => {
                    declared_type(self.scalar(local.into()), Some(shown))
                }
                (Some(local), _) => self.local_type(local),
                (None, _) => Type::Void,
            },
            never_returns: function.attributes.never_returns
                || invocation.call.attributes.never_returns,
            declaration: Some(self.symbol_of(id)),
            arguments,
            written,
            variant,
        })
    }

    /// What the source calls a value: the variable that it is stored in.
    fn naming(&self, local: LocalId) -> Option<String> {
        let [user] = &self.frame.users[local][..] else { return None };
        let declared = match (&user.op, user.operands[0]) {
            (Op::Cast(_), _) => return self.naming(user.results[0]),
            (&Op::Set(slot), _) => self.frame.body.slots[slot].declared.as_ref(),
            (Op::Store(_), Operand::Address(id, 0)) => {
                return self.program.globals[id].variable()?.source_name.clone();
            }
            (Op::Store(_), Operand::Local(object))
                if let Op::Alloca(alloca) = &self.frame.definitions[object].as_ref()?.op =>
            {
                alloca.declared.as_ref()
            }
            _ => None,
        };
        declared.filter(|_| !user.is_library).map(|it| it.name.clone())
    }

    fn written(&self, argument: Operand) -> Written {
        let definition = argument.local().and_then(|it| self.frame.definitions[it].as_ref());
        let literal = self.program.literal(argument);
        let stream = match definition {
            Some(Instruction { op: Op::Load(_), operands, .. }) => {
                match operands[0].global().map(|it| &*self.program.globals[it].name) {
                    Some("stdin") => Some(Stream::Input),
                    Some("stdout" | "stderr") => Some(Stream::Output),
                    Some(_) | None => None,
                }
            }
            _ => None,
        };
        let element = self
            .pointee(argument)
            .and_then(|ty| ty.innermost().scalar())
            .filter(|&it| it != Scalar::Pointer);
        Written {
            span: self.out.span,
            literal: literal.map(|text| text.iter().map(|&byte| byte.into()).collect()),
            is_fixed_text: literal.is_some(),
            element: element.map(|scalar| declared_type(scalar, self.shown_pointee(definition))),
            is_scaled: matches!(
                definition,
                Some(Instruction { op: Op::Binary(Arith::Mul | Arith::Shl, _), .. })
            ),
            stream,
        }
    }

    fn shown_pointee<'d>(
        &self,
        definition: Option<&'d Instruction>,
    ) -> Option<&'d crate::ir::Shown> {
        let Op::Alloca(alloca) = &definition?.op else { return None };
        Some(&alloca.declared.as_ref()?.shown)
    }
}
