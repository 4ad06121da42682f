//! From a function of the module to Cranelift's form.
//!
//! A variable is one 64-bit word, or two where its type is wider. A function takes the runtime and its
//! parameters. It gives whether the calls are unwinding, and its results.

mod accesses;
mod blocks;
mod calls;
mod emitter;
mod expressions;
mod services;
mod variables;

pub use services::{detour, doorway};

use super::code::Code;
use super::plan::measured;
use super::runtime::{Runtime, Service};
use cranelift_codegen::ir;
use cranelift_codegen::ir::types::{I8, I32, I64};
use cranelift_codegen::ir::{Block, InstBuilder, UserFuncName, Value};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext, Switch};
use emitter::{Emitter, Exits, OWN, Signatures, signature};
use module::{Case, Expr, Function, FunctionId, Instruction, NodeId, SourceKind, Step, VarId};
use std::mem::offset_of;

/// `None` for a function that compiled code cannot stand for.
pub fn function(code: &Code, id: FunctionId) -> Option<ir::Function> {
    let function = &code.module[id];
    let signature = signature(function)?;
    let mut compiled = ir::Function::with_name_signature(UserFuncName::default(), signature);
    let mut context = FunctionBuilderContext::new();
    let mut out = FunctionBuilder::new(&mut compiled, &mut context);
    let entry = out.create_block();
    out.append_block_params_for_function_params(entry);
    out.switch_to_block(entry);
    out.seal_block(entry);
    let parameters = out.block_params(entry).to_vec();
    let runtime = parameters[0];
    let leaders = leaders(function);
    let variables = variables::declare(function, &leaders, &mut out);
    let mut emitter = Emitter {
        code,
        id,
        function,
        cells: &code.plan.functions[id.index()],
        variables,
        blocks: leaders.into_iter().map(|leads| leads.then(|| out.create_block())).collect(),
        node: Function::ENTRY,
        runtime,
        windows: out.ins().load(I64, OWN, runtime, offset_of!(Runtime, windows) as i32),
        tally: out.ins().load(I64, OWN, runtime, offset_of!(Runtime, cells) as i32),
        outer_locals: None,
        local_objects: Vec::new(),
        has_landing: function.has_landing(),
        exits: Exits::new(&mut out),
        signatures: Signatures::new(code, &mut out),
        out,
    };
    emitter.enter(&parameters[1..]);
    emitter.body()?;
    emitter.fill_exits();
    emitter.out.seal_all_blocks();
    emitter.out.finalize(code.isa.frontend_config());
    Some(compiled)
}

/// For each node, whether the code comes to it in another way than from the node before.
fn leaders(function: &Function) -> Vec<bool> {
    let mut leads = vec![false; function.nodes.len()];
    leads[Function::ENTRY.index()] = true;
    for node in function.node_ids() {
        let step = &function[node].step;
        for next in step.successors() {
            let is_plain =
                !matches!(step, Step::Branch(..) | Step::Do(Instruction::SetJump { .. }, _));
            leads[next.index()] |= !is_plain || next.index() != node.index() + 1;
        }
    }
    leads
}

impl Emitter<'_> {
    fn body(&mut self) -> Option<()> {
        let mut is_open = true;
        for node in self.function.node_ids() {
            self.node = node;
            if let Some(block) = self.blocks[node.index()] {
                if is_open {
                    self.out.ins().jump(block, &[]);
                }
                self.out.switch_to_block(block);
            } else if !is_open {
                // No edge leads here.
                continue;
            }
            is_open = false;
            match &self.function[node].step {
                Step::Do(instruction, next) => {
                    self.instruction(instruction)?;
                    is_open = next.index() == node.index() + 1;
                    if !is_open {
                        self.go_to(*next)?;
                    }
                }
                Step::Branch(..) if let Some(cases) = self.cells.switches.get(&node) => {
                    self.switch(cases)?
                }
                Step::Branch(condition, then, otherwise) => {
                    self.branch(condition, [*then, *otherwise])?
                }
                Step::Return => self.leave(),
                Step::Halt | Step::Escape(_) => self.end(Service::End),
            }
        }
        Some(())
    }

    fn go_to(&mut self, next: NodeId) -> Option<()> {
        if next <= self.node {
            self.burn(1);
        }
        self.out.ins().jump(self.blocks[next.index()]?, &[]);
        Some(())
    }

    fn branch(&mut self, condition: &Expr, successors: [NodeId; 2]) -> Option<()> {
        let holds = self.watched_truth(condition);
        let sides = [self.out.create_block(), self.out.create_block()];
        self.out.ins().brif(holds, sides[0], &[], sides[1], &[]);
        for (side, next) in successors.into_iter().enumerate() {
            self.go_on_in(sides[side]);
            self.count(self.cells.count_of[&self.node] + side);
            self.go_to(next)?;
        }
        Some(())
    }

    fn switch(&mut self, cases: &[Case]) -> Option<()> {
        let (first, last) = (cases.first()?, cases.last()?);
        let mut sides: Vec<_> = cases.iter().map(|case| (case.test, 0, case.then)).collect();
        sides.push((last.test, 1, last.otherwise));
        let blocks: Vec<_> = sides.iter().map(|_| self.out.create_block()).collect();
        let mut switch = Switch::new();
        for (case, &block) in cases.iter().zip(&blocks) {
            switch.set_entry(case.value.into(), block);
        }
        for later in &cases[1..] {
            self.blocks[later.test.index()] = None;
        }
        let value = self.value(&first.variable.into());
        switch.emit(&mut self.out, value, *blocks.last()?);
        for ((test, side, next), block) in sides.into_iter().zip(blocks) {
            self.node = test;
            self.go_on_in(block);
            self.count(self.cells.count_of[&test] + side);
            self.go_to(next)?;
        }
        Some(())
    }

    fn instruction(&mut self, instruction: &Instruction) -> Option<()> {
        match instruction {
            Instruction::Skip | Instruction::Start => {}
            Instruction::Assign(to, value) => {
                let words = self.words_of(value, self.variables[to.index()].len());
                self.assign(*to, &words);
            }
            Instruction::IsUnusual(to) => self.assign_constant(*to, 0),
            Instruction::IsRun { to, .. } => self.assign_constant(*to, 1),
            Instruction::Require(condition, _) => {
                let holds = self.watched_truth(condition);
                self.require(holds, Service::End);
            }
            Instruction::Target(target) => {
                if let Some(&cell) = self.cells.count_of.get(&self.node) {
                    self.count(cell);
                }
                if !self.code.is_for_coverage {
                    let stop_at = self.field(offset_of!(Runtime, stop_at));
                    let stops = self.out.ins().load(I8, OWN, stop_at, target.index() as i32);
                    let goes_on = self.is_zero(stops);
                    self.require(goes_on, Service::End);
                }
            }
            Instruction::Input(to, source)
                if self.code.module[*source].kind == SourceKind::Uninitialised =>
            {
                self.take_junk(*to, instruction);
            }
            Instruction::Call(callee, call) => self.call_directly(*callee, call)?,
            Instruction::CallThrough { object, table, call, was_found } => {
                self.call_through(object, *table, call, *was_found)?;
            }
            Instruction::LongJump { .. } => self.long_jump(instruction),
            Instruction::Memory(operation) => self.operate(operation, instruction),
            Instruction::Copy(copy) if let Some(pieces) = self.pieces(&copy.bytes) => {
                self.copy(copy, &pieces, instruction);
            }
            Instruction::Fill(fill) if let Some(pieces) = self.pieces(&fill.bytes) => {
                self.fill(fill, &pieces, instruction);
            }
            Instruction::PointerTo { to, number, .. }
                if self.code.module.interface.pointer_bytes == 8 =>
            {
                let address = self.value(number);
                self.assign_pointer(to, address);
            }
            Instruction::Copy(_) | Instruction::Fill(_) => {
                self.interpret(instruction);
                if self.cells.gap_of.contains_key(&self.node) {
                    let room = self.result(0);
                    self.note_gap(room);
                }
            }
            Instruction::Input(..)
            | Instruction::Unmodelled { .. }
            | Instruction::Foreign(_)
            | Instruction::Apart(_)
            | Instruction::PointerTo { .. }
            | Instruction::SetJump { .. } => self.interpret(instruction),
        }
        Some(())
    }

    /// A variable is declared with no value.
    fn take_junk(&mut self, to: VarId, instruction: &Instruction) {
        self.assign_constant(to, 0);
        let is_zero = self.field(offset_of!(Runtime, is_junk_zero));
        self.interpret_unless(is_zero, instruction);
    }

    /// The truth of the node's condition, with its gap noted if that is watched.
    fn watched_truth(&mut self, condition: &Expr) -> Value {
        let holds = self.truth(condition);
        if self.cells.gap_of.contains_key(&self.node)
            && let Some([a, b]) = measured(self.function, condition)
        {
            let (a, b) = (self.value(a), self.value(b));
            let difference = self.out.ins().isub(a, b);
            let gap = self.out.ins().iabs(difference);
            self.note_gap(gap);
        }
        holds
    }

    fn note_gap(&mut self, gap: Value) {
        let at = (self.cells.gap_of[&self.node] * size_of::<u32>()) as i32;
        let least = self.out.ins().uload32(OWN, self.tally, at);
        let least = self.out.ins().umin(least, gap);
        self.out.ins().istore32(OWN, least, self.tally, at);
    }

    fn count(&mut self, cell: usize) {
        let at = (cell * size_of::<u32>()) as i32;
        let count = self.out.ins().load(I32, OWN, self.tally, at);
        let count = self.out.ins().iadd_imm_s(count, 1);
        self.out.ins().store(OWN, count, self.tally, at);
    }

    fn assign(&mut self, to: VarId, words: &[Value]) {
        for (&variable, &word) in self.variables[to.index()].iter().zip(words) {
            self.out.def_var(variable, word);
        }
    }

    fn assign_constant(&mut self, to: VarId, value: i64) {
        let words = [self.constant(value), self.constant(0)];
        self.assign(to, &words);
    }

    fn constant(&mut self, value: i64) -> Value {
        self.out.ins().iconst(I64, value)
    }

    /// A field of the runtime.
    fn field(&mut self, offset: usize) -> Value {
        self.out.ins().load(I64, OWN, self.runtime, offset as i32)
    }

    /// For a block to which all the edges have been made.
    fn go_on_in(&mut self, block: Block) {
        self.out.seal_block(block);
        self.out.switch_to_block(block);
    }
}
