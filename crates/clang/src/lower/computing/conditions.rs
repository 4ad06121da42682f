//! Expressions that branch: tests, the short-circuit operators, and `?:`.

use crate::ast::{Kind, Node, Syntax};
use crate::lower::lowerer::Lowerer;
use crate::lower::nodes::{child, contains};
use base::numbers::IntType;
use builder::{Lowered, Type, Value};
use module::{Emitter, Expr, NodeId, Step};

impl<'a> Lowerer<'a> {
    /// Goes to `then` if the expression is not zero, else to `otherwise`.
    pub fn condition(&mut self, node: &'a Node, then: NodeId, otherwise: NodeId) -> Lowered<()> {
        self.mark(node);
        let node = node.bare();
        match (node.kind.kind, node.opcode()) {
            (Kind::UnaryOperator, "!") => self.condition(child(node, 0)?, otherwise, then),
            (Kind::ImplicitCastExpr, "IntegralToBoolean") => {
                self.condition(child(node, 0)?, then, otherwise)
            }
            (Kind::BinaryOperator, operator @ ("&&" | "||")) => {
                let second = self.out.node();
                let (if_true, if_false) =
                    if operator == "&&" { (second, otherwise) } else { (then, second) };
                self.condition(child(node, 0)?, if_true, if_false)?;
                self.out.cursor = second;
                self.condition(child(node, 1)?, then, otherwise)
            }
            _ => self.at(node, |this| {
                this.tested_call = Some(node.id);
                let value = this.value(node)?;
                let holds = this.truth(value)?;
                let step = match holds.constant() {
                    Some(_) => Step::Branch(holds, then, otherwise),
                    None => Step::Branch(
                        holds,
                        this.covering(node, "true", then),
                        this.covering(node, "false", otherwise),
                    ),
                };
                this.out.finish(step);
                Ok(())
            }),
        }
    }

    pub fn logical(&mut self, node: &'a Node) -> Lowered<Value> {
        if let Some(first) = self.constant_truth(child(node, 0)?) {
            let second = if first == (node.opcode() == "||") {
                Value::of(Type::INT, i128::from(first))
            } else {
                self.value(child(node, 1)?)?
            };
            return Ok(Value::of(Type::INT, self.truth(second)?));
        }
        let result = self.out.variable("tmp", IntType::BOOL);
        let ends = [self.out.node(), self.out.node()];
        self.condition(node, ends[1], ends[0])?;
        let after = self.out.node();
        for (truth, end) in (0..).zip(ends) {
            self.out.cursor = end;
            self.out.assign(result, Expr::Const(truth));
            self.out.enter(after);
        }
        Ok(Value::of(Type::INT, result))
    }

    pub fn choice(&mut self, node: &'a Node) -> Lowered<Value> {
        let test = child(node, 0)?;
        let ty = self.written_type(node)?;
        // `a ?: b` lists `a`, two uses of it, and `b`.
        let is_short = node.is(Kind::BinaryConditionalOperator);
        if let Some(holds) = self.constant_truth(test).filter(|_| !is_short) {
            let value = self.value(child(node, if holds { 1 } else { 2 })?)?;
            return self.convert(value, &ty);
        }
        self.note_temporary(&ty);
        let result = self.out.variables_for("tmp", &ty);
        let sides = [self.out.node(), self.out.node()];
        let after = self.out.node();
        let tested = if is_short {
            let value = self.value(test)?;
            let value = self.out.snapshot(value);
            let holds = self.truth(value.clone())?;
            self.out.finish(Step::Branch(holds, sides[0], sides[1]));
            Some(value)
        } else {
            self.condition(test, sides[0], sides[1])?;
            None
        };
        for (side, known, operand) in
            [(sides[0], tested, 1), (sides[1], None, node.inner.len() - 1)]
        {
            self.out.cursor = side;
            self.or_escape(|this| {
                let value = known.map_or_else(|| this.value(child(node, operand)?), Ok)?;
                let value = this.convert(value, &ty)?;
                this.out.assign_parts(&result, &value.parts);
                Ok(())
            });
            self.out.enter(after);
        }
        Ok(Value::stored_in(ty, &result))
    }

    fn constant_truth(&mut self, node: &'a Node) -> Option<bool> {
        let varies = |part: &Node| {
            matches!(
                part.kind.kind,
                Kind::CallExpr
                    | Kind::StmtExpr
                    | Kind::CompoundAssignOperator
                    | Kind::CompoundLiteralExpr
                    | Kind::VAArgExpr
                    | Kind::AtomicExpr
            ) || matches!(part.opcode(), "LValueToRValue" | "=" | "++" | "--")
        };
        let is_integer = matches!(self.written_type(node), Ok(Type::Int(_)));
        if !is_integer || contains(node, varies) {
            return None;
        }
        let aside = self.aside(node).ok()?;
        // A test that holds a target or a failing check must stay.
        if aside.needs_code {
            return None;
        }
        Some(aside.value.scalar().ok()?.constant()? != 0)
    }
}
