//! Gives the cores to the workers whose clocks are furthest behind, and adds up their fuel.

use super::clock::Time;
use crate::fuel::Fuel;
use std::collections::BTreeMap;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

pub struct Pool {
    state: Mutex<State>,
    /// Tells the pool's owner that there is something to read.
    has_news: Condvar,
}

/// How far the work has come.
#[derive(Clone, Copy, Debug)]
pub struct Outlook {
    /// All entries before this time have been written, and were paid for by the effort.
    pub horizon: Time,
    pub is_effort_spent: bool,
}

/// It depends on the worker's place in the tree of those that started each other, and on nothing else.
pub(super) type WorkerId = u64;
/// The address of a journal.
pub(super) type Topic = usize;

struct State {
    seats: BTreeMap<WorkerId, Seat>,
    cores: usize,
    /// The jobs that have ended beyond the horizon, by their ends.
    receipts: BTreeMap<(Time, WorkerId), Receipt>,
    effort_left: Fuel,
    /// The end of the job that spent the last of it.
    cut: Option<Time>,
    /// The owner is woken when the horizon has passed this.
    first_unread: Time,
    is_closed: bool,
}

struct Seat {
    ancestors: Arc<[WorkerId]>,
    /// It will write nothing before this time.
    clock: Time,
    /// `None` while it has a core.
    wait: Option<Wait>,
    is_due: Arc<Condvar>,
}

struct Receipt {
    fuel: Fuel,
    ancestors: Arc<[WorkerId]>,
}

/// What a worker waits for, beside a core.
#[derive(Clone, Copy, Default)]
pub(super) struct Wait {
    pub horizon: Time,
    /// An entry in this journal brings its clock forward, but not to before this time.
    pub listens: Option<(Topic, Time)>,
}

impl Pool {
    pub fn new(cores: usize, effort: Fuel) -> Arc<Self> {
        let state = State {
            seats: BTreeMap::new(),
            cores,
            receipts: BTreeMap::new(),
            effort_left: effort,
            cut: None,
            first_unread: Time::END,
            is_closed: false,
        };
        Arc::new(Self { state: Mutex::new(state), has_news: Condvar::new() })
    }

    /// For the owner, which is no worker. Waits until there may be something to read, or for `patience`.
    pub fn outlook(&self, unread: impl Fn() -> Time, patience: Duration) -> Outlook {
        let mut state = self.state();
        state.first_unread = unread();
        let waited = self.has_news.wait_timeout_while(state, patience, |state| !state.has_news());
        let (state, _) = waited.unwrap_or_else(PoisonError::into_inner);
        let horizon = state.cut.unwrap_or_else(|| state.horizon());
        Outlook { horizon, is_effort_spent: state.cut.is_some() }
    }

    /// No worker waits for anything from here on. Their deadline must have passed, so that they end.
    pub fn close(&self) {
        let mut state = self.state();
        state.is_closed = true;
        state.release(|_| true);
    }

    pub(super) fn add(&self, id: WorkerId, ancestors: Arc<[WorkerId]>, clock: Time) {
        let mut state = self.state();
        let has_parent = ancestors.last().is_none_or(|parent| state.seats.contains_key(parent));
        if has_parent && !state.is_closed {
            let seat =
                Seat { ancestors, clock, wait: Some(Wait::default()), is_due: Arc::default() };
            state.seats.insert(id, seat);
            self.dispatch(&mut state);
        }
    }

    pub(super) fn remove(&self, id: WorkerId) {
        let mut state = self.state();
        state.seats.remove(&id);
        self.dispatch(&mut state);
    }

    /// Releases all that `id` has started, and forgets the jobs that they ended at `since` or later.
    pub(super) fn dismiss_descendants(&self, id: WorkerId, since: Time) {
        let mut state = self.state();
        state.release(|seat| seat.ancestors.contains(&id));
        state.receipts.retain(|&(end, _), receipt| end < since || !receipt.ancestors.contains(&id));
        self.dispatch(&mut state);
    }

    pub(super) fn note_job(&self, id: WorkerId, end: Time, fuel: Fuel) {
        let mut state = self.state();
        if let Some(ancestors) = state.seats.get(&id).map(|seat| seat.ancestors.clone()) {
            state.receipts.insert((end, id), Receipt { fuel, ancestors });
        }
    }

    pub(super) fn note_entry(&self, topic: Topic, time: Time) {
        let mut state = self.state();
        state.first_unread = state.first_unread.min(time);
        for seat in state.seats.values_mut() {
            if let Some(Wait { horizon, listens: Some((heard, earliest)) }) = &mut seat.wait
                && *heard == topic
            {
                seat.clock = seat.clock.min(time.next().max(*earliest));
                *horizon = seat.clock;
            }
        }
    }

    /// Gives up the worker's core until it is due again. `plan` gives its clock and what it waits for, and no
    /// entry is noted meanwhile. The result is its clock by then; `None` if it has been released.
    pub(super) fn pause(&self, id: WorkerId, plan: impl FnOnce() -> (Time, Wait)) -> Option<Time> {
        let mut state = self.state();
        let seat = state.seats.get_mut(&id)?;
        let (clock, wait) = plan();
        (seat.clock, seat.wait) = (clock, Some(wait));
        self.dispatch(&mut state);
        drop(state);
        self.await_core(id)
    }

    pub(super) fn await_core(&self, id: WorkerId) -> Option<Time> {
        let state = self.state();
        let is_due = state.seats.get(&id)?.is_due.clone();
        let is_waiting =
            |state: &mut State| state.seats.get(&id).is_some_and(|it| it.wait.is_some());
        let state = is_due.wait_while(state, is_waiting).unwrap_or_else(PoisonError::into_inner);
        Some(state.seats.get(&id)?.clock)
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn dispatch(&self, state: &mut State) {
        let horizon = state.horizon();
        state.pay_until(horizon);
        let running = state.seats.values().filter(|seat| seat.wait.is_none()).count();
        for _ in running..state.cores {
            let is_ready = |seat: &&mut Seat| seat.wait.is_some_and(|wait| wait.horizon <= horizon);
            let ready = state.seats.values_mut().filter(is_ready);
            let Some(seat) = ready.min_by_key(|seat| seat.clock) else { break };
            seat.wait = None;
            seat.is_due.notify_one();
        }
        if state.has_news() {
            self.has_news.notify_one();
        }
    }
}

impl State {
    fn horizon(&self) -> Time {
        self.seats.values().map(|seat| seat.clock).min().unwrap_or(Time::END)
    }

    fn has_news(&self) -> bool {
        let horizon = self.horizon();
        self.cut.is_some() || horizon > self.first_unread || horizon == Time::END
    }

    fn pay_until(&mut self, horizon: Time) {
        while self.cut.is_none()
            && let Some(entry) = self.receipts.first_entry().filter(|it| it.key().0 < horizon)
        {
            let ((end, _), receipt) = entry.remove_entry();
            self.effort_left = self.effort_left - receipt.fuel;
            if self.effort_left == Fuel::ZERO {
                self.cut = Some(end);
            }
        }
    }

    fn release(&mut self, is_released: impl Fn(&Seat) -> bool) {
        for (_, seat) in self.seats.extract_if(.., |_, seat| is_released(seat)) {
            seat.is_due.notify_one();
        }
    }
}
