//! A ring buffer after `t` iterations, where iteration τ writes the slot `(b + τ) mod n`.
//!
//! The last iteration to write slot `s` is `t − 1 − (b + t − 1 − s) mod n`, unless that is negative.

use super::array_writes::ready;
use crate::summary::writers::mentions_cell;
use crate::summary::{Iteration, Tools};
use logic::term::{Op, Role, Substitution, Symbol, Term};

pub fn apply(iteration: &mut Iteration, tools: &mut Tools) -> bool {
    let found = iteration.open.iter().find_map(|array| {
        let (writers, body) = ready(iteration, array, tools)?;
        let &[writer] = &writers[..] else { return None };
        let when = latest(iteration, writer)?;
        let written = when.at_least(0) & iteration.at(writer, when);
        Some((array.placeholder, Term::ite(written, iteration.at(body, when), array.entry.body())))
    });
    found.is_some_and(|(array, body)| {
        iteration.close(&[(array, Term::lambda(body))], "ring writes");
        true
    })
}

/// The latest iteration so far that stands at the slot which the cell can be.
fn latest(iteration: &Iteration, writer: Term) -> Option<Term> {
    let position = Term::ground_subterms(&[writer])
        .into_iter()
        .find(|part| *part.op() == Op::Mod && part.mentions(iteration.time))?;
    let size = Term::int(position.arg(1).as_small().filter(|&size| size > 0)?);
    let (start, _) = position
        .arg(0)
        .affine_in(iteration.time)
        .filter(|&(start, step)| step == Term::int(1) && !mentions_cell(start))?;
    let slot = Symbol::natural("slot", Role::Placeholder);
    let mut named = Substitution::default();
    named.replace(position, slot.into());
    // A write that depends on time in another way may be left out in some rounds.
    let writer = named.apply(writer);
    if writer.mentions(iteration.time) {
        return None;
    }
    let slot = writer.conjuncts().into_iter().find_map(|test| {
        let (base, stride) = (*test.op() == Op::Zero).then(|| test.arg(0).affine_in(slot))??;
        match stride.as_small()? {
            0 => None,
            1.. => Some((-base).quotient(stride)),
            _ => Some(base.quotient(-stride)),
        }
    })?;
    let last = iteration.now() - 1;
    Some(last - (start + last - slot).modulo(size))
}
