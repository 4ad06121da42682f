//! The check that no recursion and no array takes the stack past its usual size.
//!
//! How large a frame is depends on the compiler. So each function gets two further parameters: the
//! least and the most that the calls under way can take in an unoptimised build. An input has to take
//! the least past the limit, and a proof has to keep the most within it.

use super::editor::Editor;
use super::{
    Arith, CallGraph, Compare, Construct, Emitter, Expr, Function, FunctionId, Hazard, Instruction,
    MemoryOp, Module, NodeId, OBJECT, Point, SiteKind, Step, Target, TargetId, TargetKind,
    Undefined, VarId,
};
use base::numbers::IntType;
use rustc_hash::FxHashMap;

const LIMIT: i128 = 8 << 20;
/// For the environment, the start-up code and the C library's own frames.
const RESERVE: i128 = 256 << 10;
/// Where all frames together come near the limit, an object of this size is checked.
const LARGE: i128 = 1 << 10;

/// The most that a compiler adds to a block of `alloca`.
const ALLOCA_PADDING: i128 = 32;

/// In bytes.
#[derive(Clone, Copy)]
struct Frame {
    least: i128,
    most: i128,
}

/// What one function's checks and calls need.
struct Plan {
    frame: Frame,
    /// What the callers take, at least and at most.
    below: [Expr; 2],
    /// For each node that makes an object of variable size, the variable that holds it.
    variable: FxHashMap<NodeId, VarId>,
    /// What the blocks of `alloca` may have been rounded up by.
    padding: VarId,
    targets: FxHashMap<NodeId, TargetId>,
    /// What the frames that have no check can add.
    slack: i128,
}

impl Module {
    pub fn check_stack(&mut self) {
        let frames: Vec<_> = self.functions.iter().map(|function| self.frame(function)).collect();
        let total: i128 = frames.iter().map(|frame| frame.most).sum();
        let large = if total > LIMIT / 2 { LARGE } else { i128::MAX };
        let calls = CallGraph::of(self);
        let is_checked = |&point: &Point| {
            let recurs = || {
                let callees = self.callees(point.function, point.node);
                calls.is_recursive(point.function)
                    && callees.iter().any(|&it| calls.is_recursive(it))
            };
            match self.made_on_stack(self.step(point)) {
                _ if self[point.function].called_from.is_some() => false,
                Some(_) => fixed_bytes(self.step(point)).is_none_or(|bytes| bytes >= large),
                None => recurs(),
            }
        };
        let checked: Vec<_> = self.points().filter(is_checked).collect();
        if checked.is_empty() {
            return;
        }
        let fixed = |&point: &Point| fixed_bytes(self.step(point));
        let slack = RESERVE + total - checked.iter().filter_map(fixed).sum::<i128>();
        let mut targets = vec![FxHashMap::default(); self.functions.len()];
        for point in checked {
            targets[point.function.index()].insert(point.node, self.stack_target(point));
        }
        for (id, targets) in self.function_ids().zip(targets) {
            self.thread_stack(id, frames[id.index()], targets, slack);
        }
    }

    /// The bytes of the local object that a step makes.
    fn made_on_stack<'s>(&self, step: &'s Step) -> Option<&'s Expr> {
        let Instruction::Memory(operation) = step.instruction()? else { return None };
        match &**operation {
            MemoryOp::Renew { bytes, .. } => Some(bytes),
            MemoryOp::Allocate { site, bytes, .. } if self.site(*site).kind == SiteKind::Alloca => {
                Some(bytes)
            }
            _ => None,
        }
    }

    fn alignment_on_stack(&self, step: &Step) -> i128 {
        match step.instruction() {
            Some(Instruction::Memory(it)) if let MemoryOp::Renew { site, .. } = **it => {
                self.site(site).alignment.into()
            }
            _ => 0,
        }
    }

    /// GCC lets the objects of different blocks share their place, so only the largest is sure to count.
    fn frame(&self, function: &Function) -> Frame {
        /// The return address and the frame pointer.
        const LINK_WORDS: i128 = 2;
        /// Saved registers, a canary, and what is passed on the stack.
        const OVERHEAD: i128 = 128;
        const SLOT: i128 = 16;
        let objects = function.nodes.iter().filter_map(|node| fixed_bytes(&node.step));
        let alignments = function.nodes.iter().map(|node| self.alignment_on_stack(&node.step));
        let word = i128::from(self.interface.pointer_bytes);
        let numbers = function.variables.iter().filter(|variable| variable.declared);
        let declared = numbers.map(|variable| u64::from(variable.ty.bits / 8)).max().unwrap_or(0);
        let values = function.variables.iter().filter(|variable| variable.ty != OBJECT).count();
        Frame {
            least: LINK_WORDS * word + i128::from(declared) + objects.clone().max().unwrap_or(0),
            most: OVERHEAD
                + SLOT * values as i128
                + objects.map(|bytes| bytes + SLOT).sum::<i128>()
                + 2 * alignments.sum::<i128>()
                + i128::from(function.temporary_bytes),
        }
    }

    fn stack_target(&mut self, point: Point) -> TargetId {
        let (span, kind) = (self.span_of(point), Undefined::Stack);
        let function = self[point.function].name.clone();
        *self.check_targets.entry(Hazard::new(span, kind)).or_insert_with(|| {
            let description = kind.description().into();
            self.targets.push(Target {
                span,
                function,
                description,
                kind: TargetKind::Undefined(kind),
            });
            TargetId::new(self.targets.len() - 1)
        })
    }

    fn thread_stack(
        &mut self,
        id: FunctionId,
        frame: Frame,
        targets: FxHashMap<NodeId, TargetId>,
        slack: i128,
    ) {
        let mut made = FxHashMap::default();
        for &node in targets.keys() {
            made.extend(
                self.made_on_stack(&self[id][node].step).map(|bytes| (node, bytes.clone())),
            );
        }
        let function = &mut self[id];
        let mut below = [Expr::Const(0), Expr::Const(0)];
        if id != Self::START {
            for (own, name) in below.iter_mut().zip(["least(stack)", "most(stack)"]) {
                let parameter = function.add_variable(name, IntType::I64);
                function.parameters.push(parameter);
                *own = parameter.into();
            }
        }
        let is_variable =
            |node: &NodeId| made.contains_key(node) && fixed_bytes(&function[*node].step).is_none();
        let of_variable_size: Vec<_> = function.node_ids().filter(is_variable).collect();
        let variable = of_variable_size
            .into_iter()
            .map(|node| (node, function.add_variable("size", IntType::I64)))
            .collect();
        let padding = function.add_variable("padding", IntType::I64);
        let plan = Plan { frame, below, variable, padding, targets, slack };
        let is_call = |node: NodeId| {
            matches!(
                function[node].step.instruction(),
                Some(Instruction::Call(..) | Instruction::CallThrough { .. })
            )
        };
        let is_changed = |&node: &NodeId| {
            node == Function::ENTRY || is_call(node) || plan.targets.contains_key(&node)
        };
        let nodes: Vec<_> = function.node_ids().filter(is_changed).collect();
        function.edit(&nodes, |out, node, step| plan.rewrite(out, node, step, made.get(&node)));
    }
}

/// Of a local object that is a part of its frame. A block of `alloca` is none, since a loop adds one each time.
fn fixed_bytes(step: &Step) -> Option<i128> {
    let Instruction::Memory(operation) = step.instruction()? else { return None };
    let MemoryOp::Renew { bytes, .. } = &**operation else { return None };
    bytes.constant()
}

impl Plan {
    fn rewrite(&self, out: &mut Editor, node: NodeId, mut step: Step, made: Option<&Expr>) {
        if node == Function::ENTRY {
            out.assign(self.padding, 0);
            for &size in self.variable.values() {
                out.assign(size, 0);
            }
        }
        let mut least = self.below[0].clone().plus(self.frame.least);
        if let (Some(&size), Some(bytes)) = (self.variable.get(&node), made) {
            let fits =
                Expr::compare(Compare::AtMost, IntType::signed(128), bytes.clone(), LIMIT.into());
            out.emit(Instruction::Require(fits, Undefined::Stack));
            // The blocks of `alloca` add up, and a variable array takes the place of the last.
            let is_array = matches!(&step, Step::Do(Instruction::Memory(it), _) if matches!(**it, MemoryOp::Renew { .. }));
            let earlier = if is_array { Expr::Const(0) } else { size.into() };
            out.assign(size, earlier.exact(Arith::Add, bytes.clone()));
            least = least.plus(size);
            if !is_array {
                out.assign(self.padding, Expr::Var(self.padding).plus(ALLOCA_PADDING));
            }
        }
        let fixed = self.below[1].clone().plus(self.frame.most).plus(self.padding);
        let most = self.variable.values().fold(fixed, |sum, &size| sum.plus(size));
        if let Some(&target) = self.targets.get(&node) {
            out.emit(Instruction::Require(
                least.clone().is(Compare::AtMost, LIMIT),
                Undefined::Stack,
            ));
            let after = out.unusually();
            let fits = out.when(Expr::Const(LIMIT - self.slack).is(Compare::Less, most.clone()));
            out.unmodelled(Vec::new(), Construct::Frames);
            out.emit(Instruction::Target(target));
            out.enter(fits);
            out.enter(after);
        }
        if let Step::Do(Instruction::Call(_, call) | Instruction::CallThrough { call, .. }, _) =
            &mut step
        {
            call.arguments.extend([least, most]);
        }
        out.finish(step);
    }
}
