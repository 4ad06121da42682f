//! The worker that builds necessary conditions, ever stronger, and puts them to the solver.
//!
//! Each attempt gets a slice of time. One that its slice cut short is made again with a longer one.

use super::Engine;
use super::engines::Shared;
use super::proofs::{self, Refutation};
use crate::condition::{Decision, NecessaryCondition, Query, Refuted, Wording};
use crate::flowgraph::{Liveness, NodeId, TargetId};
use crate::invariant::{Guesses, prove_by_clauses};
use crate::limits::Budget;
use crate::search::{InputBox, Ledger, Runner, enumerate, refine};
use crate::solver::{Depth, Solver};
use crate::summary::{Summariser, Tools};
use std::rc::Rc;
use std::sync::{Arc, PoisonError};
use std::time::{Duration, Instant};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Attempt {
    Summaries,
    Enumeration,
    Unrolling,
    Invariants,
    Induction,
    Clauses,
    /// Invariants that strengthen the summaries, where the others stand alone.
    Strengthening,
    Race,
    WideInvariants,
}

struct Prover<'a> {
    shared: &'a Shared,
    runner: Runner<'a>,
    solver: Solver,
    /// The strongest condition so far that has a summary for each loop.
    condition: Option<Arc<NecessaryCondition>>,
    refutations: Vec<Refutation>,
    slice: Option<(Vec<TargetId>, Rc<Liveness>)>,
    /// Whether a time limit cut the current attempt short.
    was_cut: bool,
}

const FIRST_SLICE: Duration = Duration::from_millis(700);
const SLICE_FOR_A_LOOP: Duration = Duration::from_millis(15);
const UNROLLED_ITERATIONS: usize = 3000;
const MOST_LINES: usize = 40;

pub fn prove(shared: &Shared) {
    use Attempt::*;
    let (settings, budget) = (&shared.settings, &shared.budget);
    let mut prover = Prover {
        shared,
        runner: Runner::new(&shared.graph, &shared.board, budget),
        solver: Solver::new(budget, settings.dump_queries.clone()),
        condition: None,
        refutations: Vec::new(),
        slice: None,
        was_cut: false,
    };
    let mut attempts = match settings.engine {
        Engine::Search => vec![],
        Engine::Auto if settings.summaries == super::Summaries::Full => {
            vec![
                Summaries,
                Enumeration,
                Unrolling,
                Invariants,
                Induction,
                Clauses,
                Strengthening,
                Race,
                WideInvariants,
            ]
        }
        _ if settings.summaries == super::Summaries::Full => vec![Summaries, Induction, Race],
        _ => vec![Summaries, Race],
    };
    if attempts.is_empty() {
        prover.first_condition(&budget.at_most(4 * FIRST_SLICE));
    }
    let mut slice = FIRST_SLICE + SLICE_FOR_A_LOOP * shared.graph.loops.ids().count() as u32;
    while !attempts.is_empty() && !budget.is_spent() {
        attempts.retain(|&attempt| {
            let (start, part) = (
                Instant::now(),
                budget.at_most(if attempt == Invariants { 2 * slice } else { slice }),
            );
            prover.was_cut = false;
            if !shared.board.open().is_empty() && !part.is_spent() {
                prover.attempt(attempt, &part);
                tracing::debug!(?attempt, time = ?start.elapsed(), cut = prover.was_cut);
            }
            prover.was_cut && prover.solver.failure.is_none()
        });
        slice = slice.saturating_mul(4);
    }
    shared.note_failure(&prover.solver);
}

impl Prover<'_> {
    fn attempt(&mut self, attempt: Attempt, budget: &Budget) {
        let (graph, open) = (&*self.shared.graph, self.shared.board.open());
        let has_loops = graph.loops.ids().next().is_some();
        self.shared.board.sheet().activity =
            if attempt == Attempt::Summaries { "summarising loops" } else { "looking for a proof" };
        match (attempt, self.condition.clone()) {
            (Attempt::Summaries, _) | (_, None) => {
                let condition = self.first_condition(budget);
                // Running a few inputs is quicker than a hard query, but gives a poorer reason.
                if self.shared.settings.engine == Engine::Auto
                    && self.input_box(&condition, &open).is_some()
                {
                    self.decide(&condition, true, &budget.at_most(budget.remaining() / 5));
                    self.enumerate(&condition, &budget.at_most(budget.remaining() / 4));
                }
                self.decide(&condition, true, budget);
            }
            (Attempt::Enumeration, Some(condition)) => self.enumerate(&condition, budget),
            (Attempt::Invariants | Attempt::WideInvariants | Attempt::Strengthening, _)
                if has_loops =>
            {
                let guesses = Guesses::new(
                    graph,
                    &self.slice(),
                    attempt == Attempt::WideInvariants,
                    &budget.at_most(budget.remaining() / 5),
                );
                let (condition, _) = self.build(Some(&guesses), attempt, budget);
                if condition.crossings.iter().any(|crossing| !crossing.invariants.is_empty()) {
                    self.decide(&condition, false, budget);
                    self.condition = Some(condition)
                        .filter(|_| attempt == Attempt::Strengthening)
                        .or(self.condition.take());
                }
            }
            (Attempt::Unrolling, _) if has_loops => {
                if let (condition, true) = self.build(None, attempt, budget) {
                    self.decide(&condition, true, budget);
                }
            }
            (Attempt::Clauses, _) if has_loops || graph.loops.has_calls() => {
                for (place, &target) in open.iter().enumerate() {
                    let (start, part) = (
                        Instant::now(),
                        budget.at_most(budget.remaining() / (open.len() - place).min(8) as u32),
                    );
                    let time = part.remaining();
                    match prove_by_clauses(graph, &[target], &self.solver, &part) {
                        Some(inductive) => {
                            self.shared.board.proved(target, proofs::by_clauses(&inductive))
                        }
                        None => self.was_cut |= start.elapsed() >= time / 2,
                    }
                }
            }
            (Attempt::Induction, Some(condition)) => {
                self.each_node(&condition, budget, &|prover, node, budget| {
                    let query = condition.query(&[node], false);
                    prover.refute(query.by_induction(Depth::MATCHED, budget)?, budget)
                })
            }
            (Attempt::Race, Some(condition)) => {
                self.each_node(&condition, budget, &|prover, node, budget| {
                    prover.race(&condition, node, budget)
                })
            }
            _ => {}
        }
        self.was_cut |= budget.is_spent();
    }

    fn input_box(&self, condition: &NecessaryCondition, targets: &[TargetId]) -> Option<InputBox> {
        let graph = &*self.shared.graph;
        InputBox::within(&condition.bounds(&condition.nodes(graph, targets)), graph)
    }

    fn enumerate(&mut self, condition: &NecessaryCondition, budget: &Budget) {
        let open = self.shared.board.open();
        if !open.is_empty()
            && let Some(inputs) = self.input_box(condition, &open)
            && let Some(exhausted) = enumerate(&inputs, &open, &mut self.runner, budget)
        {
            self.shared.exhausted(&exhausted, "enumeration");
        }
    }

    /// The slice for the targets that are open.
    fn slice(&mut self) -> Rc<Liveness> {
        let open = self.shared.board.open();
        self.slice.take_if(|(targets, _)| *targets != open);
        let slice = || (open.clone(), Rc::new(Liveness::sliced(&self.shared.graph.program, &open)));
        self.slice.get_or_insert_with(slice).1.clone()
    }

    /// Also tells the other worker, and the report in case nothing more comes of it.
    fn first_condition(&mut self, budget: &Budget) -> Arc<NecessaryCondition> {
        let (condition, _) = self.build(None, Attempt::Summaries, budget);
        self.condition = Some(condition.clone());
        let _ = self.shared.condition.set(condition.clone());
        condition
    }

    fn build(
        &mut self,
        guesses: Option<&Guesses>,
        attempt: Attempt,
        budget: &Budget,
    ) -> (Arc<NecessaryCondition>, bool) {
        let (graph, part) = (&*self.shared.graph, budget.at_most(budget.remaining() * 2 / 3));
        let slice = self.slice();
        let mut summariser = Summariser::new(Tools {
            solver: &mut self.solver,
            budget: part.clone(),
            level: self.shared.settings.summaries,
        });
        summariser.guesses = guesses;
        summariser.unrolling = if attempt == Attempt::Unrolling { UNROLLED_ITERATIONS } else { 0 };
        summariser.is_forgetful = matches!(attempt, Attempt::Invariants | Attempt::WideInvariants);
        let condition = NecessaryCondition::build(graph, &slice, &mut summariser);
        self.was_cut |= part.remaining() < budget.remaining() / 4;
        (Arc::new(condition), summariser.has_unrolled)
    }

    fn decide(
        &mut self,
        condition: &Arc<NecessaryCondition>,
        with_candidates: bool,
        budget: &Budget,
    ) {
        let graph = &*self.shared.graph;
        self.each_node(condition, budget, &|prover, node, budget| {
            let query = condition.query(&[node], false);
            let mut queries = Vec::from_iter(query.sliced().map(|sliced| (sliced, Depth::ENDS)));
            let has_binders = query.has_binders();
            queries.push((query, Depth::ENDS));
            queries.extend(has_binders.then(|| (condition.query(&[node], false), Depth::MATCHED)));
            for (query, depth) in queries {
                // The first model often reaches the target, and is cheaper than more instances.
                if with_candidates && depth.rounds > Depth::ENDS.rounds {
                    let part = budget.at_most(budget.remaining() / 4);
                    let first = condition.query(&[node], true).unfold(Depth::ENDS, &part);
                    refine(first, 1, &mut prover.runner, &mut prover.solver, &part);
                    if !graph.program[node].step.may_reach(prover.runner.open()) {
                        return None;
                    }
                }
                let part = budget.at_most(budget.remaining() / 2);
                if let Some(refuted) = prover.refute(query.unfold(depth, &part), &part) {
                    return Some(refuted);
                }
            }
            let part = budget.at_most(budget.remaining() / 3);
            refine(
                condition.query(&[node], true).unfold(Depth::ENDS, &part),
                if with_candidates { 8 } else { 1 },
                &mut prover.runner,
                &mut prover.solver,
                &part,
            )
        });
    }

    fn refute(&mut self, query: Query, budget: &Budget) -> Option<Refuted> {
        match query.decide(&mut self.solver, budget) {
            Decision::Refuted(refuted) => return Some(refuted),
            Decision::Unknown => self.was_cut = true,
            Decision::Candidate(..) => {}
        }
        None
    }

    fn race(
        &mut self,
        condition: &NecessaryCondition,
        node: NodeId,
        budget: &Budget,
    ) -> Option<Refuted> {
        const INDUCTION_DEPTH: usize = 4;
        let is_full = self.shared.settings.summaries == super::Summaries::Full;
        let depth = Depth {
            first: self.shared.settings.unfold,
            last: if is_full { INDUCTION_DEPTH } else { 0 },
            rounds: usize::from(is_full),
        };
        let query: Query = condition.query(&[node], false).unfold(depth, budget);
        let second_solver = query
            .has_binders()
            .then(|| self.shared.second_solver.lock().unwrap_or_else(PoisonError::into_inner));
        let decision = query.race(&mut self.solver, &budget.at_most(budget.remaining() / 2));
        drop(second_solver);
        match decision {
            Decision::Refuted(refuted) => return Some(refuted),
            Decision::Unknown => self.was_cut = true,
            Decision::Candidate(..) => {}
        }
        refine(
            condition.query(&[node], true).unfold(Depth::MATCHED, budget),
            200,
            &mut self.runner,
            &mut self.solver,
            budget,
        )
    }

    /// Tries each node of each open target that is not refuted yet, with a share of the time.
    fn each_node(
        &mut self,
        condition: &Arc<NecessaryCondition>,
        budget: &Budget,
        refute: &dyn Fn(&mut Self, NodeId, &Budget) -> Option<Refuted>,
    ) {
        let (graph, board) = (&*self.shared.graph, &self.shared.board);
        let open = board.open();
        let mut failed = Vec::new();
        for (place, &target) in open.iter().enumerate() {
            let share = budget.at_most(budget.remaining() / (open.len() - place).min(6) as u32);
            let mut nodes = condition.nodes(graph, &[target]);
            nodes.retain(|node| {
                !self.refutations.iter().any(|(_, refuted)| refuted.nodes().contains(node))
            });
            for (done, &node) in nodes.iter().enumerate() {
                if share.is_spent() || !self.runner.is_open(target) || failed.contains(&node) {
                    self.was_cut |= share.is_spent();
                    break;
                }
                match refute(
                    self,
                    node,
                    &share.at_most(share.remaining() / (nodes.len() - done).min(2) as u32),
                ) {
                    Some(refuted) => self.refutations.push((condition.clone(), refuted)),
                    None => failed.push(node),
                }
            }
            if self.runner.is_open(target) {
                self.conclude(target, condition);
            }
        }
    }

    fn conclude(&mut self, target: TargetId, condition: &NecessaryCondition) {
        let (graph, board) = (&*self.shared.graph, &self.shared.board);
        if let Some(proved) = proofs::by_refutations(
            graph,
            target,
            condition,
            &self.refutations,
            &mut self.solver,
            &self.shared.budget.millis(150),
        ) {
            board.proved(target, proved);
        } else if board.sheet().doubts[target.index()].condition.is_empty() {
            let mut lines = Wording::new(graph)
                .lines(&condition.query(&condition.nodes(graph, &[target]), false).formulas);
            lines.drain(..lines.len().saturating_sub(MOST_LINES));
            board.sheet().doubts[target.index()] = super::Doubt {
                causes: condition.doubts(graph, target),
                condition: lines,
                ..Default::default()
            };
        }
    }
}
