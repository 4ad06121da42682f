//! Lets handlers run in between: before each access to what they share with the program, and after each
//! change of it. Any other step commutes with a handler.

use super::editor::Editor;
use super::{
    Access, Call, Cell, Emitter, Expr, Function, FunctionId, Instruction, MemoryOp, Module, NodeId,
    Pointer, Step,
};
use crate::memory::Effect;
use rustc_hash::FxHashSet;

const TORN: &str = "an interrupt within an access that is wider than a word";

/// What the handlers may get at.
#[derive(Default)]
struct Shared {
    /// The objects of static duration that they name.
    sites: FxHashSet<i128>,
    /// Whether they go through pointers, to any object.
    follow_pointers: bool,
    /// Whether the program may have pointers to what they name.
    is_pointed_to: bool,
}

/// Where handlers may run, beside one node.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Gaps {
    before: bool,
    within: bool,
    after: bool,
}

impl Module {
    /// `handlers` runs any of them, any number of times. It is called in `interrupted`, and when `entry` starts.
    pub fn let_interrupts_in(
        &mut self,
        handlers: FunctionId,
        interrupted: &[FunctionId],
        entry: FunctionId,
    ) {
        self.interrupt = Some(handlers);
        let shared = Shared::find(self, handlers);
        let word = self.interface.pointer_bytes;
        for &id in interrupted {
            let function = &mut self[id];
            let mut gaps: Vec<_> =
                function.nodes.iter().map(|node| shared.gaps(&node.step, word)).collect();
            for (node, before) in function.predecessors().iter().enumerate() {
                let has_just_run =
                    !before.is_empty() && before.iter().all(|it| gaps[it.index()].after);
                gaps[node].before &= !has_just_run;
            }
            gaps[Function::ENTRY.index()].before |= id == entry;
            let is_changed = |node: &NodeId| gaps[node.index()] != Gaps::default();
            let nodes: Vec<_> = function.node_ids().filter(is_changed).collect();
            function
                .edit(&nodes, |out, node, step| interrupt(out, step, gaps[node.index()], handlers));
        }
    }
}

fn interrupt(out: &mut Editor, step: Step, gaps: Gaps, handlers: FunctionId) {
    let call = |out: &mut Editor| {
        out.emit(Instruction::Call(
            handlers,
            Box::new(Call { arguments: Vec::new(), results: Vec::new() }),
        ));
    };
    if gaps.before {
        call(out);
    }
    let Step::Do(instruction, next) = step else { return out.finish(step) };
    let written = written_object(&instruction).cloned();
    // The handlers find a part of the new value, or change a part of the old one. A run takes it whole.
    let tear = |out: &mut Editor, results| {
        let after = out.unusually();
        out.unmodelled(results, TORN);
        if let Some(object) = &written {
            out.memory(MemoryOp::Effect(Effect::Write, object.clone(), TORN.into()));
        }
        call(out);
        out.enter(after);
    };
    let results = instruction.operands().written.into_iter().copied().collect();
    out.emit(instruction);
    if gaps.within {
        tear(out, results);
    }
    if gaps.after {
        call(out);
    }
    out.goto(next);
}

fn written_object(instruction: &Instruction) -> Option<&Expr> {
    match instruction {
        Instruction::Copy(copy) => Some(&copy.to.object),
        Instruction::Fill(fill) => Some(&fill.to.object),
        Instruction::Memory(operation) if let MemoryOp::Store { access, .. } = &**operation => {
            Some(&access.pointer.object)
        }
        _ => None,
    }
}

/// The pointers that an instruction reads or writes through.
fn accessed(instruction: &Instruction) -> Vec<&Pointer> {
    match instruction {
        Instruction::Copy(copy) => vec![&copy.to, &copy.from],
        Instruction::Fill(fill) => vec![&fill.to],
        Instruction::Memory(operation) => match &**operation {
            MemoryOp::Load(_, access) | MemoryOp::Store { access, .. } => vec![&access.pointer],
            MemoryOp::Release { pointer, .. } | MemoryOp::Move { from: pointer, .. } => {
                vec![pointer]
            }
            _ => Vec::new(),
        },
        _ => Vec::new(),
    }
}

/// Whether it stands for writes that the module does not show.
fn writes_unseen(instruction: &Instruction) -> bool {
    match instruction {
        Instruction::Memory(operation) => matches!(
            **operation,
            MemoryOp::Effect(Effect::Write | Effect::UseBeyond | Effect::UseShared, ..)
        ),
        _ => matches!(instruction, Instruction::Foreign(_)),
    }
}

impl Shared {
    fn find(module: &Module, handlers: FunctionId) -> Self {
        let mut shared = Self::default();
        for point in module.points_within(vec![handlers]) {
            let function = &module[point.function];
            let step = module.step(point);
            shared.follow_pointers |=
                step.is_escape() || step.instruction().is_some_and(writes_unseen);
            for pointer in step.instruction().map(accessed).unwrap_or_default() {
                match &pointer.object {
                    &Expr::Const(site) => drop(shared.sites.insert(site)),
                    object => shared.follow_pointers |= !is_own_local(function, object),
                }
            }
        }
        let images = module.sites.iter().filter_map(|site| site.image.as_ref());
        shared.is_pointed_to =
            images.flat_map(|it| &it.relocations).any(|it| shared.sites.contains(&it.object));
        for function in &module.functions {
            for (_, instruction) in function.instructions() {
                let is_named =
                    |object: &&Expr| object.constant().is_some_and(|it| shared.sites.contains(&it));
                let named =
                    instruction.objects(function, module).into_iter().filter(is_named).count();
                let direct =
                    accessed(instruction).into_iter().map(|it| &it.object).filter(is_named).count();
                let is_marker = matches!(instruction, Instruction::Memory(it) if matches!(**it, MemoryOp::Volatile(_) | MemoryOp::IsWritten(..)));
                shared.is_pointed_to |= named > direct && !is_marker;
            }
        }
        shared
    }

    fn includes(&self, pointer: &Pointer) -> bool {
        self.follow_pointers
            || pointer
                .object
                .constant()
                .map_or(self.is_pointed_to, |site| self.sites.contains(&site))
    }

    fn gaps(&self, step: &Step, word: u64) -> Gaps {
        let Some(instruction) = step.instruction() else { return Gaps::default() };
        if writes_unseen(instruction) {
            return Gaps { before: true, within: false, after: true };
        } else if !accessed(instruction).into_iter().any(|pointer| self.includes(pointer)) {
            // An atomic operation can be interrupted only here, just before it.
            let is_volatile = matches!(instruction, Instruction::Memory(it) if matches!(**it, MemoryOp::Volatile(_)));
            return Gaps { after: is_volatile, ..Gaps::default() };
        }
        let of_cell = |access: &Access, writes| Gaps {
            before: !access.is_atomic,
            within: !access.is_atomic
                && matches!(access.cell, Cell::Int(_))
                && access.cell.bytes(word) > word,
            after: writes,
        };
        match instruction {
            Instruction::Memory(operation) => match &**operation {
                MemoryOp::Load(_, access) => of_cell(access, false),
                MemoryOp::Store { access, .. } => of_cell(access, true),
                _ => Gaps { before: true, within: false, after: true },
            },
            _ => Gaps { before: true, within: true, after: true },
        }
    }
}

fn is_own_local(function: &Function, object: &Expr) -> bool {
    let makes_it = |instruction: &Instruction| matches!(instruction, Instruction::Memory(it) if matches!(**it, MemoryOp::Renew { object: own, .. } if Expr::Var(own) == *object));
    function.instructions().any(|(_, instruction)| makes_it(instruction))
}
