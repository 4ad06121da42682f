//! The ways from the code to the runtime's services, and out of a function whose run has ended.

use super::emitter::{Emitter, OWN, SERVICE_OPERANDS, Signatures, signature, signature_of};
use crate::compiled::code::Code;
use crate::compiled::runtime::{Runtime, Service, packed, serve};
use cranelift_codegen::ir;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, BlockArg, InstBuilder, Signature, UserFuncName, Value};
use cranelift_codegen::isa::CallConv;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use module::{Function, Instruction, Module, Point, Step, VarId};
use std::mem::offset_of;

/// Takes the runtime and the address of the module's start, and calls that.
pub fn doorway(code: &Code) -> ir::Function {
    let start = signature(&code.module[Module::START]);
    forwarding(code, signature_of(code.isa.default_call_conv(), 2, 0), |out, given| {
        let Some(start) = start else { return };
        let mut arguments = vec![given[0]];
        arguments.resize(start.params.len(), out.ins().iconst(I64, 0));
        let start = out.import_signature(start);
        out.ins().call_indirect(start, given[1], &arguments);
    })
}

pub fn detour(code: &Code) -> ir::Function {
    forwarding(code, signature_of(CallConv::PreserveAll, SERVICE_OPERANDS, 0), |out, given| {
        let direct = Signatures::new(code, out).direct;
        let address = out.ins().iconst(I64, address_of_serve());
        out.ins().call_indirect(direct, address, given);
    })
}

fn forwarding(
    code: &Code,
    signature: Signature,
    call: impl FnOnce(&mut FunctionBuilder, &[Value]),
) -> ir::Function {
    let mut function = ir::Function::with_name_signature(UserFuncName::default(), signature);
    let mut context = FunctionBuilderContext::new();
    let mut out = FunctionBuilder::new(&mut function, &mut context);
    let entry = out.create_block();
    out.append_block_params_for_function_params(entry);
    out.switch_to_block(entry);
    let given = out.block_params(entry).to_vec();
    call(&mut out, &given);
    out.ins().return_(&[]);
    out.seal_all_blocks();
    out.finalize(code.isa.frontend_config());
    function
}

fn address_of_serve() -> i64 {
    (serve as *const ()).expose_provenance() as i64
}

impl Emitter<'_> {
    pub fn point(&mut self) -> Value {
        self.constant(packed(Point { function: self.id, node: self.node }))
    }

    /// Calls a service from code that is often run. Gives whether the calls are unwinding.
    pub fn ask(&mut self, service: Service, point: Value, [a, b]: [Value; 2]) -> Value {
        let service = self.constant(service as i64);
        self.ask_for(service, point, [a, b])
    }

    fn ask_for(&mut self, service: Value, point: Value, [a, b]: [Value; 2]) -> Value {
        let address = self.constant(address_of_serve());
        let operands = [self.runtime, service, point, a, b];
        let call = self.out.ins().call_indirect(self.signatures.direct, address, &operands);
        self.out.inst_results(call)[0]
    }

    /// Calls a service from a cold block. It costs the hot ones no register.
    pub fn ask_rarely(&mut self, service: Service, [a, b]: [Value; 2]) {
        let operands = [self.runtime, self.constant(service as i64), self.point(), a, b];
        let address = self.constant(self.code.detour as i64);
        self.out.ins().call_indirect(self.signatures.detour, address, &operands);
    }

    /// Where `is_usual` fails, `rare` is run in a cold block, which asks for a service. Gives the
    /// `usual` values, or else those that `rare` gives.
    pub fn unless(
        &mut self,
        is_usual: Value,
        usual: &[Value],
        rare: impl FnOnce(&mut Self) -> Vec<Value>,
    ) -> Vec<Value> {
        let (cold, after) = (self.out.create_block(), self.out.create_block());
        let joined = usual.iter().map(|_| self.out.append_block_param(after, I64)).collect();
        self.out.set_cold_block(cold);
        self.out.ins().brif(is_usual, after, &arguments(usual), cold, &[]);
        self.go_on_in(cold);
        let values = rare(self);
        self.resume(after, &values);
        self.go_on_in(after);
        joined
    }

    /// Ends a cold block that has asked for a service.
    pub fn resume(&mut self, after: Block, values: &[Value]) {
        let is_unwinding = self.field(offset_of!(Runtime, is_unwinding));
        self.out.ins().brif(is_unwinding, self.exits.abrupt, &[], after, &arguments(values));
    }

    pub fn result(&mut self, index: usize) -> Value {
        self.field(offset_of!(Runtime, results) + index * size_of::<i64>())
    }

    pub fn leave_if(&mut self, is_unwinding: Value) {
        let after = self.out.create_block();
        self.out.ins().brif(is_unwinding, self.exits.abrupt, &[], after, &[]);
        self.go_on_in(after);
    }

    /// The run ends by `service` unless the condition holds.
    pub fn require(&mut self, holds: Value, service: Service) {
        let (cold, after) = (self.out.create_block(), self.out.create_block());
        self.out.set_cold_block(cold);
        self.out.ins().brif(holds, after, &[], cold, &[]);
        self.go_on_in(cold);
        self.end(service);
        self.go_on_in(after);
    }

    pub fn end(&mut self, service: Service) {
        let operands = [self.constant(service as i64), self.point()];
        self.out.ins().jump(self.exits.ending, &arguments(&operands));
    }

    /// Takes so many steps.
    pub fn burn(&mut self, steps: i64) {
        let fuel = self.field(offset_of!(Runtime, fuel));
        let fuel = self.out.ins().iadd_imm_s(fuel, -steps);
        self.out.ins().store(OWN, fuel, self.runtime, offset_of!(Runtime, fuel) as i32);
        let is_left = self.out.ins().icmp_imm_s(IntCC::SignedGreaterThanOrEqual, fuel, 0);
        self.unless(is_left, &[], |emitter| {
            emitter.ask_rarely(Service::Refuel, [emitter.runtime; 2]);
            Vec::new()
        });
    }

    /// Has the interpreter do the node's instruction.
    pub fn interpret(&mut self, instruction: &Instruction) {
        self.spill_operands(instruction);
        let is_landing = matches!(instruction, Instruction::SetJump { .. });
        let depth = if is_landing { self.depth() } else { self.runtime };
        let point = self.point();
        let is_unwinding = self.ask(Service::Perform, point, [depth; 2]);
        self.leave_if(is_unwinding);
        self.reload_results(instruction);
    }

    /// The same, where `is_usual` fails. Otherwise the variables keep their values.
    pub fn interpret_unless(&mut self, is_usual: Value, instruction: &Instruction) {
        self.unless(is_usual, &[], |emitter| {
            emitter.interpret_rarely(instruction);
            Vec::new()
        });
    }

    pub fn interpret_rarely(&mut self, instruction: &Instruction) {
        self.spill_operands(instruction);
        self.ask_rarely(Service::Perform, [self.runtime; 2]);
        self.reload_results(instruction);
    }

    pub fn spill_operands(&mut self, instruction: &Instruction) {
        let operands = instruction.operands();
        let mut read: Vec<_> = operands.updated.into_iter().copied().collect();
        for expr in operands.read {
            expr.add_variables(&mut read);
        }
        self.spill(read);
    }

    /// Puts variables where the interpreter finds them.
    pub fn spill(&mut self, mut variables: Vec<VarId>) {
        variables.sort_unstable();
        variables.dedup();
        let registers = self.field(offset_of!(Runtime, registers));
        for variable in variables {
            for (half, word) in self.words_of(&variable.into(), 2).into_iter().enumerate() {
                self.out.ins().store(OWN, word, registers, register(variable, half));
            }
        }
    }

    fn reload_results(&mut self, instruction: &Instruction) {
        for &variable in instruction.operands().written {
            let registers = self.field(offset_of!(Runtime, registers));
            for (half, &word) in self.variables[variable.index()].iter().enumerate() {
                let value = self.out.ins().load(I64, OWN, registers, register(variable, half));
                self.out.def_var(word, value);
            }
        }
    }

    /// The same throughout a call, and greater in its callees.
    pub fn depth(&mut self) -> Value {
        let pointer = self.out.ins().get_frame_pointer(I64);
        self.out.ins().bnot(pointer)
    }

    pub fn fill_exits(&mut self) {
        self.node = Function::ENTRY;
        self.out.switch_to_block(self.exits.ending);
        let given = self.out.block_params(self.exits.ending).to_vec();
        self.ask_for(given[0], given[1], [self.runtime; 2]);
        self.out.ins().jump(self.exits.abrupt, &[]);

        self.out.switch_to_block(self.exits.unwinding);
        let given = self.out.block_params(self.exits.unwinding).to_vec();
        let depth = self.depth();
        let is_unwinding = self.ask(Service::Unwind, given[0], [given[1], depth]);
        if self.has_landing {
            self.leave_if(is_unwinding);
            self.land();
        }
        self.out.ins().jump(self.exits.abrupt, &[]);

        self.out.switch_to_block(self.exits.abrupt);
        let results = vec![self.constant(1); self.out.func.signature.returns.len()];
        self.out.ins().return_(&results);
    }

    /// Goes on after the `setjmp` that the service has named.
    fn land(&mut self) {
        let (resume, value) = (self.result(0), self.result(1));
        self.burn(1);
        for node in &self.function.nodes {
            let Step::Do(Instruction::SetJump { result, .. }, next) = node.step else { continue };
            let Some(block) = self.blocks[next.index()] else { continue };
            let (here, elsewhere) = (self.out.create_block(), self.out.create_block());
            let is_here = self.out.ins().icmp_imm_s(IntCC::Equal, resume, next.index() as i64);
            self.out.ins().brif(is_here, here, &[], elsewhere, &[]);
            self.go_on_in(here);
            self.assign(result, &[value]);
            self.out.ins().jump(block, &[]);
            self.go_on_in(elsewhere);
        }
    }
}

pub fn arguments(values: &[Value]) -> Vec<BlockArg> {
    values.iter().copied().map(BlockArg::Value).collect()
}

/// Where one half of a variable lies among the interpreter's registers.
fn register(variable: VarId, half: usize) -> i32 {
    (variable.index() * size_of::<i128>() + half * size_of::<i64>()) as i32
}
