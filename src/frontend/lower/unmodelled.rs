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

impl<'a> Lowerer<'a> {
    pub(super) fn library_call(&mut self, call: &Call<'a>) -> Lowered<Value> {
        let what = format!("the library function `{}`", call.name);
        let scans_into_list = call.name.ends_with("scanf") && call.name.contains('v');
        if call.result.is_aggregate() || scans_into_list {
            return unsupported(what);
        }
        self.refuse_counting_format(call)?;
        if self.forget_arguments(call, &what)? {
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
        let declared: Vec<_> =
            call.declaration.iter().flat_map(|function| parameters(function.node)).collect();
        let is_printf = matches!(call.name.trim_start_matches('v'), "sprintf" | "snprintf");
        let mut any = false;
        for (place, argument) in call.arguments.iter().enumerate() {
            let is_read_only = match types.as_ref().and_then(|types| types.get(place)) {
                Some(Type::Pointer(to, true)) => to.scalar().is_some() || **to == Type::Void,
                _ => is_printf && place > 0,
            };
            let spelt = declared.get(place).and_then(|parameter| parameter.kind.ty.as_ref());
            let is_stream = spelt.is_some_and(|ty| {
                ty.qual_type.starts_with("FILE *") && !ty.qual_type.contains("**")
            });
            if !is_read_only
                && !is_stream
                && let Ok(pointer) = argument.address()
            {
                self.out.memory(MemoryOp::Forget(pointer.object, what.into()));
                any = true;
            }
        }
        Ok(any)
    }

    /// Where bounds are checked, a write that is not modelled can be neither shown nor ruled out.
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

    /// `%n` makes an output function write through its argument.
    pub(super) fn refuse_counting_format(&self, call: &Call) -> Lowered<()> {
        let counts = |format: String| {
            format.replace("%%", "").split('%').skip(1).any(|conversion| {
                let is_modifier =
                    |letter: char| letter.is_ascii_digit() || "$hlzjt".contains(letter);
                conversion.trim_start_matches(is_modifier).starts_with('n')
            })
        };
        if call.name.ends_with("printf")
            && call.written.iter().filter_map(string_text).take(1).any(counts)
        {
            return unsupported("`%n` in a format");
        }
        Ok(())
    }
}
