//! Normalising constructors of formulas.

use super::{Op, Polynomial, Symbol, Term};
use base::numbers::{Int, IntType, div_mod};
use base::{Work, burn, unmetered};
use rustc_hash::FxHashSet;
use std::ops::{BitAnd, BitOr, Not};
use std::sync::OnceLock;

/// A longer conjunction stays one argument of the next, so that a long path costs linear space.
const FLATTEN_LIMIT: usize = 12;

impl Term {
    pub fn bool(value: bool) -> Term {
        static BOTH: [OnceLock<Term>; 2] = [const { OnceLock::new() }; 2];
        *BOTH[usize::from(value)].get_or_init(|| Term::lasting(Op::Bool(value)))
    }

    pub fn at_least(self, other: impl Into<Term>) -> Term {
        (self - other).non_negative()
    }

    pub fn at_most(self, other: impl Into<Term>) -> Term {
        other.into().at_least(self)
    }

    pub fn below(self, other: impl Into<Term>) -> Term {
        (other.into() - self - 1).non_negative()
    }

    pub fn equals(self, other: impl Into<Term>) -> Term {
        let other = other.into();
        match (self.op(), other.op()) {
            (Op::Wrap(a), Op::Wrap(b)) if a == b => {
                (self - other).wrap(IntType::unsigned(a.bits)).zero()
            }
            _ => (self - other).zero(),
        }
    }

    /// `0 ≤ self < count`.
    pub fn indexes(self, count: Term) -> Term {
        self.at_least(0) & self.below(count)
    }

    pub fn fits(self, ty: IntType) -> Term {
        if self.range().fits(ty) {
            return Term::bool(true);
        }
        self.at_least(Term::int(ty.lowest())) & self.at_most(Term::int(ty.highest()))
    }

    pub fn implies(self, other: Term) -> Term {
        !self | other
    }

    pub fn all(terms: impl IntoIterator<Item = Term>) -> Term {
        junction(Op::And, terms)
    }

    pub fn any_of(terms: impl IntoIterator<Item = Term>) -> Term {
        junction(Op::Or, terms)
    }

    /// `∀ index ∈ [0, count). body`, for a natural `index`. A conjunct that is a linear inequality
    /// in the index holds throughout if it holds at both ends, and loses its quantifier.
    pub fn forall(index: Symbol, count: Term, body: Term) -> Term {
        let at_ends = |part: &Term| {
            !part.mentions(index)
                || (*part.op() == Op::NonNegative || *part.op() == Op::Zero)
                    && part.arg(0).affine_in(index).is_some()
        };
        let (convex, rest): (Vec<_>, Vec<_>) = body.conjuncts().into_iter().partition(at_ends);
        let (convex, rest) = (Term::all(convex), Term::all(rest));
        let ends = count
            .at_least(1)
            .implies(convex.with(index, Term::int(0)) & convex.with(index, count - 1));
        ends & match count.as_small() {
            _ if rest.is_true() => rest,
            Some(count @ ..=2) => Term::all((0..count).map(|at| rest.with(index, Term::int(at)))),
            _ => Term::raw(Op::Forall(index), &[count, rest]),
        }
    }

    pub fn conjuncts(self) -> Vec<Term> {
        let mut parts = Term::subterms_within(&[self], |term| *term.op() == Op::And);
        parts.retain(|part| *part.op() != Op::And && !part.is_true());
        parts
    }

    pub fn is_quantified(self) -> bool {
        Term::subterms_within(&[self], |term| matches!(term.op(), Op::And | Op::Or))
            .iter()
            .any(|term| matches!(term.op(), Op::Forall(_)))
    }

    /// Of a formula and its negation, exactly one is positive.
    pub fn is_positive(self) -> bool {
        match self.op() {
            Op::Not | Op::Or => false,
            Op::NonNegative => leads_positive(self.arg(0)),
            _ => true,
        }
    }

    pub(super) fn non_negative(self) -> Term {
        if self.range().is_natural() || self.range().is_negative() {
            return Term::bool(self.range().is_natural());
        }
        let sum = Polynomial::of(self);
        if let Some(decided) = through_ite(&sum, Term::non_negative) {
            return decided;
        }
        let common = sum.content();
        let monomials =
            sum.monomials.into_iter().map(|(monomial, c)| (monomial, c / &common)).collect();
        Term::raw(
            Op::NonNegative,
            &[Polynomial::new(monomials, div_mod(&sum.constant, &common).0, Int::ONE).term()],
        )
    }

    pub(super) fn zero(self) -> Term {
        if self.as_int().is_some() || !self.range().has_zero() {
            return Term::bool(self.range().has_zero());
        }
        let sum = Polynomial::of(self).numerator();
        if let Some(decided) = through_ite(&sum, Term::zero) {
            return decided;
        }
        let common = sum.content() * sum.monomials[0].1.signum();
        if !(&sum.constant % &common).is_zero() {
            return Term::bool(false);
        }
        let reduced = sum.scaled(&Int::ONE, &common).term();
        match reduced.op() {
            Op::Mod if !leads_positive(reduced.arg(0)) && reduced.arg(1).as_int().is_some() => {
                let mirrored = (-reduced.arg(0)).modulo(reduced.arg(1));
                Term::raw(Op::Zero, &[if *mirrored.op() == Op::Mod { mirrored } else { reduced }])
            }
            _ => Term::raw(Op::Zero, &[reduced]),
        }
    }
}

fn leads_positive(term: Term) -> bool {
    !matches!(term.op(), Op::Sum { coefficients, .. } if coefficients[0] < Int::ZERO)
}

/// Compares each side of a lone choice, where that decides one of them or makes both the same.
fn through_ite(sum: &Polynomial, compare: fn(Term) -> Term) -> Option<Term> {
    let [(choice, coefficient)] = &sum.monomials[..] else { return None };
    let (Op::Ite, &[condition, then, otherwise]) = (choice.op(), choice.args()) else {
        return None;
    };
    let shallow = |side: Term| *side.op() != Op::Ite || side.size() < 200;
    if !shallow(then) || !shallow(otherwise) {
        return None;
    }
    let [then, otherwise] = [then, otherwise]
        .map(|side| compare(side.scaled(coefficient) + Term::int(sum.constant.clone())));
    let decided = |side: Term| matches!(side.op(), Op::Bool(_));
    match (then.op(), otherwise.op()) {
        (Op::Bool(true), _) => Some(condition | otherwise),
        (_, Op::Bool(true)) => Some(!condition | then),
        _ => (then == otherwise || decided(then) || decided(otherwise))
            .then(|| Term::ite(condition, then, otherwise)),
    }
}

fn junction(op: Op, terms: impl IntoIterator<Item = Term>) -> Term {
    let neutral = op == Op::And;
    let mut parts = Vec::new();
    for term in terms {
        match term.op() {
            Op::Bool(value) if *value == neutral => {}
            Op::Bool(_) => return term,
            same if *same == op && term.args().len() <= FLATTEN_LIMIT => parts.extend(term.args()),
            _ => parts.push(term),
        }
    }
    parts.sort_unstable();
    parts.dedup();
    if parts.len() < 2 {
        return parts.pop().unwrap_or(Term::bool(neutral));
    }
    let present: FxHashSet<Term> = parts.iter().copied().collect();
    let has_two_bounds = parts.iter().filter(|part| *part.op() == Op::NonNegative).count() > 1;
    let opposed = |part: &Term| match part.op() {
        Op::Not => present.contains(&part.arg(0)),
        Op::NonNegative => has_two_bounds && present.contains(&!*part),
        _ => false,
    };
    if parts.iter().any(opposed) { Term::bool(!neutral) } else { Term::raw(op, &parts) }
}

impl Not for Term {
    type Output = Term;
    fn not(self) -> Term {
        burn(Work::Term, 1);
        self.negation().get().copied().unwrap_or_else(|| unmetered(|| self.opposite()))
    }
}

impl Term {
    /// Makes its negation, and links the two.
    fn opposite(self) -> Term {
        let opposites = || self.args().iter().map(|&arg| !arg);
        let opposite = match self.op() {
            Op::Bool(value) => Term::bool(!value),
            Op::Not => self.arg(0),
            Op::NonNegative => Term::raw(Op::NonNegative, &[-self.arg(0) - 1]),
            Op::And | Op::Or => {
                let mut parts: Vec<_> = opposites().collect();
                parts.sort_unstable();
                Term::raw(if *self.op() == Op::And { Op::Or } else { Op::And }, &parts)
            }
            _ => Term::raw(Op::Not, &[self]),
        };
        // A lasting term must not lead to a transient one.
        if opposite.is_transient() != self.is_transient() {
            return opposite;
        }
        let _ = opposite.negation().set(self);
        *self.negation().get_or_init(|| opposite)
    }
}

impl BitAnd for Term {
    type Output = Term;
    fn bitand(self, other: Term) -> Term {
        Term::all([self, other])
    }
}

impl BitOr for Term {
    type Output = Term;
    fn bitor(self, other: Term) -> Term {
        Term::any_of([self, other])
    }
}
