//! Symbolic execution that leaps.
//!
//! At a loop's head a state takes each of the loop's cycles κ ≥ 0 times, forwards and then
//! backwards through their list, so one state stands for all counts and for any order of two phases.
//! From there it steps. Coming back to a head with the same constants as before costs it priority.
//! The search starts again with longer cycles when the shorter find nothing.

use super::acceleration::Accelerator;
use super::arrival::arrive;
use super::cycles;
use super::frontier::Frontier;
use super::lap::{Frame, Lap};
use super::lookahead::is_hopeless;
use super::traveller::{Traveller, constants};
use crate::Runner;
use crate::symbolic::execution::{Execution, Executor, Stop};
use base::{Budget, Fuel};
use logic::solver::Solver;
use logic::term::{Op, Role, Term};
use paths::flowgraph::{LoopId, TargetId};
use paths::summary::{Summaries, Tools};
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::rc::Rc;

const FOR_A_BRANCH: Fuel = Fuel::milli(200);
/// To show that a value does not wrap around.
const FOR_A_WRAP: Fuel = Fuel::milli(50);

pub struct Leaping<'a> {
    executor: Executor<'a>,
    aimed_at: Vec<TargetId>,
    frontier: Frontier,
    /// By loop, and by the values that its laps take as given.
    known: FxHashMap<(LoopId, Vec<Option<Term>>), Rc<Cycles>>,
    stage: usize,
    /// The fuel that this stage has spent on searching, and on finding cycles.
    spent: Fuel,
    prepared: Fuel,
}

#[derive(Default)]
struct Cycles {
    frame: Frame,
    leaps: Vec<Lap>,
}

/// How a traveller stands after a step.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Onward {
    Going,
    /// It has just passed this target, and goes on.
    Past(TargetId),
    Ended,
}

struct Stage {
    /// The most laps in a cycle.
    longest: usize,
    /// For finding one loop's cycles.
    preparing: Fuel,
    /// Before the next stage begins.
    searching: Fuel,
}

const STAGES: [Stage; 3] = [
    Stage { longest: 1, preparing: Fuel::milli(800), searching: Fuel::milli(250) },
    Stage { longest: 2, preparing: Fuel::milli(2200), searching: Fuel::milli(800) },
    Stage { longest: 5, preparing: Fuel::milli(3000), searching: Fuel::UNLIMITED },
];
/// A nest of more nodes gets cycles only in the last stage.
const LARGE: usize = 200;
/// With more targets than this, distance says little, and nodes take turns instead.
const FEW_TARGETS: usize = 4;
const MOST_PATHS: usize = 48;
const MOST_STEPS_FOR_PATHS: usize = 1200;

impl<'a> Leaping<'a> {
    pub fn new(runner: &mut Runner<'a>) -> Self {
        let aimed_at = runner.open().to_vec();
        let mut search = Self {
            executor: Executor::new(runner.graph, &aimed_at),
            aimed_at,
            frontier: Frontier::default(),
            known: FxHashMap::default(),
            stage: 0,
            spent: Fuel::ZERO,
            prepared: Fuel::ZERO,
        };
        search.frontier.push(Traveller::new(search.executor.start()), &search.executor);
        search
    }

    pub fn is_over(&self) -> bool {
        self.frontier.is_empty() || self.executor.graph.loops.ids().next().is_none()
    }

    /// Whether it has met loops, and has found a leap over none of them.
    pub fn only_steps(&self) -> bool {
        !self.known.is_empty() && self.known.values().all(|cycles| cycles.leaps.is_empty())
    }

    /// A search of its own, in which no step outlasts the budget.
    pub fn glance(runner: &mut Runner, solver: &mut Solver, budget: &Budget) {
        Leaping::new(runner).travel(runner, solver, budget, budget);
    }

    pub fn advance(&mut self, runner: &mut Runner, solver: &mut Solver, budget: &Budget) {
        let overall = runner.overall.clone();
        self.travel(runner, solver, budget, &overall);
    }

    /// Starts steps while `budget` lasts. Each may take what is left of `overall`.
    fn travel(
        &mut self,
        runner: &mut Runner,
        solver: &mut Solver,
        budget: &Budget,
        overall: &Budget,
    ) {
        if runner.open() != self.aimed_at {
            self.aimed_at = runner.open().to_vec();
            self.executor.aim(&self.aimed_at);
        }
        if self.aimed_at.len() > FEW_TARGETS {
            self.frontier.take_turns();
        }
        while !budget.is_spent() && !runner.open().is_empty() {
            let start = Fuel::burnt();
            let Some(mut traveller) = self.frontier.pop() else { return };
            // The fuel spent on finding cycles does not count against a stage.
            let mut frontier = std::mem::take(&mut self.frontier);
            let loops_known = self.known.len();
            let onward = self.step(&mut traveller, &mut frontier, solver, overall);
            if let Onward::Past(target) = onward
                && runner.is_open(target)
            {
                arrive(&traveller, target, runner, solver);
            }
            if onward != Onward::Ended {
                frontier.push(traveller, &self.executor);
            }
            self.frontier = frontier;
            if self.known.len() == loops_known {
                self.spent += start.since();
            } else {
                self.prepared += start.since();
            }
            if self.stage + 1 < STAGES.len()
                && (self.frontier.is_empty() || self.spent > self.patience())
            {
                tracing::debug!(stage = self.stage + 1, "leaps start again");
                self.stage += 1;
                self.frontier = Frontier::default();
                self.known = FxHashMap::default();
                (self.spent, self.prepared) = (Fuel::ZERO, Fuel::ZERO);
                self.frontier.push(Traveller::new(self.executor.start()), &self.executor);
            }
        }
    }

    /// How long a stage searches: longer in a large program, and where its cycles were dear.
    fn patience(&self) -> Fuel {
        let size = 1 + (self.executor.graph.program.nodes.len() / LARGE).min(15) as u32;
        (STAGES[self.stage].searching * size).max(self.prepared)
    }

    fn step(
        &mut self,
        traveller: &mut Traveller,
        frontier: &mut Frontier,
        solver: &mut Solver,
        budget: &Budget,
    ) -> Onward {
        let graph = self.executor.graph;
        let node = traveller.execution.node;
        if let (Some(id), Some(_)) = (graph.loops.headed_by(node), traveller.came_from.take()) {
            if traveller.is_on_lap {
                self.branch_out(traveller, id, frontier, solver, budget);
                return Onward::Going;
            }
            if traveller.been.iter().all(|(other, _)| *other != id)
                && is_hopeless(graph, &traveller.execution, &self.aimed_at)
            {
                return Onward::Ended;
            }
            self.leap(traveller, id, solver, budget);
        }
        let mut onward = Onward::Going;
        match self
            .executor
            .advance(&mut traveller.execution, solver, &|| budget.at_most(FOR_A_BRANCH))
        {
            Stop::Fork(other) => {
                let mut other = Traveller { execution: *other, ..traveller.clone() };
                other.arrived(graph, node);
                frontier.push(other, &self.executor);
            }
            Stop::Target(passed) => onward = Onward::Past(passed),
            Stop::Called => traveller.count_arrival(),
            Stop::Head => {}
            Stop::Escape | Stop::Undefined | Stop::Ended => return Onward::Ended,
        }
        traveller.arrived(graph, node);
        if traveller.execution.is_approximate { Onward::Ended } else { onward }
    }

    /// Takes all of a loop's cycles, any number of times each.
    fn leap(
        &mut self,
        traveller: &mut Traveller,
        id: LoopId,
        solver: &mut Solver,
        budget: &Budget,
    ) {
        const MOST_TWICE: usize = 8;
        let graph = self.executor.graph;
        let cycles = self.cycles(id, &traveller.execution, solver, budget);
        let Cycles { frame, leaps } = &*cycles;
        if !leaps.is_empty() {
            for &(variable, _) in frame.changed.iter() {
                let Execution { state, constraints, .. } = &mut traveller.execution;
                let value = state.get(&graph.symbols, variable);
                if let Op::Wrap(ty) = *value.op()
                    && !constraints.clone().assume(
                        !value.arg(0).fits(ty),
                        solver,
                        &budget.at_most(FOR_A_WRAP),
                    )
                {
                    state.set(variable, value.arg(0));
                }
            }
        }
        let mut order: Vec<_> = leaps.iter().collect();
        if leaps.len() <= MOST_TWICE {
            order.extend(leaps.iter().rev().skip(1));
        }
        for leap in order {
            let leap = traveller.placed(graph, frame, leap);
            if cycles::can_start(&leap) {
                // The model has the new counter at zero, and so still holds.
                for &part in leap.guard.iter() {
                    traveller.execution.constraints.push(part);
                }
                traveller.take(frame, leap);
            }
        }
        for &(variable, _) in frame.changed.iter() {
            traveller.name_if_unsigned(graph, variable);
        }
        traveller.been.push_back((id, constants(graph, id, &traveller.execution)));
    }

    /// On the way round an outer loop: takes one cycle of an inner loop or none, so that each lap
    /// has counters which its guard fixes.
    fn branch_out(
        &mut self,
        traveller: &mut Traveller,
        id: LoopId,
        frontier: &mut Frontier,
        solver: &mut Solver,
        budget: &Budget,
    ) {
        let graph = self.executor.graph;
        let cycles = self.cycles(id, &traveller.execution, solver, budget);
        let has_been = traveller.been.iter().any(|(other, _)| *other == id);
        traveller.been.push_back((id, vec![None]));
        let stayed = traveller.clone();
        for leap in &cycles.leaps {
            let mut other = stayed.clone();
            let leap = cycles::taken(stayed.placed(graph, &cycles.frame, leap));
            if other.execution.constraints.assume(
                Term::all(leap.guard.iter().copied()),
                solver,
                &budget.at_most(FOR_A_BRANCH),
            ) {
                other.take(&cycles.frame, leap);
                other.cost += u32::from(has_been);
                frontier.push(other, &self.executor);
                traveller.cost = stayed.cost + u32::from(has_been);
            }
        }
    }

    fn cycles(
        &mut self,
        id: LoopId,
        from: &Execution,
        solver: &mut Solver,
        budget: &Budget,
    ) -> Rc<Cycles> {
        let graph = self.executor.graph;
        let this = &self.executor.graph.loops[id];
        let is_nest = this.nodes.iter().any(|&node| graph.loops.innermost(node) != Some(id));
        if is_nest && this.nodes.len() > LARGE && self.stage + 1 < STAGES.len() {
            return Rc::default();
        }
        let outermost = std::iter::successors(Some(id), |&inner| graph.loops[inner].parent)
            .last()
            .unwrap_or(id);
        // Arrays that the loop only reads, and constants that stay so in all loops around it.
        let given = |&variable| {
            let value = from.state.get(&graph.symbols, variable);
            (this.writes.binary_search(&variable).is_err()
                && (value.is_array()
                    || value.as_int().is_some()
                        && graph.loops[outermost].writes.binary_search(&variable).is_err()))
            .then_some(value)
        };
        let live = graph.live.at(this.head);
        let key = (id, live.iter().map(given).collect::<Vec<_>>());
        if let Some(known) = self.known.get(&key) {
            return known.clone();
        }
        let general = live
            .iter()
            .zip(&key.1)
            .filter(|(_, given)| given.is_none())
            .map(|(&variable, _)| (variable, graph.program.fresh(variable, Role::Placeholder)));
        let (changed, kept) =
            general.partition(|(variable, _)| this.writes.binary_search(variable).is_ok());
        let frame = Frame { changed, kept };
        // A recursive call meets the loop again meanwhile.
        self.known.insert(key.clone(), Rc::default());
        let mut start = Execution::default();
        start.node = this.head;
        start.state = from.state.clone();
        for &(variable, own) in frame.changed.iter().chain(&frame.kept) {
            start.state.set(variable, own.into());
        }
        let Stage { longest, preparing, .. } = STAGES[self.stage];
        let paths = self.paths(id, start, &frame, solver, &budget.at_most(preparing));
        let mut tools = Tools { solver, budget: budget.at_most(preparing), level: Summaries::Full };
        let mut accelerator = Accelerator { graph, frame: &frame, tools: &mut tools };
        let laps = cycles::split(paths, &mut accelerator);
        let leaps = cycles::leaps(&laps, longest, &mut accelerator);
        tracing::debug!(line = this.span.line, laps = laps.len(), leaps = leaps.len(), "cycles");
        let cycles = Rc::new(Cycles { frame, leaps });
        self.known.insert(key, cycles.clone());
        cycles
    }

    /// The paths from a loop's head back to it, the cheapest last. They leap over inner loops.
    fn paths(
        &mut self,
        id: LoopId,
        start: Execution,
        frame: &Frame,
        solver: &mut Solver,
        budget: &Budget,
    ) -> Vec<Lap> {
        let graph = self.executor.graph;
        let mut frontier = Frontier::default();
        let mut paths = Vec::new();
        frontier.push(Traveller { is_on_lap: true, ..Traveller::new(start) }, &self.executor);
        let dearest = self.stage as u32;
        for _ in (0..MOST_STEPS_FOR_PATHS).take_while(|_| !budget.is_spent()) {
            let Some(mut traveller) = frontier.pop().filter(|traveller| {
                paths.len() < MOST_PATHS
                    && (traveller.cost <= dearest || paths.is_empty() && traveller.cost < 3)
            }) else {
                break;
            };
            let execution = &traveller.execution;
            if execution.depth == 0
                && execution.node == graph.loops[id].head
                && traveller.came_from.is_some()
            {
                let next = frame
                    .changed
                    .iter()
                    .map(|&(variable, _)| execution.state.get(&graph.symbols, variable))
                    .collect();
                let guard = execution.formulas().into_iter().flat_map(Term::conjuncts).collect();
                paths.push(Lap {
                    guard,
                    next,
                    runs: traveller.runs,
                    locals: traveller.locals,
                    steps: traveller.steps,
                    is_exact: traveller.is_exact,
                });
            } else if (execution.depth > 0 || graph.loops.contains(id, execution.node))
                && self.step(&mut traveller, &mut frontier, solver, budget) != Onward::Ended
            {
                frontier.push(traveller, &self.executor);
            }
        }
        paths.sort_by_key(|path: &Lap| Reverse(path.guard.len()));
        paths
    }
}
