//! Follows all executions of the module, where their course depends on little.

use crate::desk::Desk;
use crate::proofs;
use crate::shares::Progress;
use run::{Survey, SurveyState};
use search::Ledger;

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
