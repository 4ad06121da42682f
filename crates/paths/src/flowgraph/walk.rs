//! Symbolic execution of all backbones at once.
//!
//! The paper executes each acyclic path by itself. A walk visits each node once instead, in
//! topological order, and merges the flows that meet, so its result has linear size. A loop on the
//! way is left to a [`LoopRule`].
//!
//! Paths hold only branch conditions, so given values for all symbols, one path is true at each
//! depth. What else is known goes into facts, which hold for every execution that comes as far as
//! the node where they were noted. A question about a node may use only the facts noted before it.

use super::{
    Check, Flowgraph, Instruction, Liveness, LoopId, NodeId, Path, State, Step, Undefined,
};
use logic::term::{Role, Term};
use std::collections::BTreeMap;

#[derive(Clone, Default)]
pub struct Flow {
    pub path: Path,
    pub state: State,
}

#[derive(Clone, Copy)]
pub struct Fact {
    pub formula: Term,
    pub node: NodeId,
    /// Set where the fact only says that this kind of undefined behaviour does not occur.
    pub excludes: Option<Undefined>,
}

/// A way to a target or to an escape.
#[derive(Clone)]
pub struct Arrival {
    pub node: NodeId,
    pub path: Path,
    /// How many facts were noted before.
    pub facts: usize,
}

/// A branch that the walk has passed.
#[derive(Clone)]
pub struct Test {
    pub node: NodeId,
    /// When it goes to its first successor.
    pub holds: Term,
    pub state: State,
}

pub trait LoopRule {
    /// Takes a flow at a loop's head to the nodes where it leaves the loop.
    fn cross(&mut self, walk: &mut Walk, id: LoopId, flow: Flow) -> Vec<(NodeId, Flow)>;

    /// Takes a flow past a call.
    fn call(&mut self, walk: &mut Walk, node: NodeId, flow: &mut Flow) {
        walk.forget_call(node, flow);
    }
}

pub struct Walk<'a> {
    pub graph: &'a Flowgraph,
    pub slice: &'a Liveness,
    pub facts: Vec<Fact>,
    pub arrivals: Vec<Arrival>,
    pub tests: Vec<Test>,
}

impl<'a> Walk<'a> {
    pub fn new(graph: &'a Flowgraph, slice: &'a Liveness) -> Self {
        Self { graph, slice, facts: Vec::new(), arrivals: Vec::new(), tests: Vec::new() }
    }

    pub fn note(&mut self, node: NodeId, path: &Path, formula: Term, excludes: Option<Undefined>) {
        let formula = if formula.is_true() { formula } else { path.term().implies(formula) };
        if !formula.is_true() {
            self.facts.push(Fact { formula, node, excludes });
        }
    }

    /// Walks one iteration of a loop: the paper's induced program. Gives the flow that comes back
    /// to the head, and those that leave.
    pub fn iteration(
        &mut self,
        id: LoopId,
        flow: Flow,
        rule: &mut dyn LoopRule,
    ) -> (Option<Flow>, Vec<(NodeId, Flow)>) {
        let loops = &self.graph.loops;
        let head = loops[id].head;
        let mut ends =
            self.spread(head, flow, &|node| node == head || !loops.contains(id, node), rule);
        let back =
            ends.iter().position(|(node, _)| *node == head).map(|place| ends.remove(place).1);
        (back, ends)
    }

    /// Walks from `start`, and gives the flow at each later node that `stop` accepts.
    pub fn spread(
        &mut self,
        start: NodeId,
        flow: Flow,
        stop: &dyn Fn(NodeId) -> bool,
        rule: &mut dyn LoopRule,
    ) -> Vec<(NodeId, Flow)> {
        let onward = self.step(start, flow, rule);
        self.spread_from(onward, stop, rule)
    }

    /// As [`Self::spread`], for flows that have yet to enter their nodes.
    pub fn spread_from(
        &mut self,
        mut onward: Vec<(NodeId, Flow)>,
        stop: &dyn Fn(NodeId) -> bool,
        rule: &mut dyn LoopRule,
    ) -> Vec<(NodeId, Flow)> {
        let mut pending: BTreeMap<NodeId, Vec<Flow>> = BTreeMap::new();
        let mut stopped: BTreeMap<NodeId, Vec<Flow>> = BTreeMap::new();
        loop {
            for (node, flow) in onward.into_iter().filter(|(node, _)| self.slice.is_relevant(*node))
            {
                if stop(node) { &mut stopped } else { &mut pending }
                    .entry(node)
                    .or_default()
                    .push(flow);
            }
            let Some((node, flows)) = pending.pop_first() else { break };
            let flow = self.merge(node, flows);
            onward = match self.graph.loops.headed_by(node) {
                Some(id) => rule.cross(self, id, flow),
                None => self.step(node, flow, rule),
            };
        }
        stopped.into_iter().map(|(node, flows)| (node, self.merge(node, flows))).collect()
    }

    fn step(
        &mut self,
        node: NodeId,
        mut flow: Flow,
        rule: &mut dyn LoopRule,
    ) -> Vec<(NodeId, Flow)> {
        let Flowgraph { program, symbols, .. } = self.graph;
        let mut checks: Vec<Check> = Vec::new();
        let path = flow.path.clone();
        let onward = match &program[node].step {
            Step::Do(instruction, next) => {
                match instruction {
                    Instruction::Target(_) => self.arrive(node, &path),
                    Instruction::Call { .. } => rule.call(self, node, &mut flow),
                    _ if self.slice.needs(program, instruction, *next) => {
                        symbols.execute(program, instruction, &mut flow.state, &mut checks)
                    }
                    _ => {}
                }
                vec![(*next, flow)]
            }
            Step::Branch(condition, then, otherwise) => {
                let holds = symbols.truth(condition, &flow.state, &mut checks);
                self.tests.push(Test { node, holds, state: flow.state.clone() });
                let sides = [(*then, holds), (*otherwise, !holds)].into_iter();
                let recent =
                    |literal: Term| path.newest_first().take(16).any(|known| known == literal);
                let open = sides.filter(|&(_, literal)| !literal.is_false() && !recent(!literal));
                open.map(|(next, literal)| {
                    (
                        next,
                        Flow {
                            path: if recent(literal) { path.clone() } else { path.and(literal) },
                            state: flow.state.clone(),
                        },
                    )
                })
                .collect()
            }
            Step::Escape(_) => {
                self.arrive(node, &path);
                Vec::new()
            }
            Step::Return(_) | Step::Halt => Vec::new(),
        };
        for (holds, kind) in checks {
            self.note(node, &path, holds, Some(kind));
        }
        onward
    }

    fn arrive(&mut self, node: NodeId, path: &Path) {
        self.arrivals.push(Arrival { node, path: path.clone(), facts: self.facts.len() });
    }

    /// A call may reach whatever the callee holds, and changes whatever it may write.
    fn forget_call(&mut self, node: NodeId, flow: &mut Flow) {
        let Flowgraph { program, loops, .. } = self.graph;
        let Step::Do(Instruction::Call { function, results, .. }, _) = &program[node].step else {
            return;
        };
        for &inner in loops.nodes_under(*function) {
            if matches!(program[inner].step, Step::Escape(_) | Step::Do(Instruction::Target(_), _))
            {
                self.arrive(inner, &flow.path);
            }
        }
        for &variable in results.iter().chain(loops.written_by(*function)) {
            flow.state.set(variable, program.fresh(variable, Role::Opaque).into());
        }
    }

    /// Merges the flows that parted last first, so that a branch's two sides cancel.
    fn merge(&self, node: NodeId, mut flows: Vec<Flow>) -> Flow {
        const COMPARED: usize = 10;
        while flows.len() > 1 {
            let recent = flows.len().saturating_sub(COMPARED)..flows.len();
            let pairs = recent
                .clone()
                .flat_map(|second| (recent.start..second).map(move |first| (first, second)));
            let (first, second) = pairs
                .max_by_key(|&(a, b)| flows[a].path.common(&flows[b].path).len())
                .unwrap_or((0, 1));
            let other = flows.remove(second);
            let (path, test) = flows[first].path.join(&other.path);
            let mut state = flows[first].state.clone();
            for &variable in self.slice.at(node) {
                let [ours, theirs] =
                    [&state, &other.state].map(|state| state.get(&self.graph.symbols, variable));
                if ours != theirs {
                    state.set(variable, Term::merge(test, ours, theirs));
                }
            }
            flows[first] = Flow { path, state };
        }
        flows.pop().unwrap_or_default()
    }
}
