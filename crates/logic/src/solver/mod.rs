//! SMT-LIB 2 to Z3 processes.
//!
//! A query may leave parts of its formulas opaque: quantifiers, sums, bit operations, products.
//! That only ever weakens it, so `Unsat` always holds of the formulas themselves, while a
//! [`Solution`] is a candidate that may not satisfy them. A query that runs out of fuel, a crash or a reply that makes
//! no sense is `Unknown`.

mod algebra;
mod answer;
mod bit_vectors;
mod depth;
mod horn;
mod ideal;
mod instances;
mod integers;
mod queries;
mod relevance;
mod reply;
mod session;
mod solution;
mod sums;

pub use answer::Answer;
pub use depth::Depth;
pub use horn::{Atom, Clause};
pub use instances::{instances, unfolded, violated};
pub use integers::{Theory, is_nonlinear, script};
pub use queries::{Solver, is_solver_silent, start_spare};
pub use relevance::{relevant, symbols_of};
pub use session::{find_solver, version};
pub use solution::Solution;

use crate::term::{Op, Term};
use base::{Budget, Deadline};
use std::path::PathBuf;

impl Solver {
    pub fn new(lifetime: &Deadline, dump: Option<PathBuf>) -> Self {
        Self {
            session: None,
            lifetime: lifetime.clone(),
            dump,
            failure: None,
            prefers_bits: false,
            takes_spare: false,
        }
    }

    /// Asks in whichever theories suit the formulas, one after another.
    pub fn decide(&mut self, formulas: &[Term], budget: &Budget) -> Answer {
        let parts = Term::ground_subterms(formulas);
        let has_bits = parts.iter().any(|part| matches!(part.op(), Op::Bits(..)));
        let has_products = parts.iter().any(|&part| is_nonlinear(part));
        if has_products {
            match self.linearised(formulas, &budget.third()) {
                Answer::Sat(solution) if !solution.is_faithful() => {}
                Answer::Unknown => {}
                answer => return answer,
            }
        }
        let is_hard = has_bits
            || has_products
            || parts.iter().any(|part| matches!(part.op(), Op::Wrap(_) | Op::Mod | Op::Div));
        if is_hard && !has_products && self.prefers_bits {
            match self.ask_bit_vectors(formulas, &budget.half()) {
                Answer::Unknown => self.prefers_bits = false,
                answer => return answer,
            }
        }
        let for_integers = if is_hard { budget.third() } else { budget.clone() };
        let first = self.ask(formulas, Theory::Integers, &for_integers);
        match &first {
            Answer::Sat(solution) if has_bits && !solution.is_faithful() => {}
            Answer::Unknown if is_hard => {}
            _ => return first,
        }
        let for_bits = if has_bits { budget.clone() } else { budget.half() };
        match self.ask_bit_vectors(formulas, &for_bits) {
            Answer::Unknown if has_bits => first,
            Answer::Unknown => self.ask(formulas, Theory::Preprocessed, budget),
            answer => {
                self.prefers_bits = !has_products;
                answer
            }
        }
    }

    /// As [`Self::decide`], for a small query in which any bit operation is sure to matter.
    pub fn decide_bits_first(&mut self, formulas: &[Term], budget: &Budget) -> Answer {
        let has_bits = formulas.iter().any(|it| it.any(|part| matches!(part.op(), Op::Bits(..))));
        match has_bits.then(|| self.ask_bit_vectors(formulas, budget)) {
            None | Some(Answer::Unknown) => self.decide(formulas, budget),
            Some(answer) => answer,
        }
    }

    /// The paper's race, with fuel in place of two processes: the unfolded condition, and then the quantified
    /// one. Only `unsat` counts for that, since its model lists no cells.
    pub fn race(&mut self, formulas: &[Term], unfolding: &[Term], budget: &Budget) -> Answer {
        let unfolded = [formulas, unfolding].concat();
        if !formulas.iter().any(|formula| formula.any(|part| matches!(part.op(), Op::Forall(_)))) {
            return self.decide(&unfolded, budget);
        }
        let answer = self.decide(&unfolded, &budget.half());
        if !answer.is_unsat() && self.ask_quantified(formulas, budget).is_unsat() {
            return Answer::Unsat;
        }
        answer
    }

    pub fn ask_quantified(&mut self, formulas: &[Term], budget: &Budget) -> Answer {
        let about_sums = instances(formulas, Depth::unfolded(0), budget);
        self.ask(&[formulas, &about_sums].concat(), Theory::Quantified, budget)
    }

    /// A quick query with few instances and no nonlinear search, for the many small questions.
    pub fn probe(&mut self, formulas: &[Term], budget: &Budget) -> Answer {
        self.linearised(&[formulas, &instances(formulas, Depth::ENDS, budget)].concat(), budget)
    }

    /// Whether `goal` surely follows from `context`.
    pub fn follows(&mut self, context: &[Term], goal: Term, budget: &Budget) -> bool {
        goal.is_true()
            || self.probe(&[&relevant(context, &[goal])[..], &[!goal]].concat(), budget).is_unsat()
    }

    /// Which of `goals` surely follow from `context`. Each model rules out several at once.
    pub fn consequences(&mut self, context: &[Term], goals: &[Term], budget: &Budget) -> Vec<bool> {
        if goals.is_empty() {
            return Vec::new();
        }
        let context = relevant(context, goals);
        let mut open: Vec<Term> = goals.iter().copied().filter(|goal| !goal.is_true()).collect();
        let mut proved = vec![Term::bool(true)];
        let mut group = usize::MAX;
        let lemmas = instances(
            &[&context[..], &[!Term::all(open.iter().copied())], goals].concat(),
            Depth::ENDS,
            budget,
        );
        while !open.is_empty() && !budget.is_spent() {
            let asked = group.min(open.len());
            let before = open.len();
            let query =
                [&context[..], &lemmas, &[!Term::all(open[..asked].iter().copied())]].concat();
            match self.linearised(&query, &budget.third()) {
                Answer::Unsat => proved.extend(open.drain(..asked)),
                Answer::Sat(mut solution) => open.retain(|&goal| solution.holds(goal)),
                Answer::Unknown => {}
            }
            if open.len() == before && asked == 1 {
                open.remove(0);
            } else if open.len() == before {
                group = 1;
            }
        }
        goals.iter().map(|goal| proved.contains(goal)).collect()
    }
}
