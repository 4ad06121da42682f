//! Calls by name: which kind of function each one means.

use super::functions::Level;
use crate::ast::{Kind, Node, Syntax};
use crate::library::{Audience, Library};
use crate::lower::checks::targets::is_reader;
use crate::lower::computing::values::Value;
use crate::lower::linking::names::{Linked, is_library, is_replaceable};
use crate::lower::linking::symbols::POSIX_GETOPT;
use crate::lower::provided::given::scanned_numbers;
use crate::lower::provided::tools::refuse_reserved;
use crate::lower::{Lowerer, child};
use crate::signatures::{Signature, plain_name, reaches_only_its_arguments};
use crate::types::{Lowered, Type, unsupported};
use module::{Assumption, Construct, Emitter, Expr, Foreign, Instruction, Step, Undefined};

/// A call whose arguments are evaluated.
pub struct Call<'a> {
    pub name: String,
    pub arguments: Vec<Value>,
    /// The arguments as written, where there are any.
    pub written: &'a [Node],
    pub result: Type,
    pub declaration: Option<Linked<'a>>,
    /// What the source calls the result.
    pub naming: Option<String>,
    /// Whether the result is only compared with zero.
    pub is_only_tested: bool,
    pub is_discarded: bool,
    /// The conversions of a `scanf` that takes standard input as numbers.
    pub numbers: Option<Vec<(String, char)>>,
}

impl<'a> Call<'a> {
    /// A call that the source does not spell out.
    pub fn unwritten(function: Linked<'a>, arguments: Vec<Value>, result: Type) -> Self {
        Self {
            name: function.node.name().into(),
            arguments,
            written: &[],
            result,
            declaration: Some(function),
            naming: None,
            is_only_tested: false,
            is_discarded: false,
            numbers: None,
        }
    }

    pub fn result_name(&self) -> String {
        self.naming.clone().unwrap_or_else(|| format!("{}()", self.name))
    }

    pub fn argument(&self, index: usize) -> Lowered<Value> {
        self.arguments.get(index).cloned().map_or_else(
            || unsupported(format!("a call of `{}` with too few arguments", self.name)),
            Ok,
        )
    }
}

impl<'a> Lowerer<'a> {
    pub fn call(&mut self, node: &'a Node) -> Lowered<Value> {
        let naming = self.naming.take();
        let callee = child(node, 0)?;
        let is_only_tested = self.tested_call == Some(node.id);
        let is_discarded = self.discarded_call == Some(node.id);
        let Some(name) = node.callee() else {
            let pointer = self.value(callee)?;
            let pointer = self.snapshot(pointer);
            let arguments = self.arguments(&node.inner[1..], false)?;
            return self.call_through(pointer, arguments);
        };
        if let Some(value) = self.variadic_call(node)? {
            return Ok(value);
        }
        let declaration = self.linked(name);
        let is_defined = declaration.is_some_and(|function| function.defined);
        let unused = !is_defined
            && crate::lower::provided::builtins::ignores_arguments(
                name,
                &node.inner[1..],
                self.checks_accesses() || !is_discarded,
            );
        let arguments = self.arguments(&node.inner[1..], unused)?;
        if let Some(function) = declaration.filter(|_| is_defined) {
            self.refuse_unconverted(function, &arguments)?;
        }
        let result = match declaration.filter(|function| !function.node.kind.is_implicit) {
            Some(function) if is_defined => self.result_type(function)?,
            _ => self.written_type(node)?,
        };
        let target = self.targets.of_call(self.unit, node);
        let value = self.invoke(
            Call {
                name: name.into(),
                arguments,
                written: &node.inner[1..],
                result,
                declaration,
                naming,
                is_only_tested,
                is_discarded,
                numbers: scanned_numbers(node).filter(|_| !self.targets.uses.standard_input),
            },
            target,
        )?;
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
        self.invoke(Call::unwritten(function, arguments, result), None)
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
            Ok(this.simple(value))
        };
        self.in_any_order(&operands, |this, order| this.values_in(order, &operands, value_of))
    }

    pub fn invoke(&mut self, call: Call<'a>, target: Option<module::TargetId>) -> Lowered<Value> {
        let defined = call.declaration.filter(|function| function.defined);
        if defined.is_none()
            && target.is_none()
            && let Some(value) = self.non_local_jump(&call)?
        {
            return Ok(value);
        }
        self.require_direct(&call.name)?;
        if defined.is_none() {
            if let Some(value) = self.tool_call(&call, target)? {
                return Ok(value);
            }
            refuse_reserved(&call.name)?;
        }
        if let Some(target) = target {
            self.out.emit(Instruction::Target(target));
        }
        if target.is_some()
            && self.options.criteria.is_one_question
            && self.options.targets.len() == 1
        {
            // The question is answered, and nothing that follows matters to it.
            self.out.finish(Step::Halt);
            return Ok(self.arbitrary(&call.result, "a result", false));
        }
        let Some(function) = defined else { return self.call_undefined(&call) };
        if is_replaceable(function.node) {
            self.out.note_assumption(format!("no other file replaces `{}`", call.name));
        }
        let value = self.call_defined(function, call.arguments)?;
        if self.never_returns(&call.name) {
            self.out.require(Expr::Const(0), Undefined::Other);
        }
        Ok(value)
    }

    fn call_undefined(&mut self, call: &Call<'a>) -> Lowered<Value> {
        let signature = Signature::of(&call.name).filter(|_| !self.in_model());
        if signature.is_some() || is_reader(&call.name) && !self.in_model() {
            self.allow_for_replacements(call);
        }
        if let Some(numbers) = &call.numbers {
            return self.scan_numbers(call, numbers);
        }
        if let Some(signature) = signature {
            self.check_arguments(call, signature)?;
            self.note_changed_files(call)?;
        }
        let is_known = signature.is_some() || Library::exports(&call.name);
        if is_known && self.may_be_users_own(call) {
            self.out.note_assumption(format!("`{}` is the C library's", call.name));
        }
        if let Some(value) = self.built_in(call)? {
            self.convert(value, &call.result)
        } else if let Some(audience) = self.audience(call)?
            && !(call.is_discarded && signature.is_some_and(|it| it.is_output))
            && let Some(model) = self.model_of(plain_name(&call.name))?
        {
            match audience {
                Audience::All => self.call_model(model, call),
                Audience::Runs => self.call_for_runs(model, call, signature),
            }
        } else {
            self.call_without_model(call, signature)
        }
    }

    /// The library allocates through the program's own allocator, and a compiler makes `puts` of `printf`.
    fn allow_for_replacements(&mut self, call: &Call) {
        const ALLOCATOR: [&str; 4] = ["malloc", "calloc", "realloc", "free"];
        if self.assumes(Assumption::ClosedWorld) {
            return;
        }
        let substitutes: &[&str] = match plain_name(&call.name) {
            "printf" | "vprintf" => &["puts", "putchar"],
            "fprintf" | "vfprintf" | "fputs" => &["fputs", "fputc", "fwrite"],
            _ => &[],
        };
        let is_replaced = |name: &&&str| {
            let own = self.units.iter().filter(|(unit, _)| !unit.model);
            let mut declared = own.filter_map(|(_, index)| index.values.get(**name));
            declared.any(|it| !it.is_static && it.node.body().is_some())
        };
        if let Some(name) = ALLOCATOR.iter().chain(substitutes).find(is_replaced) {
            self.stop_proofs(&format!("whether `{}` calls the program's own `{name}`", call.name));
        }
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
        if self.covers_corruption() && types.iter().zip(arguments).any(is_misread) {
            let name = function.node.name();
            return unsupported(format!("a call of `{name}` with an argument of another type"));
        }
        Ok(())
    }

    fn model_of(&mut self, name: &str) -> Lowered<Option<Linked<'a>>> {
        if !name.starts_with("getopt") {
            return Ok(self.modelled(name));
        }
        for variable in ["optarg", "optind", "opterr", "optopt"] {
            if self.linked(variable).is_some_and(|it| it.defined && !self.units[it.unit].0.model) {
                return unsupported(format!("`{name}` in a program that defines `{variable}`"));
            }
        }
        let is_posix = name == "getopt" && self.symbols.with_posix_getopt.contains(&self.unit);
        Ok(self.modelled(if is_posix { POSIX_GETOPT } else { name }))
    }

    /// Runs follow the model, and proofs take all that the function may do.
    fn call_for_runs(
        &mut self,
        model: Linked<'a>,
        call: &Call<'a>,
        signature: Option<&Signature>,
    ) -> Lowered<Value> {
        let results = self.variables_for("tmp", &call.result);
        let done = self.out.node();
        let for_proofs = self.out.in_runs();
        let finish = |this: &mut Self, value: Value| {
            let value = this.convert(value, &call.result)?;
            this.assign_parts(&results, &value.parts);
            this.out.goto(done);
            Ok(())
        };
        self.out.note_assumption(crate::lower::provided::model_calls::GLIBC);
        let level = std::mem::replace(&mut self.frame.level, Level::Runs);
        self.or_escape(|this| {
            this.call_defined(model, call.arguments.clone()).and_then(|it| finish(this, it))
        });
        self.frame.level = level;
        self.out.move_to(for_proofs);
        self.or_escape(|this| {
            this.call_without_model(call, signature).and_then(|it| finish(this, it))
        });
        self.out.move_to(done);
        Ok(Value::stored_in(call.result.clone(), &results))
    }

    fn call_without_model(
        &mut self,
        call: &Call<'a>,
        signature: Option<&Signature>,
    ) -> Lowered<Value> {
        if let Some(signature) = signature {
            self.library_call(call, signature)
        } else if is_library(
            &call.name,
            call.declaration.map(|function| function.node),
            self.options,
        ) {
            let what = Construct::LibraryFunction.named(&call.name);
            if reaches_only_its_arguments(&call.name) && !self.may_be_users_own(call) {
                return self.foreign_call(call, &what);
            }
            unsupported(what)
        } else {
            self.stub_call(call)
        }
    }

    /// Whether neither a system header nor Clang vouches that the name means the library's function.
    pub fn may_be_users_own(&self, call: &Call) -> bool {
        let is_vouched_for = |function: Linked| {
            let at = &function.node.kind.loc;
            function.node.has(Kind::BuiltinAttr)
                || at.file.as_deref().is_some_and(|file| self.options.is_system_header(file))
        };
        !self.in_model() && !call.declaration.is_none_or(is_vouched_for)
    }

    /// A library function that may use, keep, free or call what it is given.
    fn foreign_call(&mut self, call: &Call<'a>, what: &str) -> Lowered<Value> {
        let has_aggregate = call.arguments.iter().any(|argument| argument.ty.is_aggregate());
        if has_aggregate || call.result.is_aggregate() {
            return unsupported(what);
        }
        self.perhaps_disturb_input()?;
        self.lose_count_of_blocks()?;
        let given = call.arguments.iter().filter_map(|argument| argument.address().ok());
        let results = self.variables_for("tmp", &call.result);
        let foreign = Foreign {
            what: self.out.located(what),
            is_library: true,
            objects: given.map(|pointer| pointer.object).collect(),
            results: results.clone(),
            target: self.out.target_for_unmodelled_code(self.out.span),
        };
        self.out.made_targets.extend(foreign.target);
        self.out.emit(Instruction::Foreign(Box::new(foreign)));
        Ok(Value::stored_in(call.result.clone(), &results))
    }
}

/// Whether an argument is a literal, or a variable that cannot be a null pointer.
fn is_inert(argument: &Node) -> bool {
    let bare = argument.uncast();
    let is_number = |variable: &Node| {
        variable.bare().is(Kind::DeclRefExpr)
            && variable.kind.ty.as_ref().is_some_and(|ty| !ty.meant().contains('*'))
    };
    matches!(bare.kind.kind, Kind::StringLiteral | Kind::PredefinedExpr | Kind::DeclRefExpr)
        || bare.opcode() == "LValueToRValue" && bare.inner.iter().all(is_number)
        || is_output_stream(argument)
}

pub fn is_output_stream(argument: &Node) -> bool {
    matches!(stream_name(argument), Some("stdout" | "stderr"))
}

/// The name of the variable that an argument is.
pub fn stream_name(argument: &Node) -> Option<&str> {
    let read = argument.uncast();
    let variable = read.inner.first().filter(|_| read.opcode() == "LValueToRValue")?;
    Some(&variable.bare().reference()?.name)
}
