//! Polynomial equalities that all samples satisfy (as in Nguyen and others, *DIG*).
//!
//! Monomials are taken in ascending degree. One whose values are a linear combination of earlier
//! ones gives an equality, and its multiples are then skipped (Buchberger and Möller). The
//! arithmetic is modulo a prime, from which small fractions are read back.

use base::numbers::Int;
use base::{Work, burn};
use logic::term::{Polynomial, Term};

const PRIME: u64 = (1 << 61) - 1;
const MOST_MONOMIALS: usize = 130;
/// A nonlinear equality with more parts, or larger ones, is an accident of the samples.
const MOST_PARTS: usize = 12;
const LARGEST_COEFFICIENT: u32 = 200;
const LARGEST_PART: i128 = 1 << 20;

pub fn equalities(variables: &[Term], rows: &[Vec<i128>], highest_degree: usize) -> Vec<Term> {
    // Each reduced column, with its pivot, and with how it combines the monomials kept.
    let mut basis: Vec<(usize, Vec<u64>, Vec<u64>)> = Vec::new();
    let mut kept = Vec::<Vec<usize>>::new();
    let mut leading = Vec::<Vec<usize>>::new();
    let mut found = Vec::new();
    let mut pending = std::collections::VecDeque::from([Vec::new()]);
    while let Some(monomial) = pending.pop_front() {
        let has_evidence = kept.len() * 3 / 2 + 8 < rows.len() || monomial.len() <= 1;
        if kept.len() >= MOST_MONOMIALS || monomial.len() > highest_degree || !has_evidence {
            break;
        } else if leading.iter().any(|lead| divides(lead, &monomial)) {
            continue;
        }
        burn(Work::SampleValue, (rows.len() * (basis.len() + 8) / 4) as u64);
        let value = |row: &Vec<i128>| {
            monomial
                .iter()
                .fold(1, |product, &at| times(product, row[at].rem_euclid(PRIME.into()) as u64))
        };
        let (mut column, mut mix): (Vec<_>, _) =
            (rows.iter().map(value).collect(), vec![0; MOST_MONOMIALS + 1]);
        mix[kept.len()] = 1;
        for (pivot, other, its_mix) in &basis {
            if column[*pivot] != 0 {
                let factor = PRIME - column[*pivot];
                add_multiple(&mut column, factor, other);
                add_multiple(&mut mix[..kept.len()], factor, its_mix);
            }
        }
        let Some(pivot) = column.iter().position(|&value| value != 0) else {
            found.extend(
                equation(kept.iter().chain([&monomial]).zip(mix), variables)
                    .filter(|&found| monomial.len() == 1 || is_plausible(found)),
            );
            leading.push(monomial);
            continue;
        };
        let inverse = (0..61).rev().fold(1, |power, bit| {
            times(times(power, power), if (PRIME - 2) >> bit & 1 == 1 { column[pivot] } else { 1 })
        });
        for value in column.iter_mut().chain(&mut mix) {
            *value = times(*value, inverse);
        }
        basis.push((pivot, column, mix));
        pending.extend(
            (monomial.last().copied().unwrap_or(0)..variables.len())
                .map(|next| [&monomial[..], &[next]].concat()),
        );
        kept.push(monomial);
    }
    found
}

/// A polynomial in one variable only lists the few values that it took.
fn is_plausible(equation: Term) -> bool {
    let Some(sum) = equation.args().first().map(|&sum| Polynomial::of(sum)) else { return false };
    let is_small = sum.monomials.len() <= MOST_PARTS
        && sum.monomials.iter().all(|(_, c)| base::numbers::abs(c) <= LARGEST_COEFFICIENT.into());
    is_small && logic::solver::symbols_of(equation).len() > 1
}

fn times(a: u64, b: u64) -> u64 {
    reduced(u128::from(a) * u128::from(b))
}

fn add_multiple(sums: &mut [u64], factor: u64, values: &[u64]) {
    for (sum, &value) in sums.iter_mut().zip(values) {
        *sum = reduced(u128::from(*sum) + u128::from(factor) * u128::from(value));
    }
}

/// For a number below the prime's square.
fn reduced(number: u128) -> u64 {
    let folded = (number as u64 & PRIME) + (number >> 61) as u64;
    if folded >= PRIME { folded - PRIME } else { folded }
}

fn divides(part: &[usize], whole: &[usize]) -> bool {
    let mut rest = whole.iter();
    part.iter().all(|wanted| rest.any(|factor| factor == wanted))
}

fn equation<'a>(
    parts: impl Iterator<Item = (&'a Vec<usize>, u64)>,
    variables: &[Term],
) -> Option<Term> {
    let part = |(monomial, coefficient): (&Vec<usize>, u64)| {
        let (numerator, denominator) = fraction(coefficient)?;
        Some(
            Polynomial::of(
                monomial.iter().fold(Term::int(1), |product, &at| product * variables[at]),
            )
            .scaled(&numerator, &denominator),
        )
    };
    let parts =
        parts.filter(|(_, coefficient)| *coefficient != 0).map(part).collect::<Option<Vec<_>>>()?;
    Some(Polynomial::sum(&parts).numerator().term().equals(0))
}

/// The fraction with a small denominator that is congruent to `residue`.
fn fraction(residue: u64) -> Option<(Int, Int)> {
    let (mut older, mut newer) = ((i128::from(PRIME), 0i128), (i128::from(residue), 1i128));
    while newer.0 >= LARGEST_PART << 14 {
        let quotient = older.0 / newer.0;
        (older, newer) = (newer, (older.0 - quotient * newer.0, older.1 - quotient * newer.1));
    }
    (newer.1.abs() < LARGEST_PART >> 6).then(|| (newer.0.into(), newer.1.into()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use base::numbers::IntType;
    use logic::term::{Role, Symbol};

    proptest::proptest! {
        #[test]
        fn folding_gives_the_remainder(sum in 0..PRIME, below in 1..PRIME, value in 0..PRIME) {
            for factor in [below, PRIME - 1] {
                let number = u128::from(sum) + u128::from(factor) * u128::from(value);
                assert_eq!(u128::from(reduced(number)), number % u128::from(PRIME));
            }
        }
    }

    #[test]
    fn finds_the_triangular_numbers() {
        let [i, sum] = ["i", "sum"]
            .map(|name| Term::from(Symbol::typed(name, Role::Placeholder, 0, IntType::INT)));
        let rows: Vec<_> = (0..40).map(|i| vec![i, i * (i + 1) / 2]).collect();
        assert_eq!(equalities(&[i, sum], &rows, 3), [(sum * 2).equals(i * i + i)]);
    }
}
