//! The paper's ⋆. It is a fresh function of time, so it stays sound under a negation and keeps the
//! relations between its uses. With all rules on, each step of it is stated too.

use super::array_reads::reads;
use crate::summary::folds::Fold;
use crate::summary::{Iteration, Recurrence};
use base::numbers::Int;
use logic::term::{Role, Substitution, Symbol, Term};

/// The name of this rule.
pub const LOST: &str = "unknown";

/// Gives up on what depends on the fewest others, so that the rest may still close.
pub fn give_up_one(iteration: &mut Iteration, keeps_steps: bool) {
    match innermost(iteration) {
        Some(open) if !open.is_array() => {
            if let Some(variable) = open.variable.filter(|_| keeps_steps)
                && iteration.is_closed_but(open.next, Some(open.placeholder))
                && open.next.range().fits(open.ty)
            {
                let accumulator = open.placeholder;
                let time = iteration.time;
                iteration.folds.push((
                    variable,
                    Fold { accumulator, time, entry: open.entry, step: open.next },
                ));
            }
            let value = scalar(iteration, &open);
            iteration.always.push(iteration.now().equals(0).implies(value.equals(open.entry)));
            iteration.steps.extend(
                keeps_steps.then(|| iteration.at(value, iteration.now() + 1).equals(open.next)),
            );
            iteration.close(&[(open.placeholder, value)], LOST);
        }
        Some(open) if !its_reads(iteration, &open, keeps_steps) => {
            iteration.close(&[(open.placeholder, array(iteration, &open))], LOST)
        }
        _ => {}
    }
}

pub fn give_up_all(iteration: &mut Iteration) {
    let value = |open: &Recurrence| {
        if open.is_array() { array(iteration, open) } else { scalar(iteration, open) }
    };
    let values: Vec<_> = iteration
        .open
        .iter()
        .map(|open| {
            (open.placeholder, if open.next == open.current() { open.entry } else { value(open) })
        })
        .collect();
    iteration.close(&values, LOST);
}

fn array(iteration: &Iteration, open: &Recurrence) -> Term {
    let cell = Term::cell().map(Term::from);
    let value = Term::apply(
        open.placeholder.sibling(Role::Unknown, 3),
        &[iteration.now(), cell[0], cell[1]],
    );
    let is_kept = iteration.now().equals(0) | !may_change(iteration, open);
    Term::lambda(Term::ite(is_kept, open.entry.body(), value))
}

fn innermost(iteration: &Iteration) -> Option<Recurrence> {
    let open = &iteration.open;
    let needs: Vec<Vec<usize>> = open
        .iter()
        .map(|user| {
            (0..open.len()).filter(|&used| user.next.mentions(open[used].placeholder)).collect()
        })
        .collect();
    let closure = |start: usize| {
        let mut reached = vec![start];
        for at in 0..open.len() {
            let new: Vec<_> = reached
                .get(at)
                .into_iter()
                .flat_map(|&user| &needs[user])
                .filter(|used| !reached.contains(used))
                .copied()
                .collect();
            reached.extend(new);
        }
        reached.len()
    };
    (0..open.len())
        .min_by_key(|&at| (closure(at), !needs[at].contains(&at), !open[at].is_array()))
        .map(|at| open[at].clone())
}

fn scalar(iteration: &Iteration, open: &Recurrence) -> Term {
    let range = open.entry.range().join(open.next.range());
    let low = range.low().map_or(open.ty.lowest(), |low| Int::from(low).max(open.ty.lowest()));
    let high =
        range.high().map_or(open.ty.highest(), |high| Int::from(high).min(open.ty.highest()));
    let bounds = if low < high { (low, high) } else { (open.ty.lowest(), open.ty.highest()) };
    let function =
        Symbol::new(open.placeholder.name(), Role::Unknown, 1, (Some(bounds.0), Some(bounds.1)));
    Term::apply(function, &[iteration.now()])
}

/// Gives up on what is read from an array, which may leave its writes closed.
fn its_reads(iteration: &mut Iteration, array: &Recurrence, keeps_steps: bool) -> bool {
    let reads = reads(iteration, array);
    let mut known = Substitution::default();
    let values: Vec<_> = reads
        .iter()
        .map(|_| Term::apply(array.placeholder.sibling(Role::Unknown, 1), &[iteration.now()]))
        .collect();
    for (&read, &value) in reads.iter().zip(&values) {
        known.replace(read, value);
    }
    iteration.rewrite(&mut known);
    if keeps_steps {
        iteration.steps.extend(reads.iter().zip(values).map(|(&read, value)| value.equals(read)));
    }
    !reads.is_empty()
}

/// A condition on the cell without which no iteration writes it.
fn may_change(iteration: &Iteration, array: &Recurrence) -> Term {
    let fixed_part = |writer: Term| {
        Term::all(writer.conjuncts().into_iter().filter(|&part| iteration.is_invariant(part)))
    };
    crate::summary::writers::writers(array)
        .map_or(Term::bool(true), |writers| Term::any_of(writers.into_iter().map(fixed_part)))
}
