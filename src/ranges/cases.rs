//! Recursion over a small number, case by case.
//!
//! One summary for all calls of a function like Fibonacci's has to be widened, and then bounds no
//! result. So where a call keeps an argument small, each of its values gets an instance, and all
//! negative ones share one. That makes a table of the function, in which each entry is computed once.

use super::interval::{FAR, Interval};
use super::join::{Slots, join};
use super::linear::Linear;
use super::numbers::{Feasible, Infeasible};
use super::state::{State, Value};
use super::walk::Walker;
use crate::module::{FunctionId, VarId};

/// What doubles at each level has left every type by then.
const LARGEST_CASE: i128 = 64;
const NEGATIVE: i128 = -1;

/// The calls of a function in which one parameter has one value, or is [`NEGATIVE`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Case {
    pub function: FunctionId,
    parameter: VarId,
    value: i128,
}

/// A call's argument that has few cases.
pub struct Split {
    function: FunctionId,
    parameter: VarId,
    argument: Linear,
    range: Interval,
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
        passed.iter().find_map(|&(parameter, value)| {
            let Value::Number(argument) = value else { return None };
            let range = state.numbers.range(&argument);
            (range.high <= LARGEST_CASE).then_some(Split { function, parameter, argument, range })
        })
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
        for value in range.low.max(NEGATIVE)..=range.high.max(NEGATIVE) {
            let values = Interval::new(if value == NEGATIVE { -FAR } else { value }, value);
            let mut called = state.clone();
            if called.numbers.assume_within(&argument, values).is_err() {
                continue;
            }
            let id = self.analysis.instance_for_case(Case { function, parameter, value });
            if self.call_instance(&mut called, id, passed.to_vec(), results).is_ok() {
                returned = Some(match returned {
                    Some(others) => {
                        join(&others, &called, slots, None, &mut self.analysis.heap.homes)
                    }
                    None => called,
                });
            }
        }
        *state = returned.ok_or(Infeasible)?;
        Ok(())
    }
}
