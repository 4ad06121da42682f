//! Calls by name: which kind of function each one means.

use super::arguments::{is_inert, written};
use crate::ast::{Kind, Node, Syntax};
use crate::lower::linking::names::is_replaceable;
use crate::lower::linking::symbols::C23_PREFIX;
use crate::lower::lowerer::Lowerer;
use crate::lower::nodes::{child, has_effects};
use crate::lower::state::symbols::Linked;
use builder::{Lowered, Type, Value, unsupported};
use module::{Expr, Instruction, Step, TargetId, Undefined};
use surroundings::{
    Call, Surroundings, Variant, ignores_arguments, is_library, plain_name, refuse_reserved,
};

/// These built-ins do not evaluate their operands.
const UNEVALUATED: [&str; 5] =
    ["constant_p", "assume", "object_size", "dynamic_object_size", "classify_type"];

impl<'a> Lowerer<'a> {
    pub fn call_expression(&mut self, node: &'a Node) -> Lowered<Value> {
        let naming = self.naming.take();
        let callee = child(node, 0)?;
        let is_only_tested = self.tested_call == Some(node.id);
        let is_discarded = self.discarded_call == Some(node.id);
        let Some(name) = node.callee() else {
            let pointer = self.value(callee)?;
            let pointer = self.out.snapshot(pointer);
            let arguments = self.arguments(&node.inner[1..], false)?;
            return self.call_through(pointer, arguments);
        };
        if let Some(value) = self.variadic_call(node)? {
            return Ok(value);
        }
        let declaration = self.linked(name);
        let is_defined = declaration.is_some_and(|function| function.defined);
        let operands = &node.inner[1..];
        let is_unevaluated =
            name.strip_prefix("__builtin_").is_some_and(|it| UNEVALUATED.contains(&it));
        if is_unevaluated && operands.iter().any(has_effects) {
            return unsupported(format!("a side effect within `{name}`"));
        }
        let mut shown: Vec<_> =
            if is_defined { Vec::new() } else { operands.iter().map(written).collect() };
        let checks_accesses = self.out.checks_accesses() || !is_discarded;
        let unused = !is_defined
            && ignores_arguments(
                name,
                &shown,
                checks_accesses,
                self.library.needed.serves("fwrite"),
            );
        let arguments = self.arguments(operands, unused)?;
        for ((shown, operand), value) in shown.iter_mut().zip(operands).zip(&arguments) {
            shown.span = self.span(operand);
            if value.ty.is_pointer() {
                shown.element = self.type_of(operand.uncast()).and_then(|ty| ty.element()).ok();
            }
        }
        if let Some(function) = declaration.filter(|_| is_defined) {
            self.refuse_unconverted(function, &arguments)?;
        }
        let result = match declaration.filter(|function| !function.node.kind.is_implicit) {
            Some(function) if is_defined => self.result_type(function)?,
            _ => self.written_type(node)?,
        };
        let target = self.targets.of_call(self.unit, node);
        let call = Call {
            written: shown,
            naming,
            is_only_tested,
            is_discarded,
            ..self.bare_call(name, declaration, arguments, result)
        };
        let value = self.invoke(call, operands, target)?;
        if declaration.is_some_and(|function| function.unit == self.unit && is_defined) {
            Ok(value)
        } else {
            self.as_expected(value, node)
        }
    }

    /// The caller's declaration may differ from the definition in another file.
    fn as_expected(&mut self, value: Value, call: &'a Node) -> Lowered<Value> {
        let expected = self.written_type(call)?;
        self.convert(value, &expected)
    }

    pub fn call_by_name(&mut self, name: &str, arguments: Vec<Value>) -> Lowered<Value> {
        let Some(function) = self.linked(name).filter(|_| !self.targets.watches(name)) else {
            return unsupported(format!("a call of `{name}` that the source does not spell out"));
        };
        let result = self.result_type(function)?;
        let call = self.bare_call(name, Some(function), arguments, result);
        self.invoke(call, &[], None)
    }

    /// A call, without what the source shows of it.
    pub fn bare_call(
        &mut self,
        name: &str,
        declaration: Option<Linked<'a>>,
        arguments: Vec<Value>,
        result: Type,
    ) -> Call {
        let variant =
            if name.starts_with(C23_PREFIX) || self.symbols.of_c23.contains(plain_name(name)) {
                Variant::C23
            } else if name == "getopt" && self.symbols.with_posix_getopt.contains(&self.unit) {
                Variant::Posix
            } else if self.symbols.of_x_open.contains(&(self.unit, name)) {
                Variant::XOpen
            } else {
                Variant::Plain
            };
        Call {
            name: name.into(),
            arguments,
            written: Vec::new(),
            result,
            declaration: declaration.map(|it| self.symbol_of(it)),
            variant,
            never_returns: self.never_returns(name),
            naming: None,
            is_only_tested: false,
            is_discarded: false,
        }
    }

    /// With `unused`, those that cannot be at fault are left out.
    fn arguments(&mut self, written: &'a [Node], unused: bool) -> Lowered<Vec<Value>> {
        let operands: Vec<_> = written.iter().collect();
        let value_of = |this: &mut Self, place: usize| {
            let argument = &written[place];
            if unused && is_inert(argument) {
                this.mark(argument);
                return Ok(Value::VOID);
            }
            let value = this.value(argument)?;
            Ok(this.out.simple(value))
        };
        self.in_any_order(&operands, |this, order| this.values_in(order, &operands, value_of))
    }

    pub fn invoke(
        &mut self,
        call: Call,
        operands: &[Node],
        target: Option<TargetId>,
    ) -> Lowered<Value> {
        let defined = call
            .declaration
            .as_ref()
            .filter(|it| it.is_defined)
            .map(|it| self.symbols.described[it.id]);
        if defined.is_none()
            && target.is_none()
            && let Some(value) = self.non_local_jump(&call)?
        {
            return Ok(value);
        }
        self.symbols.require_direct(&call.name)?;
        if defined.is_none() {
            if let Some(value) = Surroundings::of(self).tool_call(&call, target)? {
                return Ok(value);
            }
            refuse_reserved(&call.name)?;
        }
        if let Some(target) = target {
            self.out.emit(Instruction::Target(target));
        }
        if target.is_some() && self.out.criteria.is_one_question && self.options.targets.len() == 1
        {
            // The question is answered, and nothing that follows matters to it.
            self.out.finish(Step::Halt);
            return Ok(self.out.arbitrary(&call.result, "a result", false));
        }
        let Some(function) = defined else {
            let declared = call.declaration.as_ref().map(|it| self.symbols.described[it.id]);
            if declared.is_some_and(|it| it.node.has(Kind::WeakAttr))
                && !is_library(&call.name, false)
            {
                let what = format!("a call of the weak `{}`, which no file defines,", call.name);
                self.out.unmodelled(Vec::new(), what, true);
            }
            return match self.intrinsic(&call, operands)? {
                Some(value) => self.convert(value, &call.result),
                None => Surroundings::of(self).call_undefined(&call),
            };
        };
        if is_replaceable(function.node) {
            self.out.note_assumption(format!("no other file replaces `{}`", call.name));
        }
        let value = self.call_defined(function, call.arguments)?;
        if call.never_returns {
            self.out.require(Expr::Const(0), Undefined::Other);
        }
        Ok(value)
    }

    /// Without a prototype nothing converts an argument, and the function finds other bits.
    fn refuse_unconverted(&mut self, function: Linked<'a>, arguments: &[Value]) -> Lowered<()> {
        let types = self.parameter_types(function).unwrap_or_default();
        let is_misread = |(ty, argument): (&Type, &Value)| match (ty, &argument.ty) {
            (Type::Int(own), Type::Int(given)) => {
                let is_natural = matches!(argument.parts[..], [Expr::Const(0..)]);
                own.bits > given.bits.max(32) && !is_natural
            }
            (Type::Int(_), Type::Float(_)) | (Type::Float(_), Type::Int(_)) => true,
            _ => false,
        };
        if self.out.covers_corruption() && types.iter().zip(arguments).any(is_misread) {
            let name = function.node.name();
            return unsupported(format!("a call of `{name}` with an argument of another type"));
        }
        Ok(())
    }
}
