//! Library functions without a model. They may return anything, and write what they are given.

use super::Lowerer;
use super::calls::Call;
use super::functions::parameters;
use super::literals::string_text;
use super::values::Value;
use crate::flowgraph::{Expr, Undefined};
use crate::frontend::builder::{MemoryOp, OBJECT, Pointer, SiteKind};
use crate::frontend::types::{Lowered, Type, unsupported};
use crate::term::IntType;

const OPENS_STREAM: &[&str] = &["fopen", "fopen64", "fdopen", "popen", "tmpfile"];
/// These write what they are given after they have returned.
const KEEPS_BUFFER: &[&str] =
    &["fmemopen", "open_memstream", "open_wmemstream", "aio_read", "lio_listio"];

impl<'a> Lowerer<'a> {
    pub(super) fn library_call(&mut self, call: &Call<'a>, reads_checked: bool) -> Lowered<Value> {
        let what = format!("the library function `{}`", call.name);
        let scans_into_list = call.name.ends_with("scanf") && call.name.contains('v');
        let mode = call.written.get(2).and_then(string_text);
        let keeps_buffer = KEEPS_BUFFER.contains(&call.name.as_str())
            && !matches!(mode.as_deref(), Some("r" | "rb"));
        if call.result.is_aggregate() || scans_into_list || keeps_buffer || call.name == "syscall" {
            return unsupported(what);
        }
        self.refuse_counting_format(call)?;
        let may_overread = |(place, argument): (usize, &Value)| {
            argument.address().is_ok_and(|at| at.object.constant() != Some(0))
                && call.written.get(place).and_then(string_text).is_none()
                && !is_stream(call, place)
        };
        if self.forget_arguments(call, &what)?
            || !reads_checked && call.arguments.iter().enumerate().any(may_overread)
        {
            self.may_overrun(&what)?;
        }
        self.forget_errno(&call.name)?;
        if self.targets.uses.standard_input
            && let Some(disturb) = self.modelled("__farreach_disturb_stdin")
        {
            self.call_defined(disturb, Vec::new())?;
        }
        if !OPENS_STREAM.contains(&call.name.as_str()) || !call.result.is_pointer() {
            return Ok(self.arbitrary(&call.result, &what, true));
        }
        // A stream is null or a new object, so that the models can tell it from `stdin`.
        let opened = self.arbitrary(&Type::Int(IntType::BOOL), &what, true).scalar()?;
        let bytes = call.result.element().and_then(|stream| self.size_of(&stream));
        let (object, site) = (
            self.out.variable("object(stream)", OBJECT),
            self.out.site("stream", SiteKind::External, None),
        );
        self.out.assign(object, 0);
        let after = self.out.when(opened);
        self.out.memory(MemoryOp::Allocate {
            object,
            site,
            bytes: bytes.unwrap_or(Expr::Const(1)),
            zeroed: false,
        });
        self.out.enter(after);
        Ok(Value::pointer(call.result.clone(), Pointer::to(object)))
    }

    /// Forgets each object that the callee may write, and tells whether there is any.
    pub(super) fn forget_arguments(&mut self, call: &Call<'a>, what: &str) -> Lowered<bool> {
        let types = call.declaration.and_then(|function| self.parameter_types(function).ok());
        let is_printf = matches!(call.name.trim_start_matches('v'), "sprintf" | "snprintf");
        let mut any = false;
        for (place, argument) in call.arguments.iter().enumerate() {
            let is_read_only = match types.as_ref().and_then(|types| types.get(place)) {
                Some(Type::Pointer(to, true)) => to.scalar().is_some() || **to == Type::Void,
                _ => is_printf && place > 0,
            };
            if !is_read_only
                && !is_stream(call, place)
                && let Some(pointer) = argument.address().ok().or(argument.origin.clone())
            {
                self.out.memory(MemoryOp::Forget(pointer.object, what.into()));
                any = true;
            }
        }
        Ok(any)
    }

    pub(super) fn checks_accesses(&self) -> bool {
        [Undefined::Bounds, Undefined::Null].iter().any(|kind| self.out.checks.contains(kind))
    }

    /// Where accesses are checked, makes the reads of the library's `name`, and tells whether they
    /// are known.
    pub(super) fn check_reads(&mut self, name: &str, call: &Call<'a>) -> Lowered<bool> {
        if !self.checks_accesses() {
            return Ok(false);
        }
        match self.modelled(&format!("__farreach_reads_{name}")) {
            Some(reads) => self.call_defined(reads, call.arguments.clone()).map(|_| true),
            None => self.read_printed_strings(call),
        }
    }

    /// Where bounds are checked, an access that is not modelled can be neither shown nor ruled out.
    pub(super) fn may_overrun(&mut self, what: &str) -> Lowered<()> {
        if self.out.checks.contains(&Undefined::Bounds) {
            let stays_within = self.arbitrary(&Type::Int(IntType::BOOL), what, true).scalar()?;
            self.out.require(stays_within, Undefined::Bounds);
        }
        Ok(())
    }

    pub(super) fn forget_errno(&mut self, function: &str) -> Lowered<()> {
        if self.targets.uses.errno
            && let Some(location) = self.modelled("__errno_location")
        {
            let errno = self.call_defined(location, Vec::new())?.pointee()?;
            let value = self.arbitrary(&Type::INT, &format!("`errno` after `{function}`"), false);
            self.store(&errno, value)?;
        }
        Ok(())
    }
}

fn is_stream(call: &Call, place: usize) -> bool {
    let parameter = call.declaration.and_then(|function| parameters(function.node).nth(place));
    parameter
        .and_then(|parameter| parameter.kind.ty.as_ref())
        .is_some_and(|ty| ty.qual_type.starts_with("FILE *") && !ty.qual_type.contains("**"))
}
