//! The paper's race: the unfolded condition against the quantified one, in two processes. The
//! loser is killed.

use super::{Answer, Depth, Solver, Theory, instances};
use crate::limits::{Budget, spawn_deep};
use crate::term::{Op, Term};

impl Solver {
    /// Only `unsat` wins for the quantified form, whose model lists no cells.
    pub fn race(&mut self, formulas: &[Term], unfolding: &[Term], budget: &Budget) -> Answer {
        if !formulas.iter().any(|formula| formula.any(|part| matches!(part.op(), Op::Forall(_)))) {
            return self.decide(&[formulas, unfolding].concat(), budget);
        }
        let race = budget.at_most(std::time::Duration::MAX);
        let rival = {
            let dump = self.dump.clone();
            let formulas = formulas.to_vec();
            let race = race.clone();
            spawn_deep(move || {
                let is_unsat = Solver::new(&race, dump).ask_quantified(&formulas, &race).is_unsat();
                if is_unsat {
                    race.cancel();
                }
                is_unsat
            })
        };
        let lifetime = std::mem::replace(&mut self.lifetime, race.clone());
        let unfolded = self.decide(&[formulas, unfolding].concat(), &race);
        self.lifetime = lifetime;
        if unfolded.is_unsat() {
            race.cancel();
        }
        if rival.is_ok_and(|rival| rival.join().unwrap_or(false)) {
            Answer::Unsat
        } else {
            unfolded
        }
    }

    pub fn ask_quantified(&mut self, formulas: &[Term], budget: &Budget) -> Answer {
        let about_sums = instances(formulas, Depth { first: 0, last: 0, rounds: 0 }, budget);
        self.ask(&[formulas, &about_sums].concat(), Theory::Quantified, budget)
    }
}
