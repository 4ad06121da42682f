//! Turns a solver's model into an input, and runs it.

use super::candidate::Canvas;
use crate::Runner;
use crate::evidence::Method;
use base::Budget;
use logic::solver::Solution;
use logic::term::Term;
use paths::flowgraph::{End, Flowgraph, Input};

/// The most loop iterations and calls in a model's run.
pub const STEPS: u64 = 30_000_000;
const MOST_PAINTED: i128 = 3_000_000;

/// Whether the model's input reaches an open target.
pub fn attempt(
    formulas: &[Term],
    solution: &Solution,
    by: Method,
    runner: &mut Runner,
    budget: &Budget,
) -> bool {
    matches!(
        runner.attempt_model(&input_of(runner.graph, formulas, solution), STEPS, by, budget).end,
        End::Target(_)
    )
}

/// The model's input. Cells that only a quantifier speaks of repeat the last that the model lists.
pub fn input_of(graph: &Flowgraph, formulas: &[Term], solution: &Solution) -> Input {
    let mut canvas = Canvas::new(graph);
    let stretches = solution.model.stretches(formulas);
    for stretch in stretches.iter().filter(|stretch| stretch.count < MOST_PAINTED).take(200) {
        canvas.fill_forward(stretch, &solution.model);
    }
    canvas.finish(&solution.model)
}
