//! Whether a truth can hold.

use super::intervals::Splitting;
use super::outcome::Outcome;
use super::sat::Sat;
use super::{Blaster, Valuation, Word, Words, script};
use base::Budget;

/// Words, and all that has been learnt of them.
pub struct Circuit {
    pub words: Words,
    blaster: Blaster,
    sat: Sat,
    /// The last question, and how far intervals have come with it.
    last: Option<(Word, Option<Splitting>)>,
}

impl Default for Circuit {
    fn default() -> Self {
        Self { words: Words::default(), blaster: Blaster::default(), sat: Sat::new(), last: None }
    }
}

impl Circuit {
    pub fn is_new_question(&self, truth: Word) -> bool {
        self.last.as_ref().is_none_or(|(last, _)| *last != truth)
    }

    /// The question in SMT-LIB.
    pub fn script(&mut self, truth: Word) -> String {
        script::script(&mut self.words, truth)
    }

    pub fn satisfy(&mut self, truth: Word, budget: &Budget) -> Outcome {
        match truth {
            Word::FALSE => return Outcome::Impossible,
            Word::TRUE => return Outcome::Possible(Valuation::default()),
            _ if self.is_new_question(truth) => {
                self.last = Some((truth, Splitting::new(&self.words, truth)));
            }
            _ => {}
        }
        if let Some((_, Some(splitting))) = &mut self.last
            && let Some(outcome) = splitting.go_on(&budget.half())
        {
            return outcome;
        }
        let Some(bit) = self.blaster.truth(&mut self.words, truth, budget) else {
            return if self.blaster.is_full() { Outcome::TooLarge } else { Outcome::OutOfTime };
        };
        match self.sat.solve(&self.blaster.gates, None, &[bit], budget) {
            Some(true) => {
                Outcome::Possible(self.blaster.valuation(|bit| self.sat.value(bit) == Some(true)))
            }
            Some(false) => {
                self.sat.add(&self.blaster.gates, [!bit].into_iter());
                Outcome::Impossible
            }
            None => Outcome::OutOfTime,
        }
    }
}
