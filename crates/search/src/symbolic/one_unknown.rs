//! Decides constraints on a single unknown without a solver: most tests of a parser are such.

use base::numbers::{Int, div_mod};
use logic::term::{Model, Op, Polynomial, Term};
use rustc_hash::FxHashMap;

const SMALL_RANGE: i128 = 256;

/// The unknown, and its value nearest to zero that satisfies all; `None` for any other constraints.
pub fn solve(constraints: &[Term]) -> Option<(Term, Option<Int>)> {
    let parts = Term::subterms(constraints);
    let mut unknowns = parts.iter().filter(|part| part.head().is_some());
    let unknown = *unknowns.next().filter(|_| unknowns.next().is_none())?;
    let (low, high) = unknown.range().bounds()?;
    let is_linear = |part: &Term| {
        part.head().is_some()
            || part.is_formula() && !matches!(part.op(), Op::Forall(_))
            || matches!(part.op(), Op::Int(_) | Op::Sum { .. })
    };
    let mut values: Vec<Int> = if parts.iter().all(is_linear) {
        // Between the roots of its comparisons, no constraint changes its truth.
        let roots = parts
            .iter()
            .filter(|part| matches!(part.op(), Op::Zero | Op::NonNegative))
            .map(|test| Polynomial::of(test.arg(0)));
        let roots =
            roots.filter_map(|sum| Some(div_mod(&-&sum.constant, &sum.monomials.first()?.1).0));
        roots
            .flat_map(|root| [&root - 1, &root + 1, root])
            .chain([0, low, high].map(Int::from))
            .collect()
    } else if high - low < SMALL_RANGE {
        (low..=high).map(Int::from).collect()
    } else {
        return None;
    };
    values.retain(|value| (Int::from(low)..=high.into()).contains(value));
    values.sort_by_key(|value| (*value < Int::ZERO, base::numbers::abs(value)));
    values.dedup();
    let model = Model::default();
    let mut order = constraints.iter().rev().copied().collect::<Vec<_>>();
    let mut known = FxHashMap::default();
    for value in values {
        known.clear();
        known.insert(unknown, value.clone());
        let mut results =
            order.iter().map(|&constraint| model.evaluate(constraint, &mut known)).enumerate();
        match results.find(|(_, result)| !result.as_ref().is_some_and(Int::is_one)) {
            None => return Some((unknown, Some(value))),
            Some((_, None)) => return None,
            // The constraint that refused this value is likely to refuse the next.
            Some((place, _)) => order.swap(0, place),
        }
    }
    Some((unknown, None))
}
