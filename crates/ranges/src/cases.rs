//! Recursion over a small number, case by case.
//!
//! One summary for all calls of a function like Fibonacci's has to be widened, and then bounds no
//! result. So where a call keeps an argument small, each of its values gets an instance, and all
//! negative ones share one. That makes a table of the function, in which each entry is computed once.
//!
//! A parameter that the function divides may be large. Its larger values share an instance for each
//! power of two, so that a call with half of it comes to a lower one.

use super::interval::Interval;
use super::join::{Slots, join};
use super::linear::Linear;
use super::numbers::{Feasible, Infeasible};
use super::state::{State, Value};
use super::walk::Walker;
use crate::instances::Case;
use base::numbers::FAR;
use module::{Arith, Expr, Function, FunctionId, Instruction, VarId};

/// What doubles at each level has left every type by then.
const LARGEST_CASE: i128 = 64;

/// A call's argument that has few cases.
pub struct Split {
    function: FunctionId,
    parameter: VarId,
    argument: Linear,
    range: Interval,
}

/// Each number is in one of them, and they ascend.
fn classes() -> impl Iterator<Item = Interval> {
    let small = (0..=LARGEST_CASE).map(Interval::exactly);
    let powers = (LARGEST_CASE.ilog2()..FAR.ilog2()).map(|exponent| 1 << exponent);
    let large = powers.map(|power| Interval::new(power + 1, 2 * power));
    std::iter::once(Interval::new(-FAR, -1)).chain(small).chain(large)
}

/// Whether the parameter, or a copy of it, is a dividend.
fn divides(function: &Function, parameter: VarId) -> bool {
    let mut copies = vec![Expr::Var(parameter)];
    let mut is_divided = false;
    for (_, instruction) in function.instructions() {
        if let Instruction::Assign(copy, value) = instruction
            && copies.contains(value)
        {
            copies.push(Expr::Var(*copy));
        }
        for expr in instruction.operands().read {
            expr.visit(&mut |part| {
                if let Expr::Arith(Arith::Div | Arith::Shr, _, _, operands) = part {
                    is_divided |= copies.contains(&operands[0]);
                }
            });
        }
    }
    is_divided
}

impl Walker<'_, '_> {
    pub(super) fn split_of(
        &self,
        state: &State,
        function: FunctionId,
        passed: &[(VarId, Value)],
    ) -> Option<Split> {
        if !self.analysis.is_worth_splitting(function) {
            return None;
        }
        let mut by_small = None;
        for &(parameter, value) in passed {
            let Value::Number(argument) = value else { continue };
            let range = state.numbers.range(&argument);
            let split = Split { function, parameter, argument, range };
            if divides(&self.analysis.module[function], parameter) {
                return Some(split);
            } else if range.high <= LARGEST_CASE && by_small.is_none() {
                by_small = Some(split);
            }
        }
        by_small
    }

    pub(super) fn call_by_cases(
        &mut self,
        state: &mut State,
        &Split { function, parameter, argument, range }: &Split,
        passed: &[(VarId, Value)],
        results: &[VarId],
    ) -> Feasible {
        let variables = state.variables_with(results);
        let slots = Slots { function: self.function, variables: &variables };
        let mut returned: Option<State> = None;
        for values in classes().filter(|it| it.low <= range.high && range.low <= it.high) {
            let mut called = state.clone();
            if called.numbers.assume_within(&argument, values).is_err() {
                continue;
            }
            let id =
                self.analysis.instance_for_case(Case { function, parameter, high: values.high });
            if self.call_instance(&mut called, id, passed.to_vec(), results).is_ok() {
                returned = Some(match returned {
                    Some(others) => {
                        join(&others, &called, slots, None, &mut self.analysis.heap.regions)
                    }
                    None => called,
                });
            }
        }
        *state = returned.ok_or(Infeasible)?;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::{FAR, classes};

    #[test]
    fn the_classes_leave_no_number_out() {
        let mut next = -FAR;
        for class in classes() {
            assert_eq!(class.low, next);
            next = class.high + 1;
        }
        assert_eq!(next, FAR + 1);
    }
}
