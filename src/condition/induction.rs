//! Induction over a size, for loops that have no closed form.
//!
//! If the condition has a solution, it has one in which lowering the size by one, and nothing else,
//! gives no solution. To demand that keeps it satisfiable; and it relates each loop's last iteration
//! to a whole program of the smaller size, in which the target is not reached.

use super::Query;
use crate::limits::Budget;
use crate::solver::{Depth, instances};
use crate::term::{Op, Role, Symbol, Term};
use std::collections::BTreeMap;

impl Query {
    /// The query for a smallest counterexample; `None` where no input bounds a loop.
    pub fn by_induction(mut self, depth: Depth, budget: &Budget) -> Option<Self> {
        let size = self.size()?;
        let least = size.range().low().unwrap_or(0).max(0);
        let smaller = Term::all(self.formulas.iter().copied()).with(size, Term::from(size) - 1);
        let hypothesis = Term::from(size).at_most(least) | !smaller;
        self.lemmas = instances(&[&self.formulas[..], &[hypothesis]].concat(), depth, budget);
        self.lemmas.push(hypothesis);
        self.induction = Some(size);
        Some(self)
    }

    /// The input on which the counts of the most quantifiers and sums depend.
    fn size(&self) -> Option<Symbol> {
        let mut uses = BTreeMap::<Term, usize>::new();
        for binder in Term::ground_subterms(&self.formulas) {
            if matches!(binder.op(), Op::Forall(_) | Op::Series(_)) {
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
