//! The abstract states of a finished pass, for the checker of facts. No other pass keeps them.
//!
//! A tree of nodes may be walked many times, and only its last walk is part of the fixpoint. So each walk
//! replaces what the one before has left.

use super::facts::Facts;
use super::heap::InstanceId;
use super::regions::Regions;
use super::state::State;
use module::{FunctionId, Liveness, Module, NodeId, Point, Step};
use rustc_hash::{FxHashMap, FxHashSet};

/// A larger module has states only where its walks start, since all would not fit in memory.
const MOST_NODES_IN_FULL: usize = 20_000;

pub struct Record<'a> {
    pub facts: Facts,
    pub regions: Regions<'a>,
    /// They hold only the parameters and the live variables.
    states: FxHashMap<Point, FxHashMap<InstanceId, Vec<State>>>,
    callees: Callees,
    shared: Vec<Option<InstanceId>>,
}

#[derive(Default)]
pub struct Recorder {
    takes_each_node: bool,
    /// For each instance, its trees by their roots.
    trees: FxHashMap<InstanceId, FxHashMap<NodeId, Vec<(Point, State)>>>,
    callees: Callees,
}

/// The instances that serve one instance's call of a function at a node.
type Callees = FxHashMap<(InstanceId, NodeId, FunctionId), FxHashSet<InstanceId>>;

impl Record<'_> {
    /// The states before a node, by their instances. `None` where none are recorded.
    pub fn states(&self, point: Point) -> Option<&FxHashMap<InstanceId, Vec<State>>> {
        self.states.get(&point)
    }

    pub fn callees(
        &self,
        caller: InstanceId,
        node: NodeId,
        callee: FunctionId,
    ) -> impl Iterator<Item = InstanceId> {
        self.callees.get(&(caller, node, callee)).into_iter().flatten().copied()
    }

    pub fn shared_instance(&self, function: FunctionId) -> Option<InstanceId> {
        self.shared[function.index()]
    }
}

impl Recorder {
    pub fn new(module: &Module) -> Self {
        Self { takes_each_node: module.node_count() <= MOST_NODES_IN_FULL, ..Self::default() }
    }

    pub fn start_walk(&mut self, instance: InstanceId) {
        self.trees.remove(&instance);
    }

    /// `root` is the node that the walk of this tree has started from.
    pub fn note_state(&mut self, instance: InstanceId, root: NodeId, point: Point, state: &State) {
        if point.node == root {
            self.trees.entry(instance).or_default().insert(root, vec![(point, state.clone())]);
        } else if self.takes_each_node {
            let tree = self.trees.entry(instance).or_default().entry(root).or_default();
            tree.push((point, state.clone()));
        }
    }

    pub fn note_call(
        &mut self,
        caller: InstanceId,
        node: NodeId,
        callee: FunctionId,
        instance: InstanceId,
    ) {
        self.callees.entry((caller, node, callee)).or_default().insert(instance);
    }

    pub fn finish<'a>(
        self,
        module: &Module,
        facts: Facts,
        regions: Regions<'a>,
        shared: Vec<Option<InstanceId>>,
    ) -> Record<'a> {
        let mut states: FxHashMap<_, FxHashMap<_, Vec<_>>> = FxHashMap::default();
        for (instance, trees) in self.trees {
            for (point, state) in trees.into_values().flatten() {
                states.entry(point).or_default().entry(instance).or_default().push(state);
            }
        }
        // Nothing follows these, so the pass does not gather their states.
        states.retain(|&point, _| !matches!(module.step(point), Step::Halt | Step::Escape(_)));
        for id in module.function_ids() {
            let function = &module[id];
            let at = |node| Point { function: id, node };
            let live = Liveness::of(function, &module.sources, |it| states.contains_key(&at(it)));
            for node in function.node_ids() {
                let Some(own) = states.get_mut(&at(node)) else { continue };
                for state in own.values_mut().flatten() {
                    state.values.retain(|(variable, _)| {
                        function.parameters.contains(variable) || live.at(node).contains(variable)
                    });
                }
            }
        }
        Record { facts, regions, states, callees: self.callees, shared }
    }
}
