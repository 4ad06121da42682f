//! Proves what the program's own flags and counters exclude.

use crate::analysis::context::Context;
use crate::analysis::proofs;
use crate::analysis::shares::FOR_TYPESTATE;
use crate::analysis::turns::{Engine, Progress, Start};
use crate::limits::Budget;
use crate::module::{Target, TargetKind};
use crate::typestate::{Excluded, exclude};

struct Typestate<'a>(&'a Context);

/// Among a thousand branches no few cells decide, and a check is about memory.
pub fn is_suited(target: &Target) -> bool {
    !matches!(target.kind, TargetKind::Undefined(_) | TargetKind::Branch)
}

pub fn start(context: &Context) -> Start<'_> {
    if !context.module.targets.iter().any(is_suited) {
        Start::Never
    } else if context.awaits_condition() {
        Start::Later
    } else {
        Start::with(Typestate(context))
    }
}

/// It is found once.
pub fn excluded<'c>(context: &'c Context, budget: &Budget) -> Option<&'c Excluded> {
    context.excluded.get_or_init(|| exclude(&context.module, &FOR_TYPESTATE.of(budget))).as_ref()
}

impl Engine for Typestate<'_> {
    fn take_turn(&mut self, _: &Budget) -> Progress {
        if let Some(excluded) = excluded(self.0, &self.0.budget) {
            self.0.board.proved_all(proofs::by_typestate(excluded));
        }
        Progress::Over
    }
}
