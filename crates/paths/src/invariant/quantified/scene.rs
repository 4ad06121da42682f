//! A place at which guesses are made, with its samples.

use super::evaluation::Evaluator;
use super::miniature::Sample;
use super::{Vocabulary, distinct};
use crate::flowgraph::Flowgraph;
use logic::term::{Symbol, Term};

/// One place, with its samples.
pub struct Scene<'a> {
    pub graph: &'a Flowgraph,
    pub vocabulary: &'a Vocabulary,
    pub samples: &'a [Sample],
    /// What a range may start at or end before, with its value in each sample.
    pub bounds: Vec<(Term, Vec<i128>)>,
    /// Tests under which a guess may hold that fails elsewhere.
    pub flags: Vec<Term>,
    pub lives: Vec<Term>,
    pub counters: &'a [Vec<Symbol>; 4],
    /// The objects that variables point to.
    pub pointers: Vec<Term>,
    /// A guess that mentions none of these is known already, or cannot be.
    pub(super) changing: Vec<Symbol>,
}

impl Scene<'_> {
    pub fn is_changing(&self, term: Term) -> bool {
        term.mentions_any(|symbol| self.changing.contains(&symbol))
    }

    pub fn column(&self, term: Term) -> Vec<i128> {
        Evaluator::column(self.graph, self.vocabulary, term, self.samples)
    }

    /// Each test that holds in some samples and not in all, and its negation.
    pub(super) fn set_flags(&mut self, tests: impl Iterator<Item = Term>) {
        let varies = |&test: &Term| {
            let column = self.column(test);
            column.contains(&0) && column.contains(&1)
        };
        self.flags = distinct(tests.filter(varies).flat_map(|test| [test, !test]).collect());
        self.flags.truncate(MOST_FLAGS);
    }
}

pub const MOST_FLAGS: usize = 6;
