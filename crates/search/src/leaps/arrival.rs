//! Turns a path with leaps into an input.

use super::traveller::Traveller;
use super::{exact_path, runs};
use crate::Runner;
use crate::evidence::Method;
use crate::symbolic::candidate::{Canvas, lengths, shrunk};
use base::Fuel;
use base::numbers::small;
use logic::solver::{Answer, Solver};
use logic::term::{Role, Term};
use paths::flowgraph::TargetId;

const FOR_AN_ARRIVAL: Fuel = Fuel::milli(1500);
const FOR_SHRINKING: Fuel = Fuel::milli(60);
/// A run that strays from its path may still arrive, in up to so many times the steps.
const DETOUR: i128 = 8;
const MOST_CONFLICTS: usize = 40;

/// Solves a path to a target, with small counters, and confirms its input.
pub fn arrive(traveller: &Traveller, target: TargetId, runner: &mut Runner, solver: &mut Solver) {
    let budget = runner.overall.at_most(FOR_AN_ARRIVAL);
    let mut formulas = traveller.execution.formulas();
    let counters = traveller
        .locals
        .iter()
        .filter(|local| local.role() == Role::Counter)
        .map(|&counter| Term::from(counter));
    let size = Term::sum(counters) + lengths(runner.graph);
    let mut is_small = false;
    for _ in 0..MOST_CONFLICTS {
        let Answer::Sat(mut solution) = solver.decide(&formulas, &budget) else {
            return tracing::debug!(
                formulas = formulas.len(),
                "no input was found for a path to the target"
            );
        };
        let mut conflicts = runs::conflicts(&traveller.runs, &formulas, &solution.model);

        if conflicts.is_empty() || is_small {
            solution = shrunk(&formulas, size, 0, solution, solver, &budget.at_most(FOR_SHRINKING));
            conflicts = runs::conflicts(&traveller.runs, &formulas, &solution.model);
            is_small = true;
        }
        if !conflicts.is_empty() {
            formulas.extend(conflicts);
            continue;
        }
        let mut canvas = Canvas::new(runner.graph);
        let steps = solution.value(traveller.steps).as_ref().and_then(small).unwrap_or(i128::MAX);
        runs::paint(&traveller.runs, &solution.model, &mut canvas);
        let input = canvas.finish(&solution.model);
        if !exact_path::confirm(traveller, &solution.model, &input, target, steps, runner) {
            let steps = steps.saturating_mul(DETOUR).clamp(100_000, u64::MAX.into()) as u64;
            let run = runner.attempt_model(&input, steps, Method::Leaps, &runner.overall.clone());
            tracing::debug!(end = ?run.end, steps = run.steps, "a leap's input was run");
        }
        return;
    }
}
