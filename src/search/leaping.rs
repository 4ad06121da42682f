//! Symbolic execution that leaps.
//!
//! At a loop's head a state takes each of the loop's cycles κ ≥ 0 times, forwards and then
//! backwards through their list, so one state stands for all counts and for any order of two phases.
//! From there it steps. Coming back to a head with the same constants as before costs it priority.
//! The search starts again with longer cycles when the shorter find nothing.

use super::acceleration::Accelerator;
use super::candidate::{Canvas, lengths, shrunk};
use super::execution::{Execution, Executor, Stop};
use super::lap::{Frame, Lap};
use super::lookahead::is_hopeless;
use super::runs::{self, Run};
use super::{Runner, cycles, exact_path};
use crate::flowgraph::{Flowgraph, LoopId, NodeId, TargetId, VarId};
use crate::limits::Budget;
use crate::solver::{Answer, Solver};
use crate::summary::{Summaries, Tools};
use crate::term::{Op, Role, Symbol, Term, small};
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::rc::Rc;
use std::time::{Duration, Instant};

pub struct Leaping<'a> {
    executor: Executor<'a>,
    aimed_at: Vec<TargetId>,
    frontier: Frontier,
    /// By loop, and by the values that its laps take as given.
    known: FxHashMap<(LoopId, Vec<Option<Term>>), Rc<Cycles>>,
    stage: usize,
    /// The time that this stage has spent on searching, and on finding cycles.
    spent: Duration,
    prepared: Duration,
}

#[derive(Default)]
struct Cycles {
    frame: Frame,
    leaps: Vec<Lap>,
}

/// An execution with what its leaps add to it. It under-approximates, so it never proves anything.
#[derive(Clone)]
pub(super) struct Traveller {
    pub execution: Execution,
    pub runs: Vec<Run>,
    pub locals: Vec<Symbol>,
    pub steps: Term,
    pub is_exact: bool,
    cost: u32,
    arrivals: u32,
    /// Whether it is looking for a way round a loop, and not for a target.
    is_on_lap: bool,
    /// For each loop that it is in, the constants with which it has been at the head.
    been: imbl::Vector<(LoopId, Vec<Option<Term>>)>,
    /// The node that it came from, while it has yet to leap at the head where it stands.
    came_from: Option<NodeId>,
}

#[derive(Default)]
struct Frontier {
    /// By cost, then by distance from a target, and the newest first.
    waiting: BTreeMap<(u32, u32, Reverse<u64>), Traveller>,
    age: u64,
    /// Where nodes take turns: how often each has been come to.
    visits: Option<FxHashMap<NodeId, u32>>,
}

/// The longest cycle of each stage, and the milliseconds after which the next begins.
const STAGES: [(usize, u64); 3] = [(1, 250), (2, 800), (5, u64::MAX)];
/// Arrivals with new constants are nearly free.
const FREE_ARRIVALS: u32 = 16;
/// A nest of more nodes gets cycles only in the last stage.
const LARGE: usize = 200;
/// With more targets than this, distance says little, and nodes take turns instead.
const FEW_TARGETS: usize = 4;
const MOST_PATHS: usize = 48;
const MOST_STEPS_FOR_PATHS: usize = 1200;
const MOST_STATES: usize = 20_000;
const MOST_CONFLICTS: usize = 40;

impl<'a> Leaping<'a> {
    pub fn new(runner: &mut Runner<'a>) -> Self {
        let aimed_at = runner.open().to_vec();
        let mut search = Self {
            executor: Executor::new(runner.graph, &aimed_at),
            aimed_at,
            frontier: Frontier::default(),
            known: FxHashMap::default(),
            stage: 0,
            spent: Duration::ZERO,
            prepared: Duration::ZERO,
        };
        search.frontier.push(Traveller::new(search.executor.start()), &search.executor);
        search
    }

    pub fn is_over(&self) -> bool {
        self.frontier.waiting.is_empty() || self.executor.graph.loops.ids().next().is_none()
    }

    pub fn advance(&mut self, runner: &mut Runner, solver: &mut Solver, budget: &Budget) {
        if runner.open() != self.aimed_at {
            self.aimed_at = runner.open().to_vec();
            self.executor.aim(&self.aimed_at);
        }
        if self.aimed_at.len() > FEW_TARGETS {
            self.frontier.visits.get_or_insert_default();
        }
        let overall = runner.overall.clone();
        while !budget.is_spent() && !runner.open().is_empty() {
            let (start, Some((_, mut traveller))) =
                (Instant::now(), self.frontier.waiting.pop_first())
            else {
                return;
            };
            // The time spent on finding cycles does not count against a stage.
            let (mut frontier, loops_known) =
                (std::mem::take(&mut self.frontier), self.known.len());
            let onward = self.step(&mut traveller, &mut frontier, solver, &overall);
            if let Some(Some(target)) =
                onward.filter(|target| target.is_some_and(|target| runner.is_open(target)))
            {
                arrive(&traveller, target, runner, solver);
            }
            onward.into_iter().for_each(|_| frontier.push(traveller.clone(), &self.executor));
            self.frontier = frontier;
            *if self.known.len() == loops_known { &mut self.spent } else { &mut self.prepared } +=
                start.elapsed();
            if self.stage + 1 < STAGES.len()
                && (self.frontier.waiting.is_empty() || self.spent > self.patience())
            {
                tracing::debug!(stage = self.stage + 1, "leaps start again");
                (self.stage, self.frontier, self.known) =
                    (self.stage + 1, Frontier::default(), FxHashMap::default());
                (self.spent, self.prepared) = (Duration::ZERO, Duration::ZERO);
                self.frontier.push(Traveller::new(self.executor.start()), &self.executor);
            }
        }
    }

    /// How long a stage searches: longer in a large program, and where its cycles were dear.
    fn patience(&self) -> Duration {
        let size = 1 + (self.executor.graph.program.nodes.len() / LARGE).min(15) as u32;
        Duration::from_millis(STAGES[self.stage].1).saturating_mul(size).max(self.prepared)
    }

    /// `None` where the traveller ends; else the target that it has just passed, if any.
    fn step(
        &mut self,
        traveller: &mut Traveller,
        frontier: &mut Frontier,
        solver: &mut Solver,
        budget: &Budget,
    ) -> Option<Option<TargetId>> {
        let (graph, node) = (self.executor.graph, traveller.execution.node);
        if let (Some(id), Some(_)) = (graph.loops.headed_by(node), traveller.came_from.take()) {
            if traveller.is_on_lap {
                self.branch_out(traveller, id, frontier, solver, budget);
                return Some(None);
            }
            if traveller.been.iter().all(|(other, _)| *other != id)
                && is_hopeless(graph, &traveller.execution, &self.aimed_at)
            {
                return None;
            }
            self.leap(traveller, id, solver, budget);
        }
        let mut target = None;
        match self.executor.advance(&mut traveller.execution, solver, &|| budget.millis(200)) {
            Stop::Fork(other) => {
                let mut other = Traveller { execution: *other, ..traveller.clone() };
                other.arrived(graph, node);
                frontier.push(other, &self.executor);
            }
            Stop::Target(passed) => target = Some(passed),
            Stop::Called => traveller.count_arrival(),
            Stop::Head => {}
            Stop::Escape | Stop::Undefined(..) | Stop::Ended => return None,
        }
        traveller.arrived(graph, node);
        (!traveller.execution.is_approximate).then_some(target)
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
        let (graph, cycles) =
            (self.executor.graph, self.cycles(id, &traveller.execution, solver, budget));
        let Cycles { frame, leaps } = &*cycles;
        for &(variable, _) in frame.changed.iter().filter(|_| !leaps.is_empty()) {
            let Execution { state, constraints, .. } = &mut traveller.execution;
            let value = state.get(&graph.symbols, variable);
            if let Op::Wrap(ty) = *value.op()
                && !constraints.clone().assume(!value.arg(0).fits(ty), solver, &budget.millis(50))
            {
                state.set(variable, value.arg(0));
            }
        }
        let back = leaps.iter().rev().skip(1).filter(|_| leaps.len() <= MOST_TWICE);
        for leap in leaps.iter().chain(back) {
            let leap = traveller.placed(graph, frame, leap);
            if cycles::can_start(&leap) {
                // The model has the new counter at zero, and so still holds.
                leap.guard.iter().for_each(|&part| traveller.execution.constraints.push(part));
                traveller.take(frame, leap);
            }
        }
        frame.changed.iter().for_each(|&(variable, _)| traveller.name_if_unsigned(graph, variable));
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
        let (graph, cycles) =
            (self.executor.graph, self.cycles(id, &traveller.execution, solver, budget));
        let has_been = traveller.been.iter().any(|(other, _)| *other == id);
        traveller.been.push_back((id, vec![None]));
        let stayed = traveller.clone();
        for leap in &cycles.leaps {
            let (mut other, leap) =
                (stayed.clone(), cycles::taken(stayed.placed(graph, &cycles.frame, leap)));
            if other.execution.constraints.assume(
                Term::all(leap.guard.iter().copied()),
                solver,
                &budget.millis(200),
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
        let (graph, this) = (self.executor.graph, &self.executor.graph.loops[id]);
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
        (start.node, start.state) = (this.head, from.state.clone());
        frame
            .changed
            .iter()
            .chain(&frame.kept)
            .for_each(|&(variable, own)| start.state.set(variable, own.into()));
        let longest = STAGES[self.stage].0;
        let paths = self.paths(id, start, &frame, solver, &budget.millis(500 * longest as u64));
        let mut tools =
            Tools { solver, budget: budget.millis(500 * longest as u64), level: Summaries::Full };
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
        let (mut frontier, mut paths) = (Frontier::default(), Vec::new());
        frontier.push(Traveller { is_on_lap: true, ..Traveller::new(start) }, &self.executor);
        let dearest = self.stage as u32;
        for _ in (0..MOST_STEPS_FOR_PATHS).take_while(|_| !budget.is_spent()) {
            let Some((_, mut traveller)) = frontier.waiting.pop_first().filter(|(_, traveller)| {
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
                && self.step(&mut traveller, &mut frontier, solver, budget).is_some()
            {
                frontier.push(traveller, &self.executor);
            }
        }
        paths.sort_by_key(|path: &Lap| Reverse(path.guard.len()));
        paths
    }
}

/// Solves a path to a target, with small counters, and confirms its input.
fn arrive(traveller: &Traveller, target: TargetId, runner: &mut Runner, solver: &mut Solver) {
    let (budget, mut formulas) = (runner.overall.millis(1500), traveller.execution.formulas());
    let counters = traveller
        .locals
        .iter()
        .filter(|local| local.role() == Role::Counter)
        .map(|&counter| Term::from(counter));
    let (size, mut is_small) = (Term::sum(counters) + lengths(runner.graph), false);
    for _ in 0..MOST_CONFLICTS {
        let Answer::Sat(mut solution) = solver.decide(&formulas, &budget) else {
            return tracing::debug!(
                formulas = formulas.len(),
                "no input was found for a path to the target"
            );
        };
        let mut conflicts = runs::conflicts(&traveller.runs, &formulas, &solution.model);

        if conflicts.is_empty() || is_small {
            solution = shrunk(&formulas, size, 0, solution, solver, &budget.millis(60));
            (conflicts, is_small) =
                (runs::conflicts(&traveller.runs, &formulas, &solution.model), true);
        }
        if !conflicts.is_empty() {
            formulas.extend(conflicts);
            continue;
        }
        let (mut canvas, steps) = (
            Canvas::new(runner.graph),
            solution.value(traveller.steps).as_ref().and_then(small).unwrap_or(i128::MAX),
        );
        runs::paint(&traveller.runs, &solution.model, &mut canvas);
        let input = canvas.finish(&solution.model);
        if !exact_path::confirm(traveller, &solution.model, &input, target, steps, runner) {
            let (steps, time) = (
                steps.saturating_mul(2).clamp(100_000, u64::MAX.into()) as u64,
                runner.overall.remaining() / 3,
            );
            let run = runner.attempt(&input, steps, "leaps", &runner.overall.at_most(time));
            tracing::debug!(end = ?run.end, steps = run.steps, "a leap's input was run");
        }
        return;
    }
}

fn constants(graph: &Flowgraph, id: LoopId, execution: &Execution) -> Vec<Option<Term>> {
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

impl Traveller {
    fn new(execution: Execution) -> Self {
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
    fn placed(&self, graph: &Flowgraph, frame: &Frame, leap: &Lap) -> Lap {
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
    fn name_if_unsigned(&mut self, graph: &Flowgraph, variable: VarId) {
        let (value, ty) =
            (self.execution.state.get(&graph.symbols, variable), graph.program[variable].ty);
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

    fn take(&mut self, frame: &Frame, leap: Lap) {
        frame
            .changed
            .iter()
            .zip(&leap.next)
            .for_each(|(&(variable, _), &value)| self.execution.state.set(variable, value));
        self.runs.extend(leap.runs);
        self.locals.extend(leap.locals);
        (self.steps, self.is_exact) = (self.steps + leap.steps, self.is_exact && leap.is_exact);
    }

    /// Notes that it has come to its node, from one in the same stretch of code as `from`.
    fn arrived(&mut self, graph: &Flowgraph, from: NodeId) {
        let Some(id) = graph.loops.headed_by(self.execution.node) else { return };
        if !graph.loops.contains(id, from) || from < self.execution.node {
            self.been.retain(|(other, _)| *other != id);
        }
        let here = (id, constants(graph, id, &self.execution));
        self.cost += self.been.iter().filter(|&known| *known == here).count().min(1) as u32;
        (self.came_from, self.steps) = (Some(from), self.steps + 1);
        self.count_arrival();
        if self.been.len() > 64 {
            self.been.pop_front();
        }
    }

    fn count_arrival(&mut self) {
        self.arrivals += 1;
        self.cost += u32::from(self.arrivals.is_multiple_of(FREE_ARRIVALS));
    }
}

impl Frontier {
    fn push(&mut self, traveller: Traveller, executor: &Executor) {
        if let Some(distance) = executor.distances[traveller.execution.node.index()] {
            let visits = self.visits.as_mut().map_or(1, |visits| {
                *visits.entry(traveller.execution.node).and_modify(|count| *count += 1).or_insert(1)
            });
            self.age += 1;
            self.waiting
                .insert((traveller.cost + visits.ilog2(), distance, Reverse(self.age)), traveller);
        }
        if self.waiting.len() > MOST_STATES {
            self.waiting.pop_last();
        }
    }
}
