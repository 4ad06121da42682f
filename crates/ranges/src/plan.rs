//! Where the walk of a function keeps and joins its states.

use module::{Expr, Function, FunctionId, Liveness, Module, NodeId, Step, VarId};
use rustc_hash::{FxHashMap, FxHashSet};

/// What a walk needs to know of its function.
pub struct Plan {
    /// The live variables at each node where states are kept.
    pub(super) kept: FxHashMap<NodeId, Vec<VarId>>,
    /// The nodes that an edge leads back to.
    pub(super) heads: FxHashSet<NodeId>,
    /// The parameters and the results.
    pub interface: Vec<VarId>,
    /// The constants that it compares with, and their neighbours, in ascending order.
    pub stops: Vec<i128>,
    pub is_repeated: Vec<bool>,
}

impl Plan {
    pub fn of(module: &Module, id: FunctionId) -> Self {
        let function = &module[id];
        let predecessors = function.predecessors();
        let mut depths = vec![0; function.nodes.len()];
        for node in function.node_ids().skip(1) {
            let is_end = matches!(function[node].step, Step::Halt | Step::Escape(_));
            depths[node.index()] = match predecessors[node.index()][..] {
                _ if is_end => 1,
                _ if matches!(function[node].step, Step::Return) => 0,
                [only]
                    if depths[only.index()] < LONGEST_TREE
                        || is_inseparable(&function[only].step) =>
                {
                    depths[only.index()] + 1
                }
                _ => 0,
            };
        }
        let is_kept = |node: NodeId| node != Function::ENTRY && depths[node.index()] == 0;
        let live = Liveness::of(function, &module.sources, is_kept);
        let with_parameters = |variables: &[VarId]| {
            let others =
                variables.iter().filter(|variable| !function.parameters.contains(variable));
            function.parameters.iter().chain(others).copied().collect::<Vec<_>>()
        };
        let kept = function.node_ids().filter(|&node| is_kept(node));
        Self {
            kept: kept.map(|node| (node, with_parameters(live.at(node)))).collect(),
            heads: function
                .node_ids()
                .filter(|&node| predecessors[node.index()].iter().any(|&from| from >= node))
                .collect(),
            interface: with_parameters(&function.results),
            stops: stops(function),
            is_repeated: function.repeated_nodes(),
        }
    }
}

/// A state is tidied after so many nodes, so that copying it stays cheap.
pub const LONGEST_TREE: usize = 120;

/// Whether the step ends in several states, which the test after it tells apart.
pub fn is_inseparable(step: &Step) -> bool {
    matches!(step.instruction(), Some(module::Instruction::CallThrough { .. }))
}

pub fn stops(function: &Function) -> Vec<i128> {
    let mut stops = vec![-1, 0, i32::MIN.into(), i32::MAX.into(), u32::MAX.into()];
    for node in &function.nodes {
        if let Step::Branch(Expr::Compare(_, _, operands), ..) = &node.step {
            for constant in
                operands.iter().filter_map(Expr::constant).filter(|it| it.unsigned_abs() >> 64 == 0)
            {
                stops.extend([constant - 1, constant, constant + 1]);
            }
        }
    }
    stops.sort_unstable();
    stops.dedup();
    stops
}
