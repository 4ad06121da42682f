//! Library functions that are known by their signatures: what they ask of their arguments, and,
//! where there is no model, all that they may do.

use super::format_strings::most_printed;
use super::signatures::{Amount, Null, Parameter, Role, Signature, plain_name};
use crate::call::{Call, Stream, Written};
use crate::context::Surroundings;
use base::numbers::IntType;
use builder::{Lowered, Place, Sizes, Type, Value, unsupported};
use module::{
    Arith, Cause, Compare, Construct, Effect, Emitter, Expr, MemoryOp, OBJECT, Overflow, Pointer,
    Reach, SiteKind, Touch, Undefined,
};

const OPENS_STREAM: &[&str] = &["fopen", "fopen64", "fdopen", "popen", "tmpfile"];

/// They may give a block that the program has to free.
const ALLOCATES: &[&str] = &["getcwd", "realpath", "getline", "getdelim", "asprintf", "vasprintf"];

/// Beside those that take a stream.
const USES_INPUT: &[&str] = &[
    "scanf",
    "vscanf",
    "gets",
    "getchar_unlocked",
    "system",
    "popen",
    "fdopen",
    "close",
    "dup2",
    "lseek",
    "lseek64",
    "recv",
];
/// A replay might not get past these, or should not be asked to, even if their results are not used.
const ENDS_OR_WAITS: &[&str] = &[
    "system",
    "pthread_mutex_lock",
    "pthread_rwlock_rdlock",
    "pthread_rwlock_wrlock",
    "pthread_spin_lock",
    "sem_wait",
    "flock",
    "shutdown",
    "alarm",
    "chmod",
    "fchmod",
    "truncate",
    "creat64",
    "unlinkat",
    "mkdirat",
    "mkfifo",
    "link",
    "symlink",
    "close",
    "dup2",
    "write",
    "send",
];

/// An output function shows text, or bytes and numbers, which may be addresses and come back as input.
fn may_learn_addresses(call: &Call, signature: &Signature, place: usize) -> bool {
    match signature.parameter(place).map(|parameter| &parameter.role) {
        _ if !signature.is_output => true,
        Some(role) => matches!(role, Role::Read(_) | Role::PrintedList),
        None => !call.arguments[place]
            .ty
            .element()
            .is_ok_and(|element| matches!(element, Type::Int(IntType { bits: 8, .. }))),
    }
}

fn described(call: &Call) -> Cause {
    Cause::from(Construct::LibraryFunction(call.name.clone()))
}

fn with_odd_types(call: &Call) -> Cause {
    let what = described(call);
    what.said_as(format!("{what} with these types"))
}

impl Surroundings<'_> {
    /// Whether it matters how far the library writes: as a target, or as an obligation of the proofs.
    pub fn follows_writes(&self) -> bool {
        self.out.checks_accesses() || self.out.covers_corruption()
    }

    /// Requires of each argument what the function needs of it.
    pub fn check_arguments(&mut self, call: &Call, signature: &Signature) -> Lowered<()> {
        let has_aggregate = call.arguments.iter().any(|argument| argument.ty.is_aggregate());
        if !signature.takes(call.arguments.len()) || has_aggregate || call.result.is_aggregate() {
            return unsupported(with_odd_types(call));
        }
        for (place, argument) in call.arguments.iter().enumerate() {
            // An argument of no type was not worth evaluating.
            if let Some(parameter) = signature.parameter(place)
                && argument.ty != Type::Void
            {
                self.check_argument(call, place, parameter)?;
            }
        }
        self.doubt_overlap(call, signature);
        self.check_format(call, signature)
    }

    /// How far a function without a model reads and writes is not known well enough to part the two.
    fn doubt_overlap(&mut self, call: &Call, signature: &Signature) {
        let objects = call.arguments.iter().map(|argument| argument.address().ok());
        let objects: Vec<_> = objects.map(|pointer| pointer.map(|it| it.object)).collect();
        for (place, written) in objects.iter().enumerate() {
            let role = signature.parameter(place).map(|parameter| &parameter.role);
            let (Some(written), Some(Role::Written(_))) = (written, role) else { continue };
            for (other, read) in objects.iter().enumerate().filter(|(other, _)| *other != place) {
                let role = signature.parameter(other).map(|parameter| &parameter.role);
                if let (Some(read), false) = (read, matches!(role, Some(Role::Written(_)))) {
                    let is_shared = written.clone().is(Compare::Equal, read.clone());
                    let is_object = written.clone().is(Compare::NotEqual, 0);
                    self.out.doubt(is_shared.and(is_object), Undefined::Overlap, described(call));
                }
            }
        }
    }

    fn check_argument(&mut self, call: &Call, place: usize, parameter: &Parameter) -> Lowered<()> {
        let is_pointer = call.arguments[place].ty.is_pointer();
        match parameter.role {
            Role::Number if is_pointer => {
                return unsupported(with_odd_types(call));
            }
            Role::Number | Role::PrintedList => return Ok(()),
            Role::Modelled if parameter.null != Null::Forbidden => return Ok(()),
            _ => {}
        }
        let start = self.pointer_argument(call, place)?;
        let is_given = start.object.clone().is(Compare::NotEqual, 0);
        let after = match parameter.null {
            Null::Allowed => self.out.when(is_given.clone()),
            Null::UnlessTouched => self.out.node(),
            Null::Forbidden => {
                self.out.require_if_checked(is_given.clone(), Undefined::Null);
                self.out.node()
            }
        };
        match &parameter.role {
            Role::Number | Role::PrintedList | Role::Modelled => {}
            Role::Null => {
                self.out.escape_if(is_given, format!("a buffer for `{}`", call.name));
            }
            Role::String | Role::Format => {
                self.out.require(is_given, Undefined::Null);
                let is_literal = call.format(place).is_some();
                if !is_literal && call.name.contains("wprintf") {
                    self.out.doubt(Expr::Const(1), Undefined::Bounds, "a wide format");
                } else if !is_literal {
                    self.read_string(call.argument(place)?, Value::of(Type::INT, -1))?;
                }
            }
            Role::Stream | Role::ClosedStream => {
                self.out.require(is_given, Undefined::Null);
                self.use_stream(start, parameter.role == Role::ClosedStream);
            }
            Role::Read(amount) => self.touch_argument(call, place, amount, false)?,
            Role::Written(amount) => self.touch_argument(call, place, amount, true)?,
        }
        self.out.enter(after);
        Ok(())
    }

    fn use_stream(&mut self, stream: Pointer, closes: bool) {
        if !self.out.checks(Undefined::Bounds) {
            return;
        }
        self.out.memory(MemoryOp::Stream(stream.clone()));
        if closes {
            self.out.memory(MemoryOp::Release { pointer: stream, is_free: false });
        }
    }

    fn touch_argument(
        &mut self,
        call: &Call,
        place: usize,
        amount: &Amount,
        writes: bool,
    ) -> Lowered<()> {
        let matters = if writes { self.follows_writes() } else { self.out.checks_accesses() };
        if !matters {
            return Ok(());
        }
        let start = self.pointer_argument(call, place)?;
        let bytes = match amount {
            Amount::Unknown if plain_name(&call.name) == "sprintf" => {
                let most = call.format(1).and_then(|format| most_printed(&format));
                most.map(|bytes| Expr::Const(bytes.into()))
            }
            Amount::Unknown => None,
            Amount::OneObject => self.declared_pointee_bytes(call, place),
            Amount::Bytes(factors) => {
                let wide = IntType::unsigned(128);
                let mut product = Expr::Const(1);
                for &factor in factors {
                    let factor = self.size_argument(call, factor)?;
                    product = Expr::arith(Arith::Mul, wide, Overflow::Impossible, product, factor);
                }
                Some(self.out.held(product, wide))
            }
        };
        let reach = match bytes {
            None => Reach::Unknown,
            // A function that fails, or has less to give, writes less.
            Some(bytes) if writes => Reach::AtMost(bytes),
            Some(bytes) => Reach::Exactly(bytes),
        };
        self.out.memory(MemoryOp::Touch(Touch { start, reach, writes, what: described(call) }));
        Ok(())
    }

    fn declared_pointee_bytes(&mut self, call: &Call, place: usize) -> Option<Expr> {
        let pointee = self
            .prototype(call.declaration.as_ref()?)
            .ok()?
            .parameters
            .get(place)?
            .element()
            .ok()?;
        let bytes = self.fixed_size(&pointee).ok().filter(|_| pointee != Type::Void)?;
        Some(Expr::Const(bytes.into()))
    }

    /// A function without a model may return anything, and write anything where it may write.
    pub fn library_call(&mut self, call: &Call, signature: &Signature) -> Lowered<Value> {
        let what = described(call);
        for place in 0..call.arguments.len() {
            if let Ok(pointer) = call.arguments[place].address()
                && may_learn_addresses(call, signature, place)
            {
                self.out.reveal(pointer.object);
            }
            if let Some(Parameter { role: Role::Written(_), .. }) = signature.parameter(place) {
                let object = self.pointer_argument(call, place)?.object;
                self.out.effect(Effect::Write, object, &what);
            }
        }
        if signature.is_output || call.is_discarded {
            self.perhaps_forget_errno(&call.name)?;
        } else {
            self.forget_errno(&call.name)?;
        }
        if self.may_be_users_own(call) {
            self.do_more(
                call,
                &format!("`{}`, which no system header declares,", call.name).into(),
            )?;
        }
        if signature.is_output {
            let is_other_stream = |(place, written): (usize, &Written)| {
                signature.parameter(place).is_some_and(|parameter| parameter.role == Role::Stream)
                    && written.stream != Some(Stream::Output)
            };
            if call.written.is_empty() || call.written.iter().enumerate().any(is_other_stream) {
                self.perhaps_disturb_input()?;
            }
            self.out.effect(Effect::WriteLibrary, 0, Cause::default());
            let what = format!("the result of `{}`", plain_name(&call.name));
            return Ok(self.out.arbitrary(&call.result, &what, false));
        }
        self.out.effect(Effect::WriteLibrary, 0, Cause::default());
        if ALLOCATES.contains(&plain_name(&call.name)) {
            self.lose_count_of_blocks()?;
            self.out.doubt(Expr::Const(1), Undefined::Leak, &what);
        }
        let uses_stream = signature
            .parameters
            .iter()
            .any(|it| matches!(it.role, Role::Stream | Role::ClosedStream));
        let is_buffering = matches!(plain_name(&call.name), "setbuf" | "setvbuf");
        if uses_stream && !is_buffering || USES_INPUT.contains(&plain_name(&call.name)) {
            self.disturb_input()?;
            self.forget_numbers(&what);
        } else {
            self.perhaps_disturb_input()?;
        }
        if OPENS_STREAM.contains(&call.name.as_str()) && call.result.is_pointer() {
            return self.open_stream(call, &what);
        }
        Ok(self.out.arbitrary(&call.result, &what, ENDS_OR_WAITS.contains(&plain_name(&call.name))))
    }

    /// A sequence of numbers cannot say what is left of standard input after another has read it.
    fn forget_numbers(&mut self, what: &Cause) {
        if self.out.features.scanned_numbers && !self.out.features.standard_input {
            self.out.unmodelled(Vec::new(), what, true);
        }
    }

    /// A stream is null or a new object, so that the models can tell it from `stdin`.
    fn open_stream(&mut self, call: &Call, what: &Cause) -> Lowered<Value> {
        let opened = self.out.arbitrary(&Type::Int(IntType::BOOL), what, true).scalar()?;
        let object = self.out.variable("object(stream)", OBJECT);
        let site = self.out.site("stream", SiteKind::Stream, None);
        self.out.assign(object, 0);
        let after = self.out.when(opened);
        self.out.memory(MemoryOp::Allocate { object, site, bytes: Expr::Const(1), zeroed: false });
        self.out.enter(after);
        Ok(Value::pointer(call.result.clone(), Pointer::to(object)))
    }

    /// From here on, reading standard input gives anything.
    fn disturb_input(&mut self) -> Lowered<()> {
        if self.out.features.standard_input {
            self.call_helper("__farreach_disturb_stdin", Vec::new())?;
        }
        Ok(())
    }

    pub fn perhaps_disturb_input(&mut self) -> Lowered<()> {
        if self.out.features.standard_input {
            let after = self.out.unusually();
            self.disturb_input()?;
            self.out.enter(after);
        }
        Ok(())
    }

    pub fn perhaps_forget_errno(&mut self, function: &str) -> Lowered<()> {
        if self.out.features.errno {
            let after = self.out.unusually();
            self.forget_errno(function)?;
            self.out.enter(after);
        }
        Ok(())
    }

    pub fn forget_errno(&mut self, function: &str) -> Lowered<()> {
        self.give_errno_any_value(format!("`errno` after `{function}`"))
    }

    /// `None` for a program that never uses it.
    pub fn errno(&mut self) -> Lowered<Option<Place>> {
        if !self.out.features.errno {
            return Ok(None);
        }
        self.call_helper("__errno_location", Vec::new())?.map(|it| it.pointee()).transpose()
    }

    pub fn give_errno_any_value(&mut self, what: impl Into<Cause>) -> Lowered<()> {
        if let Some(errno) = self.errno()? {
            let value = self.out.arbitrary(&Type::INT, what, false);
            self.out.store(&errno, value)?;
        }
        Ok(())
    }
}
