//! The claims of the survey, in two parts.
//!
//! One path of it goes beside the run, and takes the run's side at each fork. It has to come to the same
//! nodes, and each bit that it knows has to be the run's. That holds until it gives up, so it tests
//! programs that the survey cannot prove too.
//!
//! That path also takes the run's side of each `IsRun` and `IsUnusual`, which a survey does not. So the
//! targets that a whole survey leaves unreached are tested as well.

use super::claims::{Arrival, Claims, Held, Visit, require};
use module::{Instruction, Module, Point, Step, Undefined, VarId};
use run::{Foretold, Stepper, Survey, SurveyPath, SurveyState, SurveyStep, Surveyed};

/// A whole survey gets so many steps.
const MOST_STEPS: usize = 100_000;

pub struct Surveying<'a> {
    module: &'a Module,
    path: SurveyPath<'a>,
    /// Whether the path is still beside the run.
    is_beside: bool,
    /// Whether the run has met undefined behaviour, after which the survey says nothing.
    is_undefined: bool,
    surveyed: Option<Surveyed>,
    /// For each node of each function, the variables that it reads.
    read: Vec<Vec<Vec<VarId>>>,
    tested: u64,
}

impl<'a> Surveying<'a> {
    pub fn of(module: &'a Module) -> Self {
        let read = module
            .functions
            .iter()
            .map(|function| function.nodes.iter().map(|node| variables_read(&node.step)).collect());
        Self {
            module,
            path: SurveyPath::new(module),
            is_beside: false,
            is_undefined: false,
            surveyed: whole_survey(module),
            read: read.collect(),
            tested: 0,
        }
    }

    /// Executes the node that the run has just left.
    fn catch_up(&mut self, point: Point, run: &Stepper) -> Held {
        let step = self.module.step(self.path.point());
        match (self.path.step(), step) {
            (SurveyStep::IsLost, _) => self.is_beside = false,
            (SurveyStep::Ends | SurveyStep::EndsUndefined, _) => {
                return Err("the path ends at the node before".into());
            }
            (SurveyStep::Forks, &Step::Branch(_, first, _)) => {
                self.path.take_side(point.node != first)
            }
            (_, &Step::Do(Instruction::IsRun { to } | Instruction::IsUnusual(to), _)) => {
                self.path.set(to, run.value(to));
            }
            (SurveyStep::GoesOn | SurveyStep::Forks, _) => {}
        }
        require(!self.is_beside || self.path.point() == point, || {
            format!("the path goes to node {} instead", self.path.point().node.index())
        })
    }

    fn compare(&self, point: Point, run: &Stepper) -> Held {
        for &variable in &self.read[point.function.index()][point.node.index()] {
            let (foretold, real) = (self.path.foretold(variable), run.value(variable));
            let agrees = match foretold {
                Foretold::Bits { word, unknown } => (word ^ real) & !unknown == 0,
                // An address that is far from its object is another's, or none's.
                Foretold::Address(place) => {
                    let is_within = |size: u64| (0..=size.into()).contains(&place.offset);
                    !run.size(place.object).is_some_and(is_within)
                        || run.place_at(real as u64) == place
                }
            };
            require(agrees, || {
                let name = &self.module[point.function][variable].name;
                format!("`{name}` is {foretold:?}, but the run has {real}")
            })?;
        }
        Ok(())
    }
}

impl Claims for Surveying<'_> {
    fn prover(&self) -> &'static str {
        "the survey"
    }

    fn tested(&self) -> u64 {
        self.tested
    }

    fn visit(&mut self, visit: &Visit, run: &mut Stepper) -> Held {
        if visit.arrival == Arrival::Start {
            self.path.restart();
            self.is_beside = true;
            self.is_undefined = false;
        } else if self.is_beside {
            self.catch_up(visit.point, run)?;
        }
        if self.is_beside {
            self.compare(visit.point, run)?;
            self.tested += 1;
        }
        match (self.module.step(visit.point).instruction(), &self.surveyed) {
            (Some(Instruction::Target(target)), Some(surveyed)) if !self.is_undefined => {
                let is_reached = !surveyed.unreached.contains(target);
                require(is_reached, || "no path reaches this target".into())
            }
            _ => Ok(()),
        }
    }

    fn meet(&mut self, visit: &Visit, kind: Undefined) -> Held {
        self.is_undefined = true;
        if !std::mem::take(&mut self.is_beside) {
            return Ok(());
        }
        let goes_on = matches!(self.path.step(), SurveyStep::GoesOn | SurveyStep::Forks);
        require(!goes_on || self.path.allows_for(visit.point, kind), || {
            format!("there is no {} on this path", kind.description())
        })
    }
}

fn whole_survey(module: &Module) -> Option<Surveyed> {
    let mut survey = Survey::new(module);
    for _ in 0..MOST_STEPS {
        match survey.step() {
            SurveyState::UnderWay => {}
            SurveyState::GivenUp => return None,
            SurveyState::Done(surveyed) => return Some(surveyed),
        }
    }
    None
}

fn variables_read(step: &Step) -> Vec<VarId> {
    let mut read = Vec::new();
    for expression in step.expressions() {
        expression.add_variables(&mut read);
    }
    read
}
