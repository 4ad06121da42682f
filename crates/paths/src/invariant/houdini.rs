//! The largest inductive subset of some guesses (Flanagan and Leino, *Houdini*): drop each guess that
//! an obligation may break, given the others, until none does.

use logic::term::Term;
use rustc_hash::FxHashSet;
use std::hash::Hash;

/// A guess, said of one state.
#[derive(Clone, Copy)]
pub struct Statement<G> {
    pub guess: G,
    pub formula: Term,
}

/// The goals must follow from the context and what is assumed.
pub struct Obligation<G> {
    pub context: Vec<Term>,
    pub assumed: Vec<Statement<G>>,
    pub goals: Vec<Statement<G>>,
}

pub struct Houdini<G> {
    pub dropped: FxHashSet<G>,
    /// Each with the number of premises that it was last found to hold with.
    obligations: Vec<(Obligation<G>, usize)>,
}

impl<G: Copy + Eq + Hash> Houdini<G> {
    pub fn new() -> Self {
        Self { dropped: FxHashSet::default(), obligations: Vec::new() }
    }

    pub fn standing(&self, statements: &[Statement<G>]) -> Vec<Statement<G>> {
        statements.iter().copied().filter(|it| !self.dropped.contains(&it.guess)).collect()
    }

    pub fn premises(&self, obligation: &Obligation<G>) -> Vec<Term> {
        let assumed = self.standing(&obligation.assumed).into_iter().map(|it| it.formula);
        obligation.context.iter().copied().chain(assumed).collect()
    }

    /// Drops the goals that fail at once. `follow` says which of some goals follow from some premises, or gives up.
    pub fn add(
        &mut self,
        obligation: Obligation<G>,
        follow: &mut impl FnMut(&[Term], &[Term]) -> Option<Vec<bool>>,
    ) -> Option<()> {
        self.obligations.push((obligation, usize::MAX));
        self.enforce(self.obligations.len() - 1, follow)
    }

    /// Goes on until all obligations hold of the guesses that stand.
    pub fn settle(
        &mut self,
        follow: &mut impl FnMut(&[Term], &[Term]) -> Option<Vec<bool>>,
    ) -> Option<()> {
        loop {
            let before = self.dropped.len();
            for place in 0..self.obligations.len() {
                self.enforce(place, follow)?;
            }
            if self.dropped.len() == before {
                return Some(());
            }
        }
    }

    fn enforce(
        &mut self,
        place: usize,
        follow: &mut impl FnMut(&[Term], &[Term]) -> Option<Vec<bool>>,
    ) -> Option<()> {
        let premises = self.premises(&self.obligations[place].0);
        if std::mem::replace(&mut self.obligations[place].1, premises.len()) == premises.len() {
            return Some(());
        }
        let goals = self.standing(&self.obligations[place].0.goals);
        let holds = follow(&premises, &Vec::from_iter(goals.iter().map(|goal| goal.formula)))?;
        self.dropped.extend(
            goals.iter().zip(holds).filter(|(_, holds)| !holds).map(|(goal, _)| goal.guess),
        );
        Some(())
    }
}
