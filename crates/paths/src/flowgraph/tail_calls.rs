//! Turns a function's tail calls of itself into jumps, so that they are summarised as loops.

use super::{Expr, FunctionId, Instruction, NodeId, Program, Step, VarId, Variable};

pub fn make_loops(program: &mut Program) {
    for node in program.reverse_postorder(program.start) {
        let Step::Do(Instruction::Call { function, arguments, results }, next) =
            program[node].step.clone()
        else {
            continue;
        };
        if !only_returns(program, function, results, next) {
            continue;
        }
        // The arguments read the parameters, so all are computed before any is passed.
        let parameters = program[function].parameters.clone();
        let span = program[node].span;
        let held: Vec<_> = parameters
            .iter()
            .map(|&parameter| {
                program.add_variable(Variable { declared: false, ..program[parameter].clone() })
            })
            .collect();
        let passing = parameters.into_iter().zip(held.iter().map(|&value| Expr::Var(value)));
        let assignments: Vec<_> = held.iter().copied().zip(arguments).chain(passing).collect();
        program[node].step = program.assignments(assignments, program[function].entry, span);
    }
}

/// Whether the code from `node` on does nothing but return `values` from `function`.
fn only_returns(
    program: &Program,
    function: FunctionId,
    values: Vec<VarId>,
    mut node: NodeId,
) -> bool {
    const LONGEST: usize = 64;
    // Each variable that holds one of the values, and which.
    let mut holders: Vec<(VarId, usize)> = values.into_iter().zip(0..).collect();
    let is_local = |variable: VarId| program[variable].owner == Some(function);
    if !holders.iter().all(|&(holder, _)| is_local(holder)) {
        return false;
    }
    for _ in 0..LONGEST {
        node = match program[node].step {
            Step::Do(Instruction::Skip, next) => next,
            Step::Do(Instruction::Assign(to, Expr::Var(from)), next) if is_local(to) => {
                let value = holders
                    .iter()
                    .find(|(holder, _)| *holder == from)
                    .map(|&(_, value)| (to, value));
                holders.retain(|(holder, _)| *holder != to);
                holders.extend(value);
                next
            }
            Step::Return(from) => {
                return from == function
                    && program[function]
                        .results
                        .iter()
                        .zip(0..)
                        .all(|(&result, value)| holders.contains(&(result, value)));
            }
            _ => return false,
        };
    }
    false
}
