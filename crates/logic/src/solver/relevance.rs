//! Splits off the part of a query that bears on a question.

use crate::term::{Role, Symbol, Term, sweeps};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::{Cell, RefCell};
use std::rc::Rc;

/// The free symbols of a term.
pub fn symbols_of(term: Term) -> Rc<[Symbol]> {
    const MOST_KEPT: usize = 200_000;
    thread_local!(static KNOWN: RefCell<FxHashMap<Term, Rc<[Symbol]>>> = RefCell::default());
    thread_local!(static SWEEPS_SEEN: Cell<u64> = const { Cell::new(0) });
    KNOWN.with_borrow_mut(|known| {
        if SWEEPS_SEEN.replace(sweeps()) != sweeps() || known.len() > MOST_KEPT {
            known.clear();
        }
        let heads = || {
            Term::subterms(&[term])
                .into_iter()
                .filter_map(Term::head)
                .filter(|symbol| symbol.role() != Role::Bound)
                .collect::<FxHashSet<_>>()
        };
        known.entry(term).or_insert_with(|| heads().into_iter().collect()).clone()
    })
}

/// The formulas that share symbols with `goals`, directly or through others, in their order.
pub fn relevant(formulas: &[Term], goals: &[Term]) -> Vec<Term> {
    let mut users = FxHashMap::<Symbol, Vec<usize>>::default();
    let mut kept = vec![false; formulas.len()];
    for (place, &formula) in formulas.iter().enumerate() {
        let symbols = symbols_of(formula);
        kept[place] = symbols.is_empty() && !formula.is_true();
        for &symbol in symbols.iter() {
            users.entry(symbol).or_default().push(place);
        }
    }
    let mut pending: Vec<Symbol> =
        goals.iter().flat_map(|&goal| symbols_of(goal).to_vec()).collect();
    while let Some(symbol) = pending.pop() {
        for place in users.remove(&symbol).unwrap_or_default() {
            if !std::mem::replace(&mut kept[place], true) {
                pending.extend(symbols_of(formulas[place]).iter());
            }
        }
    }
    formulas.iter().zip(kept).filter(|(_, kept)| *kept).map(|(&formula, _)| formula).collect()
}
