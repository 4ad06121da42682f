//! Follows the tests of a condition, and keeps the guards that each side has.

use super::state::State;
use super::walk::Walk;
use crate::ast::{Kind, Node, Syntax};
use builder::Type;
use surroundings::evidence::{Form, at_most, equal, unequal};

impl<'a> Walk<'_, 'a> {
    /// Goes on where the condition holds, and gives the state where it fails.
    pub(super) fn branch(&mut self, condition: &'a Node) -> State {
        let node = condition.uncast();
        let parts: Vec<_> = node.parts().collect();
        match (node.kind.kind, node.opcode(), &parts[..]) {
            (Kind::UnaryOperator, "!", [inner]) => {
                let fails = self.branch(inner);
                std::mem::replace(&mut self.state, fails)
            }
            (Kind::CallExpr, _, [_, inner, _]) if node.callee() == Some("__builtin_expect") => {
                self.branch(inner)
            }
            (Kind::BinaryOperator, "&&", [a, b]) => {
                let mut fails = self.branch(a);
                fails.join(self.branch(b));
                fails
            }
            (Kind::BinaryOperator, "||", [a, b]) => {
                let fails = self.branch(a);
                let holds = std::mem::replace(&mut self.state, fails);
                let fails = self.branch(b);
                self.state.join(holds);
                fails
            }
            (Kind::BinaryOperator, op @ ("<" | "<=" | ">" | ">=" | "==" | "!="), [a, b]) => {
                let ty = self.type_of(a);
                let (a, b) = (self.value(a), self.value(b));
                self.compare(op, &a, &b, &ty)
            }
            _ => {
                let value = self.value(node);
                self.compare("!=", &value, &Form::number(0), &Type::INT)
            }
        }
    }

    fn compare(&mut self, op: &str, a: &Form, b: &Form, ty: &Type) -> State {
        let is_equality = matches!(op, "==" | "!=");
        self.uses.note_comparison(a, b, is_equality, ty);
        let (holds, fails) = match op {
            "<" => (at_most(a, b, 1), at_most(b, a, 0)),
            "<=" => (at_most(a, b, 0), at_most(b, a, 1)),
            ">" => (at_most(b, a, 1), at_most(a, b, 0)),
            ">=" => (at_most(b, a, 0), at_most(a, b, 1)),
            "==" => (equal(a, b), unequal(a, b)),
            _ => (unequal(a, b), equal(a, b)),
        };
        let mut otherwise = self.state.clone();
        otherwise.guards.extend(fails);
        self.state.guards.extend(holds);
        otherwise
    }
}
