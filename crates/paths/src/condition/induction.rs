//! Induction over a size, for loops that have no closed form.
//!
//! If the condition has a solution, it has one in which lowering the size by one, and nothing else,
//! gives no solution. To demand that keeps it satisfiable; and it relates each loop's last iteration
//! to a whole program of the smaller size, in which the target is not reached.

use super::Query;
use base::Budget;
use logic::solver::{Depth, instances, symbols_of};
use logic::term::{Role, Symbol, Term};
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;

impl Query {
    /// The query for a smallest counterexample; `None` where no input bounds a loop.
    pub fn by_induction(mut self, depth: Depth, budget: &Budget) -> Option<Self> {
        let size = self.size()?;
        self.drop_side_bounds(size);
        let least = size.range().low().unwrap_or(0).max(0);
        let smaller = Term::all(self.formulas.iter().copied()).with(size, Term::from(size) - 1);
        let hypothesis = Term::from(size).at_most(least) | !smaller;
        self.lemmas = instances(&[&self.formulas[..], &[hypothesis]].concat(), depth, budget);
        self.lemmas.push(hypothesis);
        self.induction = Some(size);
        Some(self)
    }

    /// Drops what ties the size to a value that no loop uses, such as `p < n`. At `p = n - 1` the
    /// smaller size would be no solution for that reason alone.
    fn drop_side_bounds(&mut self, size: Symbol) {
        let on_loops = self.formulas.iter().filter(|formula| formula.any(Term::is_binder));
        let used: FxHashSet<_> = on_loops.flat_map(|&it| symbols_of(it).to_vec()).collect();
        for formula in &mut self.formulas {
            if formula.mentions(size) && symbols_of(*formula).iter().any(|it| !used.contains(it)) {
                *formula = Term::bool(true);
            }
        }
    }

    /// The input on which the counts of the most quantifiers and sums depend.
    fn size(&self) -> Option<Symbol> {
        let mut uses = BTreeMap::<Term, usize>::new();
        for binder in Term::ground_subterms(&self.formulas) {
            if binder.is_binder() {
                let is_size = |part: &Term| {
                    part.as_symbol()
                        .is_some_and(|own| own.arity() == 0 && own.role() == Role::Input)
                };
                for size in Term::subterms(&[binder.arg(0)]).into_iter().filter(is_size) {
                    *uses.entry(size).or_default() += 1;
                }
            }
        }
        uses.into_iter().max_by_key(|&(_, count)| count)?.0.as_symbol()
    }
}
