//! `Σ body` over the first `count` values of an index, for a natural `count`.
//!
//! Polynomials, powers, periodic terms and phases get closed forms. What has none stays a sum; the
//! sum of a test is the paper's path counter, or an edge counter.

use base::numbers::{Int, abs, gcd, small};
use logic::term::{Op, Polynomial, Role, Substitution, Symbol, Term};

const DEEPEST_SPLIT: usize = 4;
const LONGEST_PERIOD: i128 = 12;

pub fn total(index: Symbol, count: Term, body: Term) -> Term {
    if let Some(closed) = closed(index, count, body) {
        return closed;
    } else if let Some((usual, exception)) = single_point(index, count, body) {
        return total(index, count, usual) + exception;
    }
    by_monomial(index, count, body, &|varying| {
        closed(index, count, varying).or_else(|| Some(open(index, count, varying)))
    })
    .unwrap_or_else(|| open(index, count, body))
}

pub fn closed(index: Symbol, count: Term, body: Term) -> Option<Term> {
    split(index, count, body, DEEPEST_SPLIT)
}

fn open(index: Symbol, count: Term, body: Term) -> Term {
    let bound = Symbol::natural("j", Role::Bound);
    let series = |body: Term| Term::series(bound, count, body.with(index, bound.into()));
    match (body.op(), body.args()) {
        (Op::Ite, &[test, then, otherwise])
            if !then.mentions(index) && !otherwise.mentions(index) =>
        {
            otherwise * count + (then - otherwise) * series(test.indicator())
        }
        _ => series(body),
    }
}

fn split(index: Symbol, count: Term, body: Term, depth: usize) -> Option<Term> {
    if let Some(plain) =
        by_monomial(index, count, body, &|varying| elementary(index, count, varying))
    {
        return Some(plain);
    }
    let parts = Term::subterms(&[body]);
    if depth == 0
        || parts
            .iter()
            .any(|part| matches!(part.op(), Op::Apply(_) | Op::Series(_)) && part.mentions(index))
    {
        return None;
    } else if let Some((usual, exception)) = single_point(index, count, body) {
        return Some(split(index, count, usual, depth - 1)? + exception);
    }
    let moving = |part: &Term| part.arg(0).moving_with(index);
    if let Some((test, (base, slope))) = parts
        .iter()
        .filter(|part| *part.op() == Op::NonNegative)
        .find_map(|test| Some((*test, moving(test)?)))
    {
        let rises = slope.range().is_natural();
        let (late, flips) =
            if rises { (test, -base.quotient(slope)) } else { (!test, base.quotient(-slope) + 1) };
        let turn = flips.greater_of(Term::int(0)).lesser_of(count);
        let phase = |known: Term, count: Term| split(index, count, body.given(known), depth - 1);
        return Some(phase(!late, turn)? + phase(late, count)? - phase(late, turn)?);
    }
    let period_of = |part: &Term| {
        let (divisor, (_, slope)) = (abs(part.arg(1).as_int()?), moving(part)?);
        small(&(&divisor / gcd(&divisor, slope.as_int()?)))
            .filter(|period| (2..=LONGEST_PERIOD).contains(period))
    };
    let period =
        parts.iter().filter(|part| matches!(part.op(), Op::Mod | Op::Div)).find_map(period_of)?;
    let residue = |rest: i128| {
        split(
            index,
            (count + (period - 1 - rest)).quotient(Term::int(period)),
            body.with(index, Term::from(index) * period + rest),
            (depth - 1).min(1),
        )
    };
    (0..period).map(residue).collect::<Option<Vec<_>>>().map(Term::sum)
}

/// Where a test holds for one value of the index alone: the body elsewhere, and what that value adds.
fn single_point(index: Symbol, count: Term, body: Term) -> Option<(Term, Term)> {
    Term::ground_subterms(&[body]).into_iter().filter(|part| *part.op() == Op::Zero).find_map(
        |test| {
            let (base, slope) = test.arg(0).moving_with(index)?;
            let point = (-base).quotient(slope);
            let mut elsewhere = Substitution::default();
            elsewhere.assume(!test);
            let usual = elsewhere.apply(body);
            Some((
                usual,
                Term::ite(point.indexes(count), (body - usual).with(index, point), Term::int(0)),
            ))
        },
    )
}

/// Sums each monomial's varying factors by `sum`. Powers of the index alone are summed here.
fn by_monomial(
    index: Symbol,
    count: Term,
    body: Term,
    sum: &dyn Fn(Term) -> Option<Term>,
) -> Option<Term> {
    let body = Polynomial::of(body);
    let mut parts = vec![Polynomial::of(count).scaled(&body.constant, &Int::ONE)];
    for (monomial, c) in &body.monomials {
        let (varying, fixed): (Vec<Term>, Vec<Term>) =
            monomial.factors().iter().partition(|factor| factor.mentions(index));
        let summed = if varying.iter().all(|factor| factor.as_symbol() == Some(index)) {
            sum_of_powers(varying.len(), count)?
        } else {
            Polynomial::of(sum(Polynomial::monomial(varying))?)
        };
        parts.push(
            fixed
                .into_iter()
                .fold(summed, |product, factor| product.times(&Polynomial::of(factor)))
                .scaled(c, &Int::ONE),
        );
    }
    Some(Polynomial::sum(&parts).scaled(&Int::ONE, &body.denominator).term())
}

/// A geometric series, or a choice that is the same for every index.
fn elementary(index: Symbol, count: Term, body: Term) -> Option<Term> {
    match (body.op(), body.args()) {
        (Op::Power, &[base, exponent]) if exponent.as_symbol() == Some(index) => Some(
            Polynomial::of(base.power(count) - 1)
                .scaled(&Int::ONE, &(base.as_int().filter(|base| **base > Int::ONE)? - 1))
                .term(),
        ),
        (Op::Ite, &[test, then, otherwise]) if !test.mentions(index) && body.size() < 200 => {
            Some(Term::ite(test, closed(index, count, then)?, closed(index, count, otherwise)?))
        }
        _ => None,
    }
}

/// `Σ j^power`, from `count^(p+1) = Σₖ C(p+1, k) · Σ j^k`.
fn sum_of_powers(power: usize, count: Term) -> Option<Polynomial> {
    const HIGHEST_POWER: usize = 8;
    if power > HIGHEST_POWER {
        return None;
    }
    let count = Polynomial::of(count);
    let mut sums = Vec::<Polynomial>::new();
    let mut raised = Polynomial::constant(1);
    for p in 0..=power {
        raised = raised.times(&count);
        let mut rest = raised.clone();
        let mut binomial = Int::ONE;
        for (k, lower) in sums.iter().enumerate() {
            rest = rest.plus(lower.scaled(&-&binomial, &Int::ONE));
            binomial = binomial * (p + 1 - k) / (k + 1);
        }
        sums.push(rest.scaled(&Int::ONE, &(p + 1).into()));
    }
    sums.pop()
}

#[cfg(test)]
mod tests {
    use super::*;
    use logic::term::Model;

    #[test]
    fn closed_forms_agree_with_adding_up() {
        let index = Symbol::natural("j", Role::Placeholder);
        let count = Symbol::natural("n", Role::Counter);
        let j = Term::from(index);
        let bodies = [
            j * j * j - j * 2 + 5,
            Term::int(3).power(j),
            Term::ite((j * 3).at_least(10), j, Term::int(7)),
            Term::ite((j * 2).at_most(9), j * j, Term::int(1)),
            Term::ite((j * 2).equals(6), Term::int(50), j),
            Term::ite((j * 2).equals(7), Term::int(50), j),
            (j + 1).modulo(Term::int(5)) + j.quotient(Term::int(5)),
        ];
        for body in bodies {
            let sum = closed(index, count.into(), body).expect("a closed form");
            for n in 0..14 {
                let added = Term::sum((0..n).map(|at| body.with(index, Term::int(at))));
                assert_eq!(
                    Model::default().value(sum.with(count, Term::int(n))).as_ref(),
                    added.as_int(),
                    "{body:?} for {n}"
                );
            }
        }
    }
}
