//! The library functions that no C code could model: allocation, exits and mathematics.

use super::signatures::{Signature, plain_name};
use crate::call::{Call, Written};
use crate::context::Surroundings;
use crate::entry::endings::Ending;
use base::numbers::{Float, FloatOp, IntType, MathFunction};
use builder::{Building, Lowered, Number, Type, Value, unsupported};
use module::{
    Allocator, Arith, Assumption, Cause, Compare, Construct, Effect, Emitter, Expr, Instruction,
    LARGEST_OBJECT, MemoryOp, NodeId, OBJECT, OFFSET, Overflow, Overlap, Pointer, Reach, SiteId,
    SiteKind, Step, Touch, Undefined,
};

const EXITS: &[&str] = &[
    "abort",
    "exit",
    "_Exit",
    "_exit",
    "quick_exit",
    "__assert_fail",
    "__assert_perror_fail",
    "__assert_rtn",
    "__assert_func",
    "err",
    "errx",
    "verr",
    "verrx",
];
/// No allocation on a 64-bit machine is larger.
const ADDRESS_SPACE: i128 = 1 << 48;
/// After these, other code runs at any time.
const THREADS: &[&str] = &["pthread_create", "thrd_create", "swapcontext", "setcontext"];

pub fn ignores_arguments(
    name: &str,
    written: &[Written],
    checks_accesses: bool,
    has_files: bool,
) -> bool {
    let is_exit = EXITS.contains(&plain_name(name));
    let Some(signature) = Signature::of(name) else {
        return is_exit || name.starts_with("__builtin_va_");
    };
    if has_files && signature.may_write_file(written) {
        return false;
    }
    let format = signature.format_place().and_then(|place| written.get(place));
    let may_count = format.is_some_and(|format| format.literal.is_none());
    (signature.is_output || is_exit) && !checks_accesses && !may_count
}

impl Surroundings<'_> {
    pub fn built_in(&mut self, call: &Call) -> Lowered<Option<Value>> {
        let double = Type::Float(Float::Double);
        Ok(Some(match plain_name(&call.name) {
            name if EXITS.contains(&name) => {
                let is_orderly = matches!(name, "exit" | "err" | "errx" | "verr" | "verrx");
                self.end_execution(if is_orderly { Ending::Orderly } else { Ending::Abrupt })?;
                Value::VOID
            }
            name if THREADS.contains(&name) => {
                let what = format!("`{name}` (threads are not modelled)");
                self.guessed_result(call, Construct::Thread.said_as(what), true)
            }
            "malloc" => {
                let bytes = self.size_argument(call, 0)?;
                self.allocate(call, SiteKind::Heap, bytes, false)?
            }
            "alloca" => {
                let bytes = self.size_argument(call, 0)?;
                self.allocate(call, SiteKind::Alloca, bytes, false)?
            }
            "calloc" => {
                let bytes = Expr::arith(
                    Arith::Mul,
                    IntType::unsigned(128),
                    Overflow::Impossible,
                    self.size_argument(call, 0)?,
                    self.size_argument(call, 1)?,
                );
                self.allocate(call, SiteKind::Heap, bytes, true)?
            }
            "realloc" => self.reallocate(call)?,
            "free" => self.free(call, Allocator::Malloc)?,
            "__farreach_new" => {
                let (bytes, site) =
                    (self.size_argument(call, 0)?, SiteId::new(self.out.module.sites.len() + 1));
                let block = self.allocate(call, SiteKind::Heap, bytes, false)?;
                let own = self.out.module.site_mut(site);
                own.allocator = Some(form_of_new(call)?);
                own.alignment = own.alignment.max(alignment_of_new(call)?);
                block
            }
            "__farreach_delete" => self.free(call, form_of_new(call)?)?,
            "__farreach_require_size" => self.require_size(call)?,
            "memcpy" => self.copy_bytes(call, Overlap::Undefined)?,
            "memmove" => self.copy_bytes(call, Overlap::Allowed)?,
            "memset" => self.set_bytes(call)?,
            "__farreach_apart" => self.require_apart(call)?,
            "time" if !self.out.in_model => self.time(call)?,
            "setlocale" => self.set_locale(call)?,
            "cpu_init" if call.name.starts_with("__builtin_") => Value::VOID,
            // Without optimising, only a constant is one.
            "constant_p" if call.name.starts_with("__builtin_") => {
                let argument = call.argument(0)?;
                let is_literal = call.written.first().is_some_and(|it| it.literal.is_some());
                let is_constant = argument.parts.iter().all(|part| part.constant().is_some());
                if is_constant
                    && !is_literal
                    && (argument.ty.is_pointer() || argument.ty.is_aggregate())
                {
                    return Ok(Some(self.out.arbitrary(
                        &Type::INT,
                        "whether an address is constant",
                        false,
                    )));
                }
                let result = self.out.variable("tmp", IntType::BOOL);
                self.out.assign(result, i128::from(is_constant || is_literal));
                let after = self.out.unusually();
                self.out.unmodelled(vec![result], "what an optimiser finds constant", false);
                self.out.enter(after);
                Value::of(Type::INT, result)
            }
            "__farreach_is_unusual" => Value::of(Type::INT, self.out.is_unusual()),
            "__farreach_stdin" => Value::pointer(call.result.clone(), self.standard_input()?),
            "__farreach_stdin_size" => {
                let start = self.standard_input()?;
                let size = self.out.variable("size", OFFSET);
                self.out.memory(MemoryOp::SizeOf(size, start.object));
                Value::of(call.result.clone(), size)
            }
            "__farreach_decimal" => Value::of(
                double,
                Expr::float(
                    FloatOp::Decimal,
                    vec![call.argument(0)?.scalar()?, call.argument(1)?.scalar()?],
                ),
            ),
            "__farreach_unmodelled_double" | "__farreach_unmodelled_int" => {
                self.out.arbitrary(&call.result, "a library result that is not modelled", false)
            }
            "__farreach_overwrite" => {
                let start = self.pointer_argument(call, 0)?;
                let reach = Reach::AtMost(self.size_argument(call, 1)?);
                let what = Cause::from("reading a stream other than plain standard input");
                self.out.effect(Effect::Write, start.object.clone(), &what);
                if self.follows_writes() {
                    self.out.memory(MemoryOp::Touch(Touch { start, reach, writes: true, what }));
                }
                Value::VOID
            }

            name @ ("fabsl" | "copysignl") if let Type::Float(float) = call.result => {
                self.with_sign(name, float, call)?
            }

            name if name.starts_with("__farreach_") => return self.built_in_for_models(call),
            name => {
                let Some((op, float, arity)) = MathFunction::named(name) else {
                    return self.call_for_compiler(call);
                };
                let operands = (0..arity)
                    .map(|index| {
                        self.out.convert(call.argument(index)?, &Type::Float(float))?.scalar()
                    })
                    .collect::<Lowered<Vec<_>>>()?;
                let first = operands.first().cloned();
                let result = self.out.mathematical(op, operands);
                self.bound_result(name, float, first.clone(), &result);
                self.forget_errno_unless(is_ordinary(name, float, first, &result), &call.name)?;
                Value::of(Type::Float(float), result)
            }
        }))
    }

    /// Each C library keeps these functions within their mathematical ranges, whatever their last digits.
    fn bound_result(&mut self, name: &str, float: Float, first: Option<Expr>, result: &Expr) {
        /// With room for rounding.
        const RIGHT_ANGLE: f64 = std::f64::consts::FRAC_PI_2 + 1e-4;
        let (least, greatest) = match name.strip_suffix('f').unwrap_or(name) {
            "sin" | "cos" => (-1.0, 1.0),
            "asin" | "atan" => (-RIGHT_ANGLE, RIGHT_ANGLE),
            "acos" => (0.0, 2.0 * RIGHT_ANGLE),
            "atan2" => (-2.0 * RIGHT_ANGLE, 2.0 * RIGHT_ANGLE),
            "exp" | "exp2" | "hypot" => (0.0, f64::INFINITY),
            _ => return,
        };
        let less = |a, b| Expr::float(FloatOp::Less(float), vec![a, b]);
        let number = |value| Expr::Const(float.encode(value)).cast(float.bits());
        self.out.assume(
            less(result.clone(), number(least))
                .or(less(number(greatest), result.clone()))
                .negated(),
        );
        if let (Some(bits), true) = (first, name.starts_with("sin") || name.starts_with("cos")) {
            let [is_nan, is_infinite, ..] = Number { float, bits }.classes();
            let gives_number = Number { float, bits: result.clone() }.is_nan().negated();
            self.out.assume(is_nan.or(is_infinite).or(gives_number));
        }
    }

    /// The functions that the compiler, or the macros of the library's headers, call.
    fn call_for_compiler(&mut self, call: &Call) -> Lowered<Option<Value>> {
        match call.name.strip_prefix("__builtin_") {
            Some(name) if let Some(class) = self.float_class(name, call)? => Ok(Some(class)),
            Some(name) => self.call_helper(&format!("__farreach_{name}"), call.arguments.clone()),
            None if call.name.starts_with("__") => self.float_class(&call.name, call),
            None => Ok(None),
        }
    }

    /// In a run where the condition holds, `errno` stays.
    fn forget_errno_unless(&mut self, condition: Expr, function: &str) -> Lowered<()> {
        if !self.out.features.errno {
            return Ok(());
        }
        let done = self.out.node();
        let otherwise = self.out.in_runs();
        self.out.end_if(condition, Step::Do(Instruction::Skip, done));
        self.out.enter(otherwise);
        self.forget_errno(function)?;
        self.out.enter(done);
        Ok(())
    }

    /// The first argument's magnitude, with the second's sign or with none.
    fn with_sign(&mut self, name: &str, float: Float, call: &Call) -> Lowered<Value> {
        let ty = Type::Float(float);
        let bits = float.bits();
        let exact = |op, a, b| Expr::arith(op, bits, Overflow::Impossible, a, b);
        let magnitude_bits = Expr::Const(i128::MAX >> (128 - bits.bits));
        let value = self.out.convert(call.argument(0)?, &ty)?.scalar()?;
        let magnitude = exact(Arith::And, value, magnitude_bits.clone());
        if name == "fabsl" {
            return Ok(Value::of(ty, magnitude));
        }
        let other = self.out.convert(call.argument(1)?, &ty)?.scalar()?;
        let sign = exact(Arith::Xor, other.clone(), exact(Arith::And, other, magnitude_bits));
        Ok(Value::of(ty, exact(Arith::Or, magnitude, sign)))
    }

    pub fn size_argument(&mut self, call: &Call, index: usize) -> Lowered<Expr> {
        let size = self.out.convert(call.argument(index)?, &self.out.word(false))?;
        self.out.snapshot(size).scalar()
    }

    pub fn pointer_argument(&mut self, call: &Call, index: usize) -> Lowered<Pointer> {
        self.out.convert(call.argument(index)?, &Type::Void.pointer())?.address()
    }

    pub fn allocate(
        &mut self,
        call: &Call,
        kind: SiteKind,
        mut bytes: Expr,
        zeroed: bool,
    ) -> Lowered<Value> {
        let name = call.naming.as_deref().unwrap_or("heap");
        let object = self.out.variable(&format!("object({name})"), OBJECT);
        let site = self.out.site(name, kind, None);
        let after = self.out.node();
        let may_fail = kind == SiteKind::Heap && !self.out.assumes(Assumption::Allocation);
        let is_narrow = self.out.pointer_bytes() == 4;
        let size_max = if is_narrow { u32::MAX.into() } else { u64::MAX.into() };
        // `calloc` fails where its product is no size, whatever is assumed.
        let most = if may_fail {
            Some(if is_narrow { i32::MAX.into() } else { ADDRESS_SPACE })
        } else {
            zeroed.then_some(size_max)
        };
        let wide = IntType::unsigned(128);
        if most.is_some() || !is_narrow {
            bytes = self.out.held(bytes, if zeroed { wide } else { IntType::unsigned(64) });
        }
        let exceeds =
            |most: i128| Expr::compare(Compare::Less, wide, Expr::Const(most), bytes.clone());
        if let Some(most) = most.filter(|&most| may_fail || exceeds(most).constant() != Some(0)) {
            let (fails, is_possible) = (self.out.node(), self.out.node());
            self.out.branch(exceeds(most), fails, is_possible);
            self.out.move_to(is_possible);
            let succeeds = if may_fail {
                self.out.perhaps(&format!(
                    "{} fails",
                    call.name.trim_start_matches("__farreach_").trim_start_matches("aligned_")
                ))
            } else {
                self.out.when(Expr::Const(0))
            };
            self.out.enter(fails);
            self.fail_for_lack_of_memory()?;
            self.out.assign(object, 0);
            self.out.goto(after);
            self.out.move_to(succeeds);
        }
        let is_too_large = exceeds(LARGEST_OBJECT);
        if !may_fail && !is_narrow && is_too_large.constant() != Some(0) {
            let size = self.out.variable("size", wide);
            self.out.assign(size, bytes);
            let fits = self.out.when(is_too_large);
            self.out.assign(size, LARGEST_OBJECT);
            self.out.enter(fits);
            bytes = size.into();
        }
        self.out.memory(MemoryOp::Allocate { object, site, bytes, zeroed });
        if kind == SiteKind::Heap {
            self.out.module.site_mut(site).allocator = Some(Allocator::Malloc);
            self.note_allocation(site)?;
        }
        if kind == SiteKind::Alloca {
            self.on_entry(|this| this.out.assign(object, 0));
            self.out.current.objects.push(object);
        }
        self.out.enter(after);
        Ok(Value::pointer(Type::Void.pointer(), Pointer::to(object)))
    }

    fn free(&mut self, call: &Call, allocator: Allocator) -> Lowered<Value> {
        let pointer = self.pointer_argument(call, 0)?;
        self.require_allocator(&pointer, allocator);
        self.out.memory(MemoryOp::Release { pointer: pointer.clone(), is_free: true });
        self.note_release(pointer.object)?;
        Ok(Value::VOID)
    }

    fn require_allocator(&mut self, block: &Pointer, allocator: Allocator) {
        if self.out.features.has_new {
            let is_mismatched = self.out.variable("tmp", IntType::BOOL);
            self.out.memory(MemoryOp::IsMismatched(is_mismatched, block.object.clone(), allocator));
            self.require_matching(is_mismatched.into());
        }
    }

    /// A `delete` that is told the size finds one through a base without a virtual destructor.
    fn require_size(&mut self, call: &Call) -> Lowered<Value> {
        let (block, bytes) = (self.pointer_argument(call, 0)?, self.size_argument(call, 1)?);
        let size = self.out.variable("size", OFFSET);
        self.out.memory(MemoryOp::SizeOf(size, block.object));
        let lives = Expr::Const(0).is(Compare::AtMost, size);
        self.require_matching(lives.and(bytes.is(Compare::NotEqual, size)));
        Ok(Value::VOID)
    }

    /// With glibc's allocator a mismatch does no harm.
    fn require_matching(&mut self, is_mismatched: Expr) {
        self.out.flag_if(is_mismatched, Undefined::Other);
        self.out.describe_check(Undefined::Other, "mismatched `delete` or `free`");
    }

    fn fail_for_lack_of_memory(&mut self) -> Lowered<()> {
        /// It is the same in glibc, musl and newlib.
        const ENOMEM: i128 = 12;
        if let Some(errno) = self.errno()? {
            self.out.store(&errno, Value::of(Type::INT, ENOMEM))?;
        }
        Ok(())
    }

    fn reallocate(&mut self, call: &Call) -> Lowered<Value> {
        let (old, bytes) = (self.pointer_argument(call, 0)?, self.size_argument(call, 1)?);
        self.require_allocator(&old, Allocator::Malloc);
        let had_one = old.object.clone().is(Compare::NotEqual, 0);
        let result = self.out.variable("object(heap)", OBJECT);
        let done = self.out.node();
        let as_usual = self.out.when(had_one.clone().and(bytes.clone().is(Compare::Equal, 0)));
        self.reallocate_nothing(&old, as_usual)?;
        self.out.assign(result, 0);
        self.out.goto(done);
        self.out.move_to(as_usual);
        let new = self.allocate(call, SiteKind::Heap, bytes, false)?.address()?.object;
        let after = self.out.when(had_one.and(new.clone().is(Compare::NotEqual, 0)));
        self.out.memory(MemoryOp::Move { to: new.clone(), from: old.clone() });
        self.note_release(old.object)?;
        self.out.enter(after);
        self.out.assign(result, new);
        self.out.enter(done);
        Ok(Value::pointer(Type::Void.pointer(), Pointer::to(result)))
    }

    /// Asked for no bytes, glibc frees the object and gives null. Others keep it, or go on `as_usual`.
    fn reallocate_nothing(&mut self, old: &Pointer, as_usual: NodeId) -> Lowered<()> {
        let (frees, kept) = (self.out.unusually(), self.out.node());
        let what = "what `realloc` does when it is asked for no bytes";
        let choice = self.out.arbitrary(&Type::BYTE, what, true).scalar()?;
        for (number, next) in [(1, as_usual), (2, kept)] {
            let otherwise = self.out.node();
            self.out.branch(choice.clone().is(Compare::Equal, number), next, otherwise);
            self.out.move_to(otherwise);
        }
        self.out.enter(frees);
        self.out.memory(MemoryOp::Release { pointer: old.clone(), is_free: true });
        self.note_release(old.object.clone())?;
        self.out.enter(kept);
        Ok(())
    }
}

fn form_of_new(call: &Call) -> Lowered<Allocator> {
    Ok(match (call.argument(1)?.scalar()?.constant(), alignment_of_new(call)?) {
        (Some(0), 0) => Allocator::New,
        (Some(_), 0) => Allocator::NewArray,
        (Some(0), _) => Allocator::AlignedNew,
        (Some(_), _) => Allocator::AlignedNewArray,
        (None, _) => return unsupported("this form of `new`"),
    })
}

/// Zero where none is given.
fn alignment_of_new(call: &Call) -> Lowered<u64> {
    call.argument(2)?
        .scalar()?
        .constant()
        .map_or_else(|| unsupported("this alignment"), |it| Ok(it as u64))
}

/// Whether a function of `math.h` surely reports no error with this result.
fn is_ordinary(name: &str, float: Float, first: Option<Expr>, result: &Expr) -> Expr {
    const NEVER_FAIL: [&str; 10] = [
        "fabs",
        "floor",
        "ceil",
        "trunc",
        "round",
        "rint",
        "nearbyint",
        "fmin",
        "fmax",
        "copysign",
    ];
    const NEVER_UNDERFLOW: [&str; 3] = ["fmod", "log", "sqrt"];
    let is_among = |names: &[&str]| names.iter().any(|start| name.starts_with(start));
    if is_among(&NEVER_FAIL) {
        return Expr::Const(1);
    }
    let (least, greatest) = match float {
        Float::Single => (f32::MIN_POSITIVE.into(), f32::MAX.into()),
        Float::Double | Float::Extended | Float::Quad => (f64::MIN_POSITIVE, f64::MAX),
    };
    let number = |value: f64| Expr::Const(float.encode(value));
    let magnitude_bits = Expr::Const(i128::MAX >> (128 - float.bits().bits));
    let size =
        Expr::arith(Arith::And, float.bits(), Overflow::Impossible, result.clone(), magnitude_bits);
    let at_most = |a, b| Expr::float(FloatOp::AtMost(float), vec![a, b]);
    let is_finite = at_most(size.clone(), number(greatest));
    match first {
        Some(first) if !is_among(&NEVER_UNDERFLOW) => {
            let is_of_zero = Expr::float(FloatOp::Equal(float), vec![first, number(0.0)]);
            is_finite.and(at_most(number(least), size).or(is_of_zero))
        }
        Some(_) | None => is_finite,
    }
}
