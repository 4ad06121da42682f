//! Fuel counts work instead of time, so the same work burns the same fuel on any machine and under any load.
//!
//! Each thread has a meter. Code that computes calls [`burn`] for what it has done.

use super::costs::Work;
use std::cell::Cell;
use std::ops::{Add, AddAssign, Div, Mul, Sub};
use std::time::Duration;

/// An amount of work. One *unit* takes about a second of one core. The arithmetic saturates.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Fuel(pub(super) u64);

struct Meter {
    burnt: Cell<u64>,
    /// How many of each kind of work have been done since they were last taken.
    counts: [Cell<u64>; Work::ALL.len()],
    /// `on_alarm` is called when `burnt` comes to this.
    alarm: Cell<u64>,
    on_alarm: Cell<fn()>,
    is_off: Cell<bool>,
}

thread_local! {
    static METER: Meter = const {
        Meter {
            burnt: Cell::new(0),
            counts: [const { Cell::new(0) }; Work::ALL.len()],
            alarm: Cell::new(u64::MAX),
            on_alarm: Cell::new(|| {}),
            is_off: Cell::new(false),
        }
    };
}

/// The thread may have to wait here for its next job. So it must hold no lock that another thread takes.
#[inline]
pub fn burn(work: Work, count: u64) {
    METER.with(|meter| {
        if meter.is_off.get() {
            return;
        }
        let tally = &meter.counts[work as usize];
        tally.set(tally.get().wrapping_add(count));
        meter.burnt.set(meter.burnt.get().wrapping_add(count.wrapping_mul(work.nanoseconds())));
        if meter.burnt.get() >= meter.alarm.get() {
            meter.on_alarm.get()();
        }
    });
}

/// For filling a cache that threads share: which of them does that is a matter of chance.
pub fn unmetered<T>(work: impl FnOnce() -> T) -> T {
    let was_off = METER.with(|meter| meter.is_off.replace(true));
    let result = work();
    METER.with(|meter| meter.is_off.set(was_off));
    result
}

/// Has [`burn`] call `on_alarm` once this thread has burnt so much more.
pub(super) fn set_alarm(fuel: Fuel, on_alarm: fn()) {
    METER.with(|meter| {
        meter.alarm.set(meter.burnt.get().saturating_add(fuel.0));
        meter.on_alarm.set(on_alarm);
    });
}

/// The work that this thread has done since the last call.
pub(super) fn take_counts() -> Vec<(Work, u64)> {
    let taken = |&work: &Work| (work, METER.with(|meter| meter.counts[work as usize].take()));
    Work::ALL.iter().map(taken).filter(|&(_, count)| count > 0).collect()
}

impl Fuel {
    pub const ZERO: Self = Self(0);
    pub const UNLIMITED: Self = Self(u64::MAX);

    /// So many thousandths of a unit.
    pub const fn milli(thousandths: u64) -> Self {
        Self(thousandths * 1_000_000)
    }

    pub const fn micro(millionths: u64) -> Self {
        Self(millionths * 1000)
    }

    /// The work that takes about so long.
    pub fn like(time: Duration) -> Self {
        Self(time.as_nanos().try_into().unwrap_or(u64::MAX))
    }

    pub fn usual_time(self) -> Duration {
        Duration::from_nanos(self.0)
    }

    /// All that this thread has burnt.
    #[inline]
    pub fn burnt() -> Self {
        Self(METER.with(|meter| meter.burnt.get()))
    }

    /// What this thread has burnt since [`Self::burnt`] gave `self`.
    pub fn since(self) -> Self {
        Self::burnt() - self
    }

    /// How much of that work it pays for.
    pub fn buys(self, work: Work) -> u64 {
        self.0 / work.nanoseconds()
    }
}

impl Add for Fuel {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}

impl AddAssign for Fuel {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Sub for Fuel {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(self.0.saturating_sub(other.0))
    }
}

impl Mul<u32> for Fuel {
    type Output = Self;
    fn mul(self, factor: u32) -> Self {
        Self(self.0.saturating_mul(factor.into()))
    }
}

impl Div<u32> for Fuel {
    type Output = Self;
    fn div(self, divisor: u32) -> Self {
        Self(self.0 / u64::from(divisor))
    }
}

impl std::fmt::Debug for Fuel {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "{:.6}", self.usual_time().as_secs_f64())
    }
}
