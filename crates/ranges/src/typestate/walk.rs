//! Follows a kept state through the nodes that have no other way in.

use super::contexts::{Analysis, ContextId, Failure, KeptId};
use super::state::{Scope, State};
use super::value::Value;
use base::{Budget, Work, burn};
use module::{
    Call, Expr, FunctionId, Instruction, MemoryOp, Module, NodeId, Pointer, SiteId, Step, TableId,
    VarId,
};

/// Such a function may stand for a test: it returns its argument, or ends the program unless that holds.
const TEST: usize = 20;

pub struct Walker<'w, 'a> {
    analysis: &'w mut Analysis<'a>,
    scope: Scope<'w>,
    context: ContextId,
    /// The state that it started from.
    root: KeptId,
    /// The states in which the current node may end, each with the node that follows.
    outcomes: Vec<(NodeId, State)>,
}

impl Walker<'_, '_> {
    pub fn walk(analysis: &mut Analysis, root: KeptId) -> Result<(), Failure> {
        let kept = &analysis.kept[root];
        let context = kept.context;
        let mut pending = vec![(kept.node, kept.state.clone())];
        let id = analysis.contexts[context].function;
        let cells = analysis.cells.clone();
        let plan = analysis.plan(id);
        let goes_on_after_overflow = !analysis.module.ends_at_overflow();
        let scope = Scope { function: &analysis.module[id], cells: &cells, goes_on_after_overflow };
        let mut walker = Walker { analysis, scope, context, root, outcomes: Vec::new() };
        while let Some((node, state)) = pending.pop() {
            burn(Work::TypestateNode, 1);
            walker.step(node, state)?;
            for (next, state) in walker.outcomes.drain(..) {
                if plan.is_kept(next) {
                    walker.analysis.keep(walker.context, next, state);
                } else {
                    pending.push((next, state));
                }
            }
        }
        Ok(())
    }

    fn step(&mut self, node: NodeId, mut state: State) -> Result<(), Failure> {
        let scope = self.scope;
        match &scope.function[node].step {
            Step::Branch(condition, then, otherwise) => {
                for (next, wanted) in [(*then, Value::NOT_ZERO), (*otherwise, Value::ZERO)] {
                    let mut side = state.clone();
                    if side.assume(scope, condition, wanted).is_some() {
                        self.outcomes.push((next, side));
                    }
                }
            }
            Step::Do(Instruction::Call(callee, call), next) => {
                for state in self.split_by_test(state, *callee, call) {
                    self.call(&state, *callee, call, *next);
                }
            }
            Step::Do(Instruction::CallThrough { object, table, call, was_found }, next) => {
                self.call_through(state, object, *table, call, *was_found, *next);
            }
            Step::Do(Instruction::Memory(operation), _) if is_misjudged(operation) => {
                let what = "a test for null after arithmetic on what is no object";
                return Err(Failure::Unmodelled(scope.function[node].span, what.into()));
            }
            Step::Do(instruction, next) => {
                self.perform(&mut state, instruction, node);
                self.outcomes.push((*next, state));
            }
            Step::Escape(escape) => {
                return Err(Failure::Unmodelled(scope.function[node].span, escape.what.clone()));
            }
            Step::Return | Step::Halt => {}
        }
        Ok(())
    }

    fn perform(&mut self, state: &mut State, instruction: &Instruction, node: NodeId) {
        let scope = self.scope;
        match instruction {
            Instruction::Target(target) => self.analysis.is_reached[target.index()] = true,
            Instruction::Assign(variable, value) => {
                state.assign(scope, *variable, state.value(scope, value));
                let mut read = Vec::new();
                value.add_variables(&mut read);
                if !read.is_empty() && !read.contains(variable) {
                    state.define(*variable, node);
                }
            }
            Instruction::IsRun { to, .. } => state.assign(scope, *to, Value::ZERO),
            Instruction::Memory(operation) if self.operate(state, operation, node) => {}
            _ => {
                if let Instruction::Foreign(call) = instruction
                    && let Some(target) = call.target
                {
                    self.analysis.is_reached[target.index()] = true;
                }
                let operands = instruction.operands();
                for &variable in operands.written.into_iter().chain(operands.updated) {
                    state.assign(scope, variable, Value::ANY);
                }
            }
        }
    }

    /// False where no more is known than that it writes its variables.
    fn operate(&self, state: &mut State, operation: &MemoryOp, node: NodeId) -> bool {
        let scope = self.scope;
        match operation {
            MemoryOp::Load(to, access) if !scope.cells.at(access).is_empty() => {
                for (&variable, cell) in to.iter().zip(scope.cells.at(access)) {
                    state.assign(scope, variable, state.cells.get(cell));
                }
                state.define(to[0], node);
            }
            MemoryOp::Store { access, parts, .. } => {
                for (part, cell) in parts.iter().zip(scope.cells.at(access)) {
                    let ty = scope.cells.all[cell].ty;
                    state.cells.set(cell, state.value(scope, part).cast(ty), ty);
                    state.note_writes(scope, |written| written == cell);
                }
            }
            // The number of a site stands for an object of static duration, so no other is exact.
            MemoryOp::Allocate { object, .. } => state.assign(scope, *object, Value::POSITIVE),
            MemoryOp::TestNull(pointer) => {
                if let (false, Expr::Var(object)) = (self.is_plain(state, pointer), &pointer.object)
                {
                    state.assign(scope, *object, Value::ANY);
                }
            }
            _ => return false,
        }
        true
    }

    /// Whether the pointer is null just when its object is.
    fn is_plain(&self, state: &State, pointer: &Pointer) -> bool {
        let lowest = state.value(self.scope, &pointer.object).low;
        lowest > 0 || lowest == 0 && state.value(self.scope, &pointer.offset) == Value::ZERO
    }

    /// A state for each outcome of a test that is an argument, so that what follows the call knows it.
    fn split_by_test(&self, state: State, callee: FunctionId, call: &Call) -> Vec<State> {
        let is_open = |argument: &&Expr| state.value(self.scope, argument) == Value::TRUTH;
        let is_small = self.analysis.module[callee].nodes.len() <= TEST;
        let Some(test) = call.arguments.iter().find(is_open).filter(|_| is_small) else {
            return vec![state];
        };
        let side = |wanted: Value| {
            let mut side = state.clone();
            side.assume(self.scope, test, wanted).map(|()| side)
        };
        [Value::NOT_ZERO, Value::ZERO].into_iter().filter_map(side).collect()
    }

    fn call(&mut self, state: &State, callee: FunctionId, call: &Call, next: NodeId) {
        let scope = self.scope;
        let declared = &self.analysis.module[callee];
        let effects = &scope.cells.effects[callee.index()];
        let mut after = state.clone();
        after.cells.retain(|cell| !effects.written.contains(cell));
        after.note_writes(scope, |cell| effects.written.contains(cell));
        for &result in &call.results {
            after.assign(scope, result, Value::ANY);
        }
        if !self.analysis.follows(callee) {
            return self.outcomes.push((next, after));
        }
        let mut entry = State::default();
        entry.cells = state.cells.clone();
        entry.cells.retain(|cell| effects.touched.contains(cell));
        let arguments: Vec<_> = call.arguments.iter().map(|it| state.value(scope, it)).collect();
        let context = self.analysis.enter(callee, entry, &arguments);
        self.analysis.contexts[context].callers.insert(self.root);
        for &exit in &self.analysis.contexts[context].exits {
            let exit = &self.analysis.kept[exit].state;
            let mut after = after.clone();
            for (cell, value) in exit.cells.iter().filter(|it| effects.written.contains(it.0)) {
                after.cells.set(cell, value, scope.cells.all[cell].ty);
            }
            for (&to, &result) in call.results.iter().zip(&declared.results) {
                after.assign(scope, to, exit.variables.get(result));
            }
            self.outcomes.push((next, after));
        }
    }

    fn call_through(
        &mut self,
        mut state: State,
        object: &Expr,
        table: TableId,
        call: &Call,
        was_found: VarId,
        next: NodeId,
    ) {
        let scope = self.scope;
        let table = &self.analysis.module[table];
        let value = state.value(scope, object);
        let is_meant = |site: SiteId| {
            value.low < 0 || value.includes(Value::exactly(i128::from(site.object())))
        };
        for &(_, callee) in table.iter().filter(|(site, _)| is_meant(*site)) {
            self.call(&state, callee, call, next);
        }
        for (_, after) in &mut self.outcomes {
            after.assign(scope, was_found, Value::exactly(1));
        }
        if !table.iter().any(|(site, _)| value.single() == Some(i128::from(site.object()))) {
            state.assign(scope, was_found, Value::ZERO);
            self.outcomes.push((next, state));
        }
    }
}

/// Whether a test for null may have been folded to the wrong side.
fn is_misjudged(operation: &MemoryOp) -> bool {
    let MemoryOp::TestNull(Pointer { object: Expr::Const(object @ ..=0), offset }) = operation
    else {
        return false;
    };
    offset.constant().is_none_or(|offset| (offset == 0) != (*object == 0))
}

impl<'a> Analysis<'a> {
    pub fn solve(&mut self, budget: &Budget) -> Result<(), Failure> {
        let mut initial = State::default();
        for (id, cell) in self.cells.all.iter().enumerate() {
            initial.cells.set(id, cell.initial, cell.ty);
        }
        self.enter(Module::START, initial, &[]);
        for function in self.called_back.clone() {
            self.enter(function, State::default(), &[]);
        }
        while let Some((.., kept)) = self.pending.pop_first() {
            if budget.is_spent() || self.kept.len() > MOST_KEPT {
                return Err(Failure::TooLong);
            }
            Walker::walk(self, kept)?;
        }
        Ok(())
    }
}

/// It bounds the memory.
pub const MOST_KEPT: usize = 1_000_000;
