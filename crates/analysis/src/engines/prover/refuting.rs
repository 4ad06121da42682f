//! What the techniques share: building a condition, and refuting it node by node.

use crate::desk::Desk;
use crate::knowledge::Post;
use crate::proofs::{self, Refutation};
use base::{Budget, Fuel};
use logic::solver::{Depth, Solver};
use paths::condition::{Decision, NecessaryCondition, Query, Refuted};
use paths::flowgraph::{Flowgraph, Liveness, NodeId, TargetId};
use paths::invariant::Guesses;
use paths::summary::{Summariser, Tools};
use search::{Effort, Ledger, Runner, refine};
use std::rc::Rc;
use std::sync::Arc;

pub struct Prover<'a> {
    pub desk: &'a Desk,
    pub graph: &'a Flowgraph,
    pub runner: Runner<'a>,
    pub solver: Solver,
    /// The strongest condition so far that has a summary for each loop.
    pub condition: Option<Arc<NecessaryCondition>>,
    refutations: Vec<Refutation>,
    /// The last slice, and the targets that it is for.
    slice: Option<(Vec<TargetId>, Rc<Liveness>)>,
    /// Whether more fuel might have helped the current technique.
    was_cut: bool,
}

/// What a condition makes of loops.
#[derive(Clone, Copy)]
pub enum Loops<'g> {
    Summarised,
    /// Those with a constant and moderate number of iterations are.
    Unrolled,
    /// What they write may be anything.
    Forgotten,
    /// They keep the guesses that are inductive, and nothing else.
    Guessed(&'g Guesses),
    /// They keep those, beside their summaries.
    Strengthened(&'g Guesses),
}

/// How many of a condition's models are run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Candidates {
    One = 1,
    Many = 8,
}

pub struct Built {
    pub condition: Arc<NecessaryCondition>,
    pub has_unrolled: bool,
}

type Refuter<'r, 'a> = &'r dyn Fn(&mut Prover<'a>, NodeId, &Budget) -> Option<Refuted>;

const UNROLLED_ITERATIONS: usize = 3000;
/// A condition that holds with all its matched instances likely has a real input, whose run may be long.
const FOR_A_LIKELY_RUN: Fuel = Fuel::milli(500);
/// To find the few facts that a proof needs.
const FOR_REASONS: Fuel = Fuel::milli(150);
/// Targets, and the copies of one, share a budget as if there were at most so many.
const MOST_TARGET_PARTS: u32 = 6;
const MOST_COPY_PARTS: u32 = 2;

impl<'a> Prover<'a> {
    pub fn new(desk: &'a Desk, graph: &'a Flowgraph) -> Self {
        let runner = desk.runner(graph);
        let solver = desk.context.solver();
        Self {
            desk,
            graph,
            runner,
            solver,
            condition: None,
            refutations: Vec::new(),
            slice: None,
            was_cut: false,
        }
    }

    pub fn note_cut(&mut self) {
        self.was_cut = true;
    }

    /// Whether a lack of fuel has cut anything short since this was last asked.
    pub fn take_cut(&mut self) -> bool {
        std::mem::take(&mut self.was_cut)
    }

    pub fn has_loops(&self) -> bool {
        self.graph.loops.ids().next().is_some()
    }

    /// The slice for the targets that are open.
    pub fn slice(&mut self) -> Rc<Liveness> {
        let open = self.desk.open();
        if let Some((_, slice)) = self.slice.as_ref().filter(|(targets, _)| *targets == open) {
            return slice.clone();
        }
        let slice = Rc::new(Liveness::sliced(&self.graph.program, &open));
        self.slice = Some((open, slice.clone()));
        slice
    }

    /// The first such condition also steers the search, and is reported if nothing more comes of it.
    pub fn summarise(&mut self, budget: &Budget) -> Arc<NecessaryCondition> {
        let condition = self.build(Loops::Summarised, budget).condition;
        if self.condition.replace(condition.clone()).is_none() {
            self.desk.post(Post::Condition(condition.clone()));
        }
        condition
    }

    pub fn build(&mut self, loops: Loops, budget: &Budget) -> Built {
        // The rest is for the queries.
        let part = budget.two_thirds();
        let slice = self.slice();
        let level = self.desk.context.settings.summaries;
        let mut summariser =
            Summariser::new(Tools { solver: &mut self.solver, budget: part.clone(), level });
        match loops {
            Loops::Summarised => {}
            Loops::Forgotten => summariser.is_forgetful = true,
            Loops::Unrolled => summariser.unrolling = UNROLLED_ITERATIONS,
            Loops::Strengthened(guesses) => summariser.guesses = Some(guesses),
            Loops::Guessed(guesses) => {
                summariser.guesses = Some(guesses);
                summariser.is_forgetful = true;
            }
        }
        let condition = Arc::new(NecessaryCondition::build(self.graph, &slice, &mut summariser));
        self.was_cut |= part.remaining() < budget.remaining() / 4;
        Built { condition, has_unrolled: summariser.has_unrolled }
    }

    pub fn decide(
        &mut self,
        condition: &Arc<NecessaryCondition>,
        candidates: Candidates,
        budget: &Budget,
    ) {
        self.each_node(condition, budget, &|prover, node, budget| {
            prover.decide_at(condition, node, candidates, budget)
        });
    }

    fn decide_at(
        &mut self,
        condition: &NecessaryCondition,
        node: NodeId,
        candidates: Candidates,
        budget: &Budget,
    ) -> Option<Refuted> {
        let query = condition.query(&[node], false);
        let has_binders = query.has_binders();
        // A search among products is dear, and with so few instances its models are seldom real.
        let are_models_dear = has_binders && query.has_products();
        let decide = if are_models_dear { Query::decide_by_algebra } else { Query::decide };
        for query in [query.sliced(), Some(query)].into_iter().flatten() {
            let part = budget.half();
            let decision = decide(query.unfold(Depth::ENDS, &part), &mut self.solver, &part);
            if let Some(refuted) = self.refutation(decision) {
                return Some(refuted);
            }
        }
        if has_binders && !are_models_dear && candidates == Candidates::Many {
            // The first model often reaches the target, and is cheaper than more instances.
            self.run_models(condition, node, Effort::rounds(1), &budget.quarter());
            if !self.graph.program.may_reach(node, self.runner.open()) {
                return None;
            }
        }
        let mut effort = Effort::rounds(candidates as usize);
        if has_binders {
            let part = if are_models_dear { budget.clone() } else { budget.half() };
            let query = condition.query(&[node], false).unfold(Depth::MATCHED, &part);
            let decision = decide(query, &mut self.solver, &part);
            if matches!(decision, Decision::Candidate(..)) && candidates == Candidates::Many {
                effort.for_first_run = FOR_A_LIKELY_RUN;
            }
            if let Some(refuted) = self.refutation(decision) {
                return Some(refuted);
            }
        }
        self.run_models(condition, node, effort, &budget.third())
    }

    fn run_models(
        &mut self,
        condition: &NecessaryCondition,
        node: NodeId,
        effort: Effort,
        budget: &Budget,
    ) -> Option<Refuted> {
        let query = condition.query(&[node], true).unfold(Depth::ENDS, budget);
        refine(query, effort, &mut self.runner, &mut self.solver, budget)
    }

    pub fn refute(&mut self, query: Query, budget: &Budget) -> Option<Refuted> {
        let decision = query.decide(&mut self.solver, budget);
        self.refutation(decision)
    }

    pub fn refutation(&mut self, decision: Decision) -> Option<Refuted> {
        match decision {
            Decision::Refuted(refuted) => return Some(refuted),
            Decision::Unknown => self.was_cut = true,
            Decision::Candidate(..) => {}
        }
        None
    }

    /// Tries each node of each open target that is not refuted yet, with a share of the fuel.
    pub fn each_node(
        &mut self,
        condition: &Arc<NecessaryCondition>,
        budget: &Budget,
        refute: Refuter<'_, 'a>,
    ) {
        let open = self.desk.open();
        let mut failed = Vec::new();
        for (place, &target) in open.iter().enumerate() {
            let share = budget.first_of(open.len() - place, MOST_TARGET_PARTS);
            let mut nodes = condition.nodes(self.graph, &[target]);
            nodes.retain(|node| {
                !self.refutations.iter().any(|(_, refuted)| refuted.nodes().contains(node))
            });
            let mut left = nodes.len();
            for &node in &nodes {
                self.was_cut |= share.is_spent();
                if share.is_spent() || !self.runner.is_open(target) || failed.contains(&node) {
                    break;
                }
                let Some(refuted) = refute(self, node, &share.first_of(left, MOST_COPY_PARTS))
                else {
                    failed.push(node);
                    // Another copy may yet give an input.
                    continue;
                };
                self.refutations.push((condition.clone(), refuted));
                left -= 1;
            }
            if left == 0 && self.runner.is_open(target) {
                self.conclude(target, condition);
            }
        }
    }

    fn conclude(&mut self, target: TargetId, condition: &NecessaryCondition) {
        let budget = self.desk.budget().at_most(FOR_REASONS);
        let proved = proofs::by_refutations(
            self.graph,
            target,
            condition,
            &self.refutations,
            &mut self.solver,
            &budget,
        );
        if let Some(proved) = proved {
            self.desk.prove([(target, proved)]);
        }
    }
}
