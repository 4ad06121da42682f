//! Follows all executions of a program whose course depends on little.
//!
//! It runs the module once, with inputs, uninitialised memory, the bases of objects and all that the
//! surroundings may choose marked as not known. At a branch on such a value it takes one side, and comes
//! back for the other in a later run. When no side is left, every real execution has gone one of the ways
//! that were followed, so a target that none of them passed is unreachable. Where too little is known
//! to go on, such as which object is written, it gives up.

use super::survey_machine::SurveyMachine;
use crate::survey_machine::Outcome;
use base::{Budget, Work, burn};
use module::{Module, TargetId};

/// A loop on what is not known would never end.
const MOST_FORKS: usize = 400;
const MOST_PATHS: u64 = 1 << 16;
const MOST_NODES: u64 = 400_000_000;
const NODES_UNWATCHED: u64 = 1024;

pub struct Survey<'a> {
    machine: SurveyMachine<'a>,
    /// Whether the second side is taken, at each fork of the current path.
    sides: Vec<bool>,
    forks: usize,
    paths: u64,
    nodes: u64,
    meets_undefined: bool,
}

pub enum SurveyState {
    UnderWay,
    GivenUp,
    Done(Surveyed),
}

/// Evidence that no execution reaches these targets.
#[non_exhaustive]
pub struct Surveyed {
    pub unreached: Vec<TargetId>,
    pub paths: u64,
    /// Whether some path ends in undefined behaviour, or may have it unseen.
    pub may_meet_undefined: bool,
}

impl<'a> Survey<'a> {
    pub fn new(module: &'a Module) -> Self {
        Self {
            machine: SurveyMachine::new(module),
            sides: Vec::new(),
            forks: 0,
            paths: 0,
            nodes: 0,
            meets_undefined: false,
        }
    }

    pub fn may_prove(&self, target: TargetId) -> bool {
        !self.machine.is_reached[target.index()]
    }

    pub fn advance(&mut self, budget: &Budget) -> SurveyState {
        loop {
            match self.step() {
                SurveyState::UnderWay
                    if !self.nodes.is_multiple_of(NODES_UNWATCHED) || !budget.is_spent() => {}
                state => return state,
            }
        }
    }

    /// Executes one node.
    #[inline]
    pub fn step(&mut self) -> SurveyState {
        self.nodes += 1;
        burn(Work::SurveyedNode, 1);
        if self.nodes > MOST_NODES || self.paths > MOST_PATHS || self.forks > MOST_FORKS {
            return SurveyState::GivenUp;
        }
        match self.machine.step() {
            Outcome::GoesOn => {}
            Outcome::Forks => self.fork(),
            Outcome::IsLost => return SurveyState::GivenUp,
            end @ (Outcome::Ends | Outcome::EndsUndefined) => {
                self.meets_undefined |= matches!(end, Outcome::EndsUndefined);
                if !self.start_next_path() {
                    return SurveyState::Done(self.evidence());
                }
            }
        }
        SurveyState::UnderWay
    }

    fn fork(&mut self) {
        if self.forks == self.sides.len() {
            self.sides.push(false);
        }
        self.machine.take_side(self.sides[self.forks]);
        self.forks += 1;
    }

    fn start_next_path(&mut self) -> bool {
        self.paths += 1;
        while self.sides.pop_if(|is_second| *is_second).is_some() {}
        let Some(last) = self.sides.last_mut() else { return false };
        *last = true;
        self.forks = 0;
        self.machine.restart();
        true
    }

    fn evidence(&self) -> Surveyed {
        Surveyed {
            unreached: self
                .machine
                .module()
                .target_ids()
                .filter(|&it| self.may_prove(it))
                .collect(),
            paths: self.paths,
            may_meet_undefined: self.meets_undefined || self.machine.may_hide_undefined,
        }
    }
}
