//! Reads of an array that the loop also writes.

use crate::summary::writers::{mentions_cell, of_cell, writers};
use crate::summary::{Iteration, Recurrence, Tools};
use logic::term::{Op, Role, Substitution, Symbol, Term};

const MOST_CARRIED: usize = 6;

/// A cell that no earlier iteration can have written has its value from before the loop.
pub fn untouched(iteration: &mut Iteration, tools: &mut Tools) -> bool {
    iteration.open.clone().iter().filter(|open| open.is_array()).any(|array| {
        let (reads, Some(writers)) = (closed_reads(iteration, array), writers(array)) else {
            return false;
        };
        if reads.is_empty() {
            return false;
        }
        let earlier = Term::from(Symbol::natural("s", Role::Placeholder));
        let may_write =
            Term::any_of(writers.into_iter().map(|writer| iteration.closed_part(writer)))
                & iteration.closed_part(iteration.guard);
        let written_earlier = earlier.below(iteration.now()) & iteration.at(may_write, earlier);
        let goals: Vec<_> =
            reads.iter().map(|read| !of_cell(written_earlier, read.args())).collect();
        // Only the closed part of the guard is assumed, which this leaves as it is. The exits are
        // reached without it, and keep their reads.
        let context = [iteration.before(), vec![iteration.closed_part(iteration.guard)]].concat();
        let answers = tools.consequences(&context, &goals);
        let exits = iteration.exits.clone();
        let mut known = Substitution::default();
        for (read, _) in reads.iter().zip(&answers).filter(|(_, is_untouched)| **is_untouched) {
            known.replace(*read, array.entry.select([read.arg(0), read.arg(1)]));
        }
        iteration.rewrite(&mut known);
        iteration.exits = exits;
        answers.contains(&true)
    })
}

/// A cell that moves with time, as in `a[i] = a[i-1] + 1`, is followed like a scalar: its next
/// value is what this iteration leaves where the next one reads.
pub fn carried(iteration: &mut Iteration, _: &mut Tools) -> bool {
    let cells = iteration
        .open
        .iter()
        .chain(iteration.solved.iter().map(|solved| &solved.recurrence))
        .filter(|open| open.variable.is_none())
        .count();
    let found =
        iteration.open.iter().filter(|open| open.is_array() && cells < MOST_CARRIED).find_map(
            |array| {
                closed_reads(iteration, array).into_iter().find_map(|read| {
                    let at = |time: Term| [0, 1].map(|part| iteration.at(read.arg(part), time));
                    let is_written = |ahead: i128| {
                        [array.next, array.current()]
                            .map(|version| version.select(at(iteration.now() + ahead)))
                            .windows(2)
                            .any(|pair| pair[0] != pair[1])
                    };
                    let is_affine =
                        read.args().iter().all(|part| part.affine_in(iteration.time).is_some());
                    let placeholder =
                        Symbol::typed(array.placeholder.name(), Role::Placeholder, 0, array.ty);
                    let cell = Recurrence {
                        variable: None,
                        ty: array.ty,
                        placeholder,
                        entry: array.entry.select(at(Term::int(0))),
                        next: array.next.select(at(iteration.now() + 1)),
                    };
                    // It must settle: a read that may or may not be written would call for another, for ever.
                    let settles = !read.mentions(iteration.time)
                        || (1..=3).any(|ahead| {
                            is_written(ahead)
                                && !array.next.select(at(iteration.now() + ahead)).any(|part| {
                                    part == array.current().select(at(iteration.now() + ahead))
                                })
                        });
                    (is_affine && settles).then_some((read, cell))
                })
            },
        );
    let Some((read, cell)) = found else { return false };
    let mut known = Substitution::default();
    known.replace(read, cell.current());
    iteration.open.push(cell);
    iteration.rewrite(&mut known);
    true
}

/// The reads of the array in what the iteration does, other than of [`Term::cell`].
pub fn reads(iteration: &Iteration, array: &Recurrence) -> Vec<Term> {
    let mut reads = Term::ground_subterms(&iteration.effects());
    reads.retain(|&part| *part.op() == Op::Apply(array.placeholder) && !mentions_cell(part));
    reads
}

fn closed_reads(iteration: &Iteration, array: &Recurrence) -> Vec<Term> {
    reads(iteration, array)
        .into_iter()
        .filter(|read| read.args().iter().all(|&part| iteration.is_closed(part)))
        .collect()
}
