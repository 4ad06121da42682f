//! Polynomials with rational coefficients: the open form in which arithmetic is normalised.

use super::{Op, Symbol, Term};
use base::numbers::{Int, gcd};
use base::{Work, burn};

/// `(Σ coefficient · monomial + constant) / denominator`. A monomial is an atom or a product.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Polynomial {
    /// Sorted by monomial, with no zero coefficient.
    pub monomials: Vec<(Term, Int)>,
    pub constant: Int,
    pub denominator: Int,
}

impl Polynomial {
    pub fn constant(constant: impl Into<Int>) -> Self {
        Self { monomials: Vec::new(), constant: constant.into(), denominator: Int::ONE }
    }

    pub fn of(term: Term) -> Self {
        match term.op() {
            Op::Int(value) => Self::constant(value.clone()),
            Op::Sum { coefficients, constant, denominator } => Self {
                monomials: term.args().iter().copied().zip(coefficients.iter().cloned()).collect(),
                constant: constant.clone(),
                denominator: denominator.clone(),
            },
            _ => Self { monomials: vec![(term, Int::ONE)], ..Self::constant(0) },
        }
    }

    pub fn new(mut monomials: Vec<(Term, Int)>, constant: Int, denominator: Int) -> Self {
        monomials.sort_by_key(|&(monomial, _)| monomial);
        burn(Work::Monomial, monomials.len() as u64 + 1);
        monomials.dedup_by(|later, kept| {
            later.0 == kept.0 && {
                kept.1 += &later.1;
                true
            }
        });
        monomials.retain(|(_, coefficient)| !coefficient.is_zero());
        let mut sum = Self { monomials, constant, denominator };
        if !sum.denominator.is_one() {
            let common = gcd(&gcd(&sum.content(), &sum.constant), &sum.denominator)
                * sum.denominator.signum();
            for (_, coefficient) in sum.monomials.iter_mut() {
                *coefficient /= &common;
            }
            sum.constant /= &common;
            sum.denominator /= &common;
        }
        sum
    }

    /// The term of this polynomial, which the caller knows to take integer values only.
    pub fn term(self) -> Term {
        match &self.monomials[..] {
            [] => Term::int(base::numbers::div_mod(&self.constant, &self.denominator).0),
            [(only, one)]
                if one.is_one() && self.constant.is_zero() && self.denominator.is_one() =>
            {
                *only
            }
            _ => {
                let (args, coefficients): (Vec<_>, Vec<_>) = self.monomials.into_iter().unzip();
                let (constant, denominator) = (self.constant, self.denominator);
                Term::raw(
                    Op::Sum { coefficients: coefficients.into(), constant, denominator },
                    &args,
                )
            }
        }
    }

    pub fn is_zero(&self) -> bool {
        self.monomials.is_empty() && self.constant.is_zero()
    }

    /// The greatest common divisor of the coefficients, the constant aside.
    pub fn content(&self) -> Int {
        self.monomials.iter().fold(Int::ZERO, |common, (_, c)| {
            if common.is_one() { common } else { gcd(&common, c) }
        })
    }

    pub fn coefficient(&self, monomial: Term) -> Option<&Int> {
        let place = self.monomials.binary_search_by_key(&monomial, |&(monomial, _)| monomial);
        place.ok().map(|place| &self.monomials[place].1)
    }

    pub fn numerator(self) -> Self {
        Self { denominator: Int::ONE, ..self }
    }

    pub fn scaled(&self, numerator: &Int, denominator: &Int) -> Self {
        let monomials =
            self.monomials.iter().map(|(monomial, c)| (*monomial, c * numerator)).collect();
        Self::new(monomials, &self.constant * numerator, &self.denominator * denominator)
    }

    pub fn negated(&self) -> Self {
        self.scaled(&Int::NEG_ONE, &Int::ONE)
    }

    pub fn sum(parts: &[Self]) -> Self {
        let multiple = |common: Int, part: &Self| {
            if part.denominator.is_one() {
                common
            } else {
                &common * &part.denominator / gcd(&common, &part.denominator)
            }
        };
        let denominator = parts.iter().fold(Int::ONE, multiple);
        let mut monomials = Vec::new();
        let mut constant = Int::ZERO;
        for part in parts {
            let factor = &denominator / &part.denominator;
            monomials.extend(part.monomials.iter().map(|(monomial, c)| (*monomial, c * &factor)));
            constant += &part.constant * factor;
        }
        Self::new(monomials, constant, denominator)
    }

    pub fn plus(self, other: Self) -> Self {
        Self::sum(&[self, other])
    }

    pub fn times(&self, other: &Self) -> Self {
        let mut monomials = Vec::new();
        for (left, a) in &self.monomials {
            for (right, b) in &other.monomials {
                monomials.push((Self::monomial([left.factors(), right.factors()].concat()), a * b));
            }
            monomials.push((*left, a * &other.constant));
        }
        monomials.extend(other.monomials.iter().map(|(right, b)| (*right, b * &self.constant)));
        Self::new(
            monomials,
            &self.constant * &other.constant,
            &self.denominator * &other.denominator,
        )
    }

    /// The product of one atom or more.
    pub fn monomial(mut atoms: Vec<Term>) -> Term {
        atoms.sort_unstable();
        if let [only] = atoms[..] { only } else { Term::raw(Op::Product, &atoms) }
    }

    pub fn degree(&self) -> usize {
        self.monomials.iter().map(|(monomial, _)| monomial.factors().len()).max().unwrap_or(0)
    }

    /// The coefficients of `atom⁰`, `atom¹` and so on. They may still hold `atom` inside others.
    pub fn by_powers(&self, atom: Term) -> Vec<Self> {
        let mut parts = vec![(Vec::new(), self.constant.clone())];
        for (monomial, coefficient) in &self.monomials {
            let (own, rest): (Vec<Term>, Vec<Term>) =
                monomial.factors().iter().partition(|&&factor| factor == atom);
            if parts.len() <= own.len() {
                parts.resize(own.len() + 1, (Vec::new(), Int::ZERO));
            }
            if rest.is_empty() {
                parts[own.len()].1 += coefficient;
            } else {
                parts[own.len()].0.push((Self::monomial(rest), coefficient.clone()));
            }
        }
        parts
            .into_iter()
            .map(|(monomials, constant)| Self::new(monomials, constant, self.denominator.clone()))
            .collect()
    }
}

impl Term {
    /// The atoms of a monomial.
    pub fn factors(&self) -> &[Term] {
        if matches!(self.op(), Op::Product) { self.args() } else { std::slice::from_ref(self) }
    }

    /// `(base, slope)` such that this term is `base + slope · symbol` and neither has the symbol.
    pub fn affine_in(self, symbol: Symbol) -> Option<(Term, Term)> {
        let mut parts = Polynomial::of(self).by_powers(symbol.into()).into_iter();
        let base = parts.next()?;
        let slope = parts.next().unwrap_or(Polynomial::constant(0));
        if parts.next().is_some() || !slope.denominator.is_one() {
            return None;
        }
        let (base, slope) = (base.term(), slope.term());
        (!base.mentions(symbol) && !slope.mentions(symbol)).then_some((base, slope))
    }

    /// As [`Term::affine_in`], where the slope is a constant other than zero.
    pub fn moving_with(self, symbol: Symbol) -> Option<(Term, Term)> {
        self.affine_in(symbol).filter(|(_, slope)| slope.as_int().is_some_and(|c| !c.is_zero()))
    }
}
