//! Where a type that the source spells out may have a side effect, which the AST does not show.

use crate::ast::{Kind, Node};
use crate::lower::Lowerer;
use crate::type_effects::{has_effect, length_has_effect};

impl Lowerer<'_> {
    /// A length is evaluated within a function, and so is a `typeof` whose type has a variable one.
    pub fn may_have_effect(&self, written: &str, meant: &str) -> bool {
        let mut typedefs = self.scopes.iter().flat_map(|scope| scope.typedefs.keys());
        !self.scopes.is_empty()
            && (length_has_effect(written)
                || written.split_once("typeof").is_some_and(|(_, operand)| {
                    has_effect(operand)
                        && (meant.contains('[')
                            || meant.contains("typeof")
                            || typedefs.any(|name| meant.contains(name)))
                }))
    }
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
