//! Nodes, instructions and variables. A node holds its outgoing edges: one with an instruction,
//! or two with `assume(γ)` and `assume(¬γ)`.

use base::indexed;
use base::numbers::IntType;
use module::{
    Arith, Cause, Expr, FileId, FunctionId, Interface, NodeId, SourceFile, SourceId, Span, Target,
    TargetId, Undefined, ValueType, VarId, place_of, text_of,
};

#[derive(Clone, Default)]
pub struct Program {
    pub nodes: Vec<Node>,
    pub start: NodeId,
    /// Scalars start at zero.
    pub variables: Vec<Variable>,
    pub functions: Vec<Function>,
    pub sources: Vec<Source>,
    pub targets: Vec<Target>,
    /// For each target, whether an escape may lead to it.
    pub follows_escape: Vec<bool>,
    /// The module's, and then the library's models once for each call, so that a span tells its call.
    pub files: Vec<SourceFile>,
    pub library_calls: rustc_hash::FxHashMap<FileId, Span>,
    pub interface: Interface,
    /// Where the fields of the input arrays lie.
    pub columns: Vec<Column>,
}

indexed!(Program, NodeId, nodes, Node);
indexed!(Program, VarId, variables, Variable);
indexed!(Program, FunctionId, functions, Function);
indexed!(Program, SourceId, sources, Source);
indexed!(Program, TargetId, targets, Target);
indexed!(Program, FileId, files, SourceFile);

/// One copy of a place that reads input.
#[derive(Clone, Debug)]
pub struct Source {
    pub declared: module::Source,
    /// The module's source that it is a copy of.
    pub origin: Option<SourceId>,
    /// How many values it has given.
    pub position: VarId,
}

impl std::ops::Deref for Source {
    type Target = module::Source;
    fn deref(&self) -> &module::Source {
        &self.declared
    }
}

/// One field of an input array's elements; or one byte of it, where its array holds bytes.
#[derive(Clone, Copy, Debug)]
pub struct Column {
    pub object: i64,
    /// The field's place among those of the element.
    pub field: usize,
    pub offset: u64,
    pub ty: ValueType,
    pub array: VarId,
}

#[derive(Clone, Debug)]
pub struct Node {
    pub step: Step,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Step {
    Do(Instruction, NodeId),
    /// To the first node if the condition is not zero, else to the second.
    Branch(Expr, NodeId, NodeId),
    Return(FunctionId),
    Halt,
    /// A construct that is not modelled. It may lead to any target that follows an escape.
    Escape(Cause),
}

#[derive(Clone, Debug)]
pub enum Instruction {
    Skip,
    /// Does nothing, and stays: it marks where the source starts a loop, or the program's start.
    Start,
    /// Passing here reaches the target.
    Target(TargetId),
    Assign(VarId, Expr),
    /// A scalar takes the cell of an array at an object and an offset.
    Load(VarId, VarId, [Expr; 2]),
    Store(VarId, [Expr; 2], Expr),
    /// Sets all cells of one object in an array.
    Refill(VarId, Expr, Refill),
    /// Reads the next cell of a source, and advances its position.
    Input(VarId, SourceId),
    /// The behaviour is undefined, and the execution ends, unless the condition holds.
    Require(Expr, Undefined),
    /// The variables take arbitrary values, and a run through here confirms nothing.
    /// One that is not `essential` is dropped when nothing reads them.
    Unmodelled {
        writes: Vec<VarId>,
        what: Cause,
        essential: bool,
    },
    Call {
        function: FunctionId,
        arguments: Vec<Expr>,
        results: Vec<VarId>,
    },
}

#[derive(Clone, Debug)]
pub enum Refill {
    Zero,
    Uninitialised,
    /// The cells of another object below an offset; the rest is uninitialised.
    CopyOf(Expr, Expr),
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    pub ty: IntType,
    pub array: Option<ArrayShape>,
    /// The function of which each call has its own copy.
    pub owner: Option<FunctionId>,
    /// Whether the source declares it under this name.
    pub declared: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct ArrayShape {
    /// The offsets in use differ by multiples of this.
    pub stride: u64,
    /// The least offset in use.
    pub first: u64,
    pub initial: Initial,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Initial {
    Zero,
    Arbitrary,
    /// The object part of pointers: each is null (0) or points to nothing known (−1).
    Pointer,
}

#[derive(Clone, Debug, Default)]
pub struct Function {
    pub name: String,
    pub entry: NodeId,
    pub parameters: Vec<VarId>,
    pub results: Vec<VarId>,
}

impl Program {
    /// Whether it multiplies two variables.
    pub fn multiplies(&self) -> bool {
        let mut found = false;
        for expr in self.nodes.iter().flat_map(|node| node.step.expressions()) {
            expr.visit(&mut |part| {
                if let Expr::Arith(Arith::Mul, .., factors) = part {
                    found |= factors.iter().all(|factor| factor.constant().is_none());
                }
            });
        }
        found
    }

    /// Whether a run can pass each of its nodes.
    pub fn is_modelled(&self) -> bool {
        !self.nodes.iter().any(|node| {
            matches!(node.step, Step::Escape(_) | Step::Do(Instruction::Unmodelled { .. }, _))
        })
    }

    pub fn add_node(&mut self, step: Step, span: Span) -> NodeId {
        self.nodes.push(Node { step, span });
        NodeId::new(self.nodes.len() - 1)
    }

    pub fn add_variable(&mut self, variable: Variable) -> VarId {
        self.variables.push(variable);
        VarId::new(self.variables.len() - 1)
    }

    pub fn node_ids(&self) -> impl DoubleEndedIterator<Item = NodeId> + Clone + use<> {
        (0..self.nodes.len()).map(NodeId::new)
    }

    pub fn variable_ids(&self) -> impl Iterator<Item = VarId> + use<> {
        (0..self.variables.len()).map(VarId::new)
    }

    pub fn source_ids(&self) -> impl Iterator<Item = SourceId> + use<> {
        (0..self.sources.len()).map(SourceId::new)
    }

    pub fn target_ids(&self) -> impl Iterator<Item = TargetId> + use<> {
        (0..self.targets.len()).map(TargetId::new)
    }

    pub fn instructions(&self) -> impl Iterator<Item = (NodeId, &Instruction)> {
        self.node_ids().filter_map(|node| Some((node, self[node].step.instruction()?)))
    }

    /// For each function, the variables of which each call has its own copy.
    pub fn locals(&self) -> Vec<Vec<VarId>> {
        let mut locals = vec![Vec::new(); self.functions.len()];
        for (index, variable) in self.variables.iter().enumerate() {
            if let Some(owner) = variable.owner {
                locals[owner.index()].push(VarId::new(index));
            }
        }
        locals
    }

    /// A step that makes the assignments in turn, and goes on to `next`.
    pub fn assignments(&mut self, pairs: Vec<(VarId, Expr)>, next: NodeId, span: Span) -> Step {
        let chain = pairs.into_iter().rev().fold(next, |next, (variable, value)| {
            self.add_node(Step::Do(Instruction::Assign(variable, value), next), span)
        });
        Step::Do(Instruction::Skip, chain)
    }

    /// The node's successors, and the entry of the function that it calls.
    pub fn onward(&self, node: NodeId) -> impl Iterator<Item = NodeId> + use<> {
        let step = &self[node].step;
        step.successors().chain(step.callee().map(|function| self[function].entry))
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

    /// The nodes that `start` leads to, through calls too, in reverse postorder.
    pub fn reverse_postorder(&self, start: NodeId) -> Vec<NodeId> {
        let mut seen = vec![false; self.nodes.len()];
        let mut order = Vec::new();
        let mut stack = vec![(start, false)];
        while let Some((node, finished)) = stack.pop() {
            if finished {
                order.push(node);
            } else if !std::mem::replace(&mut seen[node.index()], true) {
                stack.push((node, true));
                stack.extend(self.onward(node).map(|next| (next, false)));
            }
        }
        order.reverse();
        order
    }

    /// Those of a function's entry are its calls, and those of what follows a call are its returns.
    pub fn predecessors_across_calls(&self) -> Vec<Vec<NodeId>> {
        let mut before = self.predecessors();
        let mut returns = vec![Vec::new(); self.functions.len()];
        for node in self.node_ids() {
            if let Step::Return(function) = self[node].step {
                returns[function.index()].push(node);
            }
        }
        for node in self.node_ids() {
            if let Step::Do(Instruction::Call { function, .. }, next) = self[node].step {
                before[self[function].entry.index()].push(node);
                before[next.index()].extend(&returns[function.index()]);
            }
        }
        before
    }

    /// Whether one of `targets` may be reached at this node.
    pub fn may_reach(&self, node: NodeId, targets: &[TargetId]) -> bool {
        match self[node].step {
            Step::Escape(_) => targets.iter().any(|target| self.follows_escape[target.index()]),
            Step::Do(Instruction::Target(target), _) => targets.contains(&target),
            _ => false,
        }
    }

    /// For each node, the fewest steps to one where one of `targets` may be reached.
    pub fn distances_to(&self, targets: &[TargetId]) -> Vec<Option<u32>> {
        let mut is_wanted = vec![false; self.targets.len()];
        for target in targets {
            is_wanted[target.index()] = true;
        }
        let escapes_count = targets.iter().any(|target| self.follows_escape[target.index()]);
        self.distances(|step| match step {
            Step::Escape(_) => escapes_count,
            _ => step.target().is_some_and(|target| is_wanted[target.index()]),
        })
    }

    /// For each node, the fewest steps to one that `is_goal` accepts, into and out of calls.
    pub fn distances(&self, is_goal: impl Fn(&Step) -> bool) -> Vec<Option<u32>> {
        let before = self.predecessors_across_calls();
        let mut distances = vec![None; self.nodes.len()];
        let goals = self.node_ids().filter(|&node| is_goal(&self[node].step));
        let mut queue: std::collections::VecDeque<_> = goals.map(|node| (node, 0)).collect();
        while let Some((node, distance)) = queue.pop_front() {
            if distances[node.index()].is_none() {
                distances[node.index()] = Some(distance);
                queue.extend(before[node.index()].iter().map(|&earlier| (earlier, distance + 1)));
            }
        }
        distances
    }

    /// The variables that an instruction may change, those of a callee aside.
    pub fn writes(&self, instruction: &Instruction) -> Vec<VarId> {
        match instruction {
            Instruction::Assign(variable, _)
            | Instruction::Load(variable, ..)
            | Instruction::Store(variable, ..)
            | Instruction::Refill(variable, ..) => vec![*variable],
            Instruction::Input(variable, source) => vec![*variable, self[*source].position],
            Instruction::Unmodelled { writes, .. } | Instruction::Call { results: writes, .. } => {
                writes.clone()
            }
            Instruction::Skip
            | Instruction::Start
            | Instruction::Target(_)
            | Instruction::Require(..) => Vec::new(),
        }
    }

    /// Whether the object's initial content is an input.
    pub fn is_input_array(&self, object: i64) -> bool {
        self.interface.input_arrays().any(|array| array.object == object)
    }

    pub fn add_library_call(&mut self, models: &SourceFile, call: Span) -> FileId {
        let file = FileId::new(self.files.len());
        self.files.push(models.clone());
        self.library_calls.insert(file, call);
        file
    }

    /// Where the user sees this code: within a library model, at the call.
    pub fn seen(&self, span: Span) -> Span {
        self.library_calls.get(&span.file).copied().unwrap_or(span)
    }

    pub fn is_in_library(&self, span: Span) -> bool {
        self.library_calls.contains_key(&span.file)
    }

    /// The source text of a span, on one line, if the user wrote it.
    pub fn text(&self, span: Span) -> Option<String> {
        if self.is_in_library(span) { None } else { text_of(&self.files, span) }
    }

    /// "the loop at line 8", or "the loop within `strlen` at line 8".
    pub fn loop_name(&self, span: Span) -> String {
        let call = self.library_calls.get(&span.file).and_then(|&call| self.text(call));
        match call.as_deref().and_then(|call| call.split('(').next()) {
            Some(function) => {
                format!("the loop within `{}` at {}", function.trim(), self.place(span))
            }
            None => format!("the loop at {}", self.place(span)),
        }
    }

    pub fn place(&self, span: Span) -> String {
        let span = self.seen(span);
        place_of(&self.files, span)
    }
}

impl Step {
    pub fn instruction(&self) -> Option<&Instruction> {
        if let Step::Do(instruction, _) = self { Some(instruction) } else { None }
    }

    pub fn callee(&self) -> Option<FunctionId> {
        if let Step::Do(Instruction::Call { function, .. }, _) = self {
            Some(*function)
        } else {
            None
        }
    }

    pub fn target(&self) -> Option<TargetId> {
        if let Step::Do(Instruction::Target(target), _) = self { Some(*target) } else { None }
    }

    pub fn successors(&self) -> impl Iterator<Item = NodeId> + use<> {
        let pair = match *self {
            Step::Do(_, next) => [Some(next), None],
            Step::Branch(_, then, otherwise) => [Some(then), Some(otherwise)],
            _ => [None, None],
        };
        pair.into_iter().flatten()
    }

    pub fn redirect(&mut self, mut to: impl FnMut(NodeId) -> NodeId) {
        match self {
            Step::Do(_, next) => *next = to(*next),
            Step::Branch(_, then, otherwise) => (*then, *otherwise) = (to(*then), to(*otherwise)),
            _ => {}
        }
    }
}

/// The expressions of a step, by shared or by mutable reference.
macro_rules! expressions_of {
    ($step:expr) => {
        match $step {
            Step::Branch(value, ..)
            | Step::Do(Instruction::Assign(_, value) | Instruction::Require(value, _), _) => {
                vec![value]
            }
            Step::Do(Instruction::Load(_, _, [object, offset]), _) => vec![object, offset],
            Step::Do(Instruction::Store(_, [object, offset], value), _) => {
                vec![object, offset, value]
            }
            Step::Do(Instruction::Refill(_, object, Refill::CopyOf(other, end)), _) => {
                vec![object, other, end]
            }
            Step::Do(Instruction::Refill(_, object, _), _) => vec![object],
            Step::Do(Instruction::Call { arguments, .. }, _) => Vec::from_iter(arguments),
            _ => Vec::new(),
        }
    };
}

impl Step {
    pub fn expressions(&self) -> Vec<&Expr> {
        expressions_of!(self)
    }

    pub fn expressions_mut(&mut self) -> Vec<&mut Expr> {
        expressions_of!(self)
    }
}
