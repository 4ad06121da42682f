//! Substitution. The result is normalised again.

use super::{Op, Polynomial, Role, Symbol, Term};
use base::{Work, burn};
use rustc_hash::FxHashMap;

/// A simultaneous substitution, which remembers its work across terms.
#[derive(Clone, Default)]
pub struct Substitution {
    /// Whole subterms and their replacements; also the results so far.
    terms: FxHashMap<Term, Term>,
    /// Functions that become another function, with more arguments in front.
    functions: FxHashMap<Symbol, (Symbol, Vec<Term>)>,
    /// Arrays that become an array term.
    arrays: FxHashMap<Symbol, Term>,
    filter: u64,
}

impl Substitution {
    pub fn of(pairs: impl IntoIterator<Item = (Symbol, Term)>) -> Self {
        let mut substitution = Self::default();
        for (symbol, value) in pairs {
            if symbol.arity() > 0 {
                substitution.arrays.insert(symbol, value);
            }
            substitution.replace(symbol.into(), value);
        }
        substitution
    }

    /// Adds a replacement. Call it before the first [`Self::apply`].
    pub fn replace(&mut self, term: Term, by: Term) {
        self.filter |= term.filter();
        self.terms.insert(term, by);
    }

    /// Takes a formula as true wherever it occurs.
    pub fn assume(&mut self, formula: Term) {
        self.replace(formula, Term::bool(true));
        self.replace(!formula, Term::bool(false));
    }

    /// Makes `symbol` a fresh function of `leading` too, as Skolemisation does.
    pub fn parameterise(&mut self, symbol: Symbol, leading: &[Term]) {
        let function = symbol.sibling(symbol.role(), symbol.arity() + leading.len());
        self.filter |= symbol.bit();
        self.functions.insert(symbol, (function, leading.to_vec()));
    }

    pub fn apply(&mut self, term: Term) -> Term {
        burn(Work::TermVisit, 1);
        if term.filter() & self.filter == 0 {
            return term;
        } else if let Some(&known) = self.terms.get(&term) {
            return known;
        }
        let result = match *term.op() {
            // Opened with a fresh index, which nothing that is substituted can bind or mention.
            Op::Series(index) => {
                let fresh = Symbol::natural("j", Role::Bound);
                let body = term.arg(1).with(index, fresh.into());
                Term::series(fresh, self.apply(term.arg(0)), self.apply(body))
            }
            _ => {
                let args: Vec<_> = term.args().iter().map(|&arg| self.apply(arg)).collect();
                self.rebuild(term, &args)
            }
        };
        self.terms.insert(term, result);
        result
    }

    fn rebuild(&self, term: Term, args: &[Term]) -> Term {
        let Some(symbol) = term.head() else { return term.with_args(args) };
        match (self.arrays.get(&symbol), self.functions.get(&symbol)) {
            (Some(array), _) => array.select([args[0], args[1]]),
            (_, Some((function, leading))) if term.is_array() => Term::lambda(Term::apply(
                *function,
                &[leading, &Term::cell().map(Term::from)[..]].concat(),
            )),
            (_, Some((function, leading))) => Term::apply(*function, &[leading, args].concat()),
            _ => term.with_args(args),
        }
    }
}

impl Term {
    pub fn with(self, symbol: Symbol, value: Term) -> Term {
        if self.filter() & symbol.bit() == 0 {
            return self;
        }
        Substitution::of([(symbol, value)]).apply(self)
    }

    /// This term, where `formula` is known to hold.
    pub fn given(self, formula: Term) -> Term {
        let mut known = Substitution::default();
        for part in formula.conjuncts().into_iter().chain([formula]) {
            known.assume(part);
        }
        known.apply(self)
    }

    /// This term's operator on other arguments.
    pub fn with_args(self, args: &[Term]) -> Term {
        if args == self.args() {
            return self;
        }
        match self.op() {
            Op::Int(_) | Op::Symbol(_) | Op::Bool(_) => self,
            Op::Apply(function) => Term::apply(*function, args),
            Op::Sum { coefficients, constant, denominator } => {
                let scaled = args
                    .iter()
                    .zip(coefficients)
                    .map(|(&arg, c)| Polynomial::of(arg).scaled(c, &1.into()));
                let parts: Vec<_> =
                    scaled.chain([Polynomial::constant(constant.clone())]).collect();
                let sum = Polynomial::sum(&parts);
                if denominator.is_one() {
                    sum.term()
                } else {
                    sum.scaled(&1.into(), denominator).term()
                }
            }
            Op::Product => args[1..].iter().fold(args[0], |product, &arg| product * arg),
            Op::Div => args[0].quotient(args[1]),
            Op::Mod => args[0].modulo(args[1]),
            Op::Wrap(ty) => args[0].wrap(*ty),
            Op::Bits(op, width) => Term::bits(*op, *width, args[0], args[1]),
            Op::Power => args[0].power(args[1]),
            Op::Ite | Op::ArrayIte => Term::ite(args[0], args[1], args[2]),
            Op::Series(index) => Term::series(*index, args[0], args[1]),
            Op::NonNegative => args[0].non_negative(),
            Op::Zero => args[0].zero(),
            Op::Not => !args[0],
            Op::And => Term::all(args.iter().copied()),
            Op::Or => Term::any_of(args.iter().copied()),
            Op::Forall(index) => Term::forall(*index, args[0], args[1]),
            Op::Store => args[0].store([args[1], args[2]], args[3]),
            Op::Lambda => Term::lambda(args[0]),
        }
    }
}
