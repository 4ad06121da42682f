//! Drops the guesses that fail an obligation until none does, and asks what the rest exclude.

use super::Vocabulary;
use super::bodies::Breadth;
use super::guessing::guesses;
use super::matching::instances;
use super::miniature::Miniature;
use super::obligations::{GuessId, Obligation, Obligations, Statement};
use super::rows::split_rows;
use crate::flowgraph::{Flowgraph, Liveness, Program, TargetId};
use base::{Budget, Fuel};
use logic::solver::{Answer, Solver};
use logic::term::{Role, Substitution, Term};
use rustc_hash::FxHashSet;

const FOR_SAMPLES: Fuel = Fuel::milli(400);

/// Evidence that invariants and contracts exist which hold in every execution and exclude these targets.
#[non_exhaustive]
pub struct Established {
    pub targets: Vec<TargetId>,
}

struct Prover<'a> {
    vocabulary: &'a Vocabulary,
    solver: &'a mut Solver,
    budget: &'a Budget,
    dropped: FxHashSet<GuessId>,
}

/// An obligation whose goals speak of some values of the ghosts, and whose assumptions are instances.
struct Query {
    obligation: Obligation,
    /// How many of its assumptions stood when it was last found to hold.
    held_with: Option<usize>,
}

pub fn prove_by_quantified(
    question: (&Flowgraph, &Liveness),
    targets: &[TargetId],
    solver: &mut Solver,
    budget: &Budget,
) -> Established {
    let vocabulary = Vocabulary::new(question.0);
    let miniature = Miniature::run(question.0, &budget.at_most(FOR_SAMPLES));
    let mut open = targets.to_vec();
    let mut proved = Vec::new();
    for breadth in [Breadth::Targets, Breadth::All] {
        let guesses = guesses(question, &vocabulary, &miniature, breadth, budget);
        let obligations = Obligations::of(question, &vocabulary, &guesses);
        let mut prover =
            Prover { vocabulary: &vocabulary, solver, budget, dropped: FxHashSet::default() };
        let Some(excluded) = prover.excluded(&question.0.program, obligations, &open) else {
            break;
        };
        for (&place, guesses) in &guesses {
            let is_kept = |&(_, number): &(_, usize)| !prover.dropped.contains(&(place, number));
            let kept = guesses.iter().zip(0..).filter(is_kept).map(|(guess, _)| guess);
            tracing::debug!(?place, proved = ?Vec::from_iter(kept));
        }
        proved.extend(open.extract_if(.., |target| excluded.contains(target)));
        if open.is_empty() {
            break;
        }
    }
    Established { targets: proved }
}

impl Prover<'_> {
    fn excluded(
        &mut self,
        program: &Program,
        obligations: Obligations,
        targets: &[TargetId],
    ) -> Option<Vec<TargetId>> {
        let mut queries = Vec::new();
        for obligation in obligations.inductive {
            let mut query = self.query(obligation);
            self.enforce(&mut query)?;
            queries.push(query);
        }
        let mut dropped = None;
        while dropped.replace(self.dropped.len()) != Some(self.dropped.len()) {
            for query in &mut queries {
                self.enforce(query)?;
            }
        }
        let mut targets = targets.to_vec();
        for (node, obligation) in obligations.arrivals {
            if program.may_reach(node, &targets) && !self.refutes(obligation)? {
                targets.retain(|&target| !program.may_reach(node, &[target]));
            }
        }
        Some(targets)
    }

    fn query(&self, mut obligation: Obligation) -> Query {
        let ghosts = &self.vocabulary.ghosts;
        let any = ghosts.all().map(|ghost| (ghost, ghost.sibling(Role::Unknown, 0).into()));
        let mut chosen = Substitution::of(any);
        obligation.goals = self.standing(&obligation.goals);
        for goal in &mut obligation.goals {
            goal.formula = chosen.apply(goal.formula);
        }
        let mut terms: Vec<_> = obligation.goals.iter().map(|goal| goal.formula).collect();
        terms.extend(obligation.context.iter().rev());
        obligation.assumed =
            instances(&self.standing(&obligation.assumed), &terms, ghosts, self.budget);
        let Obligation { context, assumed, goals } = &mut obligation;
        let statements = assumed.iter_mut().chain(goals).map(|statement| &mut statement.formula);
        split_rows(statements.chain(context).collect());
        Query { obligation, held_with: None }
    }

    fn standing(&self, statements: &[Statement]) -> Vec<Statement> {
        statements.iter().copied().filter(|it| !self.dropped.contains(&it.guess)).collect()
    }

    fn premises(&self, obligation: &Obligation) -> Vec<Term> {
        let assumed = self.standing(&obligation.assumed).into_iter().map(|it| it.formula);
        obligation.context.iter().copied().chain(assumed).collect()
    }

    /// Drops each goal that does not follow.
    fn enforce(&mut self, query: &mut Query) -> Option<()> {
        let premises = self.premises(&query.obligation);
        if query.held_with.replace(premises.len()) == Some(premises.len()) {
            return Some(());
        }
        loop {
            let goals = self.standing(&query.obligation.goals);
            let is_missed = !Term::all(goals.iter().map(|goal| goal.formula));
            let mut solution = match self
                .solver
                .linearised(&[&premises[..], &[is_missed]].concat(), self.budget)
            {
                Answer::Unsat => return Some(()),
                Answer::Unknown => return None,
                Answer::Sat(solution) => solution,
            };
            let mut failed = goals.clone();
            failed.retain(|goal| !solution.holds(goal.formula));
            self.dropped
                .extend(if failed.is_empty() { goals } else { failed }.iter().map(|it| it.guess));
        }
    }

    fn refutes(&mut self, obligation: Obligation) -> Option<bool> {
        let premises = self.premises(&self.query(obligation).obligation);
        match self.solver.decide(&premises, self.budget) {
            Answer::Unsat => Some(true),
            Answer::Sat(_) => Some(false),
            Answer::Unknown => None,
        }
    }
}
