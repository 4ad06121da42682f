//! Calls, and the intrinsics that are instructions of their own.

use super::context::node_name;
use super::cursor::{Cursor, Read, unknown};
use super::writer::Writer;
use crate::ir::{Call, Op, Operand, Scalar};
use module::Construct;
use std::sync::Arc;

/// These tell an optimiser or a debugger something, and do nothing.
const IDLE: [&str; 8] = [
    "dbg.value",
    "dbg.assign",
    "invariant.start",
    "invariant.end",
    "prefetch",
    "experimental.noalias.scope.decl",
    "donothing",
    "var.annotation",
];

impl<'t> Writer<'_, 't> {
    /// The text after `call` or `invoke`, up to any labels.
    pub fn call(&mut self, cursor: &mut Cursor<'t>) -> Read<Vec<Operand>> {
        cursor.eat_word("contract");
        self.context.qualities(cursor)?;
        let result = self.ty(cursor)?;
        if cursor.is_at('(') {
            cursor.bracketed()?;
        }
        let results = self.fresh(&result)?;
        let values = results.iter().copied().map(Operand::Local).collect();
        let intrinsic =
            cursor.rest().strip_prefix("@llvm.").map_or("", |name| Cursor::new(name).next_word());
        let is = |name: &str| {
            intrinsic.strip_prefix(name).is_some_and(|end| end.is_empty() || end.starts_with('.'))
        };
        if is("dbg.declare") || is("dbg.label") || IDLE.into_iter().any(is) {
            cursor.name('@')?;
            let arguments = cursor.bracketed()?;
            self.context.qualities(cursor)?;
            self.note_debug_record(intrinsic.trim_start_matches("dbg."), arguments);
            return Ok(results
                .iter()
                .map(|&local| Operand::zero(self.body.locals[local].scalar))
                .collect());
        }
        let assembly = if cursor.eat_word("asm") { Some(template(cursor)?) } else { None };
        let pointer = self.context.types.of_scalar(Scalar::Pointer);
        let mut operands =
            if assembly.is_some() { vec![Operand::NULL] } else { self.value(&pointer, cursor)? };
        let mut call = Call::default();
        cursor.expect('(')?;
        cursor.list(')', |cursor| {
            let ty = self.ty(cursor)?;
            let (qualities, place) = (self.context.qualities(cursor)?, operands.len() - 1);
            call.copied.extend(qualities.copied.map(|ty| (place, ty)));
            // The attribute `nonnull` of the source promises no alignment.
            call.references.extend(
                (qualities.is_never_null && qualities.alignment.is_some()).then_some(place),
            );
            let parts = self.value(&ty, cursor)?;
            call.spread
                .extend((parts.len() > 1).then_some((place..place + parts.len(), ty.alignment)));
            operands.extend(parts);
            Ok(())
        })?;
        call.attributes = self.context.qualities(cursor)?.attributes;
        if is("assume") && cursor.is_at('[') {
            // It promises an alignment.
            cursor.bracketed()?;
        }
        let last = operands[operands.len() - 1];
        match (assembly, &operands[1..]) {
            (Some(""), _) if results.is_empty() => {}
            (Some(_), _) => {
                self.emit(Op::Unsupported(Construct::Assembly.into()), Vec::new(), results)
            }
            (None, [.., _]) if is("lifetime.start") => self.emit(Op::Begin, vec![last], results),
            (None, [.., _]) if is("lifetime.end") => self.emit(Op::End, vec![last], results),
            (None, &[to, from, bytes, _]) if is("memcpy") || is("memmove") => {
                self.emit(
                    Op::CopyBytes { may_overlap: is("memmove") },
                    vec![to, from, bytes],
                    results,
                );
            }
            (None, &[to, byte, bytes, _]) if is("memset") => {
                self.emit(Op::FillBytes, vec![to, byte, bytes], results)
            }
            (None, &[value, ..])
                if is("expect") || is("threadlocal.address") || is("launder.invariant.group") =>
            {
                return Ok(vec![value]);
            }
            (None, _) => self.emit(Op::Call(call.into()), operands, results),
        }
        Ok(values)
    }

    /// Up to LLVM 18 it is a call, each of whose arguments starts with `metadata`.
    pub fn note_debug_record(&mut self, kind: &str, arguments: &'t str) {
        // The debug information changes no meaning.
        let _ = self.read_debug_record(kind, &mut Cursor::new(arguments));
    }

    fn read_debug_record(&mut self, kind: &str, cursor: &mut Cursor<'t>) -> Read<()> {
        cursor.eat_word("metadata");
        if kind == "label" {
            let label = node_name(cursor)?;
            self.at = self.context.debug.location(label).unwrap_or(self.at);
            if let Some(name) = self.context.debug.name(label) {
                self.emit(Op::Label(name.into()), Vec::new(), Vec::new());
            }
        } else if kind == "declare" {
            let is_result = ["%agg.result,", "%result.ptr,"]
                .into_iter()
                .any(|name| cursor.rest().contains(name));
            let object = self.pointer(cursor)?.local();
            cursor.expect(',')?;
            cursor.eat_word("metadata");
            let declared = self.context.debug.declared(node_name(cursor)?).map(Arc::new);
            // Both compilers make the variable the result, if no path can return another before it.
            if is_result
                && declared
                    .as_ref()
                    .is_some_and(|it| it.has_special_members && (it.is_nested || self.has_tested))
            {
                let what = Construct::Compiler
                    .said_as("a copy of the result, which Clang leaves out and GCC may make,");
                self.emit(Op::Doubt(what), Vec::new(), Vec::new());
            }
            self.declared.extend(object.zip(declared));
        }
        Ok(())
    }
}

fn template<'t>(cursor: &mut Cursor<'t>) -> Read<&'t str> {
    while ["sideeffect", "alignstack", "inteldialect"].into_iter().any(|word| cursor.eat_word(word))
    {
    }
    let template = cursor.string()?;
    cursor.expect(',')?;
    // An empty statement that has an output in memory, or that clobbers memory, changes no value.
    let constraints = cursor.string()?;
    if constraints.contains('!') { unknown("instruction", "asm goto") } else { Ok(template.trim()) }
}
