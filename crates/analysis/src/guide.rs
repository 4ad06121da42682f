//! One target's necessary condition, kept for the questions of another tool's search.

use super::Summaries;
use base::{Budget, Deadline, Error};
use logic::solver::{Depth, Solver, Theory, find_solver, script};
use logic::term::Term;
use module::{Input, Module};
use paths::condition::{Decision, Detail, NecessaryCondition, Query, Wording};
use paths::flowgraph::{Flowgraph, Liveness, TargetId};
use paths::summary::{Summariser, Tools};
use search::{Effort, OwnLedger, Runner, input_of, refine, translated};
use std::sync::Arc;

pub struct Guide {
    module: Arc<Module>,
    graph: Arc<Flowgraph>,
    target: TargetId,
    condition: NecessaryCondition,
    solver: Solver,
}

const REFINEMENTS: usize = 20;
const STEPS_TRANSLATED: u64 = 1_000_000;

pub struct Candidate {
    pub input: Input,
    /// Whether its run reaches the target.
    pub is_confirmed: bool,
}

impl Guide {
    pub fn new(
        module: Arc<Module>,
        graph: Arc<Flowgraph>,
        target: TargetId,
        budget: &Budget,
    ) -> Result<Self, Error> {
        find_solver().map_err(Error::Tool)?;
        let mut solver = Solver::new(budget.deadline(), None);
        let mut summariser = Summariser::new(Tools {
            solver: &mut solver,
            budget: budget.clone(),
            level: Summaries::Full,
        });
        let condition = NecessaryCondition::build(
            &graph,
            &Liveness::sliced(&graph.program, &[target]),
            &mut summariser,
        );
        Ok(Self { module, graph, target, condition, solver: Solver::new(&Deadline::never(), None) })
    }

    pub fn lines(&self) -> Vec<String> {
        Wording::new(&self.graph).lines(&self.query(&[], false).formulas, Detail::Whole)
    }

    pub fn smt2(&self) -> String {
        script(
            &[self
                .query(&[], false)
                .unfold(Depth::unfolded(0), &Budget::until(&Deadline::never()))
                .all()],
            Theory::Quantified,
        )
    }

    /// False only if no input that satisfies `path` reaches the target.
    pub fn admits(&mut self, path: &[Term], budget: &Budget) -> bool {
        self.solver.lifetime = budget.deadline().clone();
        let mut query = self.query(path, false).unfold(Depth::MATCHED, budget);
        // A model may rest on a sum or a quantifier that disagrees with the cells it ranges over.
        for _ in 0..REFINEMENTS {
            let mut solution;
            (query, solution) = match query.decide(&mut self.solver, budget) {
                Decision::Refuted(_) => return false,
                Decision::Candidate(query, solution) => (query, solution),
                Decision::Unknown => break,
            };
            if query.rule_out(&mut solution) == 0 {
                break;
            }
        }
        true
    }

    /// An input that satisfies `path` and the condition.
    pub fn candidate(&mut self, path: &[Term], budget: &Budget) -> Option<Candidate> {
        self.solver.lifetime = budget.deadline().clone();
        let ledger = OwnLedger::new(self.module.target_ids().map(|it| it == self.target).collect());
        let query = self.query(path, true).unfold(Depth::MATCHED, budget);
        let half = budget.half();
        let mut runner = Runner::new(&self.graph, &self.module, &ledger, budget);
        // A simpler input might leave the caller's path.
        runner.keep_inputs();
        if refine(query, Effort::rounds(REFINEMENTS), &mut runner, &mut self.solver, &half)
            .is_some()
        {
            return None;
        } else if let Some(witness) = ledger.witness() {
            return Some(Candidate { input: witness.input, is_confirmed: true });
        }
        match self.query(path, true).unfold(Depth::MATCHED, budget).decide(&mut self.solver, budget)
        {
            Decision::Candidate(query, solution) => {
                let input = input_of(&self.graph, &query.all(), &solution);
                let input = translated(&self.graph, &input, STEPS_TRANSLATED, budget);
                Some(Candidate { input, is_confirmed: false })
            }
            _ => None,
        }
    }

    fn query(&self, path: &[Term], defined: bool) -> Query {
        self.condition
            .query(&self.condition.nodes(&self.graph, &[self.target]), defined)
            .assuming(path)
    }
}
