//! The loops of a reducible program whose nodes are numbered in reverse postorder, and what each
//! loop and each function may write.

use super::abandoned::Abandoned;
use super::{FunctionId, NodeId, Program, Span, Step, VarId};
use base::Budget;
use petgraph::Graph;
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct LoopId(u32);

impl LoopId {
    /// Counted from one, for names that people read.
    pub fn number(self) -> u32 {
        self.0 + 1
    }
}

pub struct Loop {
    /// The entry node: the first of `nodes`.
    pub head: NodeId,
    /// Sorted, with those of inner loops.
    pub nodes: Vec<NodeId>,
    pub parent: Option<LoopId>,
    pub writes: Vec<VarId>,
    pub span: Span,
}

pub struct Loops {
    loops: Vec<Loop>,
    innermost: Vec<Option<LoopId>>,
    /// For each function that is called: its nodes and those of its callees, and the variables
    /// outside any function that they write.
    callees: FxHashMap<FunctionId, (Vec<NodeId>, Vec<VarId>)>,
    in_function: Vec<bool>,
}

impl Loops {
    pub fn find(program: &Program, budget: &Budget) -> Result<Self, Abandoned> {
        let count = program.nodes.len();
        let mut found = Self {
            loops: Vec::new(),
            innermost: vec![None; count],
            callees: FxHashMap::default(),
            in_function: vec![false; count],
        };
        for function in program.nodes.iter().filter_map(|node| node.step.callee()) {
            Abandoned::unless_within(budget)?;
            found.callees.entry(function).or_insert_with(|| {
                let nodes = program.reverse_postorder(program[function].entry);
                for node in nodes.iter() {
                    found.in_function[node.index()] = true;
                }
                let mut writes = direct_writes(program, &nodes);
                writes.retain(|&variable| program[variable].owner.is_none());
                (nodes, writes)
            });
        }
        found.add(program, &program.node_ids().collect::<Vec<_>>(), None);
        Ok(found)
    }

    fn add(&mut self, program: &Program, among: &[NodeId], parent: Option<LoopId>) {
        for nodes in cycles(program, among) {
            let id = LoopId(self.loops.len() as u32);
            for node in nodes.iter() {
                self.innermost[node.index()] = Some(id);
            }
            let mut writes = direct_writes(program, &nodes);
            writes.extend(
                nodes
                    .iter()
                    .filter_map(|&node| program[node].step.callee())
                    .flat_map(|callee| self.written_by(callee)),
            );
            writes.sort();
            writes.dedup();
            self.loops.push(Loop {
                head: nodes[0],
                span: program[nodes[0]].span,
                nodes: nodes.clone(),
                parent,
                writes,
            });
            self.add(program, &nodes[1..], Some(id));
        }
    }

    pub fn ids(&self) -> impl Iterator<Item = LoopId> + use<> {
        (0..self.loops.len() as u32).map(LoopId)
    }

    pub fn innermost(&self, node: NodeId) -> Option<LoopId> {
        self.innermost[node.index()]
    }

    pub fn headed_by(&self, node: NodeId) -> Option<LoopId> {
        self.innermost(node).filter(|&id| self[id].head == node)
    }

    pub fn contains(&self, id: LoopId, node: NodeId) -> bool {
        std::iter::successors(self.innermost(node), |&inner| self[inner].parent)
            .any(|around| around == id)
    }

    /// Whether no execution passes the node twice.
    pub fn runs_once(&self, node: NodeId) -> bool {
        self.innermost(node).is_none() && !self.in_function[node.index()]
    }

    pub fn written_by(&self, function: FunctionId) -> &[VarId] {
        &self.callees[&function].1
    }

    pub fn nodes_under(&self, function: FunctionId) -> &[NodeId] {
        &self.callees[&function].0
    }

    pub fn has_calls(&self) -> bool {
        !self.callees.is_empty()
    }
}

impl std::ops::Index<LoopId> for Loops {
    type Output = Loop;
    fn index(&self, id: LoopId) -> &Loop {
        &self.loops[id.0 as usize]
    }
}

fn direct_writes(program: &Program, nodes: &[NodeId]) -> Vec<VarId> {
    let instructions = nodes.iter().map(|&node| &program[node].step).filter_map(Step::instruction);
    let mut writes: Vec<_> =
        instructions.flat_map(|instruction| program.writes(instruction)).collect();
    writes.sort();
    writes.dedup();
    writes
}

/// The strongly connected components among `nodes` that hold a cycle, sorted within and without.
pub fn cycles(program: &Program, nodes: &[NodeId]) -> Vec<Vec<NodeId>> {
    let mut graph = Graph::<NodeId, ()>::new();
    let indices: FxHashMap<_, _> = nodes.iter().map(|&node| (node, graph.add_node(node))).collect();
    for node in nodes {
        for next in program[*node].step.successors().filter_map(|next| indices.get(&next)) {
            graph.add_edge(indices[node], *next, ());
        }
    }
    let components = petgraph::algo::kosaraju_scc(&graph).into_iter();
    let cyclic = components
        .filter(|component| component.len() > 1 || graph.contains_edge(component[0], component[0]));
    let mut cycles: Vec<Vec<_>> =
        cyclic.map(|component| component.iter().map(|&index| graph[index]).collect()).collect();
    for cycle in cycles.iter_mut() {
        cycle.sort();
    }
    cycles.sort();
    cycles
}
