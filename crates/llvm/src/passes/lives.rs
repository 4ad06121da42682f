//! The locals whose lives Clang does not mark: arrays of variable length, and those that a jump bypasses.

use super::effects::origin;
use crate::ir::{Body, Instruction, LocalId, Op, Operand};
use crate::link::Linked;
use rustc_hash::{FxHashMap, FxHashSet};

pub fn mark_lives(body: &mut Body, program: &Linked) {
    let definitions = body.definitions();
    let definition = |operand: Operand| definitions[operand.local()?];
    let calls = |instruction: &Instruction, name: &str| {
        instruction.callee().is_some_and(|id| program.globals[id].name.starts_with(name))
    };
    // By the variable that holds the stack's height before them.
    let mut arrays = FxHashMap::<LocalId, Vec<LocalId>>::default();
    let mut unmarked = FxHashSet::default();
    for block in &body.blocks {
        let mut saved = None;
        for instruction in &block.instructions {
            match (&instruction.op, &instruction.operands[..]) {
                (Op::Store(_), &[variable, height])
                    if definition(height).is_some_and(|it| calls(it, "llvm.stacksave")) =>
                {
                    saved = variable.local();
                }
                (Op::Call(_), _) if calls(instruction, "llvm.stackrestore") => saved = None,
                (Op::Alloca(alloca), count) if let Some(declared) = &alloca.declared => {
                    let object = instruction.results[0];
                    match saved.filter(|_| !count.is_empty()) {
                        Some(saved) => arrays.entry(saved).or_default().push(object),
                        None => unmarked.extend(declared.is_nested.then_some(object)),
                    }
                }
                (Op::Begin, &[Operand::Local(object)]) => drop(unmarked.remove(&object)),
                _ => {}
            }
        }
    }
    let is_within_unmarked =
        |operand| origin(operand, &definitions).local().is_some_and(|it| unmarked.contains(&it));
    let marks = |instruction: &Instruction| -> Vec<Instruction> {
        let given_away = match (&instruction.op, &instruction.operands[..]) {
            (Op::Call(_), &[_, height]) if calls(instruction, "llvm.stackrestore") => {
                let variable = definition(height).and_then(|load| load.operands.first()?.local());
                let ended = variable.and_then(|it| arrays.get(&it)).into_iter().flatten();
                return ended
                    .map(|&it| instruction.beside(Op::End, vec![it.into()], Vec::new()))
                    .collect();
            }
            (Op::Compare(..), _) => &[],
            _ => instruction.passed_on(),
        };
        let doubt = || Op::Doubt("the life of a local whose declaration a jump may bypass".into());
        let is_unsure = given_away.iter().any(|&it| is_within_unmarked(it));
        Vec::from_iter(is_unsure.then(|| instruction.beside(doubt(), Vec::new(), Vec::new())))
    };
    let marks = body.instructions().map(marks).collect();
    body.insert_before_each(marks);
}
