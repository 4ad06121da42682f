//! The order of operands, which the languages leave open, and in which GCC and Clang differ. The IR has only
//! Clang's. So no proof gets past operands of which one writes what another reads or writes.

use crate::ir::{Body, GlobalId, Instruction, LocalId, Op, Operand};
use crate::link::Linked;
use base::names::{plain, readable};
use module::Construct;
use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::Range;
use surroundings::{changes_nothing, is_input};

/// What code does to the memory that other functions can get at.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Effect {
    #[default]
    None,
    Reads,
    Writes,
}

/// Those of the functions that have been looked at.
#[derive(Default)]
pub struct Effects(FxHashMap<GlobalId, Effect>);

/// Calls are followed no deeper.
const DEEPEST: u32 = 24;

impl Effects {
    fn of_function(&mut self, id: GlobalId, program: &Linked, depth: u32) -> Effect {
        let global = &program.globals[id];
        let Some(body) = global.body().filter(|_| depth < DEEPEST) else {
            let name = plain(&global.name);
            let only_computes = name.starts_with("llvm.") && !name.starts_with("llvm.va_");
            return match name {
                _ if global.is_defined() => Effect::Writes,
                _ if is_input(name) || only_computes => Effect::None,
                _ if changes_nothing(name) => Effect::Reads,
                _ => Effect::Writes,
            };
        };
        if let Some(&known) = self.0.get(&id) {
            return known;
        }
        self.0.insert(id, Effect::Writes);
        let definitions = body.definitions();
        let is_local = |mut operand: Operand| loop {
            match operand.local().and_then(|it| definitions[it]) {
                Some(Instruction { op: Op::Offset(_), operands, .. }) if operands[0] != operand => {
                    operand = operands[0]
                }
                definition => {
                    return matches!(definition, Some(Instruction { op: Op::Alloca(_), .. }));
                }
            }
        };
        let effects =
            body.instructions().map(|it| self.of_instruction(it, &is_local, program, depth + 1));
        let effect = effects.max().unwrap_or_default();
        self.0.insert(id, effect);
        effect
    }

    fn of_instruction(
        &mut self,
        instruction: &Instruction,
        is_local: &dyn Fn(Operand) -> bool,
        program: &Linked,
        depth: u32,
    ) -> Effect {
        match (&instruction.op, &instruction.operands[..]) {
            (Op::Store(_) | Op::CopyBytes { .. } | Op::FillBytes, &[to, ..]) if !is_local(to) => {
                Effect::Writes
            }
            (Op::Load(_), &[from]) | (Op::CopyBytes { .. }, &[_, from, _]) if !is_local(from) => {
                Effect::Reads
            }
            (Op::Call(_), _) => match instruction.callee() {
                // The library's checks of its preconditions end in such a call.
                Some(id) if program.globals[id].name.contains("__glibcxx_assert_fail") => {
                    Effect::None
                }
                Some(id) => self.of_function(id, program, depth),
                None => Effect::Writes,
            },
            (Op::Unsupported(_) | Op::Target(_), _) => Effect::Writes,
            _ => Effect::None,
        }
    }
}

/// What the code of one operand does.
#[derive(Default)]
struct Footprint {
    effect: Effect,
    /// Among the local objects whose addresses are only accessed.
    reads: FxHashSet<LocalId>,
    writes: FxHashSet<LocalId>,
}

impl Footprint {
    fn disturbs(&self, other: &Self) -> bool {
        self.effect == Effect::Writes && other.effect != Effect::None
            || !self.writes.is_disjoint(&other.reads)
            || !self.writes.is_disjoint(&other.writes)
    }
}

pub fn doubt_orders(body: &mut Body, id: GlobalId, program: &Linked, effects: &mut Effects) {
    let code: Vec<_> = body.instructions().collect();
    let private = private_objects(&code);
    let starts = starts(&code, body);
    let mut footprint = |range: Range<usize>| {
        let mut footprint = Footprint::default();
        for instruction in &code[range] {
            let is_private =
                |operand: Operand| operand.local().is_some_and(|it| private.contains(&it));
            footprint.effect =
                footprint.effect.max(effects.of_instruction(instruction, &is_private, program, 0));
            let object = instruction
                .operands
                .first()
                .filter(|&&it| is_private(it))
                .and_then(|it| it.local());
            match instruction.op {
                Op::Load(_) => footprint.reads.extend(object),
                Op::Store(_) => footprint.writes.extend(object),
                _ => {}
            }
        }
        footprint
    };
    let mut doubted = FxHashSet::default();
    for (number, instruction) in code.iter().enumerate() {
        let operands = unordered(instruction, program, program.file_of(id).is_cxx);
        let mut bounds: Vec<_> = operands
            .iter()
            .filter_map(|it| starts.get(&it.local()?))
            .copied()
            .filter(|&it| it < number)
            .collect();
        // C++ evaluates the right side of `+=` first.
        if program.file_of(id).is_cxx
            && matches!(instruction.op, Op::Binary(..) | Op::FloatBinary(_))
            && !bounds.is_sorted()
        {
            continue;
        }
        bounds.push(number);
        bounds.sort_unstable();
        bounds.dedup();
        if bounds.len() > 2 {
            let footprints: Vec<_> = bounds.windows(2).map(|it| footprint(it[0]..it[1])).collect();
            let mut pairs = footprints
                .iter()
                .enumerate()
                .flat_map(|(place, a)| footprints[..place].iter().map(move |b| (a, b)));
            doubted.extend(pairs.any(|(a, b)| a.disturbs(b) || b.disturbs(a)).then_some(bounds[0]));
        }
    }
    let what =
        Construct::Compiler.said_as("the order of operands, which GCC and Clang do differently,");
    let mut numbers = 0..;
    for block in &mut body.blocks {
        for instruction in std::mem::take(&mut block.instructions) {
            if numbers.next().is_some_and(|number| doubted.contains(&number)) {
                block.instructions.push(instruction.beside(
                    Op::Doubt(what.clone()),
                    Vec::new(),
                    Vec::new(),
                ));
            }
            block.instructions.push(instruction);
        }
    }
}

/// The operands that the language does not put in order.
fn unordered<'i>(instruction: &'i Instruction, program: &Linked, is_cxx: bool) -> &'i [Operand] {
    let operands = &instruction.operands[..];
    match &instruction.op {
        Op::Call(_) if is_cxx => {
            let callee = instruction.callee().map(|id| &program.globals[id]);
            let is_method = callee
                .and_then(|it| it.function())
                .is_none_or(|it| it.parameters.iter().any(|it| it.name == "this"));
            let is_shift = callee.is_some_and(|it| {
                ["operator<<", "operator>>"].into_iter().any(|end| readable(&it.name).contains(end))
            });
            let is_operator = callee.is_some_and(|it| readable(&it.name).contains("operator"));
            operands
                .get(if is_shift || is_method && !is_operator { 2 } else { 1 }..)
                .unwrap_or_default()
        }
        Op::Call(_)
        | Op::Binary(..)
        | Op::FloatBinary(_)
        | Op::Compare(..)
        | Op::FloatCompare(_)
        | Op::Distance => operands,
        Op::CopyBytes { .. } | Op::FillBytes | Op::Offset(_) => operands,
        Op::Store(_) if !is_cxx => operands,
        _ => &[],
    }
}

fn private_objects(code: &[&Instruction]) -> FxHashSet<LocalId> {
    let mut private: FxHashSet<_> =
        code.iter().filter(|it| matches!(it.op, Op::Alloca(_))).map(|it| it.results[0]).collect();
    for instruction in code {
        let is_access = matches!(instruction.op, Op::Load(_) | Op::Store(_) | Op::Begin | Op::End);
        for local in instruction.operands.iter().skip(is_access.into()).filter_map(|it| it.local())
        {
            private.remove(&local);
        }
    }
    private
}

/// For each value that an expression computes, the number of the first instruction of that expression.
fn starts(code: &[&Instruction], body: &Body) -> FxHashMap<LocalId, usize> {
    let (mut starts, mut temporaries) = (FxHashMap::default(), FxHashSet::default());
    // For a `phi`, that of the test which the expression starts with.
    let (mut of_slots, mut last_test) = (vec![usize::MAX; body.slots.len()], usize::MAX);
    for (number, instruction) in code.iter().enumerate() {
        let locals = || instruction.operands.iter().filter_map(|it| it.local());
        let mut start = locals().filter_map(|it| starts.get(&it).copied()).min().unwrap_or(number);
        for temporary in locals().filter(|it| temporaries.contains(it)) {
            starts.entry(temporary).or_insert(start);
        }
        match &instruction.op {
            Op::Alloca(alloca) => {
                temporaries.extend(alloca.is_temporary.then_some(instruction.results[0]));
                continue;
            }
            // `this` is loaded once, for the whole function.
            Op::Load(access) if access.is_of_this => continue,
            Op::Branch(_) => last_test = start,
            Op::Set(slot) => {
                of_slots[slot.index()] = of_slots[slot.index()].min(start).min(last_test)
            }
            Op::Get(slot) => start = start.min(of_slots[slot.index()]),
            _ => {}
        }
        starts.extend(instruction.results.iter().map(|&result| (result, start)));
    }
    starts
}
