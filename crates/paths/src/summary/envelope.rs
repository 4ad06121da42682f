//! Bounds in closed form for a sum that has none: each cell is taken to hold the least, or the
//! greatest, of the values that it may.

use super::closed_sum;
use base::numbers::{Int, IntType, abs};
use logic::term::{Op, Polynomial, Role, Substitution, Symbol, Term};

const LARGEST: u32 = 1500;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Below,
    Above,
}

/// The sum of the steps before `time`, and the least and the most that it can be. `None` unless a step reads
/// cells that may or may not have been written.
pub fn bounded(time: Symbol, step: Term) -> Option<(Term, [Term; 2])> {
    if step.size() > LARGEST || !has_choices(step) {
        return None;
    }
    let index = Symbol::natural("j", Role::Bound);
    let total = Term::series(index, time.into(), step.with(time, index.into()));
    let (least, most) = (bound(total, Side::Below)?, bound(total, Side::Above)?);
    Some((total, [least, most]))
}

pub fn has_choices(term: Term) -> bool {
    term.mentions_any(|symbol| symbol.role() == Role::Unknown && symbol.range().fits(IntType::BOOL))
}

/// The term where the test holds, with each value that the test fixes put in.
fn given_equations(term: Term, test: Term) -> Term {
    let mut fixed = Substitution::default();
    for equation in test.conjuncts().into_iter().filter(|part| *part.op() == Op::Zero) {
        for (atom, factor) in Polynomial::of(equation.arg(0)).monomials {
            let value = atom - equation.arg(0).scaled(&factor);
            if is_opaque(atom) && abs(&factor).is_one() && !is_opaque(value) {
                fixed.replace(atom, value);
            }
        }
    }
    fixed.apply(term)
}

fn is_opaque(term: Term) -> bool {
    term.any(|part| matches!(part.op(), Op::Apply(_) | Op::Series(_)))
}

fn bound(term: Term, side: Side) -> Option<Term> {
    if !is_opaque(term) {
        return Some(term);
    }
    match (term.op(), term.args()) {
        (Op::Sum { denominator, .. }, _) if denominator.is_one() => {
            let Polynomial { monomials, constant, .. } = Polynomial::of(term);
            let opposite = if side == Side::Below { Side::Above } else { Side::Below };
            let part = |(atom, factor): &(Term, Int)| {
                Some(
                    bound(*atom, if *factor < Int::ZERO { opposite } else { side })?.scaled(factor),
                )
            };
            Some(
                Term::sum(monomials.iter().map(part).collect::<Option<Vec<_>>>()?)
                    + Term::int(constant),
            )
        }
        (Op::Series(index), &[count, body]) if !is_opaque(count) => {
            let fresh = Symbol::natural("j", Role::Placeholder);
            closed_sum::closed(
                fresh,
                count.greater_of(Term::int(0)),
                bound(body.with(*index, fresh.into()), side)?,
            )
        }
        (Op::Ite, &[test, then, otherwise]) => {
            let then = given_equations(then, test);
            let (then, otherwise) = (bound(then, side)?, bound(otherwise, side)?);
            let extreme = match side {
                _ if !is_opaque(test) => then,
                Side::Below => then.lesser_of(otherwise),
                Side::Above => then.greater_of(otherwise),
            };
            let known = test.conjuncts().into_iter().filter(|&part| !is_opaque(part));
            Some(Term::ite(Term::all(known), extreme, otherwise))
        }
        _ => None,
    }
}
