//! Signed arithmetic as an optimiser reasons with it: a result that does not fit its type keeps its
//! value, in expressions and in the function's own variables. It wraps only when it is converted,
//! stored in memory, passed or returned.

use super::{Expr, Function, Instruction, Overflow, Step, VarId};
use crate::term::IntType;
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
