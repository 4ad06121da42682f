//! Proves polynomial identities, also modulo 2ⁿ.
//!
//! The solver sees products as opaque, and does the splitting into cases. From each of its models
//! we take the equations that the query needs there, and reduce the other comparisons by them. One
//! that changes its value gives a valid lemma, which rules the model out.

use super::answer::Answer;
use super::ideal::Ideal;
use super::integers::is_nonlinear;
use super::queries::Solver;
use super::{Solution, Theory};
use crate::term::{Op, Polynomial, Term};
use base::Budget;
use base::numbers::{Int, abs, div_mod};
use rustc_hash::{FxHashMap, FxHashSet};

/// A polynomial that is zero wherever the premises hold.
#[derive(Clone)]
struct Equation {
    zero: Polynomial,
    premises: Vec<Term>,
}

/// Opens the choices within terms as one solution makes them.
struct Opener<'a> {
    solution: &'a mut Solution,
    modulus: Option<Int>,
    opened: FxHashMap<Term, Equation>,
    /// What holds of the quotients and wrapped values that were met.
    definitions: Vec<Equation>,
}

const MOST_ROUNDS: usize = 200;
const MOST_EQUATIONS: usize = 60;

impl Solver {
    /// Asks with products opaque. A solution is one that algebra could not rule out.
    pub fn linearised(&mut self, formulas: &[Term], budget: &Budget) -> Answer {
        let parts = Term::ground_subterms(formulas);
        if !parts.iter().any(|&part| is_nonlinear(part)) {
            return self.ask(formulas, Theory::Linear, budget);
        }
        let mut moduli: Vec<_> = parts
            .iter()
            .filter_map(
                |part| if let Op::Wrap(ty) = part.op() { Some(Some(ty.modulus())) } else { None },
            )
            .collect();
        moduli.sort();
        moduli.dedup();
        moduli.push(None);
        let mut query = formulas.to_vec();
        for _ in 0..MOST_ROUNDS {
            let mut solution = match self.ask(&query, Theory::Linear, budget) {
                Answer::Sat(solution) if !solution.is_faithful() => solution,
                answer => return answer,
            };
            let literals = needed(formulas, &mut solution);
            let attempts = [false, true]
                .into_iter()
                .flat_map(|tight| moduli.iter().map(move |modulus| (tight, modulus)));
            let mut found = attempts.take_while(|_| !budget.is_spent()).map(|(tight, modulus)| {
                lemmas(&literals, &mut solution, modulus.clone(), tight, budget)
            });
            match found.find(|lemmas| lemmas.iter().any(|lemma| !query.contains(lemma))) {
                Some(lemmas) => query.extend(lemmas),
                None => return Answer::Sat(solution),
            }
        }
        Answer::Unknown
    }
}

/// Comparisons that hold in the solution and make the formulas true.
fn needed(formulas: &[Term], solution: &mut Solution) -> Vec<Term> {
    let mut pending = formulas.to_vec();
    let mut seen = FxHashSet::default();
    let mut literals = Vec::new();
    while let Some(formula) = pending.pop() {
        match formula.op() {
            _ if !seen.insert(formula) => {}
            Op::And => pending.extend(formula.args()),
            Op::Or => pending.extend(formula.args().iter().find(|&&part| solution.holds(part))),
            Op::Zero | Op::NonNegative => literals.push(formula),
            Op::Not if *formula.arg(0).op() == Op::Zero => literals.push(formula),
            _ => {}
        }
    }
    literals
}

/// With `tight`, an inequality that the solution meets exactly counts as an equation.
fn lemmas(
    literals: &[Term],
    solution: &mut Solution,
    modulus: Option<Int>,
    tight: bool,
    budget: &Budget,
) -> Vec<Term> {
    let side = |literal: Term| {
        if *literal.op() == Op::Not { literal.arg(0).arg(0) } else { literal.arg(0) }
    };
    let mut opener = Opener {
        solution,
        modulus: modulus.clone(),
        opened: FxHashMap::default(),
        definitions: Vec::new(),
    };
    let (mut equations, mut goals) = (Vec::new(), Vec::new());
    for &literal in literals {
        let term = side(literal);
        let mut opened = opener.open(side(literal));
        if *literal.op() == Op::Not
            || modulus.is_none() && opened.zero.degree() > 1 && *literal.op() == Op::NonNegative
        {
            goals.push((term, opened.clone()));
        }
        if *literal.op() == Op::Zero || tight && opener.solution.holds(term.equals(0)) {
            opened.premises.push(term.equals(0));
            equations.push(opened);
        }
    }
    equations.truncate(MOST_EQUATIONS);
    equations.extend(opener.definitions.into_iter().take(MOST_EQUATIONS));
    let ideal_of = |equations: &[Equation]| {
        Ideal::new(equations.iter().map(|equation| equation.zero.clone()), modulus.is_some())
    };
    let whole = ideal_of(&equations);
    let mut lemmas = Vec::new();
    for (term, goal) in goals {
        let conclusion =
            |ideal: &Ideal| conclusion(term, ideal.normal_form(&goal.zero), modulus.as_ref());
        let Some(claim) = conclusion(&whole).filter(|&claim| !solution.holds(claim)) else {
            continue;
        };
        let mut used = equations.clone();
        for place in (0..used.len()).rev().take_while(|_| !budget.is_spent()) {
            if !used[place].premises.is_empty() {
                let dropped = used.remove(place);
                if conclusion(&ideal_of(&used)) != Some(claim) {
                    used.insert(place, dropped);
                }
            }
        }
        lemmas.push(
            Term::all(
                used.iter().chain([&goal]).flat_map(|equation| equation.premises.iter().copied()),
            )
            .implies(claim),
        );
        if lemmas.len() >= 4 {
            break;
        }
    }
    lemmas
}

/// What follows for a term whose normal form is simple enough to be of use.
fn conclusion(term: Term, normal: Polynomial, modulus: Option<&Int>) -> Option<Term> {
    let Some(modulus) = modulus else {
        let denominator = normal.denominator.clone();
        return (normal.degree() <= 1)
            .then(|| term.scaled(&denominator).equals(normal.numerator().term()));
    };
    let is_small = term
        .range()
        .bounds()
        .is_some_and(|(low, high)| abs(&low.into()).max(high.into()) < *modulus);
    let vanishes = normal
        .monomials
        .iter()
        .map(|(_, c)| c)
        .chain([&normal.constant])
        .all(|c| div_mod(c, modulus).1.is_zero());
    vanishes
        .then(|| if is_small { term } else { term.modulo(Term::int(modulus.clone())) }.equals(0))
}

impl Opener<'_> {
    /// The term as a polynomial, which equals it (modulo the modulus) wherever the premises hold.
    fn open(&mut self, term: Term) -> Equation {
        if let Some(known) = self.opened.get(&term) {
            return known.clone();
        }
        let plain = Equation { zero: Polynomial::of(term), premises: Vec::new() };
        // A definition speaks of the term itself.
        self.opened.insert(term, plain.clone());
        let opened = match term.op() {
            Op::Sum { coefficients, constant, denominator }
                if denominator.is_one() || self.modulus.is_none() =>
            {
                let parts: Vec<_> = term.args().iter().map(|&arg| self.open(arg)).collect();
                let scaled =
                    parts.iter().zip(coefficients).map(|(part, c)| part.zero.scaled(c, &Int::ONE));
                let sum = Polynomial::sum(
                    &scaled.chain([Polynomial::constant(constant.clone())]).collect::<Vec<_>>(),
                );
                Equation { zero: sum.scaled(&Int::ONE, denominator), premises: premises(&parts) }
            }
            Op::Sum { .. } => Equation {
                zero: Polynomial { monomials: vec![(term, Int::ONE)], ..Polynomial::constant(0) },
                premises: Vec::new(),
            },
            Op::Product => {
                let parts: Vec<_> = term.args().iter().map(|&arg| self.open(arg)).collect();
                let size = parts.iter().fold(1, |size: usize, part| {
                    size.saturating_mul(part.zero.monomials.len() + 1)
                });
                if size > 20_000 {
                    plain
                } else {
                    Equation {
                        zero: parts.iter().fold(Polynomial::constant(1), |product, part| {
                            product.times(&part.zero)
                        }),
                        premises: premises(&parts),
                    }
                }
            }
            Op::Ite => {
                let (premise, side) = if self.solution.holds(term.arg(0)) {
                    (term.arg(0), 1)
                } else {
                    (!term.arg(0), 2)
                };
                let mut opened = self.open(term.arg(side));
                opened.premises.push(premise);
                opened
            }
            Op::Wrap(ty)
                if self.modulus.as_ref().is_some_and(|modulus| ty.modulus() >= *modulus) =>
            {
                self.open(term.arg(0))
            }
            Op::Wrap(_) => {
                self.define_if_so(term - term.arg(0));
                plain
            }
            Op::Div => {
                let rest = term.arg(0).modulo(term.arg(1));
                let definition = self.open(term * term.arg(1) + rest - term.arg(0));
                self.definitions.push(definition);
                plain
            }
            Op::Mod => {
                self.define_if_so(term);
                if term.arg(1).as_small() == Some(2) {
                    self.define_if_so(term - 1);
                } else if is_nonlinear(term) {
                    self.open(term.arg(0).quotient(term.arg(1)));
                }
                plain
            }
            _ => plain,
        };
        self.opened.insert(term, opened.clone());
        opened
    }

    fn define_if_so(&mut self, zero: Term) {
        if self.solution.holds(zero.equals(0)) {
            let mut opened = self.open(zero);
            opened.premises.push(zero.equals(0));
            self.definitions.push(opened);
        }
    }
}

fn premises(parts: &[Equation]) -> Vec<Term> {
    let mut premises: Vec<_> =
        parts.iter().flat_map(|part| part.premises.iter().copied()).collect();
    premises.sort_unstable();
    premises.dedup();
    premises
}
