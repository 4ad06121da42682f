//! Instances of quantifiers: the paper's unfolding, and more.
//!
//! Every lemma here is valid, or only names a witness that exists; so adding lemmas to a query whose
//! quantifiers are opaque keeps it a weakening. The limit K counts instances of τ and never bounds κ.
//! Beside 0…K−1, a quantifier is instantiated at its last values, where one of its linear tests
//! flips, and at the indices that the rest of the query reads.

use super::depth::Depth;
use super::{Solution, sums};
use crate::term::{Op, Role, Substitution, Symbol, Term};
use base::Budget;
use base::numbers::small;
use rustc_hash::{FxHashMap, FxHashSet};

const MOST_LEMMAS: usize = 4000;
const MOST_MATCHES: usize = 24;
const DEEPEST_NESTING: usize = 5;

pub fn instances(formulas: &[Term], depth: Depth, budget: &Budget) -> Vec<Term> {
    let mut lemmas: Vec<Term> = Vec::new();
    let mut seen = FxHashSet::default();
    let mut binders: Vec<(Term, usize, FxHashSet<Term>)> = Vec::new();
    let mut reads = FxHashMap::<Symbol, Vec<Term>>::default();
    let mut powers = Vec::new();
    let mut fresh = formulas.to_vec();
    for round in 0..depth.rounds + DEEPEST_NESTING {
        let before = lemmas.len();
        if round == 0 {
            lemmas.extend(negated_quantifiers(formulas).into_iter().map(counterexample));
            fresh.extend(&lemmas);
        }
        let parts =
            Term::subterms_within(&fresh, |term| !seen.contains(&term) && !term.is_binder());
        for part in parts.into_iter().filter(|&part| seen.insert(part)) {
            match part.op() {
                Op::Apply(function) => reads.entry(*function).or_default().push(part),
                Op::Forall(_) => binders.push((part, round, FxHashSet::default())),
                Op::Series(_) => {
                    let others = binders.iter().map(|(other, ..)| *other);
                    lemmas.extend(sums::lemmas(
                        part,
                        others,
                        if round < 2 { depth } else { Depth::unfolded(0) },
                        round == 0,
                    ));
                    binders.push((part, round, FxHashSet::default()));
                }
                Op::Power => {
                    lemmas.extend(
                        powers.iter().filter_map(|&other| sums::between_powers(part, other)),
                    );
                    powers.push(part);
                }
                _ => {}
            }
        }
        for (binder, born, used) in &mut binders {
            if lemmas.len() >= MOST_LEMMAS || budget.is_spent() {
                break;
            }
            let mut indices =
                if *born == round { fixed_indices(*binder, depth, round) } else { Vec::new() };
            // A nested binder appears a round later than the one around it.
            if round
                < depth.rounds + (*born).min(1) + usize::from(depth.rounds > 0 && *born == round)
                && depth.rounds > 0
            {
                indices.extend(matched_indices(*binder, &reads, used, budget));
            }
            for index in indices.into_iter().filter(|&index| used.insert(index)) {
                if lemmas.len() < MOST_LEMMAS && !budget.is_spent() {
                    lemmas.push(instance(*binder, index));
                }
            }
        }
        fresh = lemmas[before..].to_vec();
        if fresh.is_empty() {
            break;
        }
    }
    lemmas.retain(|lemma| !lemma.is_true());
    lemmas
}

/// The formulas with each quantifier, which stands in them unnegated, replaced by its first
/// instances; and what is known of their sums.
pub fn unfolded(formulas: &[Term], depth: Depth, budget: &Budget) -> Vec<Term> {
    fn unfold(formula: Term, limit: usize, budget: &Budget) -> Term {
        let mut instances = Substitution::default();
        for quantifier in Term::ground_subterms(&[formula]) {
            let Op::Forall(index) = *quantifier.op() else { continue };
            let instance = |at: Term| {
                at.below(quantifier.arg(0)).implies(unfold(
                    quantifier.arg(1).with(index, at),
                    limit,
                    budget,
                ))
            };
            instances.replace(
                quantifier,
                Term::all(
                    (0..limit)
                        .take_while(|_| !budget.is_spent())
                        .map(Term::int)
                        .map(instance)
                        .collect::<Vec<_>>(),
                ),
            );
        }
        instances.apply(formula)
    }
    let formulas: Vec<_> =
        formulas.iter().map(|&formula| unfold(formula, depth.first, budget)).collect();
    [&formulas[..], &instances(&formulas, depth, budget)].concat()
}

/// Lemmas that a solution breaks, among the first `limit` values of each quantifier and sum.
pub fn violated(formulas: &[Term], solution: &mut Solution, limit: usize) -> Vec<Term> {
    let mut lemmas = Vec::new();
    for binder in Term::ground_subterms(formulas) {
        if !binder.is_binder() || binder.is_formula() && !solution.holds(binder) {
            continue;
        }
        let count = solution
            .value(binder.arg(0))
            .as_ref()
            .and_then(small)
            .map_or(limit, |count| count.clamp(0, limit as i128) as usize);
        let candidates = if binder.is_formula() {
            (0..count).map(|index| instance(binder, Term::int(index))).collect()
        } else {
            vec![sums::unfolded(binder, count)]
        };
        lemmas.extend(candidates.into_iter().filter(|&lemma| !solution.holds(lemma)));
    }
    lemmas
}

fn instance(binder: Term, at: Term) -> Term {
    match *binder.op() {
        Op::Forall(index) => {
            (binder & at.indexes(binder.arg(0))).implies(binder.arg(1).with(index, at))
        }
        _ => sums::instance(binder, at),
    }
}

/// The quantifiers that the formulas may need to be false.
fn negated_quantifiers(formulas: &[Term]) -> Vec<Term> {
    let negations =
        Term::subterms_within(formulas, |term| matches!(term.op(), Op::And | Op::Or)).into_iter();
    negations
        .filter(|term| *term.op() == Op::Not && matches!(term.arg(0).op(), Op::Forall(_)))
        .map(|term| term.arg(0))
        .collect()
}

fn counterexample(quantifier: Term) -> Term {
    let Op::Forall(index) = *quantifier.op() else { return Term::bool(true) };
    let witness = Term::from(Symbol::natural(index.name(), Role::Placeholder));
    quantifier | (witness.below(quantifier.arg(0)) & !quantifier.arg(1).with(index, witness))
}

fn fixed_indices(binder: Term, depth: Depth, round: usize) -> Vec<Term> {
    let Op::Forall(index) = *binder.op() else { return Vec::new() };
    let (count, body) = (binder.arg(0), binder.arg(1));
    let first = if round > 0 && depth.rounds > 0 { 1 } else { depth.first };
    let last = if round > 0 { depth.last.min(1) } else { depth.last };
    let mut indices: Vec<_> =
        (0..first).map(Term::int).chain((1..=last).map(|back| count - back as i128)).collect();
    if depth.rounds > 0 {
        let flips = Term::ground_subterms(&[body]).into_iter().filter_map(|test| flip(test, index));
        indices.extend(flips.take(MOST_MATCHES / 3).flatten());
    }
    indices
}

/// The values of the index around which a linear test flips, or a sum first wraps.
fn flip(test: Term, index: Symbol) -> Option<Vec<Term>> {
    let linear = |sum: Term| {
        let moduli = sum.args().iter().chain([&sum]).filter_map(|part| {
            if let Op::Wrap(ty) = part.op() { Some(ty.modulus()) } else { None }
        });
        moduli.min().map_or(sum, |modulus| unwrapped(sum, index, &modulus)).moving_with(index)
    };
    let root = |base: Term, slope: Term| {
        if slope.range().is_natural() { (-base).quotient(slope) } else { base.quotient(-slope) }
    };
    match *test.op() {
        Op::Zero => linear(test.arg(0)).map(|(base, slope)| vec![root(base, slope)]),
        Op::NonNegative => {
            linear(test.arg(0))
                .map(|(base, slope)| {
                    if slope.range().is_natural() {
                        root(base + 1, slope)
                    } else {
                        root(base, slope)
                    }
                })
                .map(|at| vec![at, at + 1])
        }
        Op::Wrap(ty) => linear(test.arg(0))
            .map(|(base, slope)| {
                root(
                    base - Term::int(if slope.range().is_natural() {
                        ty.highest()
                    } else {
                        ty.lowest()
                    }),
                    slope,
                )
            })
            .map(|at| vec![at]),
        _ => None,
    }
}

/// The sum, as it is until one of its parts that moves with the index wraps.
fn unwrapped(sum: Term, index: Symbol, modulus: &base::numbers::Int) -> Term {
    let open = |part: Term| {
        if matches!(part.op(), Op::Wrap(ty) if ty.modulus() >= *modulus) && part.mentions(index) {
            part.arg(0)
        } else {
            part
        }
    };
    if matches!(sum.op(), Op::Wrap(_)) {
        open(sum)
    } else {
        sum.with_args(&sum.args().iter().map(|&part| open(part)).collect::<Vec<_>>())
    }
}

/// The first few indices, not `used` yet, at which the binder reads a cell that the query reads
/// elsewhere.
fn matched_indices(
    binder: Term,
    reads: &FxHashMap<Symbol, Vec<Term>>,
    used: &FxHashSet<Term>,
    budget: &Budget,
) -> Vec<Term> {
    let (Op::Forall(index) | Op::Series(index)) = *binder.op() else { return Vec::new() };
    let parts = Term::subterms(&[binder.arg(1)]);
    let inner: Vec<_> = parts
        .iter()
        .filter_map(|part| {
            if let Op::Forall(inner) | Op::Series(inner) = *part.op() { Some(inner) } else { None }
        })
        .collect();
    let mut indices = Vec::new();
    let mut known = used.clone();
    for pattern in parts {
        if indices.len() == MOST_MATCHES || budget.is_spent() {
            break;
        }
        let Some(ground) = pattern.head().and_then(|function| reads.get(&function)) else {
            continue;
        };
        let Some(place) = pattern.args().iter().position(|arg| arg.mentions(index)) else {
            continue;
        };
        let moving =
            inner.iter().fold(pattern.arg(place), |arg, &inner| arg.with(inner, Term::int(0)));
        let Some((base, slope)) = moving.moving_with(index) else {
            continue;
        };
        let may_meet = |read: &&Term| {
            pattern.args()[..place].iter().zip(read.args()).all(|(&a, &b)| !a.equals(b).is_false())
        };
        let matches = ground
            .iter()
            .filter(may_meet)
            .map(|read| (read.arg(place) - base).quotient(slope))
            .filter(|&at| known.insert(at) && !at.indexes(binder.arg(0)).is_false());
        indices.extend(matches.take(MOST_MATCHES - indices.len()));
    }
    indices
}
