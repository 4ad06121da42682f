//! Instantiates what is assumed at the cells that a query reads. Any instance is sound.

use super::obligations::{GuessId, Statement};
use super::{Ghosts, reads};
use base::Budget;
use base::numbers::{Int, abs};
use logic::term::{Polynomial, Substitution, Symbol, Term};
use rustc_hash::{FxHashMap, FxHashSet};

/// The cells that instances read call for further instances, so many times.
const ROUNDS: usize = 3;
const MOST_INSTANCES: usize = 2500;
const MOST_OF_A_STATEMENT: usize = 100;

/// Values for some of a statement's ghosts.
type Binding = Vec<(Symbol, Term)>;

pub fn instances(
    assumed: &[Statement],
    query: &[Term],
    ghosts: &Ghosts,
    budget: &Budget,
) -> Vec<Statement> {
    let (mut found, quantified): (Vec<Statement>, Vec<Statement>) =
        assumed.iter().partition(|statement| ghosts.within(statement.formula).is_empty());
    let mut cells = FxHashMap::<Option<Symbol>, Vec<Term>>::default();
    let mut known = FxHashSet::default();
    let mut used = FxHashSet::<(GuessId, Binding)>::default();
    let mut fresh = query.to_vec();
    // A cell that a statement names outright may be needed by another, or by itself.
    let patterns = reads(&Vec::from_iter(quantified.iter().map(|statement| statement.formula)));
    fresh.extend(patterns.into_iter().filter(|&cell| ghosts.within(cell).is_empty()));
    for round in 0..ROUNDS {
        for cell in reads(&fresh).into_iter().filter(|&cell| known.insert(cell)) {
            cells.entry(cell.head()).or_default().push(cell);
        }
        let before = found.len();
        for &Statement { guess, formula } in quantified.iter().rev() {
            if found.len() > MOST_INSTANCES || budget.is_spent() {
                return found;
            } else if round > 0 && leads_on(formula, ghosts) {
                continue;
            }
            for binding in bindings(formula, &cells, ghosts) {
                if used.insert((guess, binding.clone())) {
                    let formula = Substitution::of(binding).apply(formula);
                    found.extend((!formula.is_true()).then_some(Statement { guess, formula }));
                }
            }
        }
        fresh = found[before..].iter().map(|statement| statement.formula).collect();
    }
    found
}

/// Whether each instance reads a new cell of an array that it was matched on.
fn leads_on(formula: Term, ghosts: &Ghosts) -> bool {
    let mut patterns = reads(&[formula]);
    patterns.retain(|&cell| !ghosts.within(cell).is_empty());
    let is_shift = |a: &Term, b: &Term| {
        a != b
            && a.head() == b.head()
            && ghosts.within(*a) == ghosts.within(*b)
            && a.arg(0) == b.arg(0)
    };
    patterns.iter().any(|a| patterns.iter().any(|b| is_shift(a, b)))
}

fn bindings(
    formula: Term,
    cells: &FxHashMap<Option<Symbol>, Vec<Term>>,
    ghosts: &Ghosts,
) -> Vec<Binding> {
    let mut partial = Vec::new();
    for pattern in reads(&[formula]) {
        for &cell in cells.get(&pattern.head()).into_iter().flatten() {
            partial.extend(matched(pattern, cell, ghosts).filter(|it| !partial.contains(it)));
        }
    }
    let mut whole = vec![Binding::new()];
    for ghost in ghosts.within(formula) {
        let has = |binding: &Binding, ghost| binding.iter().any(|&(own, _)| own == ghost);
        let mut longer = Vec::new();
        for binding in whole {
            if has(&binding, ghost) {
                longer.push(binding);
                continue;
            }
            let others = partial.iter().filter(|other| has(other, ghost));
            for other in others.filter(|other| other.iter().all(|&(it, _)| !has(&binding, it))) {
                longer.push([&binding[..], other].concat());
            }
        }
        longer.truncate(MOST_OF_A_STATEMENT);
        whole = longer;
    }
    whole
}

/// Values of its ghosts for which the pattern may be that cell.
fn matched(pattern: Term, cell: Term, ghosts: &Ghosts) -> Option<Binding> {
    if pattern.arg(0).as_symbol() == Some(ghosts.object) {
        return Some(vec![(ghosts.object, cell.arg(0))]);
    } else if pattern.arg(0).equals(cell.arg(0)).is_false() {
        return None;
    }
    let mut rest = cell.arg(1) - pattern.arg(1);
    let mut strides = Vec::new();
    for ghost in ghosts.indices.into_iter().filter(|&ghost| pattern.arg(1).mentions(ghost)) {
        let (_, stride) = pattern.arg(1).moving_with(ghost)?;
        rest = rest + stride * Term::from(ghost);
        strides.push((ghost, stride.as_int()?.clone()));
    }
    if let [(ghost, stride)] = &strides[..] {
        return Some(vec![(*ghost, rest.quotient(Term::int(stride.clone())))]);
    }
    // In rows and columns, each part of the offset goes to the longest stride that divides it.
    strides.sort_by_key(|(_, stride)| -abs(stride));
    let Polynomial { mut monomials, constant, .. } = Polynomial::of(rest);
    monomials.push((Term::int(1), constant));
    let mut binding = Binding::new();
    for (ghost, stride) in strides {
        let own = monomials.extract_if(.., |(_, factor)| (&*factor % &stride) == Int::ZERO);
        binding
            .push((ghost, Term::sum(own.map(|(atom, factor)| atom.scaled(&(factor / &stride))))));
    }
    (!binding.is_empty()).then_some(binding)
}
