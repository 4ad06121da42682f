//! Bit-fields of 33 to 63 bits. Clang computes with one in its declared type, and GCC in its own width.

use crate::ast::{Kind, Node, Syntax};
use crate::lower::lowerer::Lowerer;
use builder::{Lowered, Type, Value};
use module::{Assumption, Construct, Emitter};

impl<'a> Lowerer<'a> {
    /// `result` is what Clang makes of the operator `node`. A proof takes any, where GCC's may differ.
    pub fn allow_for_narrow_arithmetic(&mut self, node: &'a Node, result: Value) -> Lowered<Value> {
        let is_plain = |operand: &Node| operand.uncast().is(Kind::IntegerLiteral);
        let may_differ = match node.opcode() {
            "+" | "-" | "*" | "<<" | "~" => true,
            // The other operand is converted to the field's width.
            "<" | "<=" | ">" | ">=" | "==" | "!=" | "/" | "%" | "|" | "^" => {
                !node.inner.iter().any(is_plain)
            }
            // Two fields of one width are converted to the unsigned one.
            _ => !node.is(Kind::BinaryOperator) && !node.is(Kind::UnaryOperator),
        };
        if !may_differ
            || !matches!(result.ty, Type::Int(_))
            || self.out.assumes(Assumption::Clang)
            || !node.inner.iter().any(|it| self.has_width_of_field(it))
        {
            return Ok(result);
        }
        let held = self.out.variables_for("tmp", &result.ty);
        self.out.assign_parts(&held, &result.parts);
        let after = self.out.unusually();
        let what = Construct::Compiler
            .said_as("arithmetic on a wide bit-field, which GCC and Clang do differently,");
        self.out.unmodelled(held.clone(), &what, false);
        self.out.enter(after);
        Ok(Value::stored_in(result.ty, &held))
    }

    /// Of the compound assignments, only a division can store other bits.
    pub fn allow_for_narrow_update(&mut self, node: &'a Node) {
        if matches!(node.opcode(), "/=" | "%=")
            && !self.out.assumes(Assumption::Clang)
            && !node.inner.iter().any(|it| it.uncast().is(Kind::IntegerLiteral))
            && node.inner.iter().any(|it| self.has_width_of_field(it))
        {
            let what = Construct::Compiler
                .said_as("a division with a wide bit-field, which GCC and Clang do differently,");
            self.out.stop_proofs(&what);
        }
    }

    fn has_width_of_field(&mut self, node: &'a Node) -> bool {
        let node = node.bare();
        match (node.kind.kind, node.opcode()) {
            (Kind::MemberExpr, _) => {
                let bits = self.field(node.kind.referenced_member_decl).ok().and_then(|it| it.bits);
                bits.is_some_and(|(_, width)| (33..64).contains(&width))
            }
            (Kind::BinaryOperator, "=")
            | (Kind::CompoundAssignOperator, _)
            | (Kind::UnaryOperator, "++" | "--" | "+") => {
                node.inner.first().is_some_and(|field| self.has_width_of_field(field))
            }
            (Kind::BinaryOperator, ",") | (Kind::StmtExpr | Kind::CompoundStmt, _) => {
                node.inner.last().is_some_and(|last| self.has_width_of_field(last))
            }
            (
                Kind::ImplicitCastExpr
                | Kind::ConditionalOperator
                | Kind::BinaryConditionalOperator,
                _,
            )
            | (Kind::BinaryOperator, "&" | "|" | "^" | ">>" | "/" | "%") => {
                node.inner.iter().any(|part| self.has_width_of_field(part))
            }
            _ => false,
        }
    }
}
