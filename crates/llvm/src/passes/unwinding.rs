//! Spells out exceptions. A function that may throw has one more result, which each call of it tests. The
//! runtime holds the exception that is in flight, and matches its type.

use super::catchers::Catchers;
use super::throwing::Throwing;
use crate::ir::{
    Access, Block, BlockId, Body, Call, GlobalId, Instruction, LocalId, Op, Operand, Origin,
    Scalar, Signs,
};
use crate::link::{Linked, Role};
use crate::runtime::{self, UNWIND};
use module::Arith;

struct Unwinder<'u> {
    body: &'u mut Body,
    program: &'u Linked,
    catchers: &'u Catchers,
    /// What a function that has thrown returns.
    thrown_results: Vec<Operand>,
}

pub fn spell_out(
    body: &mut Body,
    id: GlobalId,
    program: &Linked,
    throwing: &Throwing,
    catchers: &Catchers,
) {
    let pad_of =
        |block: &Block| matches!(block.instructions.last()?.op, Op::Unwind).then(|| block.next[1]);
    let handlings: Vec<_> = body
        .blocks
        .iter()
        .map(|it| Some(catchers.handling(program, id, body, pad_of(it)?)))
        .collect();
    let passes_on = handlings.iter().flatten().any(|it| it.passes_on);
    let results = program.globals[id].function().map_or(&[][..], |it| &it.results);
    let thrown_results =
        results.iter().map(|&it| Operand::zero(it)).chain([Operand::truth(true)]).collect();
    let mut unwinder = Unwinder { body, program, catchers, thrown_results };
    for (mut current, handling) in unwinder.body.blocks.keys().zip(handlings) {
        let Block { instructions, mut next } = std::mem::take(&mut unwinder.body.blocks[current]);
        let invoked =
            handling.as_ref().and(instructions.iter().rposition(|it| matches!(it.op, Op::Call(_))));
        for (number, mut instruction) in instructions.into_iter().enumerate() {
            let may_throw = throwing.call_may_throw(program, &instruction);
            unwinder.choose_callee(&mut instruction, passes_on);
            match &instruction.op {
                Op::Call(_) if may_throw => {
                    let pad = (invoked == Some(number)).then(|| next[1]);
                    let change = handling.as_ref().filter(|it| pad.is_some() && it.bits != 0);
                    current = unwinder.call(
                        current,
                        instruction,
                        pad,
                        change.map(|it| (it.bits, it.is_barrier)),
                    );
                }
                Op::Land(_) => unwinder.land(current, &instruction),
                Op::Unwind => {
                    next.truncate(1);
                    unwinder.add(current, instruction.beside(Op::Goto, Vec::new(), Vec::new()));
                }
                Op::Resume => {
                    let exception = instruction.operands.first().copied().unwrap_or(Operand::NULL);
                    unwinder.store(current, &instruction, runtime::FLYING, exception);
                    unwinder.leave(current, &instruction);
                }
                Op::Return if throwing.may_throw(id) => {
                    instruction.operands.push(Operand::truth(false));
                    unwinder.add(current, instruction);
                }
                _ => unwinder.add(current, instruction),
            }
        }
        unwinder.body.blocks[current].next = next;
    }
}

impl Unwinder<'_> {
    fn add(&mut self, block: BlockId, instruction: Instruction) {
        self.body.blocks[block].instructions.push(instruction);
    }

    fn compute(
        &mut self,
        block: BlockId,
        at: &Instruction,
        op: Op,
        operands: Vec<Operand>,
        scalar: Scalar,
    ) -> Operand {
        let result = self.body.local(scalar);
        self.add(block, Instruction { is_library: true, ..at.beside(op, operands, vec![result]) });
        result.into()
    }

    fn address(&self, name: &str) -> Operand {
        self.program
            .named(name)
            .map_or(Operand::Undefined(Scalar::Pointer), |id| Operand::Address(id, 0))
    }

    fn store(&mut self, block: BlockId, at: &Instruction, name: &str, value: Operand) {
        let store =
            at.beside(Op::Store(Access::default()), vec![self.address(name), value], Vec::new());
        self.add(block, Instruction { is_library: true, ..store });
    }

    fn leave(&mut self, block: BlockId, at: &Instruction) {
        self.add(block, at.beside(Op::Return, self.thrown_results.clone(), Vec::new()));
    }

    /// Some calls take what is known of a type beforehand.
    fn choose_callee(&self, call: &mut Instruction, passes_on: bool) {
        let Some(callee) = call.callee() else { return };
        let bits_of = |ty: Operand| {
            Operand::bits(
                ty.global().map_or(u64::MAX, |it| self.catchers.bits_of(self.program, it)),
            )
        };
        match (&*self.program.globals[callee].name, &call.operands[1..]) {
            ("__cxa_throw", &[_, ty, _]) => {
                call.operands[0] = self.address(runtime::THROW);
                call.operands.push(bits_of(ty));
            }
            ("__cxa_rethrow", []) if passes_on => call.operands[0] = self.address(runtime::PASS_ON),
            (runtime::IS_REPLACED, &[Operand::Address(function, _)]) => {
                let is_own = self.program.file_of(function).role == Role::User;
                (call.op, call.operands) = (Op::Copy, vec![Operand::Int(32, is_own.into())]);
            }
            (runtime::CATCHERS_OF, &[ty]) => {
                (call.op, call.operands) = (Op::Copy, vec![bits_of(ty)])
            }
            (name, &[ty]) if name.starts_with("llvm.eh.typeid.for") => {
                (call.op, call.operands) = (Op::Copy, vec![selector(ty)])
            }
            _ => {}
        }
    }

    /// Gives the block that follows a return. `change` has the bits that the variable of catchers gets meanwhile,
    /// and whether it loses all others.
    fn call(
        &mut self,
        block: BlockId,
        mut call: Instruction,
        pad: Option<BlockId>,
        change: Option<(u64, bool)>,
    ) -> BlockId {
        let [thrown, returned] =
            [(); 2].map(|()| self.body.blocks.push_and_get_key(Block::default()));
        if let Some((bits, is_barrier)) = change {
            let variable = vec![self.address(runtime::CATCHERS)];
            let old =
                self.compute(block, &call, Op::Load(Access::default()), variable, Scalar::Int(64));
            let kept = if is_barrier { Operand::bits(0) } else { old };
            let new = self.compute(
                block,
                &call,
                Op::Binary(Arith::Or, Signs::Either),
                vec![kept, Operand::bits(bits)],
                Scalar::Int(64),
            );
            self.store(block, &call, runtime::CATCHERS, new);
            self.store(thrown, &call, runtime::CATCHERS, old);
            self.store(returned, &call, runtime::CATCHERS, old);
        }
        match pad {
            Some(_) => self.add(thrown, call.beside(Op::Goto, Vec::new(), Vec::new())),
            None => self.leave(thrown, &call),
        }
        self.body.blocks[thrown].next.extend(pad);
        let has_thrown: LocalId = self.body.local(Scalar::Int(1));
        let test = call.beside(Op::Branch(Origin::Compiler), vec![has_thrown.into()], Vec::new());
        if call.callee().is_some_and(|it| *self.program.globals[it].name == *UNWIND) {
            (call.op, call.operands) = (Op::Copy, vec![Operand::truth(true)]);
        } else if let Op::Call(own) = &mut call.op {
            own.tells_throw = true;
        }
        call.results.push(has_thrown);
        self.add(block, call);
        self.add(block, test);
        self.body.blocks[block].next = vec![thrown, returned];
        returned
    }

    /// The first clause that matches counts, and so is tested last: that leaves its pointer for the handler.
    fn land(&mut self, block: BlockId, pad: &Instruction) {
        let Op::Land(clauses) = &pad.op else { return };
        let flying = vec![self.address(runtime::FLYING)];
        let exception =
            self.compute(block, pad, Op::Load(Access::default()), flying, Scalar::Pointer);
        let choose = |this: &mut Self, ty: Operand, then: Operand, otherwise: Operand| {
            if ty == Operand::NULL {
                return then;
            }
            let operands = vec![this.address(runtime::MATCHES), exception, ty];
            let matches = this.compute(
                block,
                pad,
                Op::Call(Call::default().into()),
                operands,
                Scalar::Int(1),
            );
            this.compute(block, pad, Op::Select, vec![matches, then, otherwise], Scalar::Int(32))
        };
        let (caught, allowed) = pad.operands.split_at(clauses.caught);
        let mut chosen = Operand::Int(32, if clauses.has_filter { -1 } else { 0 });
        for &ty in allowed {
            chosen = choose(self, ty, Operand::Int(32, 0), chosen);
        }
        for &ty in caught.iter().rev() {
            chosen = choose(self, ty, selector(ty), chosen);
        }
        for (&result, value) in pad.results.iter().zip([exception, chosen]) {
            self.add(block, pad.beside(Op::Copy, vec![value], vec![result]));
        }
    }
}

fn selector(ty: Operand) -> Operand {
    Operand::Int(32, ty.global().map_or(1, |id| 2 + id.index() as i128))
}
