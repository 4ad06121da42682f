//! The paper's first two rules, where all paths agree: `x += d` gives `x + d·t`, and `d` may be zero.

use super::closing::{UNCHANGED, close_each};
use crate::summary::Iteration;
use crate::summary::increment::Increment;

pub fn apply(iteration: &mut Iteration) -> bool {
    let unchanged: Vec<_> = iteration
        .open
        .iter()
        .filter(|open| open.next == open.current())
        .map(|open| (open.placeholder, open.entry))
        .collect();
    iteration.close(&unchanged, UNCHANGED);
    close_each(iteration, "constant step", |iteration, open| {
        let increment =
            Increment::of(open).filter(|increment| iteration.is_invariant(increment.step))?;
        Some(increment.after(open, increment.step * iteration.now()))
    }) || !unchanged.is_empty()
}
