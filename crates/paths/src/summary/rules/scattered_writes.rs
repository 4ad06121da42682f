//! An array that each iteration writes at an index which the input chooses, with a value that depends
//! on nothing but that index. Then a cell holds that value if it has been chosen, and else what it held.

use crate::summary::{Iteration, Recurrence, Tools};
use base::numbers::IntType;
use logic::term::{Op, Role, Substitution, Symbol, Term};

pub fn apply(iteration: &mut Iteration, _: &mut Tools) -> bool {
    let found = iteration.open.iter().find_map(|array| Some((array, written(iteration, array)?)));
    let Some((array, value)) = found else { return false };
    let [object, offset] = Term::cell().map(Term::from);
    let chosen = Symbol::typed("chosen", Role::Unknown, 3, IntType::BOOL);
    let is_chosen = Term::apply(chosen, &[iteration.now(), object, offset]).equals(1);
    let cell = Term::ite(is_chosen & iteration.now().at_least(1), value, array.entry.body());
    iteration.close(&[(array.placeholder, Term::lambda(cell))], "scattered writes");
    true
}

/// What [`Term::cell`] holds once it has been written, however often.
fn written(iteration: &Iteration, array: &Recurrence) -> Option<Term> {
    let (Op::Store, &[older, object, offset, value]) = (array.next.op(), array.next.args()) else {
        return None;
    };
    let mut at_cell = Substitution::default();
    let mut is_hit = Term::bool(true);
    for (index, cell) in [object, offset].into_iter().zip(Term::cell().map(Term::from)) {
        let parts = Term::subterms_within(&[index], |part| part.head().is_none());
        let choice =
            parts.into_iter().find(|part| part.head().is_some() && part.mentions(iteration.time));
        let Some(choice) = choice else {
            is_hit = is_hit & index.equals(cell);
            continue;
        };
        let unknown = Symbol::new("x", Role::Bound, 0, (None, None));
        let mut opened = Substitution::default();
        opened.replace(choice, unknown.into());
        let (base, stride) = opened.apply(index).moving_with(unknown)?;
        at_cell.replace(choice, (cell - base).quotient(stride));
    }
    // A write that keeps the cell's value is no write; any other use of it makes a count.
    let own = array.current().select([object, offset]);
    let leaves = Term::subterms_within(&[value], |part| *part.op() == Op::Ite);
    let uses_own =
        |part: &Term| *part != own && *part.op() != Op::Ite && part.mentions(array.placeholder);
    at_cell.replace(own, array.entry.body());
    let cell = Term::ite(is_hit, at_cell.apply(value), array.entry.body());
    let is_plain = older == array.current() && !leaves.iter().any(uses_own);
    let is_chosen = object.mentions(iteration.time) || offset.mentions(iteration.time);
    let has_bits = value.any(|part| matches!(part.op(), Op::Bits(..)));
    (is_plain && is_chosen && !has_bits && iteration.is_invariant(cell)).then_some(cell)
}
