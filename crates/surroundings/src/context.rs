//! The surroundings at work on one program.

use crate::program::Program;
use crate::state::State;
use crate::symbol::{Prototype, Symbol};
use builder::{Builder, Building, FunctionState, Level, Lowered, Record, Type, Unsupported, Value};
use module::{Emitter, Function, FunctionId, Instruction, Step};
use std::rc::Rc;

/// It borrows the front end's builder and state, and hands them back for each request.
pub struct Surroundings<'p> {
    pub(crate) out: Builder,
    pub(crate) state: State,
    program: &'p mut dyn Program,
}

impl<'p> Surroundings<'p> {
    pub fn of(program: &'p mut dyn Program) -> Self {
        let mut this = Self { out: Builder::default(), state: State::default(), program };
        this.trade();
        this
    }

    fn trade(&mut self) {
        std::mem::swap(&mut self.out, self.program.out());
        std::mem::swap(&mut self.state, self.program.state());
    }

    pub(crate) fn program<T>(&mut self, request: impl FnOnce(&mut dyn Program) -> T) -> T {
        self.trade();
        let answer = request(self.program);
        self.trade();
        answer
    }

    pub(crate) fn modelled(&mut self, name: &str) -> Option<Symbol> {
        self.program(|program| program.model(name))
    }

    pub(crate) fn prototype(&mut self, function: &Symbol) -> Lowered<Prototype> {
        self.program(|program| program.prototype(function))
    }

    pub(crate) fn call_defined(
        &mut self,
        function: &Symbol,
        arguments: Vec<Value>,
    ) -> Lowered<Value> {
        self.program(|program| program.call(function, arguments))
    }

    /// Calls a model that only some programs get. `None` if this one does not.
    pub(crate) fn call_helper(
        &mut self,
        name: &str,
        arguments: Vec<Value>,
    ) -> Lowered<Option<Value>> {
        self.modelled(name).map(|model| self.call_defined(&model, arguments)).transpose()
    }

    /// Does `work`; where it meets what is not modelled, the execution escapes.
    pub(crate) fn or_escape(&mut self, work: impl FnOnce(&mut Self) -> Lowered<()>) {
        if let Err(Unsupported(what)) = work(self) {
            self.out.escape(&what);
        }
    }

    /// Writes code that only runs go through.
    pub(crate) fn in_runs_only(&mut self, work: impl FnOnce(&mut Self) -> Lowered<()>) {
        let after = self.out.in_runs();
        let level = std::mem::replace(&mut self.out.current.level, Level::Runs);
        self.or_escape(work);
        self.out.current.level = level;
        self.out.enter(after);
    }

    /// Writes the body of one of [`Builder::own_function`], while no other function is being written.
    pub(crate) fn fill_own_function(&mut self, id: FunctionId, work: impl FnOnce(&mut Self)) {
        let out = &mut self.out;
        let resume = (out.cursor, out.owner, out.span, out.called_from.take());
        out.current = FunctionState::default();
        out.owner = id;
        out.cursor = Function::ENTRY;
        out.span = out.module[id][Function::ENTRY].span;
        out.emit(Instruction::Skip);
        work(self);
        let out = &mut self.out;
        out.finish(Step::Return);
        out.finish_function();
        out.current = FunctionState::default();
        (out.cursor, out.owner, out.span, out.called_from) = resume;
    }
}

impl Building for Surroundings<'_> {
    fn out(&mut self) -> &mut Builder {
        &mut self.out
    }

    fn record(&mut self, ty: &Type) -> Lowered<Rc<Record>> {
        self.program(|program| program.record(ty))
    }
}

impl Drop for Surroundings<'_> {
    fn drop(&mut self) {
        self.trade();
    }
}
