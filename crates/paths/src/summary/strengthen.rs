//! Keeps those guesses about a loop's variables that are inductive, given the closed forms.

use super::rules::LOST;
use super::{Iteration, Tools};
use crate::invariant::{Claim, inductive};
use logic::term::{Substitution, Term};

impl Iteration {
    /// Whether some scalar has no value in terms of the loop's entry alone.
    pub fn has_lost_precision(&self) -> bool {
        self.solved.iter().any(|solved| {
            !solved.recurrence.is_array()
                && solved.value.any(|part| {
                    !part.args().is_empty() && part.head().is_some() && part.mentions(self.time)
                        || matches!(part.op(), logic::term::Op::Series(_))
                })
        })
    }

    /// Adds the inductive ones among `guesses`, which speak of placeholders, and tells them apart.
    pub fn strengthen(&mut self, guesses: &[Term], tools: &mut Tools) -> Vec<bool> {
        let state = |value: fn(&super::iteration::Solved) -> Term| {
            Substitution::of(
                self.solved.iter().map(|solved| (solved.recurrence.placeholder, value(solved))),
            )
        };
        let mut first = state(|solved| solved.recurrence.entry);
        let mut now = state(|solved| solved.value);
        let mut next = state(|solved| solved.recurrence.next);
        let claims: Vec<_> = guesses
            .iter()
            .map(|&guess| Claim {
                first: first.apply(guess),
                now: now.apply(guess),
                next: next.apply(guess),
            })
            .collect();
        let mut step = self.during();
        // These say what the reads of an array that is lost are.
        step.extend(self.steps.iter().filter(|_| {
            self.solved.iter().any(|solved| solved.recurrence.is_array() && solved.rule != LOST)
        }));
        let kept = inductive(&claims, &self.context, &step, tools.solver, &tools.budget.half());
        self.always.extend(
            claims
                .iter()
                .zip(&kept)
                .filter(|(claim, kept)| **kept && !claim.now.is_true())
                .map(|(claim, _)| claim.now),
        );
        kept
    }
}
