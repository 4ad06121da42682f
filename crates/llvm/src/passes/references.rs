//! A reference, and `this`, must lead to an object. Optimisers drop the tests of their addresses.

use super::effects::origin;
use crate::ir::{Body, Function, Instruction, Op, Operand, Sanitizer, Shown};

pub fn check_bindings(body: &mut Body, function: &Function) {
    let definitions = body.definitions();
    let definition = |operand: Operand| definitions[operand.local()?];
    let is_reference = |shown: &Shown| matches!(shown, Shown::Pointer { is_reference: true, .. });
    let holds_reference = |variable: Operand| {
        matches!(definition(variable), Some(Instruction { op: Op::Alloca(alloca), .. })
            if alloca.declared.as_ref().is_some_and(|it| is_reference(&it.shown)))
    };
    let is_bound = |operand: &Operand| {
        matches!(definition(*operand), Some(Instruction { op: Op::Load(access), operands, .. })
            if access.is_of_this || holds_reference(operands[0]))
    };
    let is_sure = |operand: Operand| {
        let start = origin(operand, &definitions);
        match definition(start) {
            Some(instruction) => matches!(instruction.op, Op::Alloca(_)) || is_bound(&start),
            None => start != Operand::NULL,
        }
    };
    let bound = |instruction: &Instruction| -> Vec<Operand> {
        let operands = &instruction.operands;
        match &instruction.op {
            Op::Call(call) => {
                call.references.iter().filter_map(|&it| operands.get(it + 1)).copied().collect()
            }
            Op::Store(_) if holds_reference(operands[0]) => vec![operands[1]],
            Op::Return if function.shown_result.as_ref().is_some_and(is_reference) => {
                operands.clone()
            }
            _ => Vec::new(),
        }
    };
    let checks = body.instructions().map(|instruction| {
        let bound = bound(instruction);
        let unsure = bound.iter().filter(|&&it| !is_sure(it)).map(|&it| (Sanitizer::Null, it));
        let exposed =
            instruction.passed_on().iter().filter(|it| is_bound(it) && !bound.contains(it));
        let checks = unsure.chain(exposed.map(|&it| (Sanitizer::Exposed, it)));
        checks.map(|(kind, it)| instruction.beside(Op::Check(kind), vec![it], Vec::new())).collect()
    });
    let checks = checks.collect();
    body.insert_before_each(checks);
}
