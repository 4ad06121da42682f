//! The call of the entry function, with an input for each of its parameters.

use crate::ast::{Node, Syntax};
use crate::lower::checks::targets::ERROR_FUNCTIONS;
use crate::lower::computing::values::Value;
use crate::lower::control::endings::Ending;
use crate::lower::control::functions::parameters;
use crate::lower::linking::names::Linked;
use crate::lower::{Lowerer, contains};
use crate::type_effects::names_in_lengths;
use crate::types::{Lowered, Type, unsupported};
use base::Error;
use base::numbers::IntType;
use module::{Expr, FUZZER_ENTRY, Parameter, ParameterShape, Pointer, Undefined, WILD};

const FUZZER_INITIALISER: &str = "LLVMFuzzerInitialize";

/// A function that could be the entry.
#[derive(Clone, Copy)]
struct Defined<'a> {
    function: Linked<'a>,
    is_static: bool,
}

impl<'a> Lowerer<'a> {
    pub fn call_entry(&mut self) -> Result<(), Error> {
        let Defined { function: entry, is_static } = self.choose_entry()?;
        self.entry = Some(entry);
        self.unit = entry.unit;
        self.out.function_name = entry.node.name().into();
        self.out.span = self.span(entry.node);
        self.out.module.interface.entry = entry.node.name().into();
        self.out.module.interface.entry_is_static = is_static;
        if let Some(what) = self.symbols.unmodelled.take() {
            self.out.escape_pervasively(&what);
        }
        if let Some(what) = self.symbols.doubts.first() {
            self.out.stop_proofs_if(Expr::Const(1), what);
        }
        self.or_escape(|this| {
            this.require_direct(entry.node.name())?;
            this.run_constructors()?;
            if entry.node.name() == FUZZER_ENTRY {
                this.initialise_fuzzer()?;
            }
            this.earlier_calls = this.allow_for_earlier_calls(entry)?;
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

    /// libFuzzer's own command line is not modelled, so the initialiser gets pointers of unknown origin.
    fn initialise_fuzzer(&mut self) -> Lowered<()> {
        let Some(function) = self.linked(FUZZER_INITIALISER).filter(|it| it.defined) else {
            return Ok(());
        };
        self.require_direct(FUZZER_INITIALISER)?;
        self.out.module.interface.initialiser = Some(FUZZER_INITIALISER.into());
        let unknown = Value::pointer(Type::Void.pointer(), Pointer::to(WILD));
        self.call_defined(function, vec![unknown; 2]).map(drop)
    }

    fn choose_entry(&self) -> Result<Defined<'a>, Error> {
        let mut functions = Vec::new();
        for (unit, (_, index)) in self.units.iter().enumerate() {
            for declared in index.values.values().filter(|it| it.node.body().is_some()) {
                let function = Linked { unit, node: declared.node, defined: true };
                functions.push(Defined { function, is_static: declared.is_static });
            }
        }
        functions
            .sort_by_key(|it| (it.is_static, it.function.unit, it.function.node.kind.loc.offset));
        let named =
            |name: &str| functions.iter().find(|it| it.function.node.name() == name).copied();
        let is_candidate = |Defined { function, is_static }: &&Defined| {
            !is_static
                && !function.node.kind.loc.included
                && !ERROR_FUNCTIONS.contains(&function.node.name())
        };
        let candidates: Vec<_> = functions.iter().filter(is_candidate).collect();
        let names: Vec<_> = candidates.iter().take(12).map(|it| it.function.node.name()).collect();
        let hint = if names.is_empty() {
            "it defines no external function".into()
        } else {
            format!("choose with --entry among {}", names.join(", "))
        };
        match (&self.options.entry, &candidates[..]) {
            (Some(name), _) => named(name).ok_or_else(|| {
                Error::Usage(format!("the program defines no function `{name}`; {hint}"))
            }),
            (None, only) => named("main")
                .or(named(FUZZER_ENTRY))
                .or((only.len() == 1).then(|| *only[0]))
                .ok_or_else(|| Error::Usage(format!("the program has no `main`; {hint}"))),
        }
    }

    fn entry_arguments(&mut self, entry: Linked<'a>) -> Lowered<Vec<Value>> {
        let (types, declared): (_, Vec<&Node>) =
            (self.parameter_types(entry)?, parameters(entry.node).collect());
        let is_used = |parameter: &&Node| {
            contains(entry.node, |part| {
                part.reference().is_some_and(|named| named.id == parameter.id)
                    || names_in_lengths(part).any(|name| name == parameter.name())
            })
        };
        match (entry.node.name(), &types[..]) {
            ("main", [_, ..]) if !declared.iter().any(is_used) => {
                Ok(types.iter().map(|_| Value::of(Type::INT, 0)).collect())
            }
            ("main", [Type::Int(_), Type::Pointer { .. }]) => self.command_line(),
            ("main", [Type::Int(_), Type::Pointer { .. }, Type::Pointer { .. }])
                if !is_used(&declared[2]) =>
            {
                Ok([self.command_line()?, vec![Value::of(Type::INT, 0)]].concat())
            }
            ("main", [_, ..]) => unsupported("these parameters of `main`"),
            (FUZZER_ENTRY, [Type::Pointer { .. }, Type::Int(_)]) => {
                let (size, length) = self.length_input(declared[1].name(), IntType::I64, 1);
                let (data, parameter) =
                    self.borrowed_array(declared[0].name(), &Type::BYTE, size.into(), length)?;
                if let (Some(array), true) =
                    (parameter.array(), self.out.checks(Undefined::ReadOnly))
                {
                    self.out.module.sites[array.object as usize - 1].is_declared_constant = true;
                }
                self.out.module.interface.parameters = vec![
                    parameter,
                    Parameter {
                        name: declared[1].name().into(),
                        shape: ParameterShape::Scalar(length),
                    },
                ];
                Ok(vec![
                    Value::pointer(Type::Void.pointer(), data),
                    Value::of(self.word(false), size),
                ])
            }
            _ => self.parameter_inputs(entry, &declared, &types),
        }
    }
}
