//! One path of a survey, whose sides the caller chooses.

use super::SurveyMachine;
use super::outcome::Outcome;
use crate::known_bits::KnownBits;
use crate::place::Place;
use module::{Module, Point, Undefined, VarId};

pub struct SurveyPath<'a>(SurveyMachine<'a>);

/// What a variable holds in every execution that has come the same way.
#[derive(Clone, Copy, Debug)]
pub enum Foretold {
    Bits { word: i128, unknown: i128 },
    Address(Place),
}

impl<'a> SurveyPath<'a> {
    pub fn new(module: &'a Module) -> Self {
        Self(SurveyMachine::new(module))
    }

    pub fn restart(&mut self) {
        self.0.restart();
        self.0.is_reached.fill(false);
        self.0.may_hide_undefined = false;
    }

    pub fn step(&mut self) -> Outcome {
        self.0.step()
    }

    pub fn take_side(&mut self, is_second: bool) {
        self.0.take_side(is_second);
    }

    pub fn set(&mut self, variable: VarId, word: i128) {
        self.0.set_known(variable, word);
    }

    pub fn point(&self) -> Point {
        self.0.machine.point
    }

    pub fn foretold(&self, variable: VarId) -> Foretold {
        let value = self.0.evaluator().variable(variable);
        match value.known {
            KnownBits::AllBut(unknown) => Foretold::Bits { word: value.word, unknown },
            KnownBits::Address(_) => {
                Foretold::Address(self.0.machine.memory.place(value.word as u64))
            }
        }
    }

    /// Whether the path so far leaves it open that this undefined behaviour is met.
    pub fn allows_for(&self, point: Point, kind: Undefined) -> bool {
        let module = self.0.module();
        let target = module.check_target(module.span_of(point), kind);
        self.0.may_hide_undefined || target.is_some_and(|it| self.0.is_reached[it.index()])
    }
}
