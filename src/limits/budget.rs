//! A deadline that can also be cancelled, and be narrowed for one part of the work.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

#[derive(Clone, Debug)]
pub struct Budget {
    deadline: Instant,
    /// The flags of this budget and of all that it was narrowed from.
    cancelled: Vec<Arc<AtomicBool>>,
}

impl Budget {
    pub fn new(time: Duration) -> Self {
        const CENTURY: Duration = Duration::from_secs(100 * 365 * 24 * 3600);
        Self { deadline: Instant::now() + time.min(CENTURY), cancelled: vec![Arc::default()] }
    }

    /// A part of this budget. Cancelling the part leaves the whole running.
    pub fn at_most(&self, time: Duration) -> Self {
        let mut part = Self::new(time.min(self.remaining()));
        part.cancelled.extend(self.cancelled.iter().cloned());
        part
    }

    pub fn half(&self) -> Self {
        self.at_most(self.remaining() / 2)
    }

    pub fn third(&self) -> Self {
        self.at_most(self.remaining() / 3)
    }

    pub fn quarter(&self) -> Self {
        self.at_most(self.remaining() / 4)
    }

    /// This budget, which also ends when `flag` is raised.
    pub fn or_until(mut self, flag: Arc<AtomicBool>) -> Self {
        self.cancelled.push(flag);
        self
    }

    pub fn cancel(&self) {
        self.cancelled[0].store(true, Ordering::Relaxed);
    }

    pub fn remaining(&self) -> Duration {
        if self.cancelled.iter().any(|flag| flag.load(Ordering::Relaxed)) {
            return Duration::ZERO;
        }
        self.deadline.saturating_duration_since(Instant::now())
    }

    pub fn is_spent(&self) -> bool {
        self.remaining().is_zero()
    }
}
