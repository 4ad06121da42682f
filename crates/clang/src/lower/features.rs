//! Finds what the program uses anywhere in its code, called or not.

use super::computing::float_uses::note_float_uses;
use super::control::arguments::{may_pass_count, written};
use super::control::jumps::is_set_jump;
use super::lowerer::Lowerer;
use super::nodes::contains;
use crate::ast::{Kind, Node, Syntax, TypeName};
use crate::type_effects::names_in_lengths;
use builder::Position;
use surroundings::{
    Signature, counts, is_installer, is_reader, is_scanner, plain_name, scanned_numbers,
};

impl<'a> Lowerer<'a> {
    pub fn find_features(&mut self) {
        self.each_declaration(Self::note_features);
        self.out.features.masks_interrupts = self.may_mask_interrupts();
        let features = &mut self.out.features;
        features.has_destructors =
            self.symbols.unbidden.iter().any(|it| it.node.has(Kind::DestructorAttr));
        for (unit, _) in &self.units {
            features.has_other_library |= !unit.dialect.has_glibc;
            for declaration in &unit.root.inner {
                note_float_uses(features, declaration, self.options);
            }
        }
    }

    fn note_features(&mut self, node: &'a Node) {
        let is_in_union = node.is(Kind::MemberExpr)
            && self
                .field(node.kind.referenced_member_decl)
                .is_ok_and(|it| it.position == Position::InUnion);
        let features = &mut self.out.features;
        features.va_arg |= node.is(Kind::VAArgExpr);
        features.addresses_as_numbers |= node.opcode() == "PointerToIntegral";
        features.numbers_as_addresses |= node.opcode() == "IntegralToPointer";
        features.reinterprets_memory |=
            is_in_union || matches!(node.opcode(), "BitCast" | "IntegralToPointer");
        features.counting_format |= node.is(Kind::StringLiteral)
            && written(node).format().is_some_and(|text| counts(&text));
        let addressed = node.reference().filter(|named| named.kind == Kind::FunctionDecl);
        for name in names_in_lengths(node).chain(addressed.map(|named| &*named.name)) {
            features.errno |= plain_name(name) == "__errno_location";
            features.standard_input |= is_reader(name);
        }
        if let Some(name) = node.callee() {
            self.note_call(node, name);
        }
        if !node.is(Kind::UnaryExprOrTypeTraitExpr) {
            let parts = node.inner.iter().skip(usize::from(node.callee().is_some()));
            for part in parts.chain(&node.kind.array_filler) {
                self.note_features(part);
            }
        }
    }

    fn note_call(&mut self, call: &Node, name: &str) {
        let defined = self.linked(name).filter(|function| function.defined);
        let features = &mut self.out.features;
        features.errno |= plain_name(name) == "__errno_location";
        features.set_jump |= is_set_jump(name);
        features.va_arg |= name == "__builtin_va_start" && self.library.needed.serves("vsprintf");
        if let Some(function) = defined {
            features.counting_list |= may_pass_count(call, function.node);
            return;
        }
        let arguments = &call.inner[1..];
        let scans_numbers = is_scanner(name)
            && scanned_numbers(name, &Vec::from_iter(arguments.iter().map(written))).is_some();
        features.installs_handlers |= is_installer(name);
        features.scanned_numbers |= scans_numbers;
        features.standard_input |= is_reader(name) && !scans_numbers;
        features.va_arg |= Signature::of(name).is_none()
            && !name.starts_with("__builtin_")
            && arguments.iter().any(is_argument_list);
    }
}

/// Whether an argument is a `va_list`, or the address of one. A typedef's name is kept in its type.
fn is_argument_list(argument: &Node) -> bool {
    let is_list =
        |ty: &TypeName| ty.qual_type.contains("va_list") || ty.meant().contains("va_list");
    contains(argument, |part| part.kind.ty.as_deref().is_some_and(is_list))
}
