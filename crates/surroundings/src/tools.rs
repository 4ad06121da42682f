//! The built-ins of KLEE, CBMC, ESBMC, Frama-C, IKOS, SeaHorn and SV-COMP. Each is on this list, or
//! gives unknown.

use crate::call::Call;
use crate::context::Surroundings;
use base::numbers::IntType;
use builder::{Lowered, Place, Sizes, Type, Value, unsupported};
use module::{
    Arith, Compare, Emitter, Expr, Instruction, MemoryOp, OFFSET, Overflow, Pointer, SourceKind,
    Step, StubBehaviour, TargetId, TargetKind, ValueType,
};

const PREFIXES: &[&str] = &[
    "klee_",
    "__CPROVER_",
    "__ESBMC_",
    "__VERIFIER_",
    "Frama_C_",
    "__ikos_",
    "sea_",
    "__sea_",
    "__SEA_",
];

/// What a function means where the program gives it no body.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BuiltIn {
    Assume,
    /// Fails unless its first argument holds, and then ends the execution.
    Assert,
    /// Fails unless its first argument holds, and goes on in either case.
    Claim,
    Error,
    /// Reports a failed assertion.
    Failure,
    Exit,
    Hint,
    Identity,
    Symbolic,
    Nondet,
    /// Any integer of its declared type.
    Integer,
    /// Any integer from its first argument to its second.
    Interval,
    KleeInt,
    KleeRange,
    KleeChoose,
    ArraySet,
    IsAccessible,
    SameObject,
}

impl BuiltIn {
    pub fn named(name: &str) -> Option<Self> {
        Some(match name {
            "__VERIFIER_assume" | "klee_assume" | "__CPROVER_assume" | "__ESBMC_assume"
            | "__ikos_assume" | "__SEA_assume" => Self::Assume,
            "assert" | "klee_assert" | "__VERIFIER_assert" => Self::Assert,
            "__CPROVER_assert"
            | "__CPROVER_precondition"
            | "__CPROVER_postcondition"
            | "__ESBMC_assert"
            | "__ikos_assert" => Self::Claim,
            "reach_error" | "__VERIFIER_error" => Self::Error,
            "klee_report_error" | "klee_abort" => Self::Failure,
            "klee_silent_exit" | "Frama_C_abort" => Self::Exit,
            // They print, steer a search, or guard against threads, of which there are none.
            "klee_prefer_cex"
            | "klee_posix_prefer_cex"
            | "klee_print_expr"
            | "klee_print_range"
            | "klee_warning"
            | "klee_warning_once"
            | "klee_stack_trace"
            | "klee_set_forking"
            | "klee_open_merge"
            | "klee_close_merge"
            | "__CPROVER_input"
            | "__CPROVER_output"
            | "__CPROVER_printf"
            | "__CPROVER_cover"
            | "__CPROVER_atomic_begin"
            | "__CPROVER_atomic_end"
            | "__ESBMC_atomic_begin"
            | "__ESBMC_atomic_end"
            | "__VERIFIER_atomic_begin"
            | "__VERIFIER_atomic_end"
            | "Frama_C_dump_each" => Self::Hint,
            "klee_get_valuef" | "klee_get_valued" | "klee_get_valuel" | "klee_get_valuell"
            | "klee_get_value_i32" | "klee_get_value_i64" => Self::Identity,
            "klee_make_symbolic" | "__VERIFIER_nondet_memory" | "Frama_C_make_unknown" => {
                Self::Symbolic
            }
            "__ikos_nondet_int" | "__ikos_nondet_uint" => Self::Integer,
            "Frama_C_interval"
            | "Frama_C_char_interval"
            | "Frama_C_unsigned_char_interval"
            | "Frama_C_short_interval"
            | "Frama_C_unsigned_short_interval"
            | "Frama_C_int_interval"
            | "Frama_C_unsigned_int_interval"
            | "Frama_C_long_interval"
            | "Frama_C_unsigned_long_interval"
            | "Frama_C_long_long_interval"
            | "Frama_C_unsigned_long_long_interval"
            | "Frama_C_size_t_interval" => Self::Interval,
            "klee_int" => Self::KleeInt,
            "klee_range" => Self::KleeRange,
            "klee_choose" => Self::KleeChoose,
            "__CPROVER_array_set" => Self::ArraySet,
            "__CPROVER_r_ok" | "__CPROVER_w_ok" | "__CPROVER_rw_ok" => Self::IsAccessible,
            "__CPROVER_same_object" | "__ESBMC_same_object" => Self::SameObject,
            _ if name.starts_with("__VERIFIER_nondet_") => Self::Nondet,
            _ if name.starts_with("Frama_C_show_each") => Self::Hint,
            _ => return None,
        })
    }

    pub fn is_assertion(self) -> bool {
        matches!(self, Self::Assert | Self::Claim)
    }
}

/// Fails if the name of a function, a variable or a label is one that a tool keeps for itself.
pub fn refuse_reserved(name: &str) -> Lowered<()> {
    // These labels only hide a function from traces, or are what CBMC writes for a jump.
    let is_harmless = matches!(name, "__CPROVER_HIDE" | "__ESBMC_HIDE" | "__VERIFIER_HIDE")
        || name.starts_with("__CPROVER_DUMP_L");
    if PREFIXES.iter().any(|prefix| name.starts_with(prefix)) && !is_harmless {
        return unsupported(format!("the built-in `{name}` of another tool"));
    }
    Ok(())
}

impl Surroundings<'_> {
    /// Lowers the call if its name is one that a verification tool gives a meaning.
    pub fn tool_call(&mut self, call: &Call, target: Option<TargetId>) -> Lowered<Option<Value>> {
        let Some(built_in) = BuiltIn::named(&call.name) else { return Ok(None) };
        let is_assertion = |&target: &TargetId| {
            built_in.is_assertion() && self.out.module[target].kind == TargetKind::Assertion
        };
        let on_failure = target.filter(is_assertion);
        if let (Some(on_call), None) = (target, on_failure) {
            self.out.emit(Instruction::Target(on_call));
        }
        let value = match built_in {
            BuiltIn::Assume => self.test(call, StubBehaviour::Assume, None)?,
            BuiltIn::Assert => self.test(call, StubBehaviour::Assert, on_failure)?,
            BuiltIn::Claim => self.claim(call, on_failure)?,
            BuiltIn::Error | BuiltIn::Failure => self.end(call, StubBehaviour::Error),
            BuiltIn::Exit => self.end(call, StubBehaviour::Exit),
            BuiltIn::Hint => {
                self.stub(call, StubBehaviour::Nothing, None);
                Value::VOID
            }
            BuiltIn::Identity => {
                self.stub(call, StubBehaviour::Identity, call.result.scalar());
                call.argument(0)?
            }
            BuiltIn::Symbolic => self.make_symbolic(call)?,
            BuiltIn::Nondet if call.arguments.is_empty() => self.stub_call(call)?,
            BuiltIn::Nondet => return unsupported(format!("`{}` with arguments", call.name)),
            BuiltIn::Integer => self.integer_input(call, 0)?,
            BuiltIn::Interval => self.interval(call)?,
            BuiltIn::KleeInt => {
                let name = call.text(0);
                Value::of(Type::INT, self.tool_input(call, IntType::INT, name))
            }
            BuiltIn::KleeRange => self.klee_range(call)?,
            BuiltIn::KleeChoose => {
                let word = IntType::unsigned(8 * self.out.pointer_bytes() as u8);
                let count = self.size_argument(call, 0)?;
                let chosen = self.tool_input(call, word, Some(call.name.clone()));
                self.out.assume(chosen.clone().is(Compare::Less, count));
                Value::of(Type::Int(word), chosen)
            }
            BuiltIn::ArraySet => self.array_set(call)?,
            BuiltIn::IsAccessible => {
                let (start, bytes) =
                    (self.pointer_argument(call, 0)?, self.size_argument(call, 1)?);
                let end = self.measured(&start);
                let is_within = Expr::Const(0)
                    .is(Compare::AtMost, start.offset.clone())
                    .and(bytes.is(Compare::AtMost, end.exact(Arith::Sub, start.offset)));
                self.replayable(call, is_within)
            }
            BuiltIn::SameObject => {
                let (a, b) = (self.pointer_argument(call, 0)?, self.pointer_argument(call, 1)?);
                self.out.memory(MemoryOp::Identify(a.object.clone()));
                self.out.memory(MemoryOp::Identify(b.object.clone()));
                self.replayable(call, a.object.is(Compare::Equal, b.object))
            }
        };
        Ok(Some(value))
    }

    fn test(
        &mut self,
        call: &Call,
        behaviour: StubBehaviour,
        on_failure: Option<TargetId>,
    ) -> Lowered<Value> {
        self.stub(call, behaviour, None);
        let fails = self.out.truth(call.argument(0)?)?.negated();
        let after = self.out.when(fails);
        if let Some(target) = on_failure {
            self.out.emit(Instruction::Target(target));
        }
        self.out.finish(Step::Halt);
        self.out.cursor = after;
        Ok(Value::VOID)
    }

    /// A replay shows the failure of a target by ending there, so only proofs go on from that.
    fn claim(&mut self, call: &Call, on_failure: Option<TargetId>) -> Lowered<Value> {
        let Some(target) = on_failure else {
            self.stub(call, StubBehaviour::Nothing, None);
            return Ok(Value::VOID);
        };
        self.stub(call, StubBehaviour::Assert, None);
        let fails = self.out.truth(call.argument(0)?)?.negated();
        let after = self.out.when(fails);
        self.out.emit(Instruction::Target(target));
        let is_unusual = self.out.is_unusual();
        self.out.assume(is_unusual);
        self.out.unmodelled(Vec::new(), format!("what follows a failed `{}`", call.name), true);
        self.out.enter(after);
        Ok(Value::VOID)
    }

    /// The result of a function that is declared with so many parameters, all of the result's type.
    fn integer_input(&mut self, call: &Call, parameters: usize) -> Lowered<Value> {
        let is_as_declared = call.arguments.len() == parameters
            && call.arguments.iter().all(|argument| argument.ty == call.result);
        match call.result {
            Type::Int(ty) if is_as_declared && ty.bits <= 64 => {
                Ok(Value::of(Type::Int(ty), self.tool_input(call, ty, None)))
            }
            _ => unsupported(format!("`{}` with these types", call.name)),
        }
    }

    fn interval(&mut self, call: &Call) -> Lowered<Value> {
        let value = self.integer_input(call, 2)?;
        let (least, greatest) = (call.argument(0)?.scalar()?, call.argument(1)?.scalar()?);
        self.out.assume(least.is(Compare::AtMost, value.scalar()?));
        self.out.assume(value.scalar()?.is(Compare::AtMost, greatest));
        Ok(value)
    }

    fn end(&mut self, call: &Call, behaviour: StubBehaviour) -> Value {
        self.stub(call, behaviour, None);
        self.out.finish(Step::Halt);
        Value::VOID
    }

    fn make_symbolic(&mut self, call: &Call) -> Lowered<Value> {
        let stub = self.stub(call, StubBehaviour::Symbolic, None);
        let name = call.text(2).unwrap_or_else(|| "symbolic".into());
        let start = self.pointer_argument(call, 0)?;
        let bytes = self.size_argument(call, 1)?;
        let element = self.element_type(call, &[0], 1, &bytes);
        let unit = i128::from(self.fixed_size(&element)?);
        let wide = IntType::unsigned(64);
        let divided = |op| Expr::arith(op, wide, Overflow::Impossible, bytes.clone(), unit.into());
        let is_partial = divided(Arith::Rem).is(Compare::NotEqual, 0);
        if unit > 1 && is_partial.constant() != Some(0) {
            self.out.escape_if(is_partial, format!("`{}` of a part of an element", call.name));
        }
        let count = self.out.held(divided(Arith::Div), wide);
        let first = self.out.module.sources.len();
        self.fill_with_input(start, &element, count, &name, stub)?;
        for source in &mut self.out.module.sources[first..] {
            source.object_name = Some(name.clone());
        }
        Ok(Value::VOID)
    }

    fn tool_input(&mut self, call: &Call, ty: IntType, object_name: Option<String>) -> Expr {
        let ty = ValueType::Int(ty);
        let stub = self.stub(call, StubBehaviour::Input { writes: Vec::new() }, Some(ty));
        let (value, source) = self.out.input(&call.result_name(), ty, SourceKind::Result(stub));
        self.out.module[source].object_name = object_name;
        value.into()
    }

    /// KLEE makes no object for a range of one value.
    fn klee_range(&mut self, call: &Call) -> Lowered<Value> {
        self.stub(call, StubBehaviour::Range, Type::INT.scalar());
        let first = self.out.convert(call.argument(0)?, &Type::INT)?.scalar()?;
        let end = self.out.convert(call.argument(1)?, &Type::INT)?.scalar()?;
        let result = self.out.variable(&call.result_name(), IntType::INT);
        self.out.assign(result, first.clone());
        let after = self.out.when(first.clone().plus(1).is(Compare::NotEqual, end.clone()));
        let value = self.tool_input(call, IntType::INT, call.text(2));
        self.out.assume(
            first.is(Compare::AtMost, value.clone()).and(value.clone().is(Compare::Less, end)),
        );
        self.out.assign(result, value);
        self.out.enter(after);
        Ok(Value::of(Type::INT, result))
    }

    /// Sets each element of a whole array.
    fn array_set(&mut self, call: &Call) -> Lowered<Value> {
        let array = call.argument(0)?;
        let value = self.out.snapshot(call.argument(1)?);
        let start = array.address()?;
        let element = array.ty.element()?;
        if element.scalar().is_none() && !element.is_pointer() {
            return unsupported(format!("`{}` on such an array", call.name));
        }
        let size = self.measured(&start);
        let unit = i128::from(self.fixed_size(&element)?);
        self.out.escape_if(
            start.offset.clone().is(Compare::NotEqual, 0),
            format!("`{}` on a part of an array", call.name),
        );
        self.out.note_assumption(format!("`{}` is CBMC's, which no harness replays", call.name));
        let counted = self.out.start_count(size.exact(Arith::Div, unit));
        let offset = Expr::Var(counted.index).exact(Arith::Mul, unit);
        self.out.store(&Place::at(element, start.plus(offset)), value)?;
        self.out.end_count(counted);
        Ok(Value::VOID)
    }

    /// The bytes of the object that a pointer leads into; −1 for none.
    fn measured(&mut self, pointer: &Pointer) -> Expr {
        let size = self.out.variable("size", OFFSET);
        self.out.memory(MemoryOp::Measure(pointer.object.clone()));
        self.out.memory(MemoryOp::SizeOf(size, pointer.object.clone()));
        size.into()
    }

    /// No C code can work out this truth, so a harness is told it like an input.
    fn replayable(&mut self, call: &Call, truth: Expr) -> Value {
        let stub = self.stub(call, StubBehaviour::Input { writes: Vec::new() }, Type::INT.scalar());
        let ty = ValueType::Int(IntType::INT);
        let (told, _) = self.out.input(&call.result_name(), ty, SourceKind::Result(stub));
        self.out.assume(truth.is(Compare::Equal, told));
        Value::of(Type::INT, told)
    }
}
