//! Puts a body in order: no copies, no tests of constants, nothing idle, and the blocks in reverse postorder.

use crate::ir::{
    Block, BlockId, Body, Cast, Instruction, LocalId, Op, Operand, Sanitizer, Scalar, Signs,
};
use base::numbers::IntType;
use module::{Arith, Compare};
use typed_index_collections::TiVec;

pub fn tidy(body: &mut Body) {
    renumber(body);
    fold(body);
    renumber(body);
    merge_blocks(body);
    renumber(body);
    drop_idle(body);
}

impl Body {
    pub fn predecessors(&self) -> TiVec<BlockId, Vec<BlockId>> {
        let mut before: TiVec<BlockId, _> = vec![Vec::new(); self.blocks.len()].into();
        for (id, block) in self.blocks.iter_enumerated() {
            for &next in &block.next {
                before[next].push(id);
            }
        }
        before
    }

    /// For each block, whether `start` leads to it.
    pub fn reached_from(&self, start: BlockId) -> TiVec<BlockId, bool> {
        let mut reached: TiVec<BlockId, _> = vec![false; self.blocks.len()].into();
        let mut pending = vec![start];
        while let Some(block) = pending.pop() {
            if !std::mem::replace(&mut reached[block], true) {
                pending.extend(&self.blocks[block].next);
            }
        }
        reached
    }
}

/// A block's first successor comes before its second.
fn renumber(body: &mut Body) {
    let mut numbers: TiVec<BlockId, Option<BlockId>> = vec![None; body.blocks.len()].into();
    let (mut order, mut stack) = (Vec::new(), vec![(Body::ENTRY, false)]);
    while let Some((block, is_finished)) = stack.pop() {
        if is_finished {
            order.push(block);
        } else if numbers[block].replace(block).is_none() {
            stack.push((block, true));
            stack.extend(body.blocks[block].next.iter().map(|&next| (next, false)));
        }
    }
    let mut blocks = TiVec::<BlockId, Block>::new();
    for &old in order.iter().rev() {
        numbers[old] = Some(blocks.push_and_get_key(std::mem::take(&mut body.blocks[old])));
    }
    for next in blocks.iter_mut().flat_map(|block| &mut block.next) {
        *next = numbers[*next].unwrap_or(*next);
    }
    body.blocks = blocks;
}

/// Each local is assigned before it is used, so one pass finds all.
fn fold(body: &mut Body) {
    let Body { blocks, locals, .. } = body;
    let mut values: TiVec<LocalId, Option<Operand>> = vec![None; locals.len()].into();
    let mut addresses: TiVec<LocalId, Option<Operand>> = vec![None; locals.len()].into();
    let mut objects = rustc_hash::FxHashSet::default();
    for Block { instructions, next } in blocks.iter_mut() {
        instructions.retain_mut(|instruction| {
            for operand in &mut instruction.operands {
                *operand = operand.local().and_then(|local| values[local]).unwrap_or(*operand);
            }
            let is_object = instruction.operands.first().is_some_and(|it| {
                it.global().is_some() || it.local().is_some_and(|it| objects.contains(&it))
            });
            match instruction.op {
                Op::Check(Sanitizer::Null | Sanitizer::Exposed) => return !is_object,
                Op::Alloca(_) => objects.extend(instruction.results.iter().copied()),
                Op::Offset(_) if is_object => objects.extend(instruction.results.iter().copied()),
                _ => {}
            }
            if let Some(place) = taken_side(instruction) {
                *next = vec![next[place]];
                *instruction = instruction.beside(Op::Goto, Vec::new(), Vec::new());
            }
            let [result] = instruction.results[..] else { return true };
            let address = |operand: Operand| addresses[operand.local()?];
            match (&instruction.op, &instruction.operands[..]) {
                (Op::Binary(Arith::Sub, _), &[a, b])
                    if let (Some(a), Some(b)) = (address(a), address(b)) =>
                {
                    *instruction = instruction.beside(Op::Distance, vec![a, b], vec![result]);
                }
                (Op::Cast(Cast::Bits), &[Operand::Local(from)])
                    if locals[from].scalar == Scalar::Pointer =>
                {
                    addresses[result] = Some(from.into());
                }
                (Op::Cast(Cast::Bits), &[from @ Operand::Address(..)]) => {
                    addresses[result] = Some(from)
                }
                _ => {}
            }
            values[result] = known_value(instruction, locals[result].scalar);
            if let Some(Operand::Local(source)) = values[result] {
                locals[source].pointee =
                    locals[source].pointee.take().or(locals[result].pointee.clone());
            }
            values[result].is_none()
        });
    }
}

fn taken_side(jump: &Instruction) -> Option<usize> {
    match (&jump.op, &jump.operands[..]) {
        (Op::Branch(_), &[Operand::Int(_, value)]) => Some(usize::from(value == 0)),
        (Op::Switch(cases, _), [Operand::Int(_, value)]) => {
            Some(cases.iter().position(|case| case == value).unwrap_or(cases.len()))
        }
        _ => None,
    }
}

fn known_value(instruction: &Instruction, result: Scalar) -> Option<Operand> {
    use Operand::{Address, Int};
    Some(match (&instruction.op, &instruction.operands[..], result) {
        (Op::Copy, &[value], _) => value,
        (Op::Select, &[Int(_, holds), then, otherwise], _) => {
            if holds == 0 {
                otherwise
            } else {
                then
            }
        }
        (Op::Offset(offset), &[Address(global, bytes)], _) => {
            Address(global, bytes.checked_add(offset.bytes)?)
        }
        (Op::Compare(Compare::Equal, _), &[Int(_, a), Int(_, b)], _) => Operand::truth(a == b),
        (Op::Compare(Compare::NotEqual, _), &[Int(_, a), Int(_, b)], _) => Operand::truth(a != b),
        (Op::Binary(Arith::Xor, _), &[Int(1, a), Int(1, b)], _) => Operand::truth(a != b),
        (Op::Cast(Cast::Truth), &[Int(_, value @ (0 | 1))], _) => Int(1, value),
        (&Op::Cast(Cast::Value(signs)), &[Int(from @ ..=64, value)], Scalar::Int(bits))
            if bits > from =>
        {
            Int(bits, IntType { bits: from, signed: signs == Signs::Signed }.wrap_word(value))
        }
        _ => return None,
    })
}

fn merge_blocks(body: &mut Body) {
    let predecessors = body.predecessors();
    for id in body.blocks.keys() {
        while let [next] = body.blocks[id].next[..]
            && next > id
            && predecessors[next].len() == 1
            && matches!(body.blocks[id].instructions.last(), Some(Instruction { op: Op::Goto, .. }))
        {
            let Block { instructions, next } = std::mem::take(&mut body.blocks[next]);
            let block = &mut body.blocks[id];
            block.instructions.pop();
            block.instructions.extend(instructions);
            block.next = next;
        }
    }
}

fn drop_idle(body: &mut Body) {
    let mut counts = body.use_counts();
    for block in body.blocks.iter_mut().rev() {
        block.instructions.reverse();
        block.instructions.retain(|instruction| {
            let is_idle = only_computes(&instruction.op)
                && instruction.results.iter().all(|&it| counts[it] == 0);
            for local in instruction.operands.iter().filter_map(|it| it.local()).filter(|_| is_idle)
            {
                counts[local] -= 1;
            }
            !is_idle
        });
        block.instructions.reverse();
    }
}

/// Whether it has no effect, and is defined for all operands.
fn only_computes(op: &Op) -> bool {
    match op {
        Op::Binary(arith, signs) => *signs == Signs::Either && *arith != Arith::Shl,
        _ => matches!(
            op,
            Op::Copy
                | Op::Get(_)
                | Op::Alloca(_)
                | Op::Offset(_)
                | Op::Distance
                | Op::Compare(..)
                | Op::Select
                | Op::Cast(Cast::Bits | Cast::Truth)
        ),
    }
}
