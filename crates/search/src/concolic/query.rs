//! Asks the solver to turn a test, with the earlier tests that share its bytes. Other bytes stay.

use super::local::Problem;
use super::path::Changes;
use base::Budget;
use base::numbers::small;
use logic::solver::{Answer, Solver};
use logic::term::{Role, Symbol, Term};
use module::{Compare, Overflow};
use paths::flowgraph::arithmetic;
use run::{Operation, Test, Trace, ValueId};
use rustc_hash::FxHashMap;

struct Translator<'t> {
    trace: &'t Trace,
    /// It starts with the leaves that may change.
    terms: FxHashMap<ValueId, Term>,
    /// A table is read where it was.
    pinned: Vec<Term>,
}

/// Of more earlier tests, the last so many are asked to stay.
const MOST_EARLIER: usize = 40;

pub fn solve(problem: &Problem, solver: &mut Solver, budget: &Budget) -> Option<Changes> {
    let trace = problem.trace;
    let mut unknowns = Vec::new();
    for &leaf in &problem.leaves {
        let symbol = Symbol::typed("cell", Role::Input, 0, trace.leaf(leaf)?.ty);
        unknowns.push((leaf, Term::from(symbol)));
    }
    let mut translator =
        Translator { trace, terms: unknowns.iter().copied().collect(), pinned: Vec::new() };
    let mut formulas = vec![!translator.outcome(problem.test)];
    for test in problem.earlier.iter().rev().take(MOST_EARLIER) {
        formulas.push(translator.outcome(test));
    }
    formulas.extend(translator.pinned);
    if formulas.iter().any(|formula| formula.is_false()) {
        return None;
    }
    let Answer::Sat(mut solution) = solver.decide(&formulas, budget) else { return None };
    unknowns.into_iter().map(|(leaf, term)| Some((leaf, small(&solution.value(term)?)?))).collect()
}

impl Translator<'_> {
    /// That the test goes as it did.
    fn outcome(&mut self, test: &Test) -> Term {
        let fails = self.term(test.condition).equals(0);
        if test.holds { !fails } else { fails }
    }

    fn term(&mut self, id: ValueId) -> Term {
        if let Some(&known) = self.terms.get(&id) {
            return known;
        }
        let number = Term::int(self.trace.number(id));
        let term = match self.trace.operation(id) {
            Operation::Constant | Operation::Opaque | Operation::Leaf(_) => number,
            Operation::Cast(ty, operand) => self.term(operand).wrap(ty),
            Operation::Lookup(_, _, offset) => {
                let stays = self.term(offset).equals(self.trace.number(offset));
                self.pinned.push(stays);
                number
            }
            Operation::Compare(op, _, [a, b]) => {
                let (a, b) = (self.term(a), self.term(b));
                let holds = match op {
                    Compare::Equal => a.equals(b),
                    Compare::NotEqual => !a.equals(b),
                    Compare::Less => a.below(b),
                    Compare::AtMost => a.at_most(b),
                };
                holds.indicator()
            }
            Operation::Arith(op, ty, overflow, [a, b]) => {
                let exact = arithmetic(op, ty, self.term(a), self.term(b));
                match overflow {
                    Overflow::Wraps => exact.wrap(ty),
                    Overflow::Undefined | Overflow::Impossible => exact,
                    Overflow::Tested => (!exact.fits(ty)).indicator(),
                }
            }
        };
        self.terms.insert(id, term);
        term
    }
}
