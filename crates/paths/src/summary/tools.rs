//! What the rules that summarise a loop may use.

use super::Summaries;
use base::{Budget, Fuel};
use logic::solver::Solver;
use logic::term::Term;

pub struct Tools<'a> {
    pub solver: &'a mut Solver,
    pub budget: Budget,
    pub level: Summaries,
}

impl Tools<'_> {
    /// For one of the many small questions that a summary asks.
    pub fn moment(&self) -> Budget {
        self.budget.quarter().at_most(LONGEST_QUERY)
    }

    pub fn follows(&mut self, context: &[Term], goal: Term) -> bool {
        self.solver.follows(context, goal, &self.moment())
    }

    pub fn consequences(&mut self, context: &[Term], goals: &[Term]) -> Vec<bool> {
        self.solver.consequences(context, goals, &self.moment())
    }
}

pub const LONGEST_QUERY: Fuel = Fuel::milli(600);
