//! Runs the models of a necessary condition. Where one misses the target, the instances of the
//! looping conditions that it breaks say where its run left the way, and refine the next.

use crate::evidence::Method;
use crate::symbolic::candidate::{lengths, shrunk, usual};
use crate::symbolic::models::{STEPS, input_of};
use crate::{Leaping, Runner};
use base::numbers::small;
use base::{Budget, Fuel};
use logic::solver::Solver;
use logic::term::Term;
use paths::condition::{Decision, Query, Refuted};
use paths::flowgraph::End;

const FEW_ITERATIONS: i128 = 24;
/// Before a longer run is made, a few leaps try to get there sooner.
const QUICK_STEPS: u64 = 50_000;
const FOR_A_FEW_LEAPS: Fuel = Fuel::milli(8);
/// Where the model has more iterations than a run may take, the input can only arrive in some other way.
const FOR_A_HOPELESS_RUN: Fuel = Fuel::milli(1);

/// How many models are run, and for how long.
#[derive(Clone, Copy)]
pub struct Effort {
    pub rounds: usize,
    /// The first model's run has so long, even where that outlasts the budget.
    pub for_first_run: Fuel,
}

impl Effort {
    pub const fn rounds(rounds: usize) -> Self {
        Self { rounds, for_first_run: Fuel::ZERO }
    }
}

/// Ends when a run reaches a target, or when there is nothing left to refine.
pub fn refine(
    mut query: Query,
    effort: Effort,
    runner: &mut Runner,
    solver: &mut Solver,
    budget: &Budget,
) -> Option<Refuted> {
    for round in 0..effort.rounds {
        let mut solution;
        (query, solution) = match query.decide(solver, budget) {
            Decision::Refuted(refuted) => return Some(refuted),
            Decision::Candidate(query, solution) => (query, solution),
            Decision::Unknown => return None,
        };
        let mut formulas = query.all();
        let part = budget.quarter();
        solution = usual(runner.graph, &mut formulas, solution, solver, &part);
        let counts = Term::ground_subterms(&query.formulas).into_iter().filter(|part| {
            part.is_binder()
                || part
                    .as_symbol()
                    .is_some_and(|symbol| symbol.role() == logic::term::Role::Counter)
        });
        let mut counts: Vec<_> = counts
            .map(|part| part.args().first().copied().unwrap_or(part).greater_of(Term::int(0)))
            .collect();
        counts.sort_unstable();
        counts.dedup();
        let largest = counts.into_iter().fold(lengths(runner.graph), Term::greater_of);
        solution = shrunk(&formulas, largest, FEW_ITERATIONS, solution, solver, &budget.quarter());
        let iterations = solution.value(largest).as_ref().and_then(small);
        let mut for_run = budget.half();
        if iterations.is_some_and(|count| count > STEPS.into()) {
            for_run = for_run.at_most(FOR_A_HOPELESS_RUN);
        } else if round == 0 && for_run.remaining() < effort.for_first_run {
            for_run = runner.overall.at_most(effort.for_first_run);
        }
        let input = input_of(runner.graph, &formulas, &solution);
        let mut end = runner.attempt_model(&input, QUICK_STEPS, Method::Condition, &for_run).end;
        if end == End::TooLong {
            if round == 0 {
                Leaping::glance(runner, solver, &budget.at_most(FOR_A_FEW_LEAPS));
            }
            if runner.open().is_empty() {
                return None;
            }
            end = runner.attempt_model(&input, STEPS, Method::Condition, &for_run).end;
        }
        if let End::Target(_) = end {
            return None;
        }
        let broken = query.rule_out(&mut solution);
        tracing::debug!(round, broken, "the candidate missed");
        if broken == 0 {
            break;
        }
    }
    None
}
