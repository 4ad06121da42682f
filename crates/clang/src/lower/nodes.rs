//! Questions about a node of the syntax tree.

use crate::ast::{Id, Kind, Node, Syntax};
use crate::type_effects::length_has_effect;
use builder::{Lowered, Unsupported};

/// A node, by its unit and its identity there.
pub type Key = (usize, Id);

/// A child that the grammar promises.
pub fn child(node: &Node, index: usize) -> Lowered<&Node> {
    node.inner
        .get(index)
        .ok_or_else(|| Unsupported(format!("an unexpected form of {}", node.kind.kind).into()))
}

pub fn contains(node: &Node, test: impl Fn(&Node) -> bool) -> bool {
    let mut found = false;
    node.visit(&mut |part| {
        found |= test(part);
        !found
    });
    found
}

pub fn has_effects(node: &Node) -> bool {
    contains(node, |part| {
        matches!(
            part.kind.kind,
            Kind::CallExpr
                | Kind::StmtExpr
                | Kind::CompoundAssignOperator
                | Kind::VAArgExpr
                | Kind::AtomicExpr
        ) || matches!(part.opcode(), "=" | "++" | "--")
            || evaluates_effect(part)
    })
}

/// Whether Clang worked out the node's type, and the source does not write it there.
pub fn is_inferred(node: &Node) -> bool {
    let is_written = matches!(
        node.kind.kind,
        Kind::CStyleCastExpr
            | Kind::CompoundLiteralExpr
            | Kind::UnaryExprOrTypeTraitExpr
            | Kind::VAArgExpr
    );
    !is_written && !node.kind.kind.as_str().ends_with("Decl")
}

/// Whether an expression spells out a type whose lengths may have a side effect.
pub fn evaluates_effect(node: &Node) -> bool {
    let mut types = node.kind.ty.iter().chain(&node.kind.arg_type);
    !is_inferred(node) && types.any(|ty| length_has_effect(&ty.qual_type))
}
