//! Which way a call goes that the program has no body for: to a built-in, a model, a signature or a stub.

use super::format_strings::scanned_numbers;
use super::model_calls::GLIBC;
use super::models::{Audience, Parts};
use super::names::{is_library, is_of_dependency, is_reader};
use super::signatures::{Signature, plain_name, reaches_only_its_arguments};
use crate::call::{Call, Variant};
use crate::context::Surroundings;
use crate::symbol::Symbol;
use builder::{Level, Lowered, Value, unsupported};
use module::{Assumption, Cause, Construct, Emitter, Foreign, Instruction};

impl Surroundings<'_> {
    pub fn call_undefined(&mut self, call: &Call) -> Lowered<Value> {
        let signature = Signature::of(&call.name).filter(|_| !self.out.in_model);
        if signature.is_some() || is_reader(&call.name) && !self.out.in_model {
            self.allow_for_replacements(call);
        }
        if !self.out.features.standard_input
            && let Some(numbers) = scanned_numbers(&call.name, &call.written)
        {
            return self.scan_numbers(call, &numbers);
        }
        if let Some(signature) = signature {
            self.check_arguments(call, signature)?;
        }
        let is_known = signature.is_some() || Parts::exports(&call.name);
        if is_known && self.may_be_users_own(call) {
            self.out.note_assumption(format!("`{}` is the C library's", call.name));
        }
        if let Some(value) = self.built_in(call)? {
            self.out.convert(value, &call.result)
        } else if let Some(audience) = self.audience(call)?
            && !signature.is_some_and(|it| self.is_idle_output(call, it))
            && let Some(model) = self.model_of(call)?
        {
            match audience {
                Audience::All => self.call_model(model, call),
                Audience::Runs => self.call_for_runs(model, call, signature),
            }
        } else {
            self.call_without_model(call, signature)
        }
    }

    /// Whether nothing can tell what the call does.
    fn is_idle_output(&self, call: &Call, signature: &Signature) -> bool {
        let has_files = self.state.settings.models.serves("fwrite");
        call.is_discarded
            && signature.is_output
            && !(has_files && signature.may_write_file(&call.written))
    }

    /// Proofs get no further than the call, and runs guess.
    pub fn guessed_result(&mut self, call: &Call, what: Cause, is_pervasive: bool) -> Value {
        let results = self.out.variables_for("tmp", &call.result);
        self.out.escape_or_guess(results.clone(), what, is_pervasive);
        if call.never_returns {
            self.out.halt();
        }
        Value::stored_in(call.result.clone(), &results)
    }

    /// The library allocates through the program's own allocator, and a compiler makes `puts` of `printf`.
    fn allow_for_replacements(&mut self, call: &Call) {
        const ALLOCATOR: [&str; 4] = ["malloc", "calloc", "realloc", "free"];
        const SUBSTITUTES: [&str; 5] = ["puts", "putchar", "fputs", "fputc", "fwrite"];
        if self.out.assumes(Assumption::ClosedWorld) {
            return;
        }
        let substitutes: &[&str] = match plain_name(&call.name) {
            "printf" | "vprintf" => &["puts", "putchar"],
            "fprintf" | "vfprintf" | "fputs" => &["fputs", "fputc", "fwrite"],
            _ => &[],
        };
        let replaced = self.state.replaced.get_or_init(|| {
            let is_defined = |name: &&str| {
                self.state
                    .definitions
                    .iter()
                    .any(|it| it.is_function && it.is_exported() && *it.name == **name)
            };
            ALLOCATOR.into_iter().chain(SUBSTITUTES).filter(is_defined).collect()
        });
        if let Some(name) = ALLOCATOR.iter().chain(substitutes).find(|it| replaced.contains(it)) {
            self.out
                .stop_proofs(format!("whether `{}` calls the program's own `{name}`", call.name));
        }
    }

    fn model_of(&mut self, call: &Call) -> Lowered<Option<Symbol>> {
        let name = plain_name(&call.name);
        if call.variant == Variant::XOpen {
            return Ok(self.modelled(&format!("__xpg_{name}")));
        } else if !name.starts_with("getopt") {
            return Ok(self.modelled(name));
        }
        for variable in ["optarg", "optind", "opterr", "optopt"] {
            if !self.out.in_model
                && self.program(|it| it.symbol(variable)).is_some_and(|it| it.is_defined)
            {
                return unsupported(format!("`{name}` in a program that defines `{variable}`"));
            }
        }
        Ok(self.modelled(if call.variant == Variant::Posix { "__posix_getopt" } else { name }))
    }

    /// Runs follow the model, and proofs take all that the function may do.
    fn call_for_runs(
        &mut self,
        model: Symbol,
        call: &Call,
        signature: Option<&Signature>,
    ) -> Lowered<Value> {
        let results = self.out.variables_for("tmp", &call.result);
        let done = self.out.node();
        let for_proofs = self.out.in_runs();
        let finish = |this: &mut Self, value: Value| {
            let value = this.out.convert(value, &call.result)?;
            this.out.assign_parts(&results, &value.parts);
            this.out.goto(done);
            Ok(())
        };
        self.out.note_assumption(GLIBC);
        let level = std::mem::replace(&mut self.out.current.level, Level::Runs);
        self.or_escape(|this| {
            this.call_defined(&model, call.arguments.clone()).and_then(|it| finish(this, it))
        });
        self.out.current.level = level;
        self.out.move_to(for_proofs);
        self.or_escape(|this| {
            this.call_without_model(call, signature).and_then(|it| finish(this, it))
        });
        self.out.move_to(done);
        Ok(Value::stored_in(call.result.clone(), &results))
    }

    fn call_without_model(&mut self, call: &Call, signature: Option<&Signature>) -> Lowered<Value> {
        if let Some(signature) = signature {
            self.library_call(call, signature)
        } else if is_library(
            &call.name,
            call.declaration.as_ref().is_some_and(|it| it.is_of_system),
        ) {
            let what = Cause::from(Construct::LibraryFunction(call.name.clone()));
            if reaches_only_its_arguments(&call.name) && !self.may_be_users_own(call) {
                return self.foreign_call(call, &what);
            }
            let header = call.declaration.as_ref().and_then(|it| it.header.as_deref());
            let what = match header.filter(|_| !is_library(&call.name, false)) {
                Some(header) if is_of_dependency(header) => Construct::Dependency(header.into())
                    .said_as(format!("`{}`, which no file defines,", call.name)),
                Some(_) | None => what,
            };
            Ok(self.guessed_result(call, what, false))
        } else {
            self.stub_call(call)
        }
    }

    /// Whether neither a system header nor Clang vouches that the name means the library's function.
    pub fn may_be_users_own(&self, call: &Call) -> bool {
        !self.out.in_model && call.declaration.as_ref().is_some_and(|it| !it.is_of_system)
    }

    /// A library function that may use, keep, free or call what it is given.
    fn foreign_call(&mut self, call: &Call, what: &Cause) -> Lowered<Value> {
        let has_aggregate = call.arguments.iter().any(|argument| argument.ty.is_aggregate());
        if has_aggregate || call.result.is_aggregate() {
            return unsupported(what);
        }
        self.perhaps_disturb_input()?;
        self.lose_count_of_blocks()?;
        let given = call.arguments.iter().filter_map(|argument| argument.address().ok());
        let results = self.out.variables_for("tmp", &call.result);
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
