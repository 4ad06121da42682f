//! The paper's heavyweight procedure: how often a loop runs, as `max(0, a linear term)`, so that an
//! outer loop's rules can use it.
//!
//! The paper asks a solver for the term's coefficients. They can be read off the test that ends the
//! loop: if `γ(t)` is linear, holds before the exit and fails there, it fixes the count. The exit is
//! taken after that many iterations, not one fewer.

use super::simplify::decided;
use super::{Iteration, Tools};
use logic::term::{Op, Term};

pub struct TripCount {
    /// A conjunct of the guard.
    pub test: Term,
    /// The number of iterations, where the loop ends because the test fails.
    pub count: Term,
}

impl TripCount {
    pub fn find(iteration: &Iteration, tools: &mut Tools) -> Option<Self> {
        let ends_by =
            |test: &Term| iteration.exits.iter().any(|exit| exit.conjuncts().contains(&!*test));
        let (test, count) = iteration
            .guard
            .conjuncts()
            .into_iter()
            .filter(ends_by)
            .find_map(|test| Some((test, count_of(iteration, test)?)))?;
        let count = decided(&[count], || iteration.context.clone(), tools)
            .map_or(count, |mut known| known.apply(count));
        Some(Self { test, count })
    }

    /// Whether every way out is by this test.
    pub fn is_only_exit(&self, iteration: &Iteration) -> bool {
        iteration.exits.iter().all(|exit| exit.conjuncts().contains(&!self.test))
    }
}

fn count_of(iteration: &Iteration, test: Term) -> Option<Term> {
    let comparison = if *test.op() == Op::Not { test.arg(0) } else { test };
    let (base, slope) = comparison.args().first()?.moving_with(iteration.time)?;
    let count = match test.op() {
        Op::NonNegative if slope.range().is_negative() => base.quotient(-slope) + 1,
        Op::Not if *test.arg(0).op() == Op::Zero => (-base).quotient(slope),
        _ => return None,
    };
    Some(count.greater_of(Term::int(0)))
}
