//! Follows all executions of the module, where their course depends on little.

use crate::analysis::context::Context;
use crate::analysis::proofs;
use crate::analysis::shares::CLOSED_SURVEY_WAITS;
use crate::analysis::turns::{Engine, Progress, Start};
use crate::limits::Budget;
use crate::run::{Survey, SurveyState};
use crate::search::Ledger;

struct Surveying<'a> {
    context: &'a Context,
    survey: Survey<'a>,
}

pub fn start(context: &Context) -> Start<'_> {
    let is_early = if context.is_closed() {
        context.is_before(CLOSED_SURVEY_WAITS)
    } else {
        context.awaits_condition()
    };
    if is_early {
        return Start::Later;
    }
    Start::with(Surveying { context, survey: Survey::new(&context.module) })
}

impl Engine for Surveying<'_> {
    fn take_turn(&mut self, budget: &Budget) -> Progress {
        let board = &self.context.board;
        match self.survey.advance(budget) {
            SurveyState::UnderWay => {
                Progress::over_if(!board.open().iter().any(|&it| self.survey.may_prove(it)))
            }
            SurveyState::GivenUp => Progress::Over,
            SurveyState::Done(surveyed) => {
                board.proved_all(proofs::by_survey(&surveyed));
                Progress::Over
            }
        }
    }
}
