//! Normalising constructors of integer terms.

use super::{BitOp, Op, Polynomial, Symbol, Term};
use base::numbers::{Int, IntType, abs, div_mod, gcd};
use std::ops::{Add, Mul, Neg, Sub};
use std::sync::{LazyLock, OnceLock};

/// A product that would expand to more monomials keeps its factors whole.
const EXPANSION_LIMIT: usize = 400;
const DEGREE_LIMIT: usize = 40;

impl Term {
    pub fn int(value: impl Into<Int>) -> Term {
        // Most numbers are small, and a look into the shared table would cost more than their use.
        static SMALL: [OnceLock<Term>; 1024] = [const { OnceLock::new() }; 1024];
        let value = value.into();
        match usize::try_from(&value).ok().and_then(|place| SMALL.get(place)) {
            Some(known) => *known.get_or_init(|| Term::lasting(Op::Int(value))),
            None => Term::raw(Op::Int(value), &[]),
        }
    }

    pub fn apply(function: Symbol, args: &[Term]) -> Term {
        Term::raw(if args.is_empty() { Op::Symbol(function) } else { Op::Apply(function) }, args)
            .folded()
    }

    pub fn sum(terms: impl IntoIterator<Item = Term>) -> Term {
        Polynomial::sum(&terms.into_iter().map(Polynomial::of).collect::<Vec<_>>()).term()
    }

    pub fn scaled(self, factor: &Int) -> Term {
        Polynomial::of(self).scaled(factor, &Int::ONE).term()
    }

    /// The Euclidean quotient; zero when the divisor is.
    pub fn quotient(self, divisor: Term) -> Term {
        let Some(by) = divisor.as_int() else {
            return match self.exact_quotient(divisor) {
                Some(exact) => Term::ite(divisor.equals(0), Term::int(0), exact),
                None => Term::raw(Op::Div, &[self, divisor]).folded(),
            };
        };
        if by.is_zero() {
            return divisor;
        } else if *by < Int::ZERO {
            return -self.quotient(-divisor);
        }
        let dividend = Polynomial::of(self);
        let by = by * &dividend.denominator;
        let (whole, rest): (Vec<_>, Vec<_>) =
            dividend.monomials.into_iter().partition(|(_, c)| (c % &by).is_zero());
        let (constant, remainder) = div_mod(&dividend.constant, &by);
        let whole = Polynomial::new(
            whole.into_iter().map(|(m, c)| (m, c / &by)).collect(),
            constant,
            Int::ONE,
        );
        let rest = Polynomial::new(rest, remainder, Int::ONE);
        if rest.monomials.is_empty() {
            return whole.term();
        }
        let common = gcd(&rest.content(), &by);
        let reduced = rest.monomials.iter().map(|(m, c)| (*m, c / &common)).collect();
        let rest = Polynomial::new(reduced, rest.constant / &common, Int::ONE).term();
        let by = by / common;
        let part = match (rest.op(), rest.args()) {
            (Op::Div, &[inner, first]) if first.as_int().is_some() => {
                inner.quotient(first.scaled(&by))
            }
            _ => Term::raw(Op::Div, &[rest, Term::int(by)]).folded(),
        };
        whole.term() + part
    }

    /// The Euclidean remainder; the dividend when the divisor is zero.
    pub fn modulo(self, divisor: Term) -> Term {
        let Some(modulus) = divisor.as_int().map(abs) else {
            return self
                .exact_quotient(divisor)
                .map_or_else(|| Term::raw(Op::Mod, &[self, divisor]), |_| Term::int(0));
        };
        if modulus.is_zero() {
            return self;
        }
        self.in_window(&Int::ZERO, &modulus).unwrap_or_else(|| {
            let residue = self.residue(&modulus);
            let plain = || Term::raw(Op::Mod, &[residue, Term::int(modulus.clone())]);
            residue.in_window(&Int::ZERO, &modulus).unwrap_or_else(plain)
        })
    }

    /// The value of type `ty` that is congruent to this one.
    pub fn wrap(self, ty: IntType) -> Term {
        if self.range().fits(ty) {
            return self;
        } else if let Some(value) = self.as_int() {
            return Term::int(ty.wrap(value));
        }
        let (low, modulus) = (ty.lowest(), ty.modulus());
        self.in_window(&low, &modulus).unwrap_or_else(|| {
            let residue = self.residue(&modulus);
            residue.in_window(&low, &modulus).unwrap_or_else(|| Term::raw(Op::Wrap(ty), &[residue]))
        })
    }

    /// A bitwise operation on two values of type `ty`.
    pub fn bitwise(op: BitOp, ty: IntType, a: Term, b: Term) -> Term {
        let (a, b) = if a.as_int().is_some() { (b, a) } else { (a, b) };
        let unsigned = IntType::unsigned(ty.bits);
        let modulus = ty.modulus();
        let both = match b.as_int() {
            _ if a == b => Some(a),
            Some(mask) if *mask < Int::ZERO => masked(a, &!mask).map(|cleared| a - cleared),
            Some(mask) if !ty.signed && mask * 2 > modulus => {
                masked(a, &(modulus - 1 - mask)).map(|cleared| a - cleared)
            }
            Some(mask) => masked(a, mask),
            None if a.range().fits(IntType::BOOL) && b.range().fits(IntType::BOOL) => {
                Some((a + b).equals(2).indicator())
            }
            None => None,
        };
        match (both, op) {
            (Some(both), BitOp::And) => both,
            (Some(both), BitOp::Or) => a + b - both,
            (Some(both), BitOp::Xor) => a + b - both - both,
            (None, _) => {
                let fitting = (1..ty.bits)
                    .find(|&bits| a.range().join(b.range()).fits(IntType::unsigned(bits)));
                Term::bits(op, fitting.unwrap_or(ty.bits), a.wrap(unsigned), b.wrap(unsigned))
                    .wrap(ty)
            }
        }
    }

    pub(super) fn bits(op: BitOp, width: u8, a: Term, b: Term) -> Term {
        if let (Some(a), Some(b)) = (a.as_int(), b.as_int()) {
            return Term::int(op.apply(width, a, b));
        }
        let [a, b] = [a, b].map(|operand| operand.wrap(IntType::unsigned(width)));
        // Operands that share no bit, as when bytes are packed into a word.
        let apart = |low: Term, high: Term| {
            let high = Polynomial::of(high);
            let unit =
                gcd(&gcd(&high.content(), &high.constant), &(Int::ONE << usize::from(width)));
            high.denominator.is_one() && low.range().high().is_some_and(|top| Int::from(top) < unit)
        };
        if apart(a, b) || apart(b, a) {
            return if op == BitOp::And { Term::int(0) } else { a + b };
        }
        Term::raw(Op::Bits(op, width), &[a.min(b), a.max(b)])
    }

    pub fn power(self, exponent: Term) -> Term {
        match (self.as_int(), exponent.as_small()) {
            (Some(one), _) if one.is_one() => self,
            (_, Some(..=0)) => Term::int(1),
            (Some(base), Some(times @ ..=4096)) => Term::int(base.pow(times as usize)),
            (_, Some(times @ ..=8)) => (1..times).fold(self, |product, _| product * self),
            _ => Term::raw(Op::Power, &[self, exponent]),
        }
    }

    pub fn ite(condition: Term, then: Term, otherwise: Term) -> Term {
        let decided = |branch: Term, known: Term| match (branch.op(), branch.args()) {
            (Op::Ite | Op::ArrayIte, &[test, yes, _]) if test == known => yes,
            (Op::Ite | Op::ArrayIte, &[test, _, no]) if test == !known => no,
            _ => branch,
        };
        if let Op::Bool(holds) = condition.op() {
            return if *holds { then } else { otherwise };
        }
        let then = decided(then, condition);
        let otherwise = decided(otherwise, !condition);
        if then == otherwise {
            then
        } else if then.is_formula() {
            (condition & then) | (!condition & otherwise)
        } else if !condition.is_positive() {
            Term::ite(!condition, otherwise, then)
        } else {
            Term::raw(
                if then.is_array() { Op::ArrayIte } else { Op::Ite },
                &[condition, then, otherwise],
            )
        }
    }

    /// As [`Self::ite`], with what both sides share taken out: `x + 1` and `x` give `x + [c]`.
    pub fn merge(condition: Term, then: Term, otherwise: Term) -> Term {
        if then == otherwise || then.is_array() {
            return Term::ite(condition, then, otherwise);
        }
        let (yes, no) = (Polynomial::of(then), Polynomial::of(otherwise));
        let shared =
            yes.monomials.iter().filter(|(monomial, c)| no.coefficient(*monomial) == Some(c));
        let shared = Polynomial::new(shared.cloned().collect(), Int::ZERO, Int::ONE);
        if shared.is_zero() || !yes.denominator.is_one() || !no.denominator.is_one() {
            return Term::ite(condition, then, otherwise);
        }
        let shared = shared.term();
        match (then - otherwise).as_int() {
            Some(step) => otherwise + condition.indicator().scaled(step),
            None => shared + Term::ite(condition, then - shared, otherwise - shared),
        }
    }

    /// One where the formula holds, else zero.
    pub fn indicator(self) -> Term {
        if self.is_positive() {
            Term::ite(self, Term::int(1), Term::int(0))
        } else {
            Term::int(1) - (!self).indicator()
        }
    }

    pub fn greater_of(self, other: Term) -> Term {
        Term::ite(self.at_least(other), self, other)
    }

    pub fn lesser_of(self, other: Term) -> Term {
        Term::ite(self.at_least(other), other, self)
    }

    /// The sum of `body` for `index` in `[0, count)`. Equal sums are one term.
    pub fn series(index: Symbol, count: Term, body: Term) -> Term {
        static INDICES: LazyLock<Vec<Symbol>> = LazyLock::new(|| {
            (64..128).map(|it| Symbol::lasting(it, "j", Some(Int::ZERO))).collect()
        });
        if !body.mentions(index) {
            return body * count.greater_of(Term::int(0));
        } else if let Some(count @ ..=4) = count.as_small() {
            return Term::sum((0..count).map(|at| body.with(index, Term::int(at))));
        }
        // An index that no sum within the body binds, so that none captures it.
        let unused = |&candidate: &Symbol| !body.any(|term| *term.op() == Op::Series(candidate));
        let canonical = INDICES.iter().copied().find(unused).unwrap_or(index);
        Term::raw(Op::Series(canonical), &[count, body.with(index, canonical.into())])
    }

    fn folded(self) -> Term {
        match self.range().single() {
            Some(value) if !self.is_array() => Term::int(value),
            _ => self,
        }
    }

    /// This term less a constant multiple of `modulus`, if that lies in `[low, low + modulus)`.
    fn in_window(self, low: &Int, modulus: &Int) -> Option<Term> {
        let window = |value: Int| div_mod(&(value - low), modulus).0;
        if let Some(value) = self.as_int() {
            return Some(Term::int(value - window(value.clone()) * modulus));
        }
        let (least, greatest) = self.range().bounds()?;
        let first = window(least.into());
        (first == window(greatest.into())).then(|| self - Term::int(first * modulus))
    }

    /// The simplest term that is congruent to this one.
    pub fn residue(self, modulus: &Int) -> Term {
        let inner = |atom: Term| {
            let own = match atom.op() {
                Op::Wrap(ty) => Some(ty.modulus()),
                Op::Mod => atom.arg(1).as_int().cloned(),
                _ => None,
            };
            if own.is_some_and(|own| (own % modulus).is_zero()) { atom.arg(0) } else { atom }
        };
        let mut sum = Polynomial::of(self);
        let has_inner = |(monomial, _): &(Term, Int)| {
            monomial.factors().iter().any(|&atom| inner(atom) != atom)
        };
        if sum.denominator.is_one() && sum.monomials.iter().any(has_inner) {
            let open = |(monomial, c): &(Term, Int)| {
                monomial
                    .factors()
                    .iter()
                    .fold(Term::int(c.clone()), |product, &atom| product * inner(atom))
            };
            sum =
                Polynomial::of(Term::sum(sum.monomials.iter().map(open)) + Term::int(sum.constant));
        }
        let modulus = modulus * &sum.denominator;
        let nearest = |value: &Int| {
            let rest = div_mod(value, &modulus).1;
            if &rest * 2 > modulus { rest - &modulus } else { rest }
        };
        let monomials = sum.monomials.iter().map(|(monomial, c)| (*monomial, nearest(c))).collect();
        Polynomial::new(monomials, nearest(&sum.constant), sum.denominator).term()
    }

    /// `self / divisor`, where the divisor is an atom that is a factor of every monomial.
    fn exact_quotient(self, divisor: Term) -> Option<Term> {
        if self == divisor {
            return Some(Term::int(1));
        }
        match &Polynomial::of(self).by_powers(divisor)[..] {
            [none] if none.is_zero() => Some(self),
            [none, factor] if none.is_zero() && factor.denominator.is_one() => {
                Some(factor.clone().term())
            }
            _ => None,
        }
    }
}

/// `value & mask` by division, for a natural mask of few runs of ones.
fn masked(value: Term, mask: &Int) -> Option<Term> {
    let mask = u128::try_from(mask).ok().filter(|mask| mask >> 127 == 0)?;
    let edges = mask ^ (mask << 1);
    if edges.count_ones() > 6 && value.as_int().is_none() {
        return None;
    }
    let edges: Vec<usize> = (0..128).filter(|bit| edges >> bit & 1 == 1).collect();
    let two_to = |bits: usize| Term::int(Int::ONE << bits);
    let run = |ends: &[usize]| {
        value.quotient(two_to(ends[0])).modulo(two_to(ends[1] - ends[0])) * two_to(ends[0])
    };
    Some(Term::sum(edges.chunks(2).map(run)))
}

impl BitOp {
    pub fn apply(self, width: u8, a: &Int, b: &Int) -> Int {
        IntType::unsigned(width).wrap(&match self {
            Self::And => a & b,
            Self::Or => a | b,
            Self::Xor => a ^ b,
        })
    }
}

impl From<Symbol> for Term {
    fn from(symbol: Symbol) -> Term {
        Term::apply(symbol, &[])
    }
}

impl From<i128> for Term {
    fn from(value: i128) -> Term {
        Term::int(value)
    }
}

impl<T: Into<Term>> Add<T> for Term {
    type Output = Term;
    fn add(self, other: T) -> Term {
        let other = other.into();
        match (self.as_int(), other.as_int()) {
            (Some(a), Some(b)) => Term::int(a + b),
            _ => Term::sum([self, other]),
        }
    }
}

impl<T: Into<Term>> Sub<T> for Term {
    type Output = Term;
    fn sub(self, other: T) -> Term {
        let other = other.into();
        match (self.as_int(), other.as_int()) {
            (Some(a), Some(b)) => Term::int(a - b),
            _ => Polynomial::of(self).plus(Polynomial::of(other).negated()).term(),
        }
    }
}

impl Neg for Term {
    type Output = Term;
    fn neg(self) -> Term {
        self.scaled(&Int::NEG_ONE)
    }
}

impl<T: Into<Term>> Mul<T> for Term {
    type Output = Term;
    fn mul(self, other: T) -> Term {
        let other = other.into();
        let (a, b) = (Polynomial::of(self), Polynomial::of(other));
        let pairs = a.monomials.len() * b.monomials.len();
        if pairs > EXPANSION_LIMIT || (pairs > 0 && a.degree() + b.degree() > DEGREE_LIMIT) {
            return Polynomial::monomial(vec![self, other]);
        }
        a.times(&b).term()
    }
}
