//! Which cells of an array an iteration writes.

use super::Recurrence;
use logic::term::{Op, Term};

const MOST_WRITERS: usize = 24;

/// Conditions on [`Term::cell`], one for each write. Where none holds, the cell keeps its value.
pub fn writers(array: &Recurrence) -> Option<Vec<Term>> {
    let kept = array.current().body();
    let mut pending = vec![(array.next.body(), Term::bool(true))];
    let mut found = Vec::new();
    for _ in 0..16 * MOST_WRITERS {
        let Some((value, when)) = pending.pop() else {
            return (found.len() <= MOST_WRITERS).then_some(found);
        };
        if value == kept || when.is_false() || found.contains(&when) {
            continue;
        }
        let leaves = Term::subterms_within(&[value], |part| *part.op() == Op::Ite);
        if *value.op() == Op::Ite && leaves.contains(&kept) {
            pending.extend([
                (value.arg(1), when & value.arg(0)),
                (value.arg(2), when & !value.arg(0)),
            ]);
        } else {
            found.push(when);
        }
    }
    None
}

/// A formula about [`Term::cell`], said of one cell.
pub fn of_cell(formula: Term, index: &[Term]) -> Term {
    logic::term::Substitution::of(Term::cell().into_iter().zip(index.iter().copied()))
        .apply(formula)
}

pub fn mentions_cell(term: Term) -> bool {
    Term::cell().iter().any(|&cell| term.mentions(cell))
}
