//! The IR does not show all that is undefined in the source, so Clang's sanitizers add tests. Each becomes one instruction.

use crate::ir::{Body, Instruction, Op, Sanitizer};
use crate::link::Linked;

fn sanitizer(handler: &str) -> Option<Sanitizer> {
    Some(match handler.strip_prefix("__ubsan_handle_")?.strip_suffix("_minimal")? {
        "out_of_bounds" => Sanitizer::Index,
        "vla_bound_not_positive" => Sanitizer::Length,
        "shift_out_of_bounds" => Sanitizer::Shift,
        "add_overflow" | "sub_overflow" | "mul_overflow" | "negate_overflow" => Sanitizer::Wrap,
        "load_invalid_value" => Sanitizer::Enumeration,
        _ => return None,
    })
}

pub fn find_checks(body: &mut Body, program: &Linked) {
    for id in body.blocks.keys() {
        let [passed, failed] = body.blocks[id].next[..] else { continue };
        let handler = body.blocks[failed].instructions.first().and_then(Instruction::callee);
        let Some(kind) = handler.and_then(|it| sanitizer(&program.globals[it].name)) else {
            continue;
        };
        let block = &mut body.blocks[id];
        if let Some(test) =
            block.instructions.last_mut().filter(|it| matches!(it.op, Op::Branch(_)))
        {
            test.op = Op::Check(kind);
            let jump = test.beside(Op::Goto, Vec::new(), Vec::new());
            block.instructions.push(jump);
            block.next = vec![passed];
        }
    }
}
