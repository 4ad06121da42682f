//! The order of operands, which C leaves open. Clang goes from left to right. GCC takes arguments from
//! right to left, reads a variable after a call beside it, and may reorder a sum. Where that can matter,
//! a proof covers both directions.

use crate::ast::{Id, Kind, Node, Syntax};
use crate::lower::lowerer::Lowerer;
use crate::lower::nodes::{contains, has_effects};
use crate::lower::state::order::{Footprint, Order};
use base::numbers::MathFunction;
use builder::{Lowered, Place, Storage, Value};
use module::{Assumption, Construct, Emitter};
use rustc_hash::FxHashSet;
use surroundings::{changes_nothing, is_input, plain_name};

/// Each level doubles the code. Deeper operands go in the direction of those around them.
const DEEPEST_CHOICE: usize = 3;

impl<'a> Lowerer<'a> {
    /// `evaluate` gives the values of the operands, in their written order.
    pub fn in_any_order(
        &mut self,
        operands: &[&'a Node],
        mut evaluate: impl FnMut(&mut Self, Order) -> Lowered<Vec<Value>>,
    ) -> Lowered<Vec<Value>> {
        if !self.may_order_matter(operands) {
            return evaluate(self, Order::LeftToRight);
        } else if let [.., last] = self.effects.choices[..]
            && self.effects.choices.len() >= DEEPEST_CHOICE
        {
            return evaluate(self, last);
        }
        let what = Construct::Compiler
            .said_as("the order of operands, which GCC and Clang do differently,");
        let usual = self.out.perhaps_unusually(&what)?;
        let reversed = std::mem::replace(&mut self.out.cursor, usual);
        let mut chosen = |this: &mut Self, order| {
            this.effects.choices.push(order);
            let values = evaluate(this, order);
            this.effects.choices.pop();
            values
        };
        let values = chosen(self, Order::LeftToRight)?;
        let held: Vec<_> =
            values.iter().map(|value| self.out.variables_for("tmp", &value.ty)).collect();
        let done = self.out.node();
        let finish = |this: &mut Self, values: &[Value]| {
            for (variables, value) in held.iter().zip(values) {
                this.out.assign_parts(variables, &value.parts);
            }
            this.out.goto(done);
        };
        finish(self, &values);
        self.out.move_to(reversed);
        if operands.iter().any(|operand| contains(operand, |part| part.is(Kind::LabelStmt))) {
            self.out.escape(&what);
        } else {
            self.or_escape(|this| {
                chosen(this, Order::RightToLeft).map(|values| finish(this, &values))
            });
        }
        self.out.move_to(done);
        Ok(values
            .into_iter()
            .zip(&held)
            .map(|(value, held)| Value::stored_in(value.ty, held))
            .collect())
    }

    /// Lowers the operands with `value_of`, and keeps each value from what the later ones do.
    pub fn values_in(
        &mut self,
        order: Order,
        operands: &[&'a Node],
        mut value_of: impl FnMut(&mut Self, usize) -> Lowered<Value>,
    ) -> Lowered<Vec<Value>> {
        let mut places: Vec<_> = (0..operands.len()).collect();
        if order == Order::RightToLeft {
            places.reverse();
        }
        let mut values = vec![Value::VOID; operands.len()];
        for (turn, &place) in places.iter().enumerate() {
            let value = value_of(self, place)?;
            let may_change = places[turn + 1..].iter().any(|&later| has_effects(operands[later]));
            values[place] = if may_change { self.out.snapshot(value) } else { value };
        }
        Ok(values)
    }

    pub fn may_order_matter(&mut self, operands: &[&'a Node]) -> bool {
        let is_settled =
            self.out.assumes(Assumption::Clang) || self.out.in_model || self.out.initialising;
        if is_settled || operands.len() < 2 || !operands.iter().any(|operand| has_effects(operand))
        {
            return false;
        }
        let in_register = |(id, place): (&Id, &Place)| {
            matches!(place.storage, Storage::Variables(_)).then_some(*id)
        };
        let own: FxHashSet<_> = self.frame.places.iter().filter_map(in_register).collect();
        let effects: Vec<_> = operands.iter().map(|it| self.effect(it, self.unit, &own)).collect();
        let touching = effects.iter().filter(|&&effect| effect != Footprint::None).count();
        effects.contains(&Footprint::Writes) && touching > 1 || share_a_variable(operands, &own)
    }

    /// `own` are the variables that no other code can see.
    fn effect(&mut self, code: &'a Node, unit: usize, own: &FxHashSet<Id>) -> Footprint {
        let is_seen = |node: &Node| {
            !node.inner.first().and_then(variable_of).is_some_and(|it| own.contains(&it))
        };
        let mut effect = Footprint::None;
        let mut callees = Vec::new();
        code.visit(&mut |part| {
            let assigns =
                part.is(Kind::CompoundAssignOperator) || matches!(part.opcode(), "=" | "++" | "--");
            effect = effect.max(match part.kind.kind {
                Kind::CallExpr if let Some(name) = part.callee() => {
                    callees.push(name);
                    Footprint::None
                }
                Kind::CallExpr | Kind::AtomicExpr | Kind::VAArgExpr | Kind::GCCAsmStmt => {
                    Footprint::Writes
                }
                Kind::VarDecl if part.has(Kind::CleanupAttr) => Footprint::Writes,
                Kind::StmtExpr if contains(part, leaves) => Footprint::Writes,
                _ if assigns && is_seen(part) => Footprint::Writes,
                _ if part.opcode() == "LValueToRValue" && is_seen(part) => Footprint::Reads,
                _ => Footprint::None,
            });
            !part.is(Kind::UnaryExprOrTypeTraitExpr)
        });
        for name in callees {
            if effect < Footprint::Writes && !(code.body().is_some() && name == code.name()) {
                effect = effect.max(self.effect_of_call(name, unit));
            }
        }
        effect
    }

    fn effect_of_call(&mut self, name: &str, unit: usize) -> Footprint {
        let function = self.in_file_scope(unit, |this| this.linked(name));
        let Some(function) = function.filter(|it| it.node.body().is_some()) else {
            let plain = plain_name(name);
            return match name {
                _ if is_input(name) || MathFunction::named(plain).is_some() => Footprint::None,
                _ if changes_nothing(name) => Footprint::Reads,
                _ => Footprint::Writes,
            };
        };
        let key = (function.unit, function.node.id);
        if let Some(&known) = self.effects.of_functions.get(&key) {
            return known;
        }
        // A recursion through other functions finds this.
        self.effects.of_functions.insert(key, Footprint::Writes);
        let mut own = FxHashSet::default();
        function.node.visit(&mut |part| {
            let is_automatic = !matches!(part.opcode(), "static" | "extern");
            if matches!(part.kind.kind, Kind::VarDecl | Kind::ParmVarDecl) && is_automatic {
                own.insert(part.id);
            }
            true
        });
        let effect = self.effect(function.node, function.unit, &own);
        self.effects.of_functions.insert(key, effect);
        effect
    }
}

fn leaves(node: &Node) -> bool {
    matches!(
        node.kind.kind,
        Kind::ReturnStmt | Kind::GotoStmt | Kind::BreakStmt | Kind::ContinueStmt
    )
}

/// The variable that an lvalue is, or is a part of.
fn variable_of(lvalue: &Node) -> Option<Id> {
    let lvalue = lvalue.bare();
    match lvalue.kind.kind {
        Kind::DeclRefExpr => Some(lvalue.reference()?.id),
        Kind::MemberExpr if !lvalue.kind.flag => variable_of(lvalue.inner.first()?),
        Kind::ArraySubscriptExpr => {
            let array = lvalue.inner.first()?.bare();
            variable_of(array.inner.first().filter(|_| array.opcode() == "ArrayToPointerDecay")?)
        }
        _ => None,
    }
}

/// Whether one operand assigns a variable that another uses, as in `f(i++, i)`.
fn share_a_variable(operands: &[&Node], own: &FxHashSet<Id>) -> bool {
    operands.iter().enumerate().any(|(place, operand)| {
        contains(operand, |part| {
            let assigns =
                part.is(Kind::CompoundAssignOperator) || matches!(part.opcode(), "=" | "++" | "--");
            let assigned = part
                .inner
                .first()
                .filter(|_| assigns)
                .and_then(variable_of)
                .filter(|it| own.contains(it));
            let mut others = operands.iter().enumerate().filter(|(other, _)| *other != place);
            assigned.is_some_and(|id| {
                others.any(|(_, other)| {
                    contains(other, |part| part.reference().is_some_and(|it| it.id == id))
                })
            })
        })
    })
}
