//! What several rules share: to close each variable that is still open.

use crate::summary::{Iteration, Recurrence};
use logic::term::Term;

/// Closes each scalar that depends on no other open recurrence, and for which `form` has a value.
pub fn close_each(
    iteration: &mut Iteration,
    rule: &'static str,
    mut form: impl FnMut(&mut Iteration, &Recurrence) -> Option<Term>,
) -> bool {
    let mut ready = iteration.open.clone();
    ready.retain(|open| {
        !open.is_array() && iteration.is_closed_but(open.next, Some(open.placeholder))
    });
    let values: Vec<_> =
        ready.iter().filter_map(|open| Some((open.placeholder, form(iteration, open)?))).collect();
    iteration.close(&values, rule);
    !values.is_empty()
}

/// The rule's name for a variable that no iteration changes.
pub const UNCHANGED: &str = "unchanged";
