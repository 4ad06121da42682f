//! Whether some caller will catch an exception, which a throw must know: if none will, no destructor runs.
//!
//! A variable of the runtime has a bit for each type that the calls under way would catch. A throw has the
//! bits of the types that its own is or derives from.

use crate::ir::{BlockId, Body, GlobalId, Instruction, Op, Operand};
use crate::link::Linked;
use module::Compare;

/// These are the same in the runtime. A handler that takes all exceptions has the first. One that only passes
/// them on, or that ends the program, has the second.
const CATCHES_ALL: u64 = 1;
const UNWINDS: u64 = 2;
const FIRST_TYPE_BIT: usize = 2;

#[derive(Default)]
pub struct Catchers {
    types: Vec<GlobalId>,
    /// Whether any code may catch an exception and go on.
    pub are_any: bool,
    /// Whether an exception whose bits are caught may yet pass the handler.
    pub are_approximate: bool,
}

/// What an `invoke` does to the variable.
pub struct Handling {
    pub bits: u64,
    /// Whether no exception gets past it.
    pub is_barrier: bool,
    /// Whether it has a handler of the library's that always throws again.
    pub passes_on: bool,
}

enum Last {
    Catches(BlockId),
    Terminates,
}

impl Catchers {
    pub fn of(program: &Linked, used: &[GlobalId]) -> Self {
        let mut catchers = Self::default();
        for (id, body) in used.iter().filter_map(|&id| Some((id, program.globals[id].body()?))) {
            for (pad, block) in body.blocks.iter_enumerated() {
                let Some(Instruction { op: Op::Land(clauses), operands, .. }) =
                    block.instructions.first()
                else {
                    continue;
                };
                for caught in operands[..clauses.caught].iter().filter_map(|it| it.global()) {
                    if !catchers.types.contains(&caught) {
                        catchers.types.push(caught);
                    }
                }
                catchers.are_approximate |= operands.len() > clauses.caught;
                catchers.are_any |= catchers.handling(program, id, body, pad).bits & !UNWINDS != 0;
            }
        }
        let thrown = used.iter().filter(|&&id| program.globals[id].name.starts_with("_ZTI"));
        catchers.are_approximate |= FIRST_TYPE_BIT + catchers.types.len() > 64
            || catchers.types.iter().any(|&it| is_pointer(program, it))
            || thrown.into_iter().any(|&it| catchers.has_doubtful_base(program, it));
        catchers
    }

    /// A base that is private or stands twice does not catch. Only a class with several has such.
    fn has_doubtful_base(&self, program: &Linked, class: GlobalId) -> bool {
        let has_several = |id: GlobalId| {
            program.globals[id]
                .mentioned()
                .any(|it| program.globals[it].name.contains("__vmi_class"))
        };
        has_several(class) && self.bits_of(program, class) & !(CATCHES_ALL | self.bit(class)) != 0
    }

    fn bit(&self, caught: GlobalId) -> u64 {
        let place = self.types.iter().position(|&it| it == caught);
        place.map_or(0, |place| {
            1_u64.checked_shl((FIRST_TYPE_BIT + place) as u32).unwrap_or(CATCHES_ALL)
        })
    }

    /// Those of the handlers that may catch a type.
    pub fn bits_of(&self, program: &Linked, thrown: GlobalId) -> u64 {
        let (mut bases, mut bits) = (vec![thrown], CATCHES_ALL);
        if is_pointer(program, thrown) {
            bases.extend(self.types.iter().filter(|&&it| is_pointer(program, it)));
            return bases.into_iter().fold(bits, |bits, it| bits | self.bit(it));
        }
        let mut done = 0;
        while let Some(&class) = bases.get(done) {
            bits |= self.bit(class);
            done += 1;
            for base in program.globals[class]
                .mentioned()
                .filter(|&it| program.globals[it].name.starts_with("_ZTI"))
            {
                if !bases.contains(&base) {
                    bases.push(base);
                }
            }
        }
        bits
    }

    pub fn handling(
        &self,
        program: &Linked,
        function: GlobalId,
        body: &Body,
        pad: BlockId,
    ) -> Handling {
        let mut handling = Handling { bits: 0, is_barrier: false, passes_on: false };
        let Some(Instruction { op: Op::Land(clauses), operands, .. }) =
            body.blocks[pad].instructions.first()
        else {
            return handling;
        };
        for caught in &operands[..clauses.caught] {
            match caught.global() {
                // Code that the entry is not seen to call may have types of its own.
                Some(caught) => {
                    handling.bits |=
                        Some(self.bit(caught)).filter(|&bit| bit != 0).unwrap_or(CATCHES_ALL)
                }
                None => match last_handler(program, body, pad) {
                    Some(Last::Terminates) => handling.is_barrier = true,
                    Some(Last::Catches(block))
                        if program.is_library(function) && !may_return(body, block) =>
                    {
                        handling.passes_on = true;
                    }
                    Some(Last::Catches(_)) | None => handling.bits |= CATCHES_ALL,
                },
            }
        }
        handling.is_barrier |= clauses.has_filter && operands.len() == clauses.caught;
        if handling.is_barrier || handling.passes_on || clauses.has_filter {
            handling.bits |= UNWINDS;
        }
        handling
    }
}

/// The types of pointers, of pointers to members and of `nullptr` convert to each other.
fn is_pointer(program: &Linked, id: GlobalId) -> bool {
    ["_ZTIP", "_ZTIM", "_ZTIDn"]
        .into_iter()
        .any(|start| program.globals[id].name.starts_with(start))
}

fn may_return(body: &Body, start: BlockId) -> bool {
    let reached = body.reached_from(start);
    let mut blocks = body.blocks.iter().zip(reached).filter(|(_, is_reached)| *is_reached);
    blocks.any(|(block, _)| {
        matches!(block.instructions.last(), Some(Instruction { op: Op::Return, .. }))
    })
}

/// Where an exception goes from a landing pad if it has none of the types that are named there.
fn last_handler(program: &Linked, body: &Body, pad: BlockId) -> Option<Last> {
    let (mut pending, mut seen) = (vec![pad], Vec::new());
    while let Some(id) = pending.pop() {
        if seen.contains(&id) {
            continue;
        }
        seen.push(id);
        let block = &body.blocks[id];
        let mut is_dispatch = false;
        for callee in block.instructions.iter().filter_map(Instruction::callee) {
            match &*program.globals[callee].name {
                "__cxa_begin_catch" => return Some(Last::Catches(id)),
                "__clang_call_terminate" => return Some(Last::Terminates),
                name => is_dispatch |= name.starts_with("llvm.eh.typeid.for"),
            }
        }
        match (&block.instructions[..], &block.next[..]) {
            ([.., Instruction { op: Op::Unwind, .. }], &[returned, _]) => pending.push(returned),
            ([.., Instruction { op: Op::Compare(Compare::Equal, _), .. }, _], &[_, otherwise])
                if is_dispatch =>
            {
                pending.push(otherwise);
            }
            (_, next) => pending.extend(next),
        }
    }
    None
}

impl Operand {
    pub fn bits(bits: u64) -> Self {
        Self::Int(64, (bits as i64).into())
    }
}
