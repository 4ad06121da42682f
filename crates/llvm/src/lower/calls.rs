//! Calls of the functions that have a body.

use super::lowerer::{Convention, Lowerer};
use super::variadic::Passing;
use crate::ir::{Call, GlobalId, Instruction, Linkage, Operand};
use base::names::readable;
use base::numbers::IntType;
use builder::{Lowered, Type, Value, unsupported};
use module::{Emitter, Expr, Step, TargetId, TargetKind};

/// A call, with any callee that it may mean.
pub struct Invocation<'i> {
    pub instruction: &'i Instruction,
    pub call: &'i Call,
    pub arguments: &'i [Operand],
}

impl Lowerer<'_> {
    pub fn call(&mut self, instruction: &Instruction, call: &Call) -> Lowered<()> {
        let invocation = Invocation { instruction, call, arguments: &instruction.operands[1..] };
        let values = match instruction.callee() {
            Some(id) => {
                let target = self.targets.of_call(
                    instruction,
                    self.user_span(),
                    self.program,
                    &mut self.out,
                );
                self.invoke(id, &invocation, target)?
            }
            None => self.call_through(&invocation)?,
        };
        if values.len() != instruction.results.len() {
            return unsupported("a call with other results than its callee");
        }
        for (&result, value) in instruction.results.iter().zip(values) {
            self.define(result, value);
        }
        Ok(())
    }

    /// Gives a value for each result of the instruction.
    pub fn invoke(
        &mut self,
        id: GlobalId,
        invocation: &Invocation,
        target: Option<TargetId>,
    ) -> Lowered<Vec<Value>> {
        let global = &self.program.globals[id];
        if !global.is_defined() {
            let mut values = self.call_undefined(id, invocation, target)?;
            if invocation.call.tells_throw {
                self.allow_for_unseen_throw(&readable(&global.name))?;
                values.push(Value::of(Type::Int(IntType::BOOL), 0));
            }
            return Ok(values);
        }
        self.reach(target);
        if global.linkage == Linkage::Weak && !self.program.is_library(id) {
            self.out
                .note_assumption(format!("no other file replaces `{}`", readable(&global.name)));
        }
        let convention = self.convention(id)?;
        if !self.fits(id, invocation) {
            return unsupported(format!(
                "a call of `{}` with other types than it has",
                readable(&global.name)
            ));
        }
        let arguments = self.arguments(&convention, invocation)?;
        let values = self.emit_call(id, arguments)?;
        self.as_expected(values, &convention, invocation)
    }

    /// Where one call answers the question, nothing that follows matters to it.
    pub fn reach(&mut self, target: Option<TargetId>) {
        if let Some(target) = target {
            self.out.emit(module::Instruction::Target(target));
            if self.out.criteria.is_one_question && self.targets.is_single {
                self.out.finish(Step::Halt);
            }
        }
    }

    /// Whether the call passes what the function takes, and expects no other result than it gives.
    pub fn fits(&self, id: GlobalId, invocation: &Invocation) -> bool {
        let Some(function) = self.program.globals[id].function() else { return false };
        let (arguments, results) = self.scalars(invocation);
        let parameters = function.parameters.iter().map(|it| it.scalar);
        parameters.eq(arguments.iter().copied().take(function.parameters.len()))
            && (results.is_empty() || results == function.results)
    }

    /// Those of the arguments, and of the results that the source has.
    pub fn scalars(
        &self,
        invocation: &Invocation,
    ) -> (Vec<crate::ir::Scalar>, Vec<crate::ir::Scalar>) {
        let results = &invocation.instruction.results;
        let own = &results[..results.len() - usize::from(invocation.call.tells_throw)];
        (
            invocation.arguments.iter().map(|&it| self.scalar(it)).collect(),
            own.iter().map(|&it| self.scalar(it.into())).collect(),
        )
    }

    pub fn arguments(
        &mut self,
        convention: &Convention,
        invocation: &Invocation,
    ) -> Lowered<Vec<Expr>> {
        let mut parts = Vec::new();
        for (&argument, ty) in invocation.arguments.iter().zip(&convention.parameters) {
            let value = self.fitted(argument, ty)?;
            parts.extend(if value.parts.iter().any(Expr::may_overflow) {
                self.out.snapshot(value).parts
            } else {
                value.parts
            });
        }
        if convention.is_variadic {
            let mut further = Vec::new();
            for (place, &argument) in
                invocation.arguments.iter().enumerate().skip(convention.parameters.len())
            {
                further.push((self.whole(argument)?, Passing::of(invocation.call, place)));
            }
            parts.extend(self.pass_variable_arguments(further)?.parts());
        }
        Ok(parts)
    }

    /// Fresh variables for the results of a call.
    pub fn results(
        &mut self,
        name: &str,
        convention: &Convention,
    ) -> (Vec<Value>, Vec<module::VarId>) {
        let (mut values, mut all) = (Vec::new(), Vec::new());
        for ty in convention.all_results() {
            let variables = self.out.variables_for(name, &ty);
            values.push(Value::stored_in(ty, &variables));
            all.extend(variables);
        }
        (values, all)
    }

    pub fn emit_call(&mut self, id: GlobalId, arguments: Vec<Expr>) -> Lowered<Vec<Value>> {
        let function = self.instance(id)?;
        let name = format!("{}()", self.out.module[function].name);
        let (values, results) = self.results(&name, &self.convention(id)?);
        self.out
            .emit(module::Instruction::Call(function, module::Call { arguments, results }.into()));
        Ok(values)
    }

    /// The callee's results, as the call has them.
    pub fn as_expected(
        &mut self,
        mut values: Vec<Value>,
        convention: &Convention,
        invocation: &Invocation,
    ) -> Lowered<Vec<Value>> {
        let thrown = values.pop_if(|_| convention.tells_throw);
        values.truncate(self.scalars(invocation).1.len());
        match thrown {
            _ if invocation.call.tells_throw => {
                values.push(thrown.unwrap_or(Value::of(Type::Int(IntType::BOOL), 0)))
            }
            Some(thrown) => self
                .out
                .escape_if(thrown.scalar()?, "an exception that passes code which allows for none"),
            None => {}
        }
        Ok(values)
    }

    /// Where no handler waits, an exception would end the program, and nothing would follow.
    pub fn allow_for_unseen_throw(&mut self, name: &str) -> Lowered<()> {
        let Some(catchers) = self.program.named(crate::runtime::CATCHERS) else { return Ok(()) };
        if self.out.assumes(module::Assumption::Stubs) {
            return Ok(());
        }
        let after = self.out.unusually();
        let variable =
            builder::Place::at(Type::Int(IntType::unsigned(64)), self.address_of(catchers)?);
        let bits = builder::Building::unchecked(self, |this| this.out.load(&variable))?;
        let are_any = self.out.truth(bits)?;
        let what = module::Construct::Bodiless(name.into())
            .said_as(format!("whether `{name}`, which has no body, throws"));
        let escape = self.out.escape_step(what);
        self.out.end_if(are_any, escape);
        self.out.enter(after);
        Ok(())
    }

    /// A finding that is no undefined behaviour, and counts where assertions do.
    pub fn fail(&mut self, description: &str) {
        if self.targets.asks_for_assertions {
            let target = self.targets.at(
                self.user_span(),
                description.into(),
                TargetKind::Assertion,
                &mut self.out,
            );
            self.out.emit(module::Instruction::Target(target));
        }
    }
}
