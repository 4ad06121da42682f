//! Drops dead instructions, folds variables that only ever hold one constant, and removes the
//! nodes that this leaves empty or unreachable. Executions keep their inputs and their ends.

use super::abandoned::Abandoned;
use super::{Expr, Instruction, Liveness, NodeId, Program, Step, VarId};
use base::Budget;

const ROUNDS: usize = 12;

pub fn simplify(program: &mut Program, budget: &Budget) -> Result<(), Abandoned> {
    compact(program);
    for _ in 0..ROUNDS {
        let live = Liveness::of_program(program, budget)?;
        drop_dead(program, &live);
        let folded = fold_constants(program, &live);
        compact(program);
        if !folded {
            break;
        }
    }
    Ok(())
}

fn drop_dead(program: &mut Program, live: &Liveness) {
    for node in program.node_ids() {
        let step = &program[node].step;
        let Step::Do(instruction, next) = step else { continue };
        if !live.needs(program, instruction, *next) {
            program[node].step = Step::Do(Instruction::Skip, *next);
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Known {
    Nothing,
    Constant(i128),
    Varies,
}

/// Optimistic: a variable is a constant until one of its assignments says otherwise.
fn constants(program: &Program, live: &Liveness) -> Vec<Known> {
    let mut known = vec![Known::Nothing; program.variables.len()];
    for variable in live.at(program.start).iter() {
        known[variable.index()] = Known::Constant(0);
    }
    let mut assignments = Vec::new();
    for (_, instruction) in program.instructions() {
        match instruction {
            Instruction::Assign(variable, value) => assignments.push((*variable, value)),
            Instruction::Call { function, results, .. } => {
                for variable in results.iter().chain(&program[*function].parameters) {
                    known[variable.index()] = Known::Varies;
                }
            }
            _ => {
                for variable in program.writes(instruction).iter() {
                    known[variable.index()] = Known::Varies;
                }
            }
        }
    }
    // A call hands these back by name, so they keep their assignments.
    for result in program
        .functions
        .iter()
        .flat_map(|function| &function.results)
        .filter(|result| program[**result].owner.is_some())
    {
        known[result.index()] = Known::Varies;
    }
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for &(variable, value) in &assignments {
            let before = known[variable.index()];
            if before == Known::Varies {
                continue;
            }
            let after = match value.rewritten(&|other| constant(&known, other)).constant() {
                Some(value) if before == Known::Nothing || before == Known::Constant(value) => {
                    Known::Constant(value)
                }
                _ => Known::Varies,
            };
            changed |= after != before;
            known[variable.index()] = after;
        }
    }
    known
}

fn constant(known: &[Known], variable: VarId) -> Option<Expr> {
    if let Known::Constant(value) = known[variable.index()] {
        Some(Expr::Const(value))
    } else {
        None
    }
}

fn fold_constants(program: &mut Program, live: &Liveness) -> bool {
    let known = constants(program, live);
    let mut changed = false;
    for node in &mut program.nodes {
        for expr in node.step.expressions_mut() {
            let folded = expr.rewritten(&|variable| constant(&known, variable));
            changed |= folded != *expr;
            *expr = folded;
        }
        let next = match &node.step {
            Step::Branch(Expr::Const(0), _, otherwise) => *otherwise,
            Step::Branch(Expr::Const(_), then, _) => *then,
            Step::Branch(condition, then, otherwise)
                if then == otherwise && !condition.may_overflow() =>
            {
                *then
            }
            Step::Do(Instruction::Require(Expr::Const(holds), _), next) if *holds != 0 => *next,
            _ => continue,
        };
        node.step = Step::Do(Instruction::Skip, next);
        changed = true;
    }
    changed
}

/// Bypasses empty nodes, and numbers the reachable ones in reverse postorder.
pub fn compact(program: &mut Program) {
    let mut forward: Vec<Option<NodeId>> = vec![None; program.nodes.len()];
    for first in program.node_ids() {
        let mut chain = Vec::new();
        let mut node = first;
        // A node on the chain points to itself meanwhile, which ends a cycle of empty nodes.
        while let (None, Step::Do(Instruction::Skip, next)) =
            (forward[node.index()], &program[node].step)
        {
            forward[node.index()] = Some(node);
            chain.push(node);
            node = *next;
        }
        let end = *forward[node.index()].get_or_insert(node);
        for skipped in chain.iter() {
            forward[skipped.index()] = Some(end);
        }
    }
    redirect_all(program, |node| forward[node.index()].unwrap_or(node));
    let order = program.reverse_postorder(program.start);
    let mut renumbered = vec![NodeId::default(); program.nodes.len()];
    for (place, node) in order.iter().enumerate() {
        renumbered[node.index()] = NodeId::new(place);
    }
    let mut old: Vec<_> = std::mem::take(&mut program.nodes).into_iter().map(Some).collect();
    program.nodes = order.iter().filter_map(|node| old[node.index()].take()).collect();
    redirect_all(program, |node| renumbered[node.index()]);
}

fn redirect_all(program: &mut Program, to: impl Fn(NodeId) -> NodeId) {
    program.start = to(program.start);
    for node in program.nodes.iter_mut() {
        node.step.redirect(&to);
    }
    for function in program.functions.iter_mut() {
        function.entry = to(function.entry);
    }
}
