//! The paper's second array rule, kept to where it is sound: an array that is written only at
//! indices that do not move. Each such cell is followed like a scalar.

use crate::summary::{Iteration, Recurrence, Tools};
use logic::term::{Op, Role, Symbol, Term};

const MOST_CELLS: usize = 32;

pub fn apply(iteration: &mut Iteration, _: &mut Tools) -> bool {
    let found = iteration
        .open
        .iter()
        .find_map(|array| Some((array.clone(), written_indices(iteration, array)?)));
    let Some((array, indices)) = found else { return false };
    let mut value = array.entry;
    for index in indices {
        let placeholder = Symbol::typed(array.placeholder.name(), Role::Placeholder, 0, array.ty);
        iteration.open.push(Recurrence {
            variable: None,
            ty: array.ty,
            placeholder,
            entry: array.entry.select(index),
            next: array.next.select(index),
        });
        value = value.store(index, placeholder.into());
    }
    iteration.close(&[(array.placeholder, value)], "fixed cells");
    true
}

fn written_indices(iteration: &Iteration, array: &Recurrence) -> Option<Vec<[Term; 2]>> {
    let mut indices = Vec::new();
    let versions =
        Term::subterms_within(&[array.next], |part| matches!(part.op(), Op::Store | Op::ArrayIte));
    for version in versions.into_iter().filter(|part| part.is_array()) {
        match (version.op(), version.args()) {
            (Op::Store, &[_, object, offset, _])
                if iteration.is_invariant(object) && iteration.is_invariant(offset) =>
            {
                indices.push([object, offset])
            }
            (Op::ArrayIte, _) => {}
            _ if version == array.current() => {}
            _ => return None,
        }
    }
    indices.sort_unstable();
    indices.dedup();
    (array.is_array() && indices.len() <= MOST_CELLS).then_some(indices)
}
