//! Which variables of one function are still to be read.
//!
//! Each variable is followed back from its reads to its assignments, so the work is the size of the
//! answer, and not nodes times variables.

use super::{Function, Instruction, MemoryOp, NodeId, Source, SourceKind, Step, VarId};

pub struct Liveness {
    /// For each node that was asked about, in ascending order.
    before: Vec<Vec<VarId>>,
    is_needed: Vec<bool>,
}

/// What one node does with variables.
#[derive(Default)]
struct Use {
    read: Vec<VarId>,
    written: Vec<VarId>,
    /// Whether it does nothing but write them.
    is_pure: bool,
}

impl Liveness {
    pub fn of(function: &Function, sources: &[Source], is_asked: impl Fn(NodeId) -> bool) -> Self {
        let uses: Vec<_> =
            function.node_ids().map(|node| Use::of(function, node, sources)).collect();
        let readers = readers_that_matter(function, &uses);
        let predecessors = function.predecessors();
        let mut live = Self {
            before: vec![Vec::new(); uses.len()],
            is_needed: uses.iter().map(|used| !used.is_pure).collect(),
        };
        let mut last_seen = vec![None; uses.len()];
        for (index, mut pending) in readers.into_iter().enumerate() {
            let variable = VarId::new(index);
            while let Some(node) = pending.pop() {
                if last_seen[node.index()].replace(variable) == Some(variable) {
                    continue;
                }
                if is_asked(node) {
                    live.before[node.index()].push(variable);
                }
                for &earlier in &predecessors[node.index()] {
                    if uses[earlier.index()].written.contains(&variable) {
                        live.is_needed[earlier.index()] = true;
                    } else {
                        pending.push(earlier);
                    }
                }
            }
        }
        live
    }

    pub fn at(&self, node: NodeId) -> &[VarId] {
        &self.before[node.index()]
    }

    /// Whether the node makes a difference.
    pub fn is_needed(&self, node: NodeId) -> bool {
        self.is_needed[node.index()]
    }
}

/// For each variable, the nodes that read it, less those that only feed variables that nothing reads.
fn readers_that_matter(function: &Function, uses: &[Use]) -> Vec<Vec<NodeId>> {
    let mut writers = vec![Vec::new(); function.variables.len()];
    let mut pending = Vec::new();
    for (node, used) in function.node_ids().zip(uses) {
        if !used.is_pure {
            pending.push(node);
        }
        for variable in &used.written {
            writers[variable.index()].push(node);
        }
    }
    let mut readers = vec![Vec::new(); function.variables.len()];
    let mut matters = vec![false; uses.len()];
    while let Some(node) = pending.pop() {
        if !std::mem::replace(&mut matters[node.index()], true) {
            for variable in &uses[node.index()].read {
                readers[variable.index()].push(node);
                pending.append(&mut writers[variable.index()]);
            }
        }
    }
    readers
}

impl Use {
    fn of(function: &Function, node: NodeId, sources: &[Source]) -> Self {
        let mut used = Self::default();
        match &function[node].step {
            Step::Branch(condition, ..) => condition.add_variables(&mut used.read),
            Step::Return => used.read.extend(&function.results),
            Step::Halt | Step::Escape(_) => {}
            Step::Do(instruction, _) => {
                let operands = instruction.operands();
                for expr in &operands.read {
                    expr.add_variables(&mut used.read);
                }
                used.read.extend(operands.updated);
                used.written.extend(operands.written);
                used.is_pure = is_pure(instruction, sources)
                    && !operands.read.iter().any(|expr| expr.may_overflow());
            }
        }
        used
    }
}

fn is_pure(instruction: &Instruction, sources: &[Source]) -> bool {
    match instruction {
        Instruction::Skip | Instruction::Assign(..) | Instruction::IsUnusual(_) => true,
        Instruction::Input(_, source) => sources[source.index()].kind == SourceKind::Uninitialised,
        Instruction::Unmodelled { essential, .. } => !essential,
        Instruction::Memory(operation) => matches!(**operation, MemoryOp::Uninitialised(_)),
        _ => false,
    }
}
