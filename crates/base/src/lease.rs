//! Tells when no analysis is under way, so that what all of them share can be freed.
//!
//! Whatever holds terms holds a [`Lease`]: each deep thread, and each value of the library's API. Workers
//! may outlive the call that started them, so only the end of the last lease shows that all work is over.

use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

pub struct Lease(());

static HELD: Mutex<usize> = Mutex::new(0);
static WHEN_IDLE: OnceLock<fn()> = OnceLock::new();

fn held() -> MutexGuard<'static, usize> {
    HELD.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Lease {
    pub fn take() -> Self {
        *held() += 1;
        Self(())
    }

    /// From here on, `clean_up` runs whenever the last lease ends. No lease is given out meanwhile.
    pub fn when_idle(clean_up: fn()) {
        WHEN_IDLE.get_or_init(|| clean_up);
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        let mut held = held();
        *held -= 1;
        if let (0, Some(clean_up)) = (*held, WHEN_IDLE.get()) {
            clean_up();
        }
    }
}
