//! Gives the module's variables to Cranelift. It keeps a table of all blocks for each of its own, which in
//! a large function takes gigabytes. So those that live within one stretch of code share a few.

use super::emitter::words;
use cranelift_codegen::ir::types::I64;
use cranelift_frontend::{FunctionBuilder, Variable};
use module::{Function, Instruction, MemoryOp, Step, VarId};
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Life {
    Unused,
    /// It is written in the stretch of that number before it is read, and is named in no other.
    Within(usize),
    Long,
}

/// The words of each variable. `leaders` are the nodes that start a stretch.
pub fn declare(
    function: &Function,
    leaders: &[bool],
    out: &mut FunctionBuilder,
) -> Vec<Vec<Variable>> {
    let mut shared = Vec::new();
    let mut taken = FxHashMap::<usize, usize>::default();
    let mut declared = Vec::new();
    for (variable, life) in function.variables.iter().zip(lives(function, leaders)) {
        let count = words(variable.ty);
        let Life::Within(stretch) = life else {
            declared.push((0..count).map(|_| out.declare_var(I64)).collect());
            continue;
        };
        let taken = taken.entry(stretch).or_default();
        *taken += count;
        shared.resize_with(shared.len().max(*taken), || out.declare_var(I64));
        declared.push(shared[*taken - count..*taken].to_vec());
    }
    declared
}

fn lives(function: &Function, leaders: &[bool]) -> Vec<Life> {
    // A `longjmp` takes ways that no edge shows.
    let start = if function.has_landing() { Life::Long } else { Life::Unused };
    let mut lives = vec![start; function.variables.len()];
    for variable in function.parameters.iter().chain(&function.results) {
        lives[variable.index()] = Life::Long;
    }
    let mut stretch = 0;
    for (node, &leads) in function.nodes.iter().zip(leaders) {
        stretch += usize::from(leads);
        let mut read = Vec::<VarId>::new();
        node.step.expressions().into_iter().for_each(|expr| expr.add_variables(&mut read));
        let mut written = Vec::new();
        if let Step::Do(instruction, _) = &node.step {
            let operands = instruction.operands();
            read.extend(operands.updated);
            // What holds a new object is read again at the return.
            let may_make_object = matches!(instruction, Instruction::Memory(it) if !matches!(**it, MemoryOp::Load(..)));
            for &variable in operands.written {
                if may_make_object {
                    lives[variable.index()] = Life::Long;
                }
                written.push(variable);
            }
        }
        for variable in read {
            if lives[variable.index()] != Life::Within(stretch) {
                lives[variable.index()] = Life::Long;
            }
        }
        for variable in written {
            let life = &mut lives[variable.index()];
            let is_here = [Life::Unused, Life::Within(stretch)].contains(life);
            *life = if is_here { Life::Within(stretch) } else { Life::Long };
        }
    }
    lives
}
