//! Entries, calls and returns.

use super::emitter::{Emitter, OWN, signature, words};
use super::services::arguments;
use crate::compiled::runtime::{Runtime, Service};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{InstBuilder, Value};
use module::{
    Call, Expr, Function, FunctionId, Instruction, MemoryOp, Pointer, SiteKind, Step, TableId,
    VarId,
};
use std::mem::offset_of;

/// The interpreter counts a call, and its return.
const STEPS_OF_A_CALL: i64 = 2;

impl Emitter<'_> {
    pub fn enter(&mut self, parameters: &[Value]) {
        let zero = self.constant(0);
        for &variable in self.variables.iter().flatten() {
            self.out.def_var(variable, zero);
        }
        let declared = self.function.parameters.iter().flat_map(|it| &self.variables[it.index()]);
        for (&variable, &value) in declared.zip(parameters) {
            self.out.def_var(variable, value);
        }
        self.note_entry();
        let is_caller = |instruction: &Instruction| {
            matches!(instruction, Instruction::Call(..) | Instruction::CallThrough { .. })
        };
        let has_calls = self.function.instructions().any(|(_, it)| is_caller(it));
        if has_calls {
            let pointer = self.out.ins().get_stack_pointer(I64);
            let limit = self.field(offset_of!(Runtime, stack_limit));
            let has_room = self.out.ins().icmp(IntCC::UnsignedGreaterThan, pointer, limit);
            self.require(has_room, Service::TooDeep);
        }
        self.burn(STEPS_OF_A_CALL);
        self.local_objects =
            self.function.instructions().filter_map(|(_, it)| self.local_made(it)).collect();
        if self.has_landing || !self.local_objects.is_empty() {
            self.outer_locals = Some(self.field(offset_of!(Runtime, locals)));
        }
    }

    fn local_made(&self, instruction: &Instruction) -> Option<VarId> {
        let Instruction::Memory(operation) = instruction else { return None };
        let MemoryOp::Allocate { object, site, .. } = **operation else { return None };
        matches!(self.code.module.site(site).kind, SiteKind::Local | SiteKind::Alloca)
            .then_some(object)
    }

    /// Counts the call, and lists the function at its first. The count never comes back to zero.
    fn note_entry(&mut self) {
        let at = (self.cells.counts.start * size_of::<u32>()) as i32;
        let count = self.out.ins().load(I32, OWN, self.tally, at);
        let more = self.out.ins().iadd_imm_s(count, 1);
        let more = self.out.ins().umax(more, count);
        self.out.ins().store(OWN, more, self.tally, at);
        let (first, after) = (self.out.create_block(), self.out.create_block());
        self.out.set_cold_block(first);
        self.out.ins().brif(count, after, &[], first, &[]);
        self.go_on_in(first);
        let field = offset_of!(Runtime, next_entered);
        let place = self.field(field);
        let number = self.constant(self.id.index() as i64);
        self.out.ins().istore32(OWN, number, place, 0);
        let next = self.out.ins().iadd_imm_s(place, size_of::<u32>() as i64);
        self.out.ins().store(OWN, next, self.runtime, field as i32);
        self.out.ins().jump(after, &[]);
        self.go_on_in(after);
    }

    /// Whether only the ends of the function's own local objects lie between the node and its return.
    pub fn is_before_return(&self) -> bool {
        let mut node = self.node;
        while let Step::Do(Instruction::Memory(operation), next) = &self.function[node].step
            && let MemoryOp::Release {
                pointer: Pointer { object: Expr::Var(object), .. },
                is_free: false,
            } = **operation
            && self.local_objects.contains(&object)
            && *next > node
        {
            node = *next;
        }
        matches!(self.function[node].step, Step::Return)
    }

    pub fn leave(&mut self) {
        let mut results = vec![self.constant(0)];
        if let Some(locals) = self.outer_locals {
            let (point, depth) = (self.point(), self.depth());
            results[0] = self.ask(Service::Leave, point, [locals, depth]);
        }
        for result in &self.function.results {
            for &word in &self.variables[result.index()] {
                results.push(self.out.use_var(word));
            }
        }
        self.out.ins().return_(&results);
    }

    pub fn call_directly(&mut self, callee: FunctionId, call: &Call) -> Option<()> {
        let number = self.constant(callee.index() as i64);
        self.call(&self.code.module[callee], number, call)
    }

    pub fn call_through(
        &mut self,
        object: &Expr,
        table: TableId,
        call: &Call,
        was_found: VarId,
    ) -> Option<()> {
        let module = &*self.code.module;
        let site = self.value(object);
        self.assign_constant(was_found, 0);
        let Some(&(_, first)) = module[table].first() else { return Some(()) };
        if module[table].iter().any(|&(_, other)| shape(&module[other]) != shape(&module[first])) {
            return None;
        }
        let dispatch = self.code.dispatch(table);
        let [within, found, after] = [(); 3].map(|()| self.out.create_block());
        let index = self.out.ins().iadd_imm_s(site, -(dispatch.first_site.object()));
        let count = dispatch.functions.len() as i64;
        let is_within = self.out.ins().icmp_imm_s(IntCC::UnsignedLessThan, index, count);
        self.out.ins().brif(is_within, within, &[], after, &[]);
        self.go_on_in(within);
        let place = self.element(dispatch.functions.as_ptr(), index);
        let entry = self.out.ins().uload32(OWN, place, 0);
        self.out.ins().brif(entry, found, &[], after, &[]);
        self.go_on_in(found);
        self.assign_constant(was_found, 1);
        let number = self.out.ins().iadd_imm_s(entry, -1);
        self.call(&module[first], number, call)?;
        self.out.ins().jump(after, &[]);
        self.go_on_in(after);
        Some(())
    }

    /// The address of an element of a table that the code owns.
    fn element<T>(&mut self, table: *const T, index: Value) -> Value {
        let offset = self.out.ins().imul_imm_s(index, size_of::<T>() as i64);
        self.out.ins().iadd_imm_s(offset, table.expose_provenance() as i64)
    }

    /// Calls the function with that number, which has the shape of `callee`.
    fn call(&mut self, callee: &Function, number: Value, call: &Call) -> Option<()> {
        let mut operands = vec![self.runtime];
        for (place, &parameter) in callee.parameters.iter().enumerate() {
            let argument = call.arguments.get(place).unwrap_or(&Expr::Const(0));
            operands.extend(self.words_of(argument, words(callee[parameter].ty)));
        }
        let place = self.element(self.code.addresses.as_ptr(), number);
        let address = self.out.ins().load(I64, OWN, place, 0);
        let address = self.unless(address, &[address], |emitter| {
            emitter.ask_rarely(Service::Compile, [number; 2]);
            vec![emitter.result(0)]
        });
        let locals = self.locals_for_landing();
        let signature = self.out.import_signature(signature(callee)?);
        let made = self.out.ins().call_indirect(signature, address[0], &operands);
        let given = self.out.inst_results(made).to_vec();
        self.unwind_if(given[0], locals);
        let mut given = given[1..].iter().copied();
        for (&to, &result) in call.results.iter().zip(&callee.results) {
            let ty = callee[result].ty;
            let mut value: Vec<_> = given.by_ref().take(words(ty)).collect();
            if value.len() < self.variables[to.index()].len() {
                value.push(self.upper_word(value[0], ty));
            }
            self.assign(to, &value);
        }
        Some(())
    }

    pub fn long_jump(&mut self, instruction: &Instruction) {
        let locals = self.locals_for_landing();
        self.spill_operands(instruction);
        let point = self.point();
        let is_unwinding = self.ask(Service::Perform, point, [self.runtime; 2]);
        self.unwind_if(is_unwinding, locals);
    }

    fn locals_for_landing(&mut self) -> Option<Value> {
        self.has_landing.then(|| self.field(offset_of!(Runtime, locals)))
    }

    fn unwind_if(&mut self, is_unwinding: Value, locals: Option<Value>) {
        let (cold, after) = (self.out.create_block(), self.out.create_block());
        self.out.set_cold_block(cold);
        self.out.ins().brif(is_unwinding, cold, &[], after, &[]);
        self.go_on_in(cold);
        let operands = [self.point(), locals.unwrap_or_else(|| self.constant(0))];
        self.out.ins().jump(self.exits.unwinding, &arguments(&operands));
        self.go_on_in(after);
    }
}

/// The words of each parameter, and of each result.
fn shape(function: &Function) -> [Vec<usize>; 2] {
    [&function.parameters, &function.results]
        .map(|list| list.iter().map(|&variable| words(function[variable].ty)).collect())
}
