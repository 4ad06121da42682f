//! Copies the root in, and its callees: those on the way to the asked function, and small others.

use super::builder::LocalBuilder;
use crate::flowgraph::{Instruction, Step};
use base::numbers::IntType;
use module::{
    Call, Emitter, Expr, Function, FunctionId, NodeId, OBJECT, OFFSET, Overflow, Point, Undefined,
    VarId,
};
use std::collections::VecDeque;

/// No other callee has more nodes.
const LARGEST_COPIED: usize = 200;
const DEEPEST_COPY: usize = 4;

struct Copy {
    of: FunctionId,
    /// The numbers of its first variable and its first node.
    variables: usize,
    nodes: usize,
    /// How many of the question's calls lead to it, if it lies on that way.
    calls_passed: Option<usize>,
    /// How many calls lie between that way and it.
    depth: usize,
    /// Where its return goes on, and the variables that take its results.
    exit: Option<(NodeId, Vec<VarId>)>,
}

#[derive(Default)]
struct Copies {
    unfilled: VecDeque<Copy>,
    /// How many nodes have been copied beside the way.
    nodes: usize,
}

impl Copy {
    fn own(&self, variables: &[VarId]) -> Vec<VarId> {
        variables.iter().map(|variable| VarId::new(self.variables + variable.index())).collect()
    }
}

impl LocalBuilder<'_> {
    pub(super) fn copy_all(&mut self) {
        let module = self.out.module;
        let function = self.question.root();
        self.out.context.point = Point { function, node: Function::ENTRY };
        let root = self.reserve(function, Some(0), 0, None);
        let parameters = root.own(&module[function].parameters);
        self.make_arbitrary(parameters.clone());
        self.assume_values(&parameters);
        self.out.goto(NodeId::new(root.nodes));
        let mut copies = Copies { unfilled: [root].into(), nodes: 0 };
        while let Some(copy) = copies.unfilled.pop_front() {
            self.fill(&copy, &mut copies);
        }
    }

    fn reserve(
        &mut self,
        of: FunctionId,
        calls_passed: Option<usize>,
        depth: usize,
        exit: Option<(NodeId, Vec<VarId>)>,
    ) -> Copy {
        let (variables, nodes) = (self.out.copy_variables(of), self.out.reserve_nodes(of));
        let module = self.out.module;
        for (place, variable) in module[of].variables.iter().enumerate() {
            if variable.ty == OBJECT {
                let size = self.out.variable(&format!("size({})", variable.name), OFFSET);
                self.sizes.insert(VarId::new(variables + place), size);
            }
        }
        Copy { of, variables, nodes, calls_passed, depth, exit }
    }

    fn fill(&mut self, copy: &Copy, copies: &mut Copies) {
        let module = self.out.module;
        let function = &module[copy.of];
        self.is_asked_copy = copy.calls_passed == Some(self.question.calls.len());
        for node in function.node_ids() {
            self.out.context.point = Point { function: copy.of, node };
            if !self.facts.is_passed(self.point()) {
                continue;
            }
            self.out.move_to(NodeId::new(copy.nodes + node.index()));
            let mut step = function[node].step.shifted(copy.variables, copy.nodes);
            self.check_other_kinds(&step);
            if self.may_go_on_after(Undefined::Overflow) {
                step.expressions_mut().into_iter().for_each(|it| self.let_overflow(it));
            }
            match step {
                module::Step::Do(instruction, next) => {
                    self.instruction(instruction, copy, copies);
                    self.out.goto(next);
                }
                module::Step::Branch(condition, then, otherwise) => {
                    self.out.finish(Step::Branch(condition, then, otherwise))
                }
                module::Step::Return => self.leave(copy),
                module::Step::Halt => {}
                module::Step::Escape(escape) if self.is_asked_copy => {
                    for &target in &escape.targets {
                        self.reach_if(Expr::Const(1), target);
                    }
                }
                module::Step::Escape(escape) => self.out.finish(Step::Escape(escape.what)),
            }
        }
    }

    /// A result that does not fit is any number, which covers the wrapped and the unbounded one.
    fn let_overflow(&mut self, expression: &mut Expr) {
        for operand in expression.operands_mut() {
            self.let_overflow(operand);
        }
        let Expr::Arith(op, ty, Overflow::Undefined, operands) = expression.clone() else { return };
        let wide = IntType::signed(ty.bits.max(96));
        let result = self.out.variable("tmp", wide);
        self.out.assign(result, Expr::Arith(op, wide, Overflow::Impossible, operands.clone()));
        let after = self.out.when(Expr::Arith(op, ty, Overflow::Tested, operands));
        self.make_arbitrary(vec![result]);
        self.out.enter(after);
        *expression = result.into();
    }

    /// A kind of undefined behaviour that has no test here stays as open as the abstract interpreter left it.
    fn check_other_kinds(&mut self, step: &module::Step) {
        let tested = step.instruction().map(super::pointers::tested_kinds).unwrap_or_default();
        for kind in Undefined::ALL.into_iter().filter(|kind| !tested.contains(kind)) {
            self.fail_if(Expr::Const(1), kind);
        }
    }

    fn leave(&mut self, copy: &Copy) {
        let Some((next, results)) = &copy.exit else { return };
        for (&to, from) in results.iter().zip(copy.own(&self.out.module[copy.of].results)) {
            self.assign(to, from.into());
        }
        self.out.goto(*next);
    }

    fn instruction(&mut self, instruction: module::Instruction, copy: &Copy, copies: &mut Copies) {
        use module::Instruction::*;
        let written: Vec<_> = instruction.operands().written.into_iter().copied().collect();
        match instruction {
            Skip => {}
            Apart(_) => self.note_write(),
            Start => self.out.emit(Instruction::Start),
            Target(target) => self.reach_if(Expr::Const(1), target),
            Assign(variable, value) => self.assign(variable, value),
            Input(..) | IsUnusual(_) | Unmodelled { .. } | PointerTo { .. } => {
                self.make_arbitrary(written)
            }
            IsRun { to, .. } => self.out.assign(to, 0),
            Require(holds, kind) => {
                self.fail_if(holds.clone().negated(), kind);
                if !self.may_go_on_after(kind) {
                    self.out.require_unchecked(holds, kind);
                }
            }
            Call(callee, call) => self.call(callee, *call, copy, copies),
            CallThrough { .. } => {
                self.make_arbitrary(written);
                self.note_write();
            }
            Foreign(call) => {
                if let Some(target) = call.target {
                    self.reach_if(Expr::Const(1), target);
                }
                self.pass_over(&call.results);
            }
            Memory(operation) => self.operate(*operation),
            Copy(copy) => {
                self.check_bytes(&[&copy.from, &copy.to], &copy.bytes);
                self.note_write();
            }
            Fill(fill) => {
                self.check_bytes(&[&fill.to], &fill.bytes);
                self.note_write();
            }
            // The second return is one of the states that this allows.
            SetJump { .. } => {
                let count = self.out.module[copy.of].variables.len();
                self.make_arbitrary(
                    (0..count).map(|place| VarId::new(copy.variables + place)).collect(),
                );
                self.note_write_of_all();
            }
            LongJump { .. } => self.out.halt(),
        }
    }

    /// Takes a call for what the abstract interpreter knows of it.
    fn pass_over(&mut self, results: &[VarId]) {
        self.note_write();
        self.make_arbitrary(results.to_vec());
        self.assume_values(results);
    }

    fn call(&mut self, callee: FunctionId, call: Call, caller: &Copy, copies: &mut Copies) {
        let declared = &self.out.module[callee];
        let calls_passed = caller
            .calls_passed
            .filter(|&passed| self.question.calls.get(passed) == Some(&self.point()));
        let size = declared.nodes.len();
        let is_affordable = size <= LARGEST_COPIED
            && copies.nodes + size <= self.question.copied_nodes
            && caller.depth < DEEPEST_COPY;
        let is_plain =
            || callee != caller.of && !declared.nodes.iter().any(|node| node.step.is_escape());
        if calls_passed.is_none() && !(is_affordable && is_plain()) {
            return self.pass_over(&call.results);
        }
        let depth = if calls_passed.is_some() { 0 } else { caller.depth + 1 };
        copies.nodes += if calls_passed.is_some() { 0 } else { size };
        let after = self.out.node();
        let copy = self.reserve(
            callee,
            calls_passed.map(|passed| passed + 1),
            depth,
            Some((after, call.results.clone())),
        );
        for (parameter, argument) in copy.own(&declared.parameters).into_iter().zip(call.arguments)
        {
            self.assign(parameter, argument);
        }
        self.out.goto(NodeId::new(copy.nodes));
        self.out.move_to(after);
        self.assume_values(&call.results);
        copies.unfilled.push_back(copy);
    }
}
