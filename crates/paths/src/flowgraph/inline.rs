//! Splices in each function that has one call. The front end copies a function for each of its
//! calls within a budget, so only recursion and what lies beyond that budget stay calls.

use super::{FunctionId, Instruction, NodeId, Program, Step};

pub fn splice_single_calls(program: &mut Program) {
    let mut calls = vec![Vec::new(); program.functions.len()];
    let mut returns = calls.clone();
    for node in program.reverse_postorder(program.start) {
        match &program[node].step {
            Step::Return(function) => returns[function.index()].push(node),
            step => {
                if let Some(function) = step.callee() {
                    calls[function.index()].push(node);
                }
            }
        }
    }
    let callers = callers(program, &calls);
    for (index, calls) in calls.iter().enumerate() {
        let &[call] = &calls[..] else { continue };
        let Step::Do(Instruction::Call { arguments, results, .. }, next) =
            program[call].step.clone()
        else {
            continue;
        };
        let callee = program.functions[index].clone();
        let span = program[call].span;
        let passing = callee.parameters.into_iter().zip(arguments);
        program[call].step = program.assignments(passing.collect(), callee.entry, span);
        for &exit in &returns[index] {
            let returning =
                results.iter().copied().zip(callee.results.iter().map(|&result| result.into()));
            program[exit].step = program.assignments(returning.collect(), next, span);
        }
    }
    for variable in &mut program.variables {
        while let Some(owner) = variable.owner.filter(|owner| calls[owner.index()].len() == 1) {
            variable.owner = callers[owner.index()];
        }
    }
}

/// For each function, the one in which its last call stands; `None` for the outermost code.
fn callers(program: &Program, calls: &[Vec<NodeId>]) -> Vec<Option<FunctionId>> {
    let mut owner = vec![None; program.nodes.len()];
    for (index, function) in program.functions.iter().enumerate() {
        let mut stack = vec![function.entry];
        while let Some(node) = stack.pop() {
            if owner[node.index()].replace(FunctionId::new(index)).is_none() {
                stack.extend(program[node].step.successors());
            }
        }
    }
    calls.iter().map(|calls| calls.last().and_then(|call| owner[call.index()])).collect()
}
