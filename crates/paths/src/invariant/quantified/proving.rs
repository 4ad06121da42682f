//! Drops the guesses that fail an obligation until none does, and asks what the rest exclude.

use super::Vocabulary;
use super::bodies::Breadth;
use super::guessing::guesses;
use super::matching::instances;
use super::miniature::Miniature;
use super::obligations::{GuessId, Obligation, Obligations};
use super::rows::split_rows;
use crate::flowgraph::{Flowgraph, Liveness, Program, TargetId};
use crate::invariant::houdini::Houdini;
use base::{Budget, Fuel};
use logic::solver::{Answer, Solver};
use logic::term::{Role, Substitution, Term};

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
    houdini: Houdini<GuessId>,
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
            Prover { vocabulary: &vocabulary, solver, budget, houdini: Houdini::new() };
        let Some(excluded) = prover.excluded(&question.0.program, obligations, &open) else {
            break;
        };
        for (&place, guesses) in &guesses {
            let is_kept =
                |&(_, number): &(_, usize)| !prover.houdini.dropped.contains(&(place, number));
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
        for obligation in obligations.inductive {
            let query = self.query(obligation);
            self.houdini.add(query, &mut |premises, goals| {
                follow(premises, goals, self.solver, self.budget)
            })?;
        }
        self.houdini
            .settle(&mut |premises, goals| follow(premises, goals, self.solver, self.budget))?;
        let mut targets = targets.to_vec();
        for (node, obligation) in obligations.arrivals {
            if program.may_reach(node, &targets) && !self.refutes(obligation)? {
                targets.retain(|&target| !program.may_reach(node, &[target]));
            }
        }
        Some(targets)
    }

    /// Its goals speak of some values of the ghosts, and its assumptions are instances.
    fn query(&self, mut obligation: Obligation) -> Obligation {
        let ghosts = &self.vocabulary.ghosts;
        let any = ghosts.all().map(|ghost| (ghost, ghost.sibling(Role::Unknown, 0).into()));
        let mut chosen = Substitution::of(any);
        obligation.goals = self.houdini.standing(&obligation.goals);
        for goal in &mut obligation.goals {
            goal.formula = chosen.apply(goal.formula);
        }
        let mut terms: Vec<_> = obligation.goals.iter().map(|goal| goal.formula).collect();
        terms.extend(obligation.context.iter().rev());
        obligation.assumed =
            instances(&self.houdini.standing(&obligation.assumed), &terms, ghosts, self.budget);
        let Obligation { context, assumed, goals } = &mut obligation;
        let statements = assumed.iter_mut().chain(goals).map(|statement| &mut statement.formula);
        split_rows(statements.chain(context).collect());
        obligation
    }

    fn refutes(&mut self, obligation: Obligation) -> Option<bool> {
        let premises = self.houdini.premises(&self.query(obligation));
        match self.solver.decide(&premises, self.budget) {
            Answer::Unsat => Some(true),
            Answer::Sat(_) => Some(false),
            Answer::Unknown => None,
        }
    }
}

/// Each model of the premises strikes out the goals that fail in it.
fn follow(
    premises: &[Term],
    goals: &[Term],
    solver: &mut Solver,
    budget: &Budget,
) -> Option<Vec<bool>> {
    let mut standing = goals.to_vec();
    loop {
        let is_missed = !Term::all(standing.iter().copied());
        let mut solution = match solver.linearised(&[premises, &[is_missed]].concat(), budget) {
            Answer::Unsat => return Some(goals.iter().map(|it| standing.contains(it)).collect()),
            Answer::Unknown => return None,
            Answer::Sat(solution) => solution,
        };
        let before = standing.len();
        standing.retain(|&goal| solution.holds(goal));
        if standing.len() == before {
            standing.clear();
        }
    }
}
