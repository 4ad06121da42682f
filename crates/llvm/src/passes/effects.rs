//! What code does to the memory that other code can get at.

use crate::ir::{GlobalId, Instruction, LocalId, Op, Operand};
use crate::link::Linked;
use base::names::plain;
use rustc_hash::FxHashMap;
use surroundings::{changes_nothing, is_input};

pub type Definitions<'b> = typed_index_collections::TiVec<LocalId, Option<&'b Instruction>>;

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effect {
    #[default]
    None,
    Reads,
    Writes,
}

/// What a pointer leads into.
#[derive(Clone, Copy)]
pub enum Root {
    /// An object that no other code knows.
    Private,
    /// What the first parameter points to, such as the object that is being constructed.
    First,
    Other,
}

#[derive(Clone, Copy, Default)]
pub struct Summary {
    on_first: Effect,
    pub on_others: Effect,
}

impl Summary {
    fn of(effect: Effect, root: Root) -> Self {
        match root {
            Root::Private => Self::default(),
            Root::First => Self { on_first: effect, ..Self::default() },
            Root::Other => Self { on_others: effect, ..Self::default() },
        }
    }

    fn and(self, other: Self) -> Self {
        Self {
            on_first: self.on_first.max(other.on_first),
            on_others: self.on_others.max(other.on_others),
        }
    }
}

const ANYTHING: Summary = Summary { on_first: Effect::None, on_others: Effect::Writes };

/// The pointer from which this one has moved.
pub fn origin(mut pointer: Operand, definitions: &Definitions) -> Operand {
    while let Some(Instruction { op: Op::Offset(_), operands, .. }) =
        pointer.local().and_then(|it| definitions[it])
        && operands[0] != pointer
    {
        pointer = operands[0];
    }
    pointer
}

/// Those of the functions that have been looked at.
#[derive(Default)]
pub struct Effects(FxHashMap<GlobalId, Summary>);

/// Calls are followed no deeper.
const DEEPEST: u32 = 24;

impl Effects {
    fn of_function(&mut self, id: GlobalId, program: &Linked, depth: u32) -> Summary {
        let global = &program.globals[id];
        let Some(body) = global.body().filter(|_| depth < DEEPEST) else {
            let name = plain(&global.name);
            let only_computes = name.starts_with("llvm.") && !name.starts_with("llvm.va_");
            return match name {
                _ if global.is_defined() => ANYTHING,
                _ if is_input(name) || only_computes => Summary::default(),
                _ if changes_nothing(name) => Summary::of(Effect::Reads, Root::Other),
                _ => ANYTHING,
            };
        };
        if let Some(&known) = self.0.get(&id) {
            return known;
        }
        self.0.insert(id, ANYTHING);
        let definitions = body.definitions();
        let starts_with_this = global
            .function()
            .and_then(|it| it.parameters.first())
            .is_some_and(|it| it.name == "this");
        let root = |pointer: Operand| {
            let Some(local) = origin(pointer, &definitions).local() else { return Root::Other };
            match definitions[local].map(|it| &it.op) {
                Some(Op::Alloca(_)) => Root::Private,
                Some(Op::Load(access)) if access.is_of_this && starts_with_this => Root::First,
                None if local.index() == 0 => Root::First,
                _ => Root::Other,
            }
        };
        // A loop may never end, which hides what another operand does.
        let start =
            Summary::of(if body.has_loop() { Effect::Reads } else { Effect::None }, Root::Other);
        let summary = body
            .instructions()
            .map(|it| self.of_instruction(it, &root, program, depth + 1))
            .fold(start, Summary::and);
        self.0.insert(id, summary);
        summary
    }

    pub fn of_instruction(
        &mut self,
        instruction: &Instruction,
        root: &dyn Fn(Operand) -> Root,
        program: &Linked,
        depth: u32,
    ) -> Summary {
        match (&instruction.op, &instruction.operands[..]) {
            (Op::CopyBytes { .. }, &[to, from, _]) => {
                Summary::of(Effect::Writes, root(to)).and(Summary::of(Effect::Reads, root(from)))
            }
            (Op::Store(_) | Op::FillBytes, &[to, ..]) => Summary::of(Effect::Writes, root(to)),
            (Op::Load(_), &[from]) => Summary::of(Effect::Reads, root(from)),
            (Op::Call(_), operands) => match instruction.callee() {
                // The library's checks of its preconditions end in such a call.
                Some(id) if program.globals[id].name.contains("__glibcxx_assert_fail") => {
                    Summary::default()
                }
                Some(id) => {
                    let Summary { on_first, on_others } = self.of_function(id, program, depth);
                    let first = operands.get(1).map_or(Root::Other, |&it| root(it));
                    Summary::of(on_first, first).and(Summary::of(on_others, Root::Other))
                }
                None => ANYTHING,
            },
            (Op::Unsupported(_) | Op::Target(_), _) => ANYTHING,
            _ => Summary::default(),
        }
    }
}
