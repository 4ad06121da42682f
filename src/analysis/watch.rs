//! Watches the limits while the engines work, and tells the caller what they find.

use super::context::Context;
use super::shares::{GRACE, PATIENCE, WATCH_INTERVAL};
use super::{BadSeed, Obstacle};
use crate::limits::resident_bytes;
use crate::search::{Blocker, Ledger, Witness};
use std::sync::Arc;
use std::time::{Duration, Instant};

/// What the caller of [`super::check`] is told while it waits, on its own thread.
pub enum Event<'a> {
    Progress {
        decided: usize,
        activity: &'a str,
    },
    /// An input that reaches a target which no earlier one did.
    Test(&'a Arc<Witness>),
    BadSeed(&'a BadSeed),
    /// At the end, where the targets are branches.
    Blockers(&'a [Blocker]),
}

/// Why the work ends while targets are open.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    Time,
    Memory,
    Answered,
    GaveUp,
}

impl Limit {
    pub fn reason(self) -> &'static str {
        match self {
            Self::Time => "the time limit was reached",
            Self::Memory => "the memory limit was reached",
            Self::Answered => "another target violates the property already",
            Self::GaveUp => "every engine gave up",
        }
    }

    /// What stands in the way, until a closer look finds out more.
    pub fn obstacle(self) -> Obstacle {
        match self {
            Self::Time => Obstacle::Time,
            Self::Memory => Obstacle::Memory,
            Self::Answered => Obstacle::Answered,
            Self::GaveUp => Obstacle::Unproved,
        }
    }
}

/// Returns when the work should end.
pub fn watch(context: &Context, listener: &mut dyn FnMut(Event)) -> Limit {
    let board = &context.board;
    let mut told = 0;
    let mut answered: Option<Instant> = None;
    loop {
        let seen = board.version();
        let limit = limit_met(context, answered);
        board.release(if limit.is_some() { Duration::ZERO } else { PATIENCE });
        let open = board.open().len();
        let mut sheet = board.sheet();
        let bad_seeds = std::mem::take(&mut sheet.bad_seeds);
        let tests = sheet.tests[told..].to_vec();
        let activity = sheet.activity;
        let total = sheet.verdicts.len();
        let is_settled = sheet.settled == sheet.results;
        drop(sheet);
        for test in &tests {
            listener(Event::Test(test));
        }
        for seed in &bad_seeds {
            listener(Event::BadSeed(seed));
        }
        told += tests.len();
        if told > 0 && context.settings.is_one_question {
            answered.get_or_insert_with(Instant::now);
        }
        if open == 0 && is_settled || limit.is_some() {
            return limit.unwrap_or(Limit::GaveUp);
        }
        listener(Event::Progress { decided: total - open, activity });
        board.wait(seen, WATCH_INTERVAL.min(context.budget.remaining()));
    }
}

fn limit_met(context: &Context, answered: Option<Instant>) -> Option<Limit> {
    if context.budget.is_spent() {
        Some(Limit::Time)
    } else if context.settings.memory.is_some_and(|limit| resident_bytes() > limit) {
        Some(Limit::Memory)
    } else if answered.is_some_and(|since| since.elapsed() >= GRACE) {
        Some(Limit::Answered)
    } else if context.board.sheet().is_idle() {
        Some(Limit::GaveUp)
    } else {
        None
    }
}
