//! A variable that depends on itself alone and comes round again: a short orbit from a known
//! start, or a counter modulo one of the constants in its update. The second is a guess, which the
//! solver proves by induction.

use super::closing::close_each;
use crate::summary::{Iteration, Recurrence, Tools};
use base::numbers::abs;
use logic::term::{Op, Polynomial, Term};

const LONGEST_ORBIT: usize = 70;

pub fn apply(iteration: &mut Iteration, tools: &mut Tools) -> bool {
    close_each(iteration, "periodic", |iteration, open| {
        if open.next.mentions(iteration.time) || open.next.size() > 200 {
            return None;
        }
        ring(iteration, open, tools).or_else(|| orbit(iteration.now(), open))
    })
}

fn orbit(time: Term, open: &Recurrence) -> Option<Term> {
    let mut values = vec![open.entry];
    let start = loop {
        // A value outside the type is an overflow, after which nothing matters.
        let last = *values.last()?;
        let next = if last.fits(open.ty).is_false() {
            return None;
        } else {
            open.next.with(open.placeholder, last)
        };
        match values.iter().position(|&earlier| earlier == next) {
            Some(start) => break start,
            None if values.len() < LONGEST_ORBIT
                && (next.as_int().is_some() || values.len() < 3) =>
            {
                values.push(next)
            }
            None => return None,
        }
    };
    let table = |key: Term, values: &[Term], rest: Term| {
        (0..values.len())
            .rev()
            .fold(rest, |rest, at| Term::ite(key.equals(at as i128), values[at], rest))
    };
    let (prefix, cycle) = values.split_at(start);
    let phase = (time - start as i128).modulo(Term::int(cycle.len()));
    Some(table(time, prefix, table(phase, &cycle[..cycle.len() - 1], *cycle.last()?)))
}

fn ring(iteration: &Iteration, open: &Recurrence, tools: &mut Tools) -> Option<Term> {
    let mut guesses = Vec::new();
    for part in
        Term::subterms(&[open.next]).into_iter().filter(|part| part.mentions(open.placeholder))
    {
        let constant = || abs(&Polynomial::of(part.arg(0)).constant);
        match part.op() {
            Op::Mod => {
                guesses.extend(part.arg(1).as_int().map(|modulus| (modulus.clone(), constant())))
            }
            Op::Zero | Op::NonNegative => {
                guesses.extend([(constant() + 1, 1.into()), (constant(), 1.into())])
            }
            _ => {}
        }
    }
    guesses.retain(|(modulus, _)| *modulus > 2.into());
    guesses.dedup();
    guesses.into_iter().take(4).find_map(|(modulus, step)| {
        let modulus = Term::int(modulus);
        let step = Term::int(step);
        let own = open.current();
        let is_kept = own.indexes(modulus).implies(open.next.equals((own + step).modulo(modulus)));
        let holds = tools.follows(&[], is_kept)
            && tools.follows(&iteration.context, open.entry.indexes(modulus));
        holds.then(|| (open.entry + step * iteration.now()).modulo(modulus))
    })
}
