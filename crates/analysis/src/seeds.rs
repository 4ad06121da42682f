//! The user's inputs that wait to be run. More may come while the engines work.

use module::{Input, Span, Undefined};
use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// Its clones are one queue.
#[derive(Clone, Debug, Default)]
pub struct Seeds {
    waiting: Arc<Mutex<VecDeque<Seed>>>,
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
        self.waiting().extend(seeds);
    }

    pub fn is_empty(&self) -> bool {
        self.waiting().is_empty()
    }

    pub(super) fn take(&self) -> Option<Seed> {
        self.waiting().pop_front()
    }
}
