//! Executes every path, in a fair order: by turns the oldest state, and the one at the least
//! visited node. A path is dropped only when it is infeasible, or contradicts the necessary
//! condition; where the solver cannot tell, it goes on. So when no state is left, a target to
//! which no path came is unreachable.

use crate::evidence::{Method, Space};
use crate::symbolic::candidate::{Canvas, lengths, shrunk};
use crate::symbolic::execution::{Execution, Executor, Stop};
use crate::symbolic::models;
use crate::{Exhausted, Runner};
use base::{Budget, Fuel};
use logic::solver::{Answer, Solver, Theory};
use logic::term::{Model, Term};
use paths::condition::Query;
use paths::flowgraph::{End, TargetId};
use std::collections::{BTreeMap, BTreeSet, VecDeque};

const FOR_A_BRANCH: Fuel = Fuel::milli(300);
const FOR_GUIDANCE: Fuel = Fuel::milli(100);
const FOR_A_GUIDES_INPUT: Fuel = Fuel::milli(10);

pub struct Exhaustive<'a> {
    executor: Executor<'a>,
    aimed_at: Vec<TargetId>,
    /// By age, each with its rank.
    states: BTreeMap<u64, (u32, Execution)>,
    ranked: BTreeSet<(u32, std::cmp::Reverse<u64>)>,
    visits: Vec<u32>,
    age: u64,
    turns: u64,
    /// The most literals that a path has had, and the most states that have waited.
    records: (usize, usize),
    is_closing_in: bool,
    /// Targets to which a path came that was neither refuted nor confirmed.
    doubted: BTreeSet<TargetId>,
    /// Arrivals at a target on which the solver ran out of fuel, each with the fuel that it had.
    /// They are asked again with more, once no state is left.
    postponed: VecDeque<(Execution, TargetId, Fuel)>,
    has_dropped: bool,
    /// Whether some path may come to a construct that is not modelled.
    has_escaped: bool,
    paths: u64,
    meets_undefined: bool,
    guide: Option<Guide>,
    spent: Fuel,
}

struct Guide {
    condition: Vec<Term>,
    /// Its own session, in which the condition stays asserted.
    solver: Solver,
    /// The fuel that it has burnt, less a credit for each state that it dropped.
    cost: Fuel,
}

const MOST_STATES: usize = 100_000;
const MOST_POSTPONED: usize = 256;
const FOR_AN_ARRIVAL: Fuel = Fuel::milli(1500);
const LONG_PATH: usize = 128;
const FEW_PATHS: u64 = 2;
/// Iterations that a state may run in one turn.
const TURN: usize = 200;
const STEPS: u64 = 20_000_000;

impl<'a> Exhaustive<'a> {
    pub fn new(runner: &mut Runner<'a>) -> Self {
        let aimed_at = runner.open().to_vec();
        let executor = Executor::new(runner.graph, &aimed_at);
        let visits = vec![0; runner.graph.program.nodes.len()];
        let mut search = Self {
            executor,
            aimed_at,
            visits,
            states: BTreeMap::new(),
            ranked: BTreeSet::new(),
            age: 0,
            turns: 0,
            records: (0, 0),
            is_closing_in: false,
            doubted: BTreeSet::new(),
            postponed: VecDeque::new(),
            has_dropped: false,
            has_escaped: false,
            paths: 0,
            meets_undefined: false,
            guide: None,
            spent: Fuel::ZERO,
        };
        search.push(search.executor.start());
        search
    }

    /// `query` must be for all the targets that are open.
    pub fn steer_by(&mut self, query: &Query, solver: Solver) {
        self.guide.get_or_insert_with(|| Guide {
            condition: query.all(),
            solver,
            cost: Fuel::ZERO,
        });
    }

    pub fn is_over(&self) -> bool {
        self.states.is_empty() && self.postponed.is_empty()
    }

    /// Whether some path has forked so often that the search is unlikely to end.
    pub fn is_sprawling(&self) -> bool {
        self.records.0 > LONG_PATH
    }

    /// Whether paths ended in the last advance, while the search grew neither deeper nor wider.
    /// That cannot go on for ever unless the paths are finitely many.
    pub fn is_closing_in(&self) -> bool {
        self.is_closing_in
    }

    pub fn advance(
        &mut self,
        runner: &mut Runner,
        solver: &mut Solver,
        budget: &Budget,
    ) -> Option<Exhausted> {
        if runner.open() != self.aimed_at {
            self.aimed_at = runner.open().to_vec();
            self.executor.aim(&self.aimed_at);
        }
        self.postponed.retain(|(_, target, _)| runner.is_open(*target));
        if self.states.is_empty()
            && let Some((execution, target, fuel)) = self.postponed.pop_front()
        {
            self.arrive(&execution, target, fuel * 4, runner, solver);
        }
        let (records, paths) = (self.records, self.paths);
        while !budget.is_spent() && !runner.open().is_empty() {
            let start = Fuel::burnt();
            let Some(execution) = self.pop() else { break };
            if self.may_lead_there(&execution, runner) {
                self.turn(execution, runner, solver);
            }
            self.spent += start.since();
        }
        self.is_closing_in = self.records == records && self.paths > paths + FEW_PATHS;
        if !self.states.is_empty() {
            return None;
        }
        let mut targets = self.aimed_at.clone();
        targets.retain(|&target| {
            self.may_prove(target) && self.postponed.iter().all(|(_, other, _)| *other != target)
        });
        Some(Exhausted {
            space: Space::Paths,
            targets,
            paths: self.paths,
            meets_undefined: self.meets_undefined,
        })
    }

    /// Whether the end of the search could still show that the target is unreachable.
    pub fn may_prove(&self, target: TargetId) -> bool {
        let may_follow =
            self.has_escaped && self.executor.graph.program.follows_escape[target.index()];
        !self.has_dropped && !may_follow && !self.doubted.contains(&target)
    }

    fn turn(&mut self, mut execution: Execution, runner: &mut Runner, solver: &mut Solver) {
        let overall = runner.overall.clone();
        for _ in (0..TURN).take_while(|_| !overall.is_spent()) {
            match self.executor.advance(&mut execution, solver, &|| overall.at_most(FOR_A_BRANCH)) {
                Stop::Head | Stop::Called => continue,
                Stop::Fork(other) => {
                    self.push(*other);
                    break;
                }
                Stop::Target(target) => {
                    if runner.is_open(target) {
                        self.arrive(&execution, target, FOR_AN_ARRIVAL, runner, solver);
                    }
                    continue;
                }
                Stop::Escape => {
                    let budget = overall.at_most(FOR_AN_ARRIVAL);
                    self.has_escaped = self.has_escaped
                        || self.is_feasible(&execution, None, runner, solver, &budget)
                }
                Stop::Undefined => self.meets_undefined = true,
                Stop::Ended => {}
            }
            self.paths += 1;
            return;
        }
        self.push(execution);
    }

    fn arrive(
        &mut self,
        execution: &Execution,
        target: TargetId,
        fuel: Fuel,
        runner: &mut Runner,
        solver: &mut Solver,
    ) {
        let budget = runner.overall.at_most(fuel);
        if !self.is_feasible(execution, Some(target), runner, solver, &budget) {
            return;
        }
        if budget.remaining() < fuel / 4 && self.postponed.len() < MOST_POSTPONED {
            self.postponed.push_back((execution.clone(), target, fuel));
        } else {
            self.doubted.insert(target);
        }
    }

    /// False if no input takes the path. Runs those that seem to.
    fn is_feasible(
        &mut self,
        execution: &Execution,
        target: Option<TargetId>,
        runner: &mut Runner,
        solver: &mut Solver,
        budget: &Budget,
    ) -> bool {
        const SHORT: i128 = 4096;
        let lengths = lengths(runner.graph);
        let reaches = |model: &Model, runner: &mut Runner| {
            let run = runner.attempt_model(
                &Canvas::new(runner.graph).finish(model),
                STEPS,
                Method::Paths,
                budget,
            );
            matches!(run.end, End::Target(_) | End::Halted)
                && target.is_some_and(|target| run.reached.contains(&target))
        };
        let model = &execution.constraints.model;
        if target.is_some()
            && model.holds(lengths.at_most(SHORT)) == Some(true)
            && (reaches(model, runner)
                || execution.is_approximate
                    && target.is_some_and(|target| self.doubted.contains(&target)))
        {
            return true;
        }
        let formulas = execution.formulas();
        match solver.decide(&formulas, budget) {
            Answer::Unsat => return false,
            Answer::Sat(solution) => {
                reaches(&shrunk(&formulas, lengths, 64, solution, solver, budget).model, runner)
            }
            Answer::Unknown => false,
        };
        true
    }

    /// Asks the guide, as long as that takes no more than a fair share of the fuel.
    fn may_lead_there(&mut self, execution: &Execution, runner: &mut Runner) -> bool {
        let Some(guide) = self.guide.as_mut().filter(|guide| guide.cost <= self.spent / 5) else {
            return true;
        };
        let start = Fuel::burnt();
        let budget = runner.overall.at_most(FOR_GUIDANCE);
        let formulas = [&guide.condition[..], &execution.constraints.path.since(0)].concat();
        let answer = guide.solver.ask(&formulas, Theory::Linear, &budget);
        if let Answer::Sat(solution) = &answer {
            models::attempt(
                &formulas,
                solution,
                Method::Paths,
                runner,
                &budget.at_most(FOR_A_GUIDES_INPUT),
            );
        }
        guide.cost = if answer.is_unsat() { guide.cost / 2 } else { guide.cost + start.since() };
        !answer.is_unsat()
    }

    fn push(&mut self, execution: Execution) {
        if self.states.len() >= MOST_STATES {
            self.has_dropped = true;
            return;
        }
        let visits = &mut self.visits[execution.node.index()];
        *visits += 1;
        self.age += 1;
        let (longest, widest) = self.records;
        self.records =
            (longest.max(execution.constraints.path.len()), widest.max(self.states.len()));
        self.ranked.insert((visits.ilog2(), std::cmp::Reverse(self.age)));
        self.states.insert(self.age, (visits.ilog2(), execution));
    }

    fn pop(&mut self) -> Option<Execution> {
        self.turns += 1;
        let age = if self.turns.is_multiple_of(4) {
            *self.states.first_key_value()?.0
        } else {
            self.ranked.first()?.1.0
        };
        let (rank, execution) = self.states.remove(&age)?;
        self.ranked.remove(&(rank, std::cmp::Reverse(age)));
        Some(execution)
    }
}
