//! Lets only so many threads compute at once, in the order in which they ask.

use std::sync::{Condvar, Mutex, PoisonError};

pub struct Gate {
    width: usize,
    counts: Mutex<Counts>,
    opened: Condvar,
}

#[derive(Default)]
struct Counts {
    asked: usize,
    left: usize,
}

/// Its holder is within the gate.
pub struct Pass<'a>(&'a Gate);

impl Gate {
    pub fn new(width: usize) -> Self {
        Self { width, counts: Mutex::default(), opened: Condvar::new() }
    }

    pub fn enter(&self) -> Pass<'_> {
        let mut counts = self.counts.lock().unwrap_or_else(PoisonError::into_inner);
        let ticket = counts.asked;
        counts.asked += 1;
        drop(
            self.opened
                .wait_while(counts, |counts| ticket >= counts.left.saturating_add(self.width)),
        );
        Pass(self)
    }
}

impl Drop for Pass<'_> {
    fn drop(&mut self) {
        self.0.counts.lock().unwrap_or_else(PoisonError::into_inner).left += 1;
        self.0.opened.notify_all();
    }
}

#[cfg(test)]
mod tests {
    use super::Gate;
    use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

    #[test]
    fn no_more_are_within_than_it_is_wide() {
        let gate = Gate::new(2);
        let within = AtomicUsize::new(0);
        let most = AtomicUsize::new(0);
        std::thread::scope(|scope| {
            for _ in 0..6 {
                scope.spawn(|| {
                    let _pass = gate.enter();
                    most.fetch_max(within.fetch_add(1, SeqCst) + 1, SeqCst);
                    std::thread::sleep(std::time::Duration::from_millis(5));
                    within.fetch_sub(1, SeqCst);
                });
            }
        });
        assert!((1..=2).contains(&most.into_inner()));
    }
}
