//! What is true of a sum or a power that the solver sees as opaque.

use super::Depth;
use crate::term::{Op, Role, Symbol, Term};
use base::numbers::IntType;

/// Lemmas about a sum, by itself and beside `others`. One that the query itself holds is
/// `original`, and gets witnesses too.
pub fn lemmas(
    sum: Term,
    others: impl Iterator<Item = Term>,
    depth: Depth,
    original: bool,
) -> Vec<Term> {
    let (count, body) = (sum.arg(0), sum.arg(1));
    let mut lemmas = vec![unfolded(sum, if original { depth.first } else { 0 })];
    let witness = || Term::from(Symbol::natural("j", Role::Placeholder));
    if original && depth.rounds > 0 {
        let greatest = witness();
        let least = witness();
        let mut extremes = vec![
            greatest.below(count),
            least.below(count),
            at(sum, least).at_most(at(sum, greatest)),
        ];
        for level in [0, 1] {
            extremes.push(at(sum, greatest).at_most(level).implies(sum.at_most(count * level)));
            extremes.push(at(sum, least).at_least(level).implies(sum.at_least(count * level)));
        }
        if depth.rounds > 1 && !body.range().fits(IntType::BOOL) {
            extremes.extend([
                sum.at_most(count * at(sum, greatest)),
                sum.at_least(count * at(sum, least)),
            ]);
        }
        lemmas.push(count.at_least(1).implies(Term::all(extremes)));
    }
    for other in
        others.filter(|other| matches!(other.op(), Op::Series(_)) && depth.rounds > 0).take(12)
    {
        if other.arg(1) == body {
            lemmas.extend([between(other, sum), between(sum, other)]);
        } else if original && depth.rounds > 1 {
            let differs = witness();
            lemmas.push(count.equals(other.arg(0)).implies(
                sum.equals(other)
                    | (differs.below(count) & !at(sum, differs).equals(at(other, differs))),
            ));
            if reads_the_same(sum, other) {
                lemmas.extend([rotated(sum, other), rotated(other, sum)]);
            }
        }
    }
    lemmas
}

fn reads_the_same(sum: Term, other: Term) -> bool {
    let is_shared = |symbol: Symbol| symbol.arity() > 0 && other.arg(1).mentions(symbol);
    sum.arg(0) == other.arg(0) && sum.arg(1).mentions_any(is_shared)
}

/// Where one sum has the other's summands a place earlier, they differ by those at the ends.
fn rotated(sum: Term, other: Term) -> Term {
    let count = sum.arg(0);
    let differs = Term::from(Symbol::natural("j", Role::Placeholder));
    let ours = sum - at(sum, Term::int(0)) - at(sum, count - 1);
    let theirs = other - at(other, Term::int(0)) - at(other, Term::int(1));
    let has_difference =
        differs.below(count - 2) & !at(sum, differs + 1).equals(at(other, differs + 2));
    count.at_least(2).implies(ours.equals(theirs) | has_difference)
}

/// The sum is its first `limit` summands and a rest, which the range of a summand bounds.
pub fn unfolded(sum: Term, limit: usize) -> Term {
    let count = sum.arg(0);
    let summands = (0..limit)
        .map(Term::int)
        .map(|index| Term::ite(index.below(count), at(sum, index), Term::int(0)));
    let rest = sum - Term::sum(summands);
    let limit = limit as i128;
    Term::ite(count.at_most(limit), rest.equals(0), within(sum, rest, count - limit))
}

pub fn instance(sum: Term, index: Term) -> Term {
    index.indexes(sum.arg(0)).implies(within(sum, sum - at(sum, index), sum.arg(0) - 1))
}

pub fn between_powers(a: Term, b: Term) -> Option<Term> {
    let gap =
        (a.arg(1) - b.arg(1)).as_small().filter(|gap| a.arg(0) == b.arg(0) && gap.abs() <= 8)?;
    let (low, high) = if gap < 0 { (a, b) } else { (b, a) };
    Some(low.arg(1).at_least(0).implies(high.equals(low * a.arg(0).power(Term::int(gap.abs())))))
}

/// Two sums of the same summands differ by those that only the longer has.
fn between(shorter: Term, longer: Term) -> Term {
    let (from, to) = (shorter.arg(0), longer.arg(0));
    let rest = longer - shorter;
    let extra = to.equals(from).implies(rest.equals(0))
        & from.below(to).implies(within(longer, rest - at(longer, from), to - from - 1));
    from.at_least(0).implies(extra & to.equals(from + 1).implies(rest.equals(at(longer, from))))
}

fn at(sum: Term, index: Term) -> Term {
    if let Op::Series(bound) = *sum.op() { sum.arg(1).with(bound, index) } else { sum }
}

/// That `total` can be a total of `count` summands.
fn within(sum: Term, total: Term, count: Term) -> Term {
    let range = sum.arg(1).range();
    Term::all(
        range
            .low()
            .map(|low| total.at_least(count * low))
            .into_iter()
            .chain(range.high().map(|high| total.at_most(count * high))),
    )
}
