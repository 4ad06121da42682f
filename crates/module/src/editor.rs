//! Changes the nodes of a function that has been lowered, for the passes over a module.

use super::{
    Emitter, Expr, Function, Instruction, MemoryOp, Node, NodeId, Span, Step, VarId, Variable,
};
use crate::cause::Cause;
use base::numbers::IntType;

pub struct Editor<'f> {
    pub function: &'f mut Function,
    cursor: NodeId,
    span: Span,
}

impl Function {
    /// Lets `work` write code in the place of each of `nodes`. It is given the node and its old step,
    /// and has to finish the last node that it starts. The nodes are numbered anew afterwards.
    pub fn edit(&mut self, nodes: &[NodeId], mut work: impl FnMut(&mut Editor, NodeId, Step)) {
        if nodes.is_empty() {
            return;
        }
        let first_new = NodeId::new(self.nodes.len());
        for &node in nodes {
            let step = std::mem::replace(&mut self[node].step, Step::Halt);
            let span = self[node].span;
            work(&mut Editor { function: self, cursor: node, span }, node, step);
        }
        self.put_in_order_from(first_new);
    }

    pub fn add_variable(&mut self, name: &str, ty: IntType) -> VarId {
        self.variables.push(Variable { name: name.into(), ty, is_offset: false, declared: false });
        VarId::new(self.variables.len() - 1)
    }
}

impl Editor<'_> {
    /// Fills the current node. What follows is unreachable until the cursor is moved.
    pub fn finish(&mut self, step: Step) {
        self.function[self.cursor] = Node { step, span: self.span };
        self.cursor = self.node();
    }

    pub fn emit(&mut self, instruction: Instruction) {
        let next = NodeId::new(self.function.nodes.len());
        self.finish(Step::Do(instruction, next));
    }

    pub fn memory(&mut self, operation: MemoryOp) {
        self.emit(Instruction::Memory(Box::new(operation)));
    }

    /// The variables take any value, and no run goes on.
    pub fn unmodelled(&mut self, writes: Vec<VarId>, what: impl Into<Cause>) {
        self.emit(Instruction::Unmodelled { writes, what: what.into(), essential: true });
    }

    /// Starts code that only proofs go through, as with [`Emitter::when`].
    pub fn unusually(&mut self) -> NodeId {
        let is_unusual = self.variable("tmp", IntType::BOOL);
        self.emit(Instruction::IsUnusual(is_unusual));
        self.when(is_unusual.into())
    }
}

impl Emitter for Editor<'_> {
    fn node(&mut self) -> NodeId {
        self.function.nodes.push(Node { step: Step::Halt, span: self.span });
        NodeId::new(self.function.nodes.len() - 1)
    }

    fn move_to(&mut self, node: NodeId) {
        self.cursor = node;
    }

    fn goto(&mut self, node: NodeId) {
        self.finish(Step::Do(Instruction::Skip, node));
    }

    fn branch(&mut self, condition: Expr, then: NodeId, otherwise: NodeId) {
        let node = self.cursor;
        self.finish(Step::Branch(condition, then, otherwise));
        self.function[node].span.length = 0;
    }

    fn halt(&mut self) {
        self.finish(Step::Halt);
    }

    fn start_loop(&mut self) {
        self.emit(Instruction::Start);
    }

    fn assign(&mut self, variable: VarId, value: impl Into<Expr>) {
        self.emit(Instruction::Assign(variable, value.into()));
    }

    fn variable(&mut self, name: &str, ty: IntType) -> VarId {
        self.function.add_variable(name, ty)
    }
}
