//! A point in time at which work ends. It can be cancelled, and be brought forward for a part of the work.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

#[derive(Clone, Debug)]
pub struct Deadline {
    /// `None` where there is no time limit.
    end: Option<Instant>,
    /// The flags of this deadline and of all that it was made from.
    cancelled: Arc<[Arc<AtomicBool>]>,
}

impl Deadline {
    /// `Duration::MAX` sets no limit.
    pub fn after(time: Duration) -> Self {
        Self { end: Instant::now().checked_add(time), cancelled: [Arc::default()].into() }
    }

    pub fn never() -> Self {
        Self::after(Duration::MAX)
    }

    /// The deadline of a part of the work. Cancelling the part leaves the whole running.
    pub fn at_most(&self, time: Duration) -> Self {
        let own = Self::after(time);
        Self {
            end: own.end.into_iter().chain(self.end).min(),
            cancelled: own.cancelled.iter().chain(self.cancelled.iter()).cloned().collect(),
        }
    }

    /// This deadline, which also passes when `flag` is raised.
    pub fn or_until(self, flag: Arc<AtomicBool>) -> Self {
        Self { cancelled: self.cancelled.iter().cloned().chain([flag]).collect(), ..self }
    }

    pub fn cancel(&self) {
        self.cancelled[0].store(true, Ordering::Relaxed);
    }

    pub fn is_timed(&self) -> bool {
        self.end.is_some()
    }

    pub fn remaining(&self) -> Duration {
        if self.cancelled.iter().any(|flag| flag.load(Ordering::Relaxed)) {
            return Duration::ZERO;
        }
        self.time_left()
    }

    /// What would remain if it had not been cancelled.
    pub fn time_left(&self) -> Duration {
        self.end.map_or(Duration::MAX, |end| end.saturating_duration_since(Instant::now()))
    }

    pub fn has_passed(&self) -> bool {
        self.remaining().is_zero()
    }
}
