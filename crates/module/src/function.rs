//! A function: a graph of nodes over variables of its own.

use super::{Expr, FunctionId, Instruction, NodeId, Span, TargetId, Undefined, VarId, indexed};
use crate::Effect;
use crate::cause::Cause;
use crate::memory::MemoryOp;
use base::numbers::IntType;

#[derive(Clone, Default)]
pub struct Function {
    pub name: String,
    /// In reverse postorder, so the entry is first.
    pub nodes: Vec<Node>,
    /// A pointer is two in a row: its object and its offset.
    pub variables: Vec<Variable>,
    /// No instruction assigns them.
    pub parameters: Vec<VarId>,
    pub results: Vec<VarId>,
    /// The objects of the pointer variables that the source declares.
    pub named_pointers: Vec<VarId>,
    /// A library model is lowered for each place that calls it, since its faults are reported there.
    pub called_from: Option<Span>,
    /// How many nodes its syntax tree has.
    pub weight: usize,
    /// The bytes of the structs that a compiler may copy to its frame, though the module does not.
    pub temporary_bytes: u64,
}

#[derive(Clone, Debug)]
pub struct Node {
    pub step: Step,
    pub span: Span,
}

/// A node of some function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Point {
    pub function: FunctionId,
    pub node: NodeId,
}

#[derive(Clone, Debug)]
pub enum Step {
    Do(Instruction, NodeId),
    /// To the first node if the condition is not zero, else to the second.
    Branch(Expr, NodeId, NodeId),
    Return,
    Halt,
    Escape(Box<Escape>),
}

/// A construct that is not modelled. It may write anything, call any function, and return.
#[derive(Clone, Debug)]
pub struct Escape {
    pub what: Cause,
    /// Those of its own function that may follow.
    pub targets: Vec<TargetId>,
    /// Whether it may also change what other code means, as a thread or a locale does.
    pub is_pervasive: bool,
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    pub ty: IntType,
    pub is_offset: bool,
    /// Whether the source declares it under this name.
    pub declared: bool,
}

indexed!(Function, NodeId, nodes, Node);
indexed!(Function, VarId, variables, Variable);

impl Function {
    pub const ENTRY: NodeId = NodeId::new(0);

    pub fn node_ids(&self) -> impl DoubleEndedIterator<Item = NodeId> + use<> {
        (0..self.nodes.len()).map(NodeId::new)
    }

    pub fn instructions(&self) -> impl Iterator<Item = (NodeId, &Instruction)> {
        self.node_ids().filter_map(|node| Some((node, self[node].step.instruction()?)))
    }

    pub fn predecessors(&self) -> Vec<Vec<NodeId>> {
        let mut before = vec![Vec::new(); self.nodes.len()];
        for node in self.node_ids() {
            for next in self[node].step.successors() {
                before[next.index()].push(node);
            }
        }
        before
    }

    /// Whether a `longjmp` may come back into it.
    pub fn has_landing(&self) -> bool {
        self.instructions()
            .any(|(_, instruction)| matches!(instruction, Instruction::SetJump { .. }))
    }

    /// For each node, whether it may lie on a cycle: between the ends of an edge that leads back.
    pub fn repeated_nodes(&self) -> Vec<bool> {
        let mut repeated = vec![false; self.nodes.len()];
        let mut earliest = usize::MAX;
        for node in self.node_ids().rev() {
            for next in self[node].step.successors() {
                earliest = earliest.min(next.index());
            }
            repeated[node.index()] = earliest <= node.index();
        }
        repeated
    }

    /// For each node, whether it leads back to `head` through nodes that come after that.
    pub fn loop_body(&self, head: NodeId) -> Vec<bool> {
        self.body_among(head, &self.predecessors())
    }

    fn body_among(&self, head: NodeId, predecessors: &[Vec<NodeId>]) -> Vec<bool> {
        let mut body = vec![false; self.nodes.len()];
        let mut pending = predecessors[head.index()].clone();
        while let Some(node) = pending.pop() {
            if node >= head && !std::mem::replace(&mut body[node.index()], true) {
                pending.extend(&predecessors[node.index()]);
            }
        }
        body
    }

    /// For each node, the head of the innermost loop that it lies in.
    pub fn loop_heads(&self) -> Vec<Option<NodeId>> {
        let predecessors = self.predecessors();
        let mut heads = vec![None; self.nodes.len()];
        for head in self
            .node_ids()
            .filter(|&head| predecessors[head.index()].iter().any(|&from| from >= head))
        {
            for (own, is_within) in heads.iter_mut().zip(self.body_among(head, &predecessors)) {
                if is_within {
                    *own = Some(head);
                }
            }
        }
        heads
    }

    /// For each node, whether proofs come to it.
    pub fn nodes_for_proofs(&self) -> Vec<bool> {
        let mut reached = vec![false; self.nodes.len()];
        let mut pending = vec![Self::ENTRY];
        while let Some(node) = pending.pop() {
            if std::mem::replace(&mut reached[node.index()], true) {
                continue;
            }
            match self[node].step {
                Step::Do(Instruction::IsRun { .. }, test)
                    if let Step::Branch(_, _, otherwise) = self[test].step =>
                {
                    reached[test.index()] = true;
                    pending.push(otherwise);
                }
                ref step => pending.extend(step.successors()),
            }
        }
        reached
    }

    /// The variables that may be assigned after a node. A `longjmp` to it leaves them indeterminate.
    pub fn assigned_after(&self, node: NodeId) -> Vec<VarId> {
        let is_later = self.reached_from([node]);
        let later = self.instructions().filter(|(node, _)| is_later[node.index()]);
        let mut assigned: Vec<_> =
            later.flat_map(|(_, it)| it.operands().written).copied().collect();
        assigned.sort_unstable();
        assigned.dedup();
        assigned
    }

    /// For each node, whether one of `starts` leads to it.
    pub fn reached_from(&self, starts: impl IntoIterator<Item = NodeId>) -> Vec<bool> {
        let mut reached = vec![false; self.nodes.len()];
        let mut pending = Vec::from_iter(starts);
        while let Some(node) = pending.pop() {
            if !std::mem::replace(&mut reached[node.index()], true) {
                pending.extend(self[node].step.successors());
            }
        }
        reached
    }
}

impl Step {
    pub fn instruction(&self) -> Option<&Instruction> {
        if let Step::Do(instruction, _) = self { Some(instruction) } else { None }
    }

    /// The kinds of undefined behaviour that it may meet.
    pub fn hazards(&self) -> Vec<Undefined> {
        let mut kinds = self.instruction().map(Instruction::hazards).unwrap_or_default();
        if self.expressions().into_iter().any(Expr::may_overflow) {
            kinds.push(Undefined::Overflow);
        }
        kinds
    }

    pub fn expressions(&self) -> Vec<&Expr> {
        match self {
            Step::Do(instruction, _) => instruction.operands().read,
            Step::Branch(condition, ..) => vec![condition],
            Step::Return | Step::Halt | Step::Escape(_) => Vec::new(),
        }
    }

    pub fn expressions_mut(&mut self) -> Vec<&mut Expr> {
        match self {
            Step::Do(instruction, _) => instruction.operands_mut().read,
            Step::Branch(condition, ..) => vec![condition],
            Step::Return | Step::Halt | Step::Escape(_) => Vec::new(),
        }
    }

    /// Whether control may fall into whatever code comes next, as at `__builtin_unreachable`.
    pub fn runs_off(&self) -> bool {
        matches!(self, Self::Do(Instruction::Require(Expr::Const(0), Undefined::Other), _))
    }

    /// Why it is not modelled, if it is not.
    pub fn cause(&self) -> Option<&Cause> {
        match self {
            Step::Escape(escape) => Some(&escape.what),
            Step::Do(Instruction::Foreign(call), _) => Some(&call.what),
            Step::Do(Instruction::Unmodelled { what, .. }, _) => Some(what),
            Step::Do(Instruction::Memory(operation), _)
                if let MemoryOp::Effect(Effect::Write, _, what) = &**operation =>
            {
                Some(what)
            }
            _ => None,
        }
    }

    pub fn is_escape(&self) -> bool {
        matches!(self, Step::Escape(_))
    }

    pub fn successors(&self) -> impl Iterator<Item = NodeId> + use<> {
        let pair = match *self {
            Step::Do(_, next) => [Some(next), None],
            Step::Branch(_, then, otherwise) => [Some(then), Some(otherwise)],
            Step::Return | Step::Halt | Step::Escape(_) => [None, None],
        };
        pair.into_iter().flatten()
    }

    /// This step in a copy whose variables and nodes are numbered from these on.
    pub fn shifted(&self, variables: usize, nodes: usize) -> Self {
        let shift = |variable: VarId| VarId::new(variables + variable.index());
        let shift_all = |expr: &mut Expr| *expr = expr.rewritten(&|it| Some(shift(it).into()));
        let mut step = self.clone();
        step.redirect(|node| NodeId::new(nodes + node.index()));
        match &mut step {
            Step::Branch(condition, ..) => shift_all(condition),
            Step::Do(instruction, _) => {
                let operands = instruction.operands_mut();
                for expression in operands.read {
                    shift_all(expression);
                }
                for variable in operands.written.into_iter().chain(operands.updated) {
                    *variable = shift(*variable);
                }
            }
            Step::Return | Step::Halt | Step::Escape(_) => {}
        }
        step
    }

    pub fn redirect(&mut self, mut to: impl FnMut(NodeId) -> NodeId) {
        match self {
            Step::Do(_, next) => *next = to(*next),
            Step::Branch(_, then, otherwise) => {
                *then = to(*then);
                *otherwise = to(*otherwise);
            }
            Step::Return | Step::Halt | Step::Escape(_) => {}
        }
    }
}
