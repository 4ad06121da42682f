//! The call of the entry function, with an input for each of its parameters.

use super::endings::Ending;
use crate::context::Surroundings;
use crate::library::names::{ERROR_FUNCTIONS, FUZZER_INITIALISER};
use crate::symbol::Symbol;
use base::Error;
use base::numbers::IntType;
use builder::{Lowered, Sizes, Type, Value, unsupported};
use module::{Expr, FUZZER_ENTRY, Parameter, ParameterShape, Pointer, SiteId, Undefined, WILD};

impl Surroundings<'_> {
    pub fn call_entry(&mut self) -> Result<(), Error> {
        let entry = &self.choose_entry()?;
        self.state.entry = Some(entry.clone());
        self.program(|program| program.stand_at(entry));
        self.out.function_name = entry.name.to_string();
        self.out.module.interface.entry = entry.name.to_string();
        self.out.module.interface.entry_is_static = entry.is_static;
        if let Some(what) = &self.state.settings.unmodelled {
            self.out.escape_pervasively(what);
        }
        if let Some(what) = &self.state.settings.doubt {
            self.out.stop_proofs_if(Expr::Const(1), what);
        }
        self.or_escape(|this| {
            this.program(|program| program.require_direct(&entry.name))?;
            this.run_constructors()?;
            if &*entry.name == FUZZER_ENTRY {
                this.initialise_fuzzer()?;
            }
            this.state.earlier_calls = this.allow_for_earlier_calls(entry)?;
            let arguments = this.entry_arguments(entry)?;
            let result = this.call_defined(entry, arguments)?;
            if result.ty.is_aggregate() {
                this.out.module.interface.returned_bytes = Some(this.fixed_size(&result.ty)?);
            }
            this.keep_result(result)?;
            this.end_execution(Ending::Orderly)
        });
        self.require_shapes_used()
    }

    /// A run gives it a command line of one word, and a proof pointers of unknown origin.
    fn initialise_fuzzer(&mut self) -> Lowered<()> {
        let Some(function) =
            self.program(|program| program.symbol(FUZZER_INITIALISER)).filter(|it| it.is_defined)
        else {
            return Ok(());
        };
        self.program(|program| program.require_direct(FUZZER_INITIALISER))?;
        self.out.module.interface.initialiser = Some(FUZZER_INITIALISER.into());
        let mut arguments = Vec::new();
        for model in ["__farreach_fuzzer_count", "__farreach_fuzzer_words"] {
            let pointer = self.out.pointer_variables("tmp");
            self.out.assign_parts(&pointer, &Pointer::to(WILD).parts());
            self.in_runs_only(|this| {
                let address = this.call_helper(model, Vec::new())?.map(|it| it.parts);
                this.out.assign_parts(&pointer, &address.unwrap_or_default());
                Ok(())
            });
            arguments.push(Value::stored_in(Type::Void.pointer(), &pointer));
        }
        self.call_defined(&function, arguments).map(drop)
    }

    fn choose_entry(&self) -> Result<Symbol, Error> {
        let mut functions: Vec<_> =
            self.state.definitions.iter().filter(|it| it.is_function && it.is_defined).collect();
        functions.sort_by_key(|it| it.is_static);
        let named = |name: &str| functions.iter().find(|it| *it.name == *name).copied().cloned();
        let is_candidate = |it: &&Symbol| {
            !it.is_static && it.header.is_none() && !ERROR_FUNCTIONS.contains(&&*it.name)
        };
        let candidates: Vec<_> = functions.iter().copied().filter(is_candidate).collect();
        let names: Vec<_> = candidates.iter().take(12).map(|it| &*it.name).collect();
        let hint = if names.is_empty() {
            "it defines no external function".into()
        } else {
            format!("choose with --entry among {}", names.join(", "))
        };
        match (&self.state.settings.entry, &candidates[..]) {
            (Some(name), _) => named(name).ok_or_else(|| {
                Error::Usage(format!("the program defines no function `{name}`; {hint}"))
            }),
            (None, only) => named("main")
                .or(named(FUZZER_ENTRY))
                .or((only.len() == 1).then(|| only[0].clone()))
                .ok_or_else(|| Error::Usage(format!("the program has no `main`; {hint}"))),
        }
    }

    fn entry_arguments(&mut self, entry: &Symbol) -> Lowered<Vec<Value>> {
        let types = self.prototype(entry)?.parameters;
        let declared = self.program(|program| program.formals(entry));
        match (&*entry.name, &types[..]) {
            ("main", [_, ..]) if !declared.iter().any(|it| it.is_used) => {
                Ok(types.iter().map(|_| Value::of(Type::INT, 0)).collect())
            }
            ("main", [Type::Int(_), Type::Pointer { .. }]) => self.command_line(),
            ("main", [Type::Int(_), Type::Pointer { .. }, Type::Pointer { .. }])
                if !declared[2].is_used =>
            {
                Ok([self.command_line()?, vec![Value::of(Type::INT, 0)]].concat())
            }
            ("main", [_, ..]) => unsupported("these parameters of `main`"),
            (FUZZER_ENTRY, [Type::Pointer { .. }, Type::Int(_)]) => {
                let (size, length) = self.length_input(&declared[1].name, IntType::I64, 1);
                let (data, parameter) =
                    self.borrowed_array(&declared[0].name, &Type::BYTE, size.into(), length)?;
                if let (Some(array), true) =
                    (parameter.array(), self.out.checks(Undefined::ReadOnly))
                {
                    self.out.module.site_mut(SiteId::of(array.object)).is_declared_constant = true;
                }
                self.out.module.interface.parameters = vec![
                    parameter,
                    Parameter {
                        name: declared[1].name.clone(),
                        shape: ParameterShape::Scalar(length),
                    },
                ];
                Ok(vec![
                    Value::pointer(Type::Void.pointer(), data),
                    Value::of(self.out.word(false), size),
                ])
            }
            _ => self.parameter_inputs(entry, &declared, &types),
        }
    }
}
