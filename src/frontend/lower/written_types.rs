//! What a type that the source spells out may do besides naming a type: have a side effect, or
//! define a tag. The AST shows neither.

use super::Lowerer;
use super::type_names::Text;
use crate::frontend::ast::{Kind, Node, Syntax};
use crate::frontend::type_effects::{has_effect, length_has_effect};

const TAGS: [&str; 3] = ["struct", "union", "enum"];

impl Lowerer<'_> {
    /// Whether a function defines a tag within an expression or a parameter. The AST lacks it, so
    /// its names would be taken for outer ones.
    pub(super) fn defines_unseen_tag(&mut self, function: &Node) -> bool {
        let mut found = false;
        function.visit(&mut |part| {
            let is_unseen =
                part.is(Kind::ParmVarDecl) || !is_inferred(part) && !is_declaration(part);
            let mut types = part.kind.ty.iter().chain(&part.kind.arg_type);
            if is_unseen && types.any(|ty| TAGS.iter().any(|tag| ty.qual_type.contains(tag))) {
                let span = self.span(part);
                found |= self.out.program.text(span).is_some_and(|text| defines_names(&text));
            }
            !found
        });
        found
    }

    /// A length is evaluated within a function, and so is a `typeof` whose type has a variable one.
    pub(super) fn may_have_effect(&self, written: &str, meant: &str) -> bool {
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
    !is_written && !is_declaration(node)
}

fn is_declaration(node: &Node) -> bool {
    node.kind.kind.as_str().ends_with("Decl")
}

/// Whether source text defines an enum, or a struct or union that has a name.
fn defines_names(text: &str) -> bool {
    TAGS.iter().flat_map(|tag| text.match_indices(tag)).any(|(at, _)| {
        let mut rest = Text(&text[at..]);
        let (keyword, name) = (rest.word(), rest.word());
        TAGS.contains(&keyword) && (keyword == "enum" || !name.is_empty()) && rest.eat("{")
    })
}

/// Whether an expression spells out a type whose lengths may have a side effect.
pub fn evaluates_effect(node: &Node) -> bool {
    let mut types = node.kind.ty.iter().chain(&node.kind.arg_type);
    !is_inferred(node) && types.any(|ty| length_has_effect(&ty.qual_type))
}
