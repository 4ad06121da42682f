//! Keeps those guesses about a loop's variables that are inductive, given the closed forms.

use super::rules::LOST;
use super::{Iteration, Tools};
use crate::invariant::{Houdini, Obligation, Statement};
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
        let said_of = |state: &mut Substitution| -> Vec<_> {
            (0..)
                .zip(guesses)
                .map(|(guess, &formula)| Statement { guess, formula: state.apply(formula) })
                .collect()
        };
        let [first, now, next] = [&mut first, &mut now, &mut next].map(said_of);
        let mut step = self.during();
        // These say what the reads of an array that is lost are.
        step.extend(self.steps.iter().filter(|_| {
            self.solved.iter().any(|solved| solved.recurrence.is_array() && solved.rule != LOST)
        }));
        let budget = tools.budget.half();
        let mut follow = |premises: &[Term], goals: &[Term]| {
            Some(tools.solver.consequences(premises, goals, &budget.half()))
        };
        let mut houdini = Houdini::<usize>::new();
        houdini.add(
            Obligation { context: self.context.clone(), assumed: Vec::new(), goals: first },
            &mut follow,
        );
        houdini.add(Obligation { context: step, assumed: now.clone(), goals: next }, &mut follow);
        houdini.settle(&mut follow);
        self.always
            .extend(houdini.standing(&now).iter().map(|it| it.formula).filter(|it| !it.is_true()));
        (0..guesses.len()).map(|guess| !houdini.dropped.contains(&guess)).collect()
    }
}
