//! Copies callees into their callers.

use crate::ir::{Block, BlockId, Body, Instruction, LocalId, Op, Operand, SlotId};
use rustc_hash::FxHashSet;
use std::rc::Rc;

/// `choose` gives the body for each call that is to be replaced. The copies are not looked at again.
pub fn inline(body: &mut Body, choose: &mut dyn FnMut(&Instruction) -> Option<Rc<Body>>) {
    let mut allocas = Vec::new();
    for mut id in body.blocks.keys() {
        let Block { instructions, next } = std::mem::take(&mut body.blocks[id]);
        let mut rest = instructions.into_iter().peekable();
        while let Some(instruction) = rest.next() {
            let Some(callee) =
                choose(&instruction).filter(|callee| fits(callee, &instruction, body))
            else {
                body.blocks[id].instructions.push(instruction);
                continue;
            };
            let tells_throw = matches!(&instruction.op, Op::Call(call) if call.tells_throw);
            let is_tested = rest.peek().is_some_and(|it| matches!(it.op, Op::Branch(_)));
            let thrown = (tells_throw && is_tested).then(|| next[0]);
            id = Site { body, call: &instruction, thrown, allocas: &mut allocas }.fill(id, &callee);
        }
        body.blocks[id].next = next;
    }
    body.blocks[Body::ENTRY].instructions.splice(..0, allocas);
}

fn fits(callee: &Body, call: &Instruction, caller: &Body) -> bool {
    let parameters = callee.locals.iter().take(callee.parameter_count).map(|it| it.scalar);
    let results = || call.results.iter().map(|&it| caller.locals[it].scalar);
    let mut returns = callee.instructions().filter(|it| matches!(it.op, Op::Return));
    parameters.eq(call.operands[1..].iter().map(|&it| caller.scalar(it)))
        && returns.all(|it| it.operands.iter().map(|&it| callee.scalar(it)).eq(results()))
}

struct Site<'s> {
    body: &'s mut Body,
    call: &'s Instruction,
    /// Where the caller goes on if the callee throws.
    thrown: Option<BlockId>,
    allocas: &'s mut Vec<Instruction>,
}

impl Site<'_> {
    /// Ends the block `before` with the callee's code, and gives the block that follows that.
    fn fill(self, before: BlockId, callee: &Body) -> BlockId {
        let Self { body, call, thrown, allocas } = self;
        let (first_local, first_slot) = (body.locals.len(), body.slots.len());
        body.locals.extend(callee.locals.iter().cloned());
        body.slots.extend(callee.slots.iter().cloned());
        let local = |own: LocalId| LocalId::new(first_local + own.index());
        let returned: Vec<_> =
            call.results.iter().map(|&it| body.slot(body.locals[it].scalar)).collect();
        let after = body.blocks.push_and_get_key(Block::default());
        let block = |own: BlockId| BlockId::new(after.index() + 1 + own.index());
        let own = |op, operands, results| Instruction {
            is_library: true,
            ..call.beside(op, operands, results)
        };
        let marked: FxHashSet<_> = callee
            .instructions()
            .filter(|it| matches!(it.op, Op::Begin))
            .filter_map(|it| it.operands[0].local())
            .collect();
        let objects = callee
            .instructions()
            .filter(|it| matches!(it.op, Op::Alloca(_)))
            .map(|it| it.results[0]);
        let unmarked: Vec<_> = objects.filter(|it| !marked.contains(it)).map(local).collect();

        let start = &mut body.blocks[before];
        for (place, &argument) in call.operands[1..].iter().enumerate() {
            start.instructions.push(own(
                Op::Copy,
                vec![argument],
                vec![local(LocalId::new(place))],
            ));
        }
        start
            .instructions
            .extend(unmarked.iter().map(|&it| own(Op::Begin, vec![it.into()], Vec::new())));
        start.instructions.push(own(Op::Goto, Vec::new(), Vec::new()));
        start.next = vec![block(Body::ENTRY)];

        for original in &callee.blocks {
            let mut copy = Block {
                instructions: Vec::new(),
                next: original.next.iter().copied().map(block).collect(),
            };
            for mut instruction in original.instructions.iter().cloned() {
                for operand in &mut instruction.operands {
                    *operand = operand.local().map_or(*operand, |it| local(it).into());
                }
                instruction.results.iter_mut().for_each(|it| *it = local(*it));
                if let Some(slot) = instruction.slot_mut() {
                    *slot = SlotId::new(first_slot + slot.index());
                }
                if instruction.at.line == 0 {
                    (instruction.at, instruction.owner) = (call.at, call.owner);
                }
                match instruction.op {
                    Op::Alloca(_) => allocas.push(instruction),
                    Op::Return => {
                        let thrown = thrown
                            .filter(|_| instruction.operands.last() == Some(&Operand::truth(true)));
                        for (&slot, &value) in
                            returned.iter().zip(&instruction.operands).filter(|_| thrown.is_none())
                        {
                            copy.instructions.push(own(Op::Set(slot), vec![value], Vec::new()));
                        }
                        copy.instructions.extend(
                            unmarked.iter().map(|&it| own(Op::End, vec![it.into()], Vec::new())),
                        );
                        copy.instructions.push(own(Op::Goto, Vec::new(), Vec::new()));
                        copy.next = vec![thrown.unwrap_or(after)];
                    }
                    _ => copy.instructions.push(instruction),
                }
            }
            body.blocks.push(copy);
        }
        for (place, (&slot, &result)) in returned.iter().zip(&call.results).enumerate() {
            // Each return that has thrown has gone its own way.
            let is_flag = thrown.is_some() && place + 1 == returned.len();
            let (op, operands) = if is_flag {
                (Op::Copy, vec![Operand::truth(false)])
            } else {
                (Op::Get(slot), Vec::new())
            };
            body.blocks[after].instructions.push(own(op, operands, vec![result]));
        }
        after
    }
}
