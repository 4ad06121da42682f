//! A state of the search that leaps.

use super::lap::{Frame, Lap};
use super::runs::Run;
use crate::symbolic::execution::Execution;
use logic::term::{Op, Role, Symbol, Term};
use paths::flowgraph::{Flowgraph, LoopId, NodeId, VarId};

/// An execution with what its leaps add to it. It under-approximates, so it never proves anything.
#[derive(Clone)]
pub struct Traveller {
    pub execution: Execution,
    pub runs: Vec<Run>,
    pub locals: Vec<Symbol>,
    pub steps: Term,
    pub is_exact: bool,
    pub cost: u32,
    pub arrivals: u32,
    /// Whether it is looking for a way round a loop, and not for a target.
    pub is_on_lap: bool,
    /// For each loop that it is in, the constants with which it has been at the head.
    pub been: imbl::Vector<(LoopId, Vec<Option<Term>>)>,
    /// The node that it came from, while it has yet to leap at the head where it stands.
    pub came_from: Option<NodeId>,
}

/// Arrivals with new constants are nearly free.
const FREE_ARRIVALS: u32 = 16;

impl Traveller {
    pub fn new(execution: Execution) -> Self {
        Self {
            execution,
            runs: Vec::new(),
            locals: Vec::new(),
            steps: Term::int(0),
            is_exact: true,
            cost: 0,
            arrivals: 0,
            is_on_lap: false,
            been: imbl::Vector::new(),
            came_from: None,
        }
    }

    /// A leap as it is from this state.
    pub fn placed(&self, graph: &Flowgraph, frame: &Frame, leap: &Lap) -> Lap {
        leap.from(
            frame
                .changed
                .iter()
                .chain(&frame.kept)
                .map(|&(variable, own)| (own, self.execution.state.get(&graph.symbols, variable))),
        )
    }

    /// A sum of counters has no bounds, so the next wrap-around of it would be a hard remainder for
    /// the solver. A symbol of the variable's type makes that a choice.
    pub fn name_if_unsigned(&mut self, graph: &Flowgraph, variable: VarId) {
        let value = self.execution.state.get(&graph.symbols, variable);
        let ty = graph.program[variable].ty;
        let constraints = &mut self.execution.constraints;
        if matches!(value.op(), Op::Sum { .. })
            && !ty.signed
            && matches!(ty.bits, 32 | 64)
            && !value.range().fits(ty)
            && let Some(known) = constraints.model.value(value)
        {
            let name = graph.program.fresh(variable, Role::Counter);
            constraints.model.set(name, Vec::new(), ty.wrap(&known));
            constraints.push(value.equals(name));
            self.execution.state.set(variable, name.into());
        }
    }

    pub fn take(&mut self, frame: &Frame, leap: Lap) {
        for (&(variable, _), &value) in frame.changed.iter().zip(&leap.next) {
            self.execution.state.set(variable, value);
        }
        self.runs.extend(leap.runs);
        self.locals.extend(leap.locals);
        self.steps = self.steps + leap.steps;
        self.is_exact = self.is_exact && leap.is_exact;
    }

    /// Notes that it has come to its node, from one in the same stretch of code as `from`.
    pub fn arrived(&mut self, graph: &Flowgraph, from: NodeId) {
        let Some(id) = graph.loops.headed_by(self.execution.node) else { return };
        if !graph.loops.contains(id, from) || from < self.execution.node {
            // The vector's own `retain` frees twice what it shares with a clone.
            self.been = self.been.iter().filter(|(other, _)| *other != id).cloned().collect();
        }
        let here = (id, constants(graph, id, &self.execution));
        self.cost += self.been.iter().filter(|&known| *known == here).count().min(1) as u32;
        self.came_from = Some(from);
        self.steps = self.steps + 1;
        self.count_arrival();
        if self.been.len() > 64 {
            self.been.pop_front();
        }
    }

    pub fn count_arrival(&mut self) {
        self.arrivals += 1;
        self.cost += u32::from(self.arrivals.is_multiple_of(FREE_ARRIVALS));
    }
}

/// For each variable that a loop changes, its value if that is a number.
pub fn constants(graph: &Flowgraph, id: LoopId, execution: &Execution) -> Vec<Option<Term>> {
    let changed = graph.loops[id]
        .writes
        .iter()
        .filter(|&&variable| graph.live.has(graph.loops[id].head, variable));
    changed
        .map(|&variable| {
            Some(execution.state.get(&graph.symbols, variable))
                .filter(|value| value.as_int().is_some())
        })
        .collect()
}
