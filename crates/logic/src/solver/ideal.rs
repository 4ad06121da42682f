//! Normal forms of polynomials, given that some others are zero.
//!
//! An equation in which an atom stands alone is solved for it. The rest are completed as in
//! Buchberger's algorithm, within limits; stopping early only leaves a form less reduced.

use crate::term::{Polynomial, Term};
use base::numbers::Int;
use base::{Work, burn};

pub struct Ideal {
    solved: Vec<(Term, Polynomial)>,
    /// A leading monomial, and what it equals.
    rules: Vec<(Term, Polynomial)>,
    /// Whether equations hold only modulo a power of two, so that only odd numbers divide.
    is_modular: bool,
}

const MOST_MONOMIALS: usize = 600;
const MOST_PAIRS: usize = 60;
const MOST_STEPS: usize = 400;

impl Ideal {
    pub fn new(zeros: impl IntoIterator<Item = Polynomial>, is_modular: bool) -> Self {
        let mut ideal = Self { solved: Vec::new(), rules: Vec::new(), is_modular };
        let mut pending: Vec<_> = zeros.into_iter().collect();
        pending.sort_by_key(|zero| (zero.degree(), zero.monomials.len()));
        while let Some((place, (atom, value))) = pending
            .iter()
            .enumerate()
            .find_map(|(place, zero)| Some((place, ideal.solution(zero)?)))
        {
            pending.remove(place);
            for zero in pending.iter_mut() {
                *zero = substituted(zero, atom, &value);
            }
            ideal.solved.push((atom, value));
        }
        let mut pending = std::collections::VecDeque::from(pending);
        for _ in 0..pending.len() + MOST_PAIRS {
            let Some(zero) = pending.pop_front() else { break };
            let Some((leading, value)) = ideal.rule(&ideal.reduced(zero)) else { continue };
            for (other, its_value) in &ideal.rules {
                let ours_alone = without(leading.factors(), other.factors());
                if ours_alone.len() < leading.factors().len() {
                    pending.push_back(
                        times(&value, without(other.factors(), leading.factors()))
                            .plus(times(its_value, ours_alone).negated()),
                    );
                }
            }
            ideal.rules.push((leading, value));
        }
        ideal
    }

    pub fn normal_form(&self, polynomial: &Polynomial) -> Polynomial {
        self.reduced(
            self.solved
                .iter()
                .fold(polynomial.clone(), |rest, (atom, value)| substituted(&rest, *atom, value)),
        )
    }

    fn reduced(&self, mut polynomial: Polynomial) -> Polynomial {
        for _ in 0..MOST_STEPS {
            burn(Work::TermVisit, (polynomial.monomials.len() * self.rules.len()) as u64);
            let applies = |(monomial, c): &(Term, Int)| {
                let divides = |(leading, _): &&(Term, Polynomial)| {
                    without(leading.factors(), monomial.factors()).is_empty()
                };
                self.rules.iter().find(divides).map(|rule| (*monomial, c.clone(), rule))
            };
            let step = polynomial
                .monomials
                .iter()
                .filter_map(applies)
                .max_by_key(|(monomial, ..)| rank(*monomial));
            let Some((monomial, c, (leading, value))) =
                step.filter(|_| polynomial.monomials.len() <= MOST_MONOMIALS)
            else {
                break;
            };
            let change = times(value, without(monomial.factors(), leading.factors()))
                .plus(Polynomial::of(monomial).negated());
            let denominator = polynomial.denominator.clone();
            polynomial = polynomial.plus(change.scaled(&c, &denominator));
        }
        polynomial
    }

    fn solution(&self, zero: &Polynomial) -> Option<(Term, Polynomial)> {
        let stands_alone = |atom: Term| {
            zero.monomials
                .iter()
                .all(|(other, _)| *other == atom || !other.factors().contains(&atom))
        };
        let atoms = zero
            .monomials
            .iter()
            .rev()
            .filter(|(atom, _)| atom.factors().len() == 1 && stands_alone(*atom));
        atoms.filter_map(|(atom, c)| Some((*atom, self.isolated(zero, *atom, c)?))).next()
    }

    fn rule(&self, zero: &Polynomial) -> Option<(Term, Polynomial)> {
        let (leading, c) = zero
            .monomials
            .iter()
            .max_by_key(|(monomial, _)| rank(*monomial))
            .filter(|_| zero.monomials.len() <= MOST_MONOMIALS)?;
        Some((*leading, self.isolated(zero, *leading, c)?))
    }

    fn isolated(&self, zero: &Polynomial, monomial: Term, coefficient: &Int) -> Option<Polynomial> {
        let rest = zero.monomials.iter().filter(|(other, _)| *other != monomial).cloned().collect();
        (!self.is_modular || !(coefficient % Int::from(2)).is_zero())
            .then(|| Polynomial::new(rest, zero.constant.clone(), -coefficient))
    }
}

/// The graded lexicographic order.
fn rank(monomial: Term) -> (usize, Vec<Term>) {
    (monomial.factors().len(), monomial.factors().iter().rev().copied().collect())
}

/// The difference of two multisets.
fn without(atoms: &[Term], removed: &[Term]) -> Vec<Term> {
    let mut rest = atoms.to_vec();
    for atom in removed {
        if let Some(place) = rest.iter().position(|other| other == atom) {
            rest.remove(place);
        }
    }
    rest
}

fn times(polynomial: &Polynomial, atoms: Vec<Term>) -> Polynomial {
    if atoms.is_empty() {
        polynomial.clone()
    } else {
        polynomial.times(&Polynomial::of(Polynomial::monomial(atoms)))
    }
}

/// Leaves the atom in place where the result would be too large.
fn substituted(polynomial: &Polynomial, atom: Term, value: &Polynomial) -> Polynomial {
    let step = |higher: Polynomial, part: Polynomial| {
        (higher.monomials.len() * value.monomials.len() <= 8 * MOST_MONOMIALS)
            .then(|| higher.times(value).plus(part))
    };
    polynomial
        .by_powers(atom)
        .into_iter()
        .rev()
        .try_fold(Polynomial::constant(0), step)
        .unwrap_or_else(|| polynomial.clone())
}
