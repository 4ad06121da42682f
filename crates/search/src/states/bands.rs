//! Predicate abstraction by the program's own comparisons: of a variable that is ordered against
//! constants, a state keeps only between which of them it lies.

use super::state::State;
use base::numbers::Range;
use paths::flowgraph::{Compare, Expr, Instruction, Program, Step, VarId};
use rustc_hash::FxHashMap;

/// For each such variable, in ascending order, the values at which a band starts, and one past the last.
#[derive(Default)]
pub struct Bands(FxHashMap<VarId, Vec<i128>>);

impl Bands {
    pub fn of(program: &Program) -> Self {
        let mut starts = FxHashMap::<VarId, Vec<i128>>::default();
        let mut note = |part: &Expr| {
            let Expr::Compare(op @ (Compare::Less | Compare::AtMost), _, operands) = part else {
                return;
            };
            let is_strict = i128::from(*op == Compare::Less);
            let (variable, start) = match **operands {
                [Expr::Var(variable), Expr::Const(limit)] => {
                    (variable, limit.saturating_add(1 - is_strict))
                }
                [Expr::Const(limit), Expr::Var(variable)] => {
                    (variable, limit.saturating_add(is_strict))
                }
                _ => return,
            };
            if let Some((low, high)) = Range::of_type(program[variable].ty).bounds() {
                starts.entry(variable).or_insert(vec![low, high + 1]).push(start.clamp(low, high));
            }
        };
        for expr in program.nodes.iter().flat_map(|node| node.step.expressions()) {
            expr.visit(&mut note);
        }
        // A global variable is tested through a copy.
        for node in &program.nodes {
            if let Step::Do(Instruction::Assign(copy, original @ Expr::Var(_)), next) = &node.step {
                for expr in program[*next].step.expressions() {
                    expr.rewritten(&|it| (it == *copy).then(|| original.clone())).visit(&mut note);
                }
            }
        }
        for starts in starts.values_mut() {
            starts.sort_unstable();
            starts.dedup();
        }
        Self(starts)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn widen(&self, state: &mut State, live: &[VarId]) {
        for variable in live {
            let Some(starts) = self.0.get(variable) else { continue };
            let (low, high) = state.bounds(state.scalars[variable.index()]);
            let from = starts.iter().rfind(|&&start| start <= low).map_or(low, |&start| start);
            let to = starts.iter().find(|&&start| start > high).map_or(high, |&next| next - 1);
            state.scalars[variable.index()] = state.between(from, to);
        }
    }
}
