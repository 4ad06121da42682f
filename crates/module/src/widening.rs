//! Signed arithmetic as an optimiser reasons with it: a result that does not fit its type keeps its
//! value, in expressions and in the function's own variables. It wraps only when it is converted,
//! stored in memory, passed or returned. Even without optimising, GCC reasons so within some
//! expressions, while others wrap in the same execution.

use super::editor::Editor;
use super::{Arith, Compare, Emitter, Expr, Function, Instruction, Overflow, Step, VarId};
use base::numbers::IntType;
use rustc_hash::FxHashMap;

/// For each variable that may hold such a result, its own type.
type Widened = FxHashMap<VarId, IntType>;

/// No engine tells this from unbounded, save that the bit-precise ones wrap at its width.
fn wide(ty: IntType) -> IntType {
    IntType::signed(if ty.bits <= 32 { 64 } else { ty.bits.max(96) })
}

impl Function {
    pub(super) fn widen(&mut self) {
        let widened = self.unbounded_variables();
        for node in self.node_ids() {
            let kept = self.type_that_must_hold(&self[node].step, &widened);
            let is_assignment =
                matches!(self[node].step, Step::Branch(..) | Step::Do(Instruction::Assign(..), _));
            for expression in self[node].step.expressions_mut() {
                let Some(own) = widen(expression, &widened) else { continue };
                if let Some(ty) = kept.or((!is_assignment).then_some(own)) {
                    *expression = expression.clone().cast(ty);
                }
            }
        }
        for (variable, ty) in widened {
            self[variable].ty = wide(ty);
        }
    }

    /// The type of the variable that a step sets, unless that is widened.
    fn type_that_must_hold(&self, step: &Step, widened: &Widened) -> Option<IntType> {
        match step.instruction()? {
            Instruction::Assign(to, _) if !widened.contains_key(to) => Some(self[*to].ty),
            _ => None,
        }
    }

    fn unbounded_variables(&self) -> Widened {
        let mut widened = Widened::default();
        loop {
            let before = widened.len();
            for (_, instruction) in self.instructions() {
                if let &Instruction::Assign(to, ref value) = instruction
                    && self[to].ty.signed
                    && !self[to].is_offset
                    && !self.results.contains(&to)
                    && widen(&mut value.clone(), &widened).is_some()
                {
                    widened.insert(to, self[to].ty);
                }
            }
            if widened.len() == before {
                return widened;
            }
        }
    }
}

/// Gives the expression's own type, if its value may now lie outside that.
fn widen(expression: &mut Expr, widened: &Widened) -> Option<IntType> {
    let operands = expression.operands_mut().iter_mut();
    let has_wide_operand = operands.filter_map(|operand| widen(operand, widened)).count() > 0;
    match expression {
        Expr::Var(variable) => widened.get(variable).copied(),
        Expr::Arith(_, ty, overflow @ (Overflow::Undefined | Overflow::Impossible), _)
            if ty.signed && (has_wide_operand || *overflow == Overflow::Undefined) =>
        {
            *overflow = Overflow::Impossible;
            Some(std::mem::replace(ty, wide(*ty)))
        }
        Expr::Compare(_, ty, _) if has_wide_operand => {
            *ty = wide(*ty);
            None
        }
        Expr::Const(_) | Expr::Arith(..) | Expr::Compare(..) | Expr::Cast(..) | Expr::Float(..) => {
            None
        }
    }
}

/// Whether some part of the step has another value where its overflows do not wrap.
pub(super) fn may_fold(step: &Step) -> bool {
    fn may_fold(expression: &Expr) -> bool {
        folded(expression).is_some() || expression.operands().iter().any(may_fold)
    }
    step.expressions().into_iter().any(may_fold)
}

/// Lets each such part of `step`, which wraps, have either value in a proof. `exact` is the step as it was.
pub(super) fn perhaps_fold(out: &mut Editor, step: &mut Step, exact: &Step) {
    let mut exact = exact.clone();
    for (wrapping, exact) in step.expressions_mut().into_iter().zip(exact.expressions_mut()) {
        perhaps_fold_within(out, wrapping, exact);
    }
}

fn perhaps_fold_within(out: &mut Editor, wrapping: &mut Expr, exact: &mut Expr) {
    let other = folded(exact);
    for (wrapping, exact) in wrapping.operands_mut().iter_mut().zip(exact.operands_mut()) {
        perhaps_fold_within(out, wrapping, exact);
    }
    let Some((other, ty)) = other else { return };
    let value = out.variable("tmp", ty);
    out.assign(value, std::mem::replace(wrapping, value.into()));
    let after = out.unusually();
    let is_folded = out.variable("tmp", IntType::BOOL);
    out.unmodelled(vec![is_folded], "whether the compiler takes it that this does not overflow");
    let is_kept = out.when(is_folded.into());
    out.assign(value, other);
    out.enter(is_kept);
    out.enter(after);
}

/// The value and the type of an operation that tells a wrapped operand from an unbounded one, on the latter.
fn folded(expression: &Expr) -> Option<(Expr, IntType)> {
    let ty = match expression {
        // Compilers only move the terms of an equation, which keeps its truth, but they cancel factors.
        Expr::Compare(Compare::Equal | Compare::NotEqual, _, sides) if !may_cancel(sides) => {
            return None;
        }
        Expr::Compare(..) => IntType::BOOL,
        Expr::Arith(Arith::Div | Arith::Rem | Arith::Shr, ty, ..) | Expr::Cast(ty, _) => *ty,
        Expr::Const(_) | Expr::Var(_) | Expr::Arith(..) | Expr::Float(..) => return None,
    };
    let is_told = |operand: &Expr| match widen(&mut operand.clone(), &Widened::default()) {
        Some(own) => !matches!(expression, Expr::Cast(..)) || ty.bits > own.bits,
        None => false,
    };
    if !expression.operands().iter().any(is_told) {
        return None;
    }
    let mut unbounded = expression.clone();
    widen(&mut unbounded, &Widened::default());
    Some((unbounded.cast(ty), ty))
}

/// A factor is cancelled against a constant, or against another product.
fn may_cancel(sides: &[Expr; 2]) -> bool {
    let has_factor = |side: &Expr| has_product(side) || side.constant().is_some();
    sides.iter().any(has_product) && sides.iter().all(has_factor)
}

fn has_product(expression: &Expr) -> bool {
    matches!(expression, Expr::Arith(Arith::Mul, _, Overflow::Undefined, _))
        || expression.operands().iter().any(has_product)
}

/// No type is wider than 128 bits.
pub(super) fn has_room_to_widen(step: &Step) -> bool {
    fn has_room(expression: &Expr) -> bool {
        !matches!(
            expression,
            Expr::Arith(_, IntType { bits: 128, .. }, Overflow::Undefined | Overflow::Tested, _)
        ) && expression.operands().iter().all(has_room)
    }
    step.expressions().into_iter().all(has_room)
}
