//! An array after `t` iterations: each cell holds what the last iteration to write it wrote.
//!
//! For `A[b + c·τ] = f(τ)` that iteration is `(χ − b)/c`, and the array is
//! `λχ. ite(χ was written, f((χ − b)/c), A(χ))`. The same serves rows and columns that inner loops fill.

use crate::summary::writers::{mentions_cell, writers};
use crate::summary::{Iteration, Recurrence, Tools};
use base::numbers::Int;
use logic::term::{Op, Role, Substitution, Symbol, Term};

/// Where each write touches a cell in at most one iteration.
pub fn once_each(iteration: &mut Iteration, tools: &mut Tools) -> bool {
    let found = iteration.open.iter().find_map(|array| {
        let (writers, body) = ready(iteration, array, tools)?;
        let mut latest = Term::int(-1);
        let mut wrote = Vec::new();
        for &writer in &writers {
            let when = writing_iteration(iteration, writer, tools)?;
            wrote.push((when, when.indexes(iteration.now()) & iteration.at(writer, when)));
        }
        let is_shared = |when: &Term| wrote.iter().all(|(other, _)| other == when);
        if let Some(when) = wrote
            .first()
            .map(|(when, _)| *when)
            .filter(is_shared)
            .or_else(|| tile(iteration, &writers))
        {
            let written = when.indexes(iteration.now()) & iteration.at(Term::any_of(writers), when);
            return Some((
                array.placeholder,
                Term::ite(written, iteration.at(body, when).given(written), array.entry.body()),
            ));
        }
        let mut value = array.entry.body();
        for (&(when, written), &writer) in wrote.iter().zip(&writers) {
            let wins = written & latest.below(when);
            value = Term::ite(wins, iteration.at(body.given(writer), when), value);
            latest = Term::ite(wins, when, latest);
        }
        Some((array.placeholder, value))
    });
    found.is_some_and(|(array, body)| {
        iteration.close(&[(array, Term::lambda(body))], "array writes");
        true
    })
}

/// Elsewhere the last writer is a function of the cell, of which nothing more is known.
pub fn last_writer(iteration: &mut Iteration, tools: &mut Tools) -> bool {
    let Some((array, (writers, body))) = iteration
        .open
        .iter()
        .find_map(|array| Some((array.clone(), ready(iteration, array, tools)?)))
    else {
        return false;
    };
    let [object, offset] = Term::cell().map(Term::from);
    let last = Term::apply(
        Symbol::new("last", Role::Unknown, 3, (Some(Int::NEG_ONE), None)),
        &[iteration.now(), object, offset],
    );
    let written = last.indexes(iteration.now())
        & iteration.at(Term::any_of(writers) & iteration.closed_part(iteration.guard), last);
    iteration.close(
        &[(
            array.placeholder,
            Term::lambda(Term::ite(written, iteration.at(body, last), array.entry.body())),
        )],
        "last writer",
    );
    true
}

/// The array's writers and what they write, if that depends on nothing open. A write may read its
/// own cell, where no earlier iteration wrote that.
pub(super) fn ready(
    iteration: &Iteration,
    array: &Recurrence,
    tools: &mut Tools,
) -> Option<(Vec<Term>, Term)> {
    let own_cell = array.is_array().then(|| array.current().body())?;
    let mut first_time = Substitution::default();
    first_time.replace(own_cell, array.entry.body());
    let body = first_time.apply(array.next.body());
    let whole = array.next.body();
    let writers = iteration.is_closed(body).then(|| writers(array))??;
    if !writers.iter().all(|&writer| iteration.is_closed(writer)) {
        return None;
    }
    let choices = Term::subterms_within(&[whole], |part| *part.op() == Op::Ite);
    let reads_own_cell = choices
        .iter()
        .any(|&part| *part.op() != Op::Ite && part != own_cell && part.mentions(array.placeholder));
    let any = Term::any_of(writers.iter().copied());
    let earlier = Term::from(Symbol::natural("s", Role::Placeholder));
    let twice = any
        & earlier.below(iteration.now())
        & iteration.at(any & iteration.closed_part(iteration.guard), earlier);
    (!reads_own_cell || tools.follows(&iteration.during(), !twice)).then_some((writers, body))
}

/// A test of the cell as `distance = stride · time`, for a positive stride.
fn moving(iteration: &Iteration, test: Term) -> Option<(Term, Term)> {
    let (base, slope) = test.arg(0).moving_with(iteration.time)?;
    Some(if slope.range().is_natural() { (-base, slope) } else { (base, -slope) })
}

fn equation(iteration: &Iteration, writer: Term) -> Option<(Term, Term)> {
    let equations = writer.conjuncts().into_iter().filter(|part| *part.op() == Op::Zero);
    equations
        .filter_map(|test| moving(iteration, test))
        .max_by_key(|(distance, _)| mentions_cell(*distance))
}

/// Where each iteration writes within a tile of its own: the iteration whose tile holds the cell.
fn tile(iteration: &Iteration, writers: &[Term]) -> Option<Term> {
    let equations =
        writers.iter().map(|&writer| equation(iteration, writer)).collect::<Option<Vec<_>>>()?;
    let &(first, stride) = equations.first()?;
    let gaps = equations
        .iter()
        .map(|&(distance, its_stride)| {
            (distance - first).as_small().filter(|_| its_stride == stride)
        })
        .collect::<Option<Vec<_>>>()?;
    let (least, greatest) = (*gaps.iter().min()?, *gaps.iter().max()?);
    (greatest - least < stride.as_small()?).then(|| (first + greatest).quotient(stride))
}

/// The only iteration in which `writer` can hold, as a term of the cell.
fn writing_iteration(iteration: &Iteration, writer: Term, tools: &mut Tools) -> Option<Term> {
    if let Some((distance, stride)) = equation(iteration, writer) {
        return Some(distance.quotient(stride));
    }
    let moving =
        |part: Term| moving(iteration, part).filter(|(distance, _)| mentions_cell(*distance));
    let mut guesses = Vec::new();
    for part in Term::ground_subterms(&[writer]) {
        match part.op() {
            Op::NonNegative | Op::Zero => {
                guesses.extend(moving(part).into_iter().flat_map(|(distance, stride)| {
                    [distance.quotient(stride), -(-distance).quotient(stride)]
                }))
            }
            Op::Div => guesses.extend(moving(part).into_iter().flat_map(|(distance, stride)| {
                [distance.quotient(stride), distance.modulo(part.arg(1)).quotient(stride)]
            })),
            _ => {}
        }
    }
    guesses.dedup();
    guesses.truncate(12);
    let goals: Vec<_> =
        guesses.iter().map(|&guess| writer.implies(iteration.now().equals(guess))).collect();
    let answers = tools.consequences(&iteration.during(), &goals);
    guesses.into_iter().zip(answers).find_map(|(guess, holds)| holds.then_some(guess))
}
