//! `longjmp` as returns. It notes which `setjmp` its buffer names, and each call on the way returns at
//! once, until one comes to the function that holds that `setjmp`.

use super::Builder;
use crate::flowgraph::Step;
use base::numbers::IntType;
use module::{
    Access, CallGraph, Cell, Compare, Effect, Emitter, Expr, FunctionId, Instruction, Liveness,
    MemoryOp, Module, NodeId, Point, Pointer, Undefined, VarId,
};

const MARK: IntType = IntType::unsigned(32);

pub struct Unwinding {
    /// Numbered from one.
    landings: Vec<Landing>,
    may_jump: Vec<bool>,
    /// The number of the landing that is being jumped to, or zero; and what it is to return.
    sought: VarId,
    value: VarId,
}

struct Landing {
    point: Point,
    result: VarId,
    next: NodeId,
    /// The variables that are still read, and that C leaves indeterminate.
    indeterminate: Vec<VarId>,
}

/// The numbers of a copy's first variable and first node.
#[derive(Clone, Copy)]
pub struct Start {
    pub variables: usize,
    pub nodes: usize,
}

impl Unwinding {
    /// `None` where that would be wrong: a function without a body may jump too, a recursive function
    /// has several landings at one place, and the objects of the calls that are left do not end.
    pub fn plan(out: &mut Builder) -> Option<Self> {
        let module = out.module;
        let landings = landings(module);
        if landings.is_empty() || module.checks.contains(&Undefined::Bounds) {
            return None;
        }
        let calls = CallGraph::of(module);
        let is_outside = |it: &Instruction| matches!(it, Instruction::Memory(op) if matches!(**op, MemoryOp::Effect(Effect::UseShared, _, _)));
        let calls_outside =
            module.functions.iter().any(|it| it.instructions().any(|(_, it)| is_outside(it)));
        if calls_outside
            || landings.iter().any(|landing| calls.is_recursive(landing.point.function))
        {
            return None;
        }
        let sought = out.global("landing", MARK);
        let value = out.global("longjmp()", IntType::INT);
        out.assign(sought, 0);
        Some(Self { landings, may_jump: may_jump(module, &calls), sought, value })
    }

    /// At a `setjmp`.
    pub fn mark(&self, out: &mut Builder, buffer: Pointer) {
        let place = self.landings.iter().position(|landing| landing.point == out.context.point);
        let number = Expr::Const(place.map_or(0, |place| place as i128 + 1));
        out.memory(MemoryOp::Store {
            access: Access::plain(buffer, Cell::Int(MARK)),
            parts: vec![number],
            initialises: false,
        });
    }

    pub fn jump(&self, out: &mut Builder, buffer: Pointer, value: Expr, start: Start) {
        let number = out.variable("landing", MARK);
        out.memory(MemoryOp::Load(vec![number], Access::plain(buffer, Cell::Int(MARK))));
        out.escape_if(Expr::Var(number).negated(), "a `longjmp` to no `setjmp`");
        out.assign(self.value, value.clone().plus(value.negated()));
        out.assign(self.sought, number);
        self.land_or_return(out, start);
    }

    pub fn after_call(&self, out: &mut Builder, callee: FunctionId, start: Start) {
        if self.may_jump[callee.index()] {
            let after = out.when(Expr::Var(self.sought).is(Compare::NotEqual, 0));
            self.land_or_return(out, start);
            out.move_to(after);
        }
    }

    fn land_or_return(&self, out: &mut Builder, start: Start) {
        let own = |variable: &VarId| VarId::new(start.variables + variable.index());
        for (number, landing) in (1..).zip(&self.landings) {
            if landing.point.function != out.context.point.function {
                continue;
            }
            let next = out.when(Expr::Var(self.sought).is(Compare::Equal, number));
            out.assign(self.sought, 0);
            if !landing.indeterminate.is_empty() {
                let after = out.unusually();
                let writes = landing.indeterminate.iter().map(own).collect();
                out.unmodelled(writes, "a variable that is not volatile, after `longjmp`,", false);
                out.enter(after);
            }
            out.assign(own(&landing.result), self.value);
            out.goto(NodeId::new(start.nodes + landing.next.index()));
            out.move_to(next);
        }
        match out.context.owner {
            Some(owner) => out.finish(Step::Return(owner)),
            None => out.escape("a `longjmp` to a call that has ended"),
        }
    }
}

fn landings(module: &Module) -> Vec<Landing> {
    let mut landings = Vec::new();
    for id in module.function_ids() {
        let function = &module[id];
        for node in function.node_ids() {
            if let module::Step::Do(Instruction::SetJump { result, .. }, next) = function[node].step
            {
                let live = Liveness::of(function, &module.sources, |asked| asked == next);
                let mut indeterminate = function.assigned_after(next);
                indeterminate
                    .retain(|variable| *variable != result && live.at(next).contains(variable));
                landings.push(Landing {
                    point: Point { function: id, node },
                    result,
                    next,
                    indeterminate,
                });
            }
        }
    }
    landings
}

/// For each function, whether a call of it may end in a `longjmp`.
fn may_jump(module: &Module, calls: &CallGraph) -> Vec<bool> {
    let mut may_jump = vec![false; module.functions.len()];
    loop {
        let mut has_changed = false;
        for &function in calls.callees_first() {
            let jumps = module[function].instructions().any(|(node, instruction)| {
                matches!(instruction, Instruction::LongJump { .. })
                    || module.callees(function, node).iter().any(|callee| may_jump[callee.index()])
            });
            has_changed |= std::mem::replace(&mut may_jump[function.index()], jumps) != jumps;
        }
        if !has_changed {
            return may_jump;
        }
    }
}
