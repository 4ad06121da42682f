//! Follows all executions of the module, where their course depends on little.

use crate::analysis::desk::Desk;
use crate::analysis::proofs;
use crate::analysis::shares::Progress;
use crate::run::{Survey, SurveyState};
use crate::search::Ledger;

pub fn survey(desk: &Desk) {
    let mut survey = Survey::new(&desk.context.module);
    while let Some(turn) = desk.next_turn(Progress::Usual) {
        match survey.advance(&turn) {
            SurveyState::UnderWay if desk.open().iter().any(|&it| survey.may_prove(it)) => {}
            SurveyState::UnderWay | SurveyState::GivenUp => return,
            SurveyState::Done(surveyed) => return desk.prove_tersely(proofs::by_survey(&surveyed)),
        }
    }
}
