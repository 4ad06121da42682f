//! Engines, and how those of one thread take turns.

use super::context::Context;
use super::shape::Shape;
use super::shares::{
    GAIN_DISCOUNT, GIVING_WAY_WAITS, LANES_ARE_LEVEL, LONGEST_TURN, LOSS_PENALTY, RUNS_LEAD,
    RUNS_STALL, SHORTEST_TURN, START_INTERVAL, WATCH_INTERVAL,
};
use crate::limits::{Budget, Gate, give_way};
use crate::search::Ledger;
use std::time::{Duration, Instant};

pub trait Engine {
    /// Works for about as long as `budget` lasts, or for one step that cannot be cut.
    fn take_turn(&mut self, budget: &Budget) -> Progress;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Progress {
    Usual,
    /// Such a turn is nearly free.
    Gaining,
    /// Such a turn is dear.
    Losing,
    Over,
}

/// What an engine answers when it is asked to start.
pub enum Start<'a> {
    Now(Box<dyn Engine + 'a>),
    /// It waits for another's result, or for its time.
    Later,
    Never,
}

/// An engine's line in the schedule.
#[derive(Clone, Copy)]
pub struct Entry {
    pub name: &'static str,
    pub start: for<'a> fn(&'a Context) -> Start<'a>,
    /// Its part of its lane's time.
    pub weight: u32,
}

/// A thread, whose engines take turns.
#[derive(Clone)]
pub struct Lane {
    pub entries: Vec<Entry>,
    /// In a program of one of these shapes, it gives way to the other lanes.
    pub unsuited: &'static [Shape],
    /// Whether it does so in any program, once it has had its lead or has ceased to gain.
    pub only_leads: bool,
}

struct Started<'a> {
    entry: Entry,
    engine: Box<dyn Engine + 'a>,
    /// The time that it has been charged.
    charged: Duration,
}

impl Progress {
    pub fn gaining_if(has_gained: bool) -> Self {
        if has_gained { Self::Gaining } else { Self::Usual }
    }

    pub fn over_if(is_over: bool) -> Self {
        if is_over { Self::Over } else { Self::Usual }
    }
}

impl<'a> Start<'a> {
    pub fn with(engine: impl Engine + 'a) -> Self {
        Self::Now(Box::new(engine))
    }
}

/// The engine that has had the least for its weight goes next, and the turns grow.
pub fn take_turns(context: &Context, lane: Lane, gate: &Gate) {
    let Lane { entries: mut waiting, unsuited, only_leads } = lane;
    let mut last_gain = Instant::now();
    let mut started: Vec<Started> = Vec::new();
    while !context.budget.is_spent() && !context.board.open().is_empty() {
        let is_unsuited = context.shape.get().is_some_and(|shape| unsuited.contains(shape));
        let elapsed = context.started.elapsed();
        // What the flowgraph lacks, only runs of the module get past.
        let is_modelled = || context.graph().is_some_and(|graph| graph.program.is_modelled());
        let has_had_lead =
            || elapsed > RUNS_LEAD || last_gain.elapsed() > RUNS_STALL && is_modelled();
        // A thread cannot take back its priority, so the runs get theirs when all lanes give way.
        let is_levelled = elapsed > LANES_ARE_LEVEL
            && context.is_kernel()
            && context.shape.get() == Some(&Shape::Other);
        if is_unsuited && elapsed > GIVING_WAY_WAITS || only_leads && has_had_lead() || is_levelled
        {
            give_way();
        }
        let version = context.board.version();
        start_due(context, &mut waiting, &mut started);
        let Some(next) = (0..started.len()).min_by_key(|&at| started[at].charged_for_weight())
        else {
            if waiting.is_empty() {
                return;
            }
            context.board.wait(version, START_INTERVAL.max(elapsed / 8).min(WATCH_INTERVAL));
            last_gain = Instant::now();
            continue;
        };
        drop(context.board.take_floor());
        let _pass = gate.enter();
        match started[next].take_turn(&context.budget) {
            Progress::Over => drop(started.remove(next)),
            Progress::Gaining => last_gain = Instant::now(),
            Progress::Usual | Progress::Losing => {}
        }
    }
}

/// One that starts late is charged as much as the others, or it would have the lane to itself.
fn start_due<'a>(context: &'a Context, waiting: &mut Vec<Entry>, started: &mut Vec<Started<'a>>) {
    let level = started.iter().map(Started::charged_for_weight).min().unwrap_or_default();
    waiting.retain(|&entry| match (entry.start)(context) {
        Start::Now(engine) => {
            tracing::debug!(entry.name, "an engine starts");
            started.push(Started { entry, engine, charged: level * entry.weight });
            false
        }
        Start::Later => true,
        Start::Never => false,
    });
}

impl Started<'_> {
    fn charged_for_weight(&self) -> Duration {
        self.charged / self.entry.weight
    }

    fn take_turn(&mut self, budget: &Budget) -> Progress {
        let time = (self.charged / 4).max(SHORTEST_TURN * self.entry.weight).min(LONGEST_TURN);
        let start = Instant::now();
        let progress = self.engine.take_turn(&budget.at_most(time));
        let time = start.elapsed();
        tracing::trace!(self.entry.name, ?progress, ?time, "turn");
        match progress {
            Progress::Usual => self.charged += time,
            Progress::Gaining => self.charged += time / GAIN_DISCOUNT,
            Progress::Losing => self.charged += time * LOSS_PENALTY,
            Progress::Over => tracing::debug!(self.entry.name, "an engine ends"),
        }
        progress
    }
}
