//! The order of operands, which the languages leave open, and in which GCC and Clang differ. The IR has only
//! Clang's. So no proof gets past operands of which one writes what another reads or writes.

use super::effects::{Definitions, Effect, Effects, Root, origin};
use crate::ir::{Body, GlobalId, Instruction, LocalId, Op, Operand};
use crate::link::Linked;
use base::names::readable;
use memchr::memmem;
use module::Construct;
use rustc_hash::{FxHashMap, FxHashSet};
use std::cmp::Ordering;
use std::ops::Range;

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
    let (starts, flows) = starts(&code, body);
    let definitions = body.definitions();
    let mut footprint = |range: Range<usize>| {
        let mut footprint = Footprint::default();
        for instruction in &code[range] {
            let is_private =
                |operand: Operand| operand.local().is_some_and(|it| private.contains(&it));
            let root = |pointer: Operand| {
                let definition =
                    origin(pointer, &definitions).local().and_then(|it| definitions[it]);
                let is_temporary = matches!(definition, Some(Instruction { op: Op::Alloca(alloca), .. }) if alloca.is_temporary);
                if is_private(pointer) || is_temporary { Root::Private } else { Root::Other }
            };
            footprint.effect = footprint
                .effect
                .max(effects.of_instruction(instruction, &root, program, 0).on_others);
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
    let what =
        Construct::Compiler.said_as("the order of operands, which GCC and Clang do differently,");
    let mut doubts = vec![Vec::new(); code.len()];
    let is_cxx = program.file_of(id).is_cxx;
    for (number, instruction) in code.iter().enumerate() {
        let operands = unordered(instruction, &definitions, program, is_cxx);
        let own_starts = operands.iter().filter_map(|it| starts.get(&it.local()?));
        let mut bounds: Vec<_> = own_starts.copied().filter(|&it| it < number).collect();
        // C++ evaluates the right side of `+=` first.
        let is_reversed = is_cxx
            && matches!(instruction.op, Op::Binary(..) | Op::FloatBinary(_))
            && !bounds.is_sorted();
        if operands.len() < 2 || is_reversed {
            continue;
        }
        // An operand may have effects from which its value does not derive, as `(x = 1, 0)` has.
        let first = bounds.iter().copied().min().unwrap_or(number);
        let leading =
            code[..first].iter().rev().take_while(|it| is_within(it, instruction, program)).count();
        let mut earliest = number;
        for place in (first - leading..number).rev() {
            earliest = earliest.min(flows[place]);
            bounds.extend((earliest >= place).then_some(place));
        }
        bounds.extend([first - leading, number]);
        bounds.sort_unstable();
        bounds.dedup();
        if bounds.len() > 2 {
            let footprints: Vec<_> = bounds.windows(2).map(|it| footprint(it[0]..it[1])).collect();
            let mut pairs = footprints
                .iter()
                .enumerate()
                .flat_map(|(place, a)| footprints[..place].iter().map(move |b| (a, b)));
            if pairs.any(|(a, b)| a.disturbs(b) || b.disturbs(a)) {
                doubts[bounds[0]] =
                    vec![code[bounds[0]].beside(Op::Doubt(what.clone()), Vec::new(), Vec::new())];
            }
        }
    }
    body.insert_before_each(doubts);
}

/// Whether an earlier instruction of the same block may be part of an operand of `whole`.
fn is_within(part: &Instruction, whole: &Instruction, program: &Linked) -> bool {
    let (from, to) = (part.at, whole.at);
    let is_jump = matches!(
        part.op,
        Op::Goto | Op::Branch(_) | Op::Switch(..) | Op::Return | Op::Unreachable | Op::Resume
    );
    if is_jump || from.line == 0 || from.path != to.path {
        return false;
    }
    // The place of a call is before its arguments, and that of an operator behind its first. A macro has one place.
    let is_call = matches!(whole.op, Op::Call(_)) && !is_operator(whole, program);
    match (from.line, from.column).cmp(&(to.line, to.column)) {
        Ordering::Equal => return true,
        Ordering::Greater => return is_call,
        Ordering::Less if is_call => return false,
        Ordering::Less => {}
    }
    let Some(text) = program.paths[to.path].between(from, to) else { return from.line == to.line };
    let mut depth = 0;
    for letter in text.iter().rev() {
        match letter {
            b';' => return false,
            b',' | b'(' | b'[' | b'{' if depth == 0 => return false,
            b'(' | b'[' | b'{' => depth -= 1,
            b')' | b']' | b'}' => depth += 1,
            _ => {}
        }
    }
    true
}

fn is_operator(call: &Instruction, program: &Linked) -> bool {
    call.callee().is_some_and(|id| readable(&program.globals[id].name).contains("operator"))
}

/// Whether the callee is taken from a table that the first argument points to.
fn is_virtual(call: &Instruction, definitions: &Definitions) -> bool {
    let source = |operand: Operand, is_meant: fn(&Op) -> bool| {
        definitions[operand.local()?].filter(|it| is_meant(&it.op)).map(|it| it.operands[0])
    };
    let is_load = |op: &Op| matches!(op, Op::Load(_));
    let slot = source(call.operands[0], is_load);
    let table = slot.map(|slot| source(slot, |op| matches!(op, Op::Offset(_))).unwrap_or(slot));
    table
        .and_then(|table| source(table, is_load))
        .is_some_and(|object| call.operands.get(1) == Some(&object))
}

/// The operands that the language does not put in order.
fn unordered<'i>(
    instruction: &'i Instruction,
    definitions: &Definitions,
    program: &Linked,
    is_cxx: bool,
) -> &'i [Operand] {
    let operands = &instruction.operands[..];
    match &instruction.op {
        Op::Call(_) if is_cxx => {
            let callee = instruction.callee().map(|id| &program.globals[id]);
            let is_method = match callee.and_then(|it| it.function()) {
                Some(function) => function.parameters.iter().any(|it| it.name == "this"),
                None => is_virtual(instruction, definitions),
            };
            let is_shift = callee.is_some_and(|it| {
                ["operator<<", "operator>>"].into_iter().any(|end| readable(&it.name).contains(end))
            });
            let is_infix = || {
                memmem::find(
                    program.paths[instruction.at.path].line(instruction.at.line),
                    b"operator",
                )
                .is_none()
            };
            let is_first_ordered =
                is_shift && is_infix() || is_method && !is_operator(instruction, program);
            operands.get(1 + usize::from(is_first_ordered)..).unwrap_or_default()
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

/// For each value that an expression computes, the number of the first instruction of that expression. And the same for
/// each instruction.
fn starts(code: &[&Instruction], body: &Body) -> (FxHashMap<LocalId, usize>, Vec<usize>) {
    let mut flows = Vec::from_iter(0..code.len());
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
        flows[number] = start;
    }
    (starts, flows)
}
