//! Runs workers on any number of cores, with the same result.
//!
//! A *worker* is a thread with a logical clock, which advances by the fuel that it burns, divided by its
//! weight. Its work is cut into *jobs* of some fuel each. After each job, the core goes to the worker whose
//! clock is furthest behind, and so fuel is shared out by the weights. Any code can be resumed this way.
//!
//! Workers talk only through a [`journal`], whose entries are ordered by the clocks of their writers. The
//! *horizon* is the earliest of all clocks: no entry can appear before it any more. A worker reads only up to a
//! time that its own clock decides, and waits until the horizon has come that far. That time lags behind
//! the clock, so the wait is rare. What each worker reads, and hence what it does, is then a function of the
//! input alone. This is conservative parallel simulation (Chandy and Misra), with the clocks of Olszewski,
//! Ansel and Amarasinghe's Kendo.

mod clock;
mod journal;
mod pool;
#[cfg(test)]
mod tests;
mod worker;

pub use clock::{Share, Time};
pub use journal::Reader;
pub use pool::Pool;
pub use worker::{
    Haste, dismiss_descendants, job_number, next_rank, now, set_weight, sleep, spawn, spawn_first,
};
