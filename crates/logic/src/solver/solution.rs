//! What a solver says of a satisfiable query.

use crate::term::{Model, Term};
use base::numbers::Int;
use rustc_hash::FxHashMap;

#[derive(Clone, Default)]
pub struct Solution {
    pub model: Model,
    /// The solver's values for the parts that it saw as opaque, and the values worked out so far.
    known: FxHashMap<Term, Int>,
    opaque: Vec<Term>,
}

impl Solution {
    /// Takes the values of atoms, each after those within it.
    pub(super) fn new(values: impl Iterator<Item = (Term, Int)>) -> Self {
        let mut solution = Self::default();
        for (atom, value) in values {
            match atom.head() {
                Some(symbol) => {
                    if let Some(point) =
                        atom.args().iter().map(|&arg| solution.value(arg)).collect()
                    {
                        solution.model.set(symbol, point, value.clone());
                    }
                }
                None => solution.opaque.push(atom),
            }
            solution.known.insert(atom, value);
        }
        solution
    }

    /// The value as the solver saw it.
    pub fn value(&mut self, term: Term) -> Option<Int> {
        self.model.evaluate(term, &mut self.known)
    }

    pub fn holds(&mut self, formula: Term) -> bool {
        self.value(formula).is_some_and(|value| value.is_one())
    }

    /// Whether each opaque product, quotient and bit operation has its true value.
    pub fn is_faithful(&self) -> bool {
        let mut truth: FxHashMap<_, _> = self
            .opaque
            .iter()
            .filter(|atom| atom.is_binder())
            .map(|atom| (*atom, self.known[atom].clone()))
            .collect();
        self.opaque
            .iter()
            .all(|atom| self.model.evaluate(*atom, &mut truth).as_ref() == Some(&self.known[atom]))
    }
}
