//! The user's inputs that wait to be run. More may come while the engines work.

use crate::module::{Input, Span, Undefined};
use std::collections::VecDeque;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// Its clones are one queue.
#[derive(Clone, Debug, Default)]
pub struct Seeds {
    waiting: Arc<Mutex<VecDeque<Seed>>>,
    /// Those that wait, and those that are being run.
    unfinished: Arc<AtomicUsize>,
}

/// A seed that is being run, until this is dropped.
pub(super) struct Taken<'a> {
    pub seed: Seed,
    unfinished: &'a AtomicUsize,
}

#[derive(Debug)]
pub struct Seed {
    pub name: String,
    pub input: Input,
}

/// A seed whose run does not come to an ordinary end.
#[derive(Clone, Debug)]
pub struct BadSeed {
    pub name: String,
    pub trouble: Trouble,
}

#[derive(Clone, Copy, Debug)]
pub enum Trouble {
    Undefined(Span, Undefined),
    Hangs,
    EatsMemory,
}

impl Seeds {
    fn waiting(&self) -> MutexGuard<'_, VecDeque<Seed>> {
        self.waiting.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The smallest are run first, so that each branch gets a small test.
    pub fn add(&self, mut seeds: Vec<Seed>) {
        seeds.sort_by_key(|seed| seed.input.size());
        self.unfinished.fetch_add(seeds.len(), Ordering::AcqRel);
        self.waiting().extend(seeds);
    }

    pub fn is_empty(&self) -> bool {
        self.waiting().is_empty()
    }

    pub(super) fn are_all_run(&self) -> bool {
        self.unfinished.load(Ordering::Acquire) == 0
    }

    pub(super) fn take(&self) -> Option<Taken<'_>> {
        let seed = self.waiting().pop_front()?;
        Some(Taken { seed, unfinished: &self.unfinished })
    }
}

impl Drop for Taken<'_> {
    fn drop(&mut self) {
        self.unfinished.fetch_sub(1, Ordering::AcqRel);
    }
}
