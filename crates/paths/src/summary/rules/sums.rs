//! `x += d(t)` gives `x + Σ d`: polynomials, phases and periodic steps in closed form; sums of
//! cells and counts of edges as they are. Since the count of `c` and that of `¬c` are one term,
//! sums such as `yes + no` are conserved however many paths there are.

use super::closing::close_each;
use crate::summary::increment::Increment;
use crate::summary::simplify::decided;
use crate::summary::{Iteration, Recurrence, Tools, closed_sum, envelope};
use logic::term::Term;

pub fn closed(iteration: &mut Iteration, _: &mut Tools) -> bool {
    close_each(iteration, "closed sum", |iteration, open| {
        let increment = increment(iteration, open)?;
        Some(
            increment
                .after(open, closed_sum::closed(iteration.time, iteration.now(), increment.step)?),
        )
    })
}

pub fn bounded(iteration: &mut Iteration, tools: &mut Tools) -> bool {
    close_each(iteration, "bounded sum", |iteration, open| {
        let increment = increment(iteration, open)?;
        let (total, bounds) = envelope::bounded(iteration.time, increment.step)?;
        let mut known = decided(&bounds, || iteration.before(), tools).unwrap_or_default();
        let [least, most] = bounds.map(|bound| known.apply(bound));
        iteration.always.push(total.at_least(least) & total.at_most(most));
        Some(increment.after(open, total))
    })
}

pub fn open(iteration: &mut Iteration, _: &mut Tools) -> bool {
    close_each(iteration, "sum", |iteration, open| {
        let increment = increment(iteration, open)?;
        let total = closed_sum::total(iteration.time, iteration.now(), increment.step);
        Some(increment.after(open, total))
    })
}

/// The first iteration may do anything, since the value that it starts from is known.
fn increment(iteration: &Iteration, open: &Recurrence) -> Option<Increment> {
    let is_first = iteration.now().equals(0);
    let later = open.next.given(!is_first);
    let increment = Increment::of(&Recurrence { next: later, ..open.clone() })
        .filter(|increment| iteration.is_closed(increment.step))?;
    if later == open.next {
        return Some(increment);
    }
    let first =
        iteration.at(open.next, Term::int(0)).with(open.placeholder, open.entry) - open.entry;
    Some(Increment { step: Term::ite(is_first, first, increment.step), ..increment })
}
