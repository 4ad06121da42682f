//! The end of terms and symbols.
//!
//! They are `Copy`, and live in one table for the whole process. The command line ends with its one
//! analysis, and frees only what a [`Scope`] has made. A program that uses the library calls [`free_when_idle`]: then, once no
//! [`Lease`] is held, all is freed but the few terms that are pinned.

use super::{Op, Symbol, Term};
use base::{Lease, unmetered};
use rustc_hash::FxHashSet;
use std::cell::Cell;
use std::marker::PhantomData;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{LazyLock, Mutex, PoisonError};

/// So many new terms are not worth a sweep.
const FEW: u64 = 1000;

static PINNED: LazyLock<Mutex<FxHashSet<Term>>> = LazyLock::new(Mutex::default);
thread_local!(static SCOPES_ENDED: Cell<u64> = const { Cell::new(0) });
static SWEEPS: AtomicU64 = AtomicU64::new(0);
static MADE_BEFORE_SWEEP: AtomicU64 = AtomicU64::new(0);

/// From here on, a term may be used only under a lease, unless it is pinned.
pub fn free_when_idle() {
    Lease::when_idle(sweep);
}

/// A cache that outlives leases or scopes must be emptied when this changes.
pub fn sweeps() -> u64 {
    SWEEPS.load(Ordering::Relaxed) + SCOPES_ENDED.get()
}

/// While one lives, its thread's new symbols are *transient*, and so are the terms that have them.
/// They are freed with it.
pub struct Scope(PhantomData<*const ()>);

impl Scope {
    /// # Safety
    /// No transient term or symbol may be used after the scope, or by another thread. Scopes do not nest.
    pub unsafe fn begin() -> Self {
        Symbol::begin_transient();
        Self(PhantomData)
    }
}

impl Drop for Scope {
    fn drop(&mut self) {
        // SAFETY: whoever began the scope has promised that none is used again.
        unsafe {
            Term::free_transient();
            Symbol::free_transient();
        }
        SCOPES_ENDED.set(SCOPES_ENDED.get() + 1);
    }
}

impl Term {
    /// A constant that all threads share.
    pub(super) fn lasting(op: Op) -> Self {
        unmetered(|| Self::raw(op, &[]).pinned())
    }

    /// It and its parts stay for as long as the process does.
    pub fn pinned(self) -> Self {
        PINNED.lock().unwrap_or_else(PoisonError::into_inner).insert(self);
        self
    }
}

impl Symbol {
    pub fn pinned(self) -> Self {
        Term::raw(Op::Symbol(self), &[]).pinned();
        self
    }
}

fn sweep() {
    if Term::made() < MADE_BEFORE_SWEEP.load(Ordering::Relaxed) + FEW {
        return;
    }
    let mut pending: Vec<_> =
        PINNED.lock().unwrap_or_else(PoisonError::into_inner).iter().copied().collect();
    let (mut terms, mut symbols) = (FxHashSet::default(), FxHashSet::default());
    while let Some(term) = pending.pop() {
        if terms.insert(term) {
            pending.extend(term.args().iter().chain(term.negation().get()));
            if let Op::Symbol(symbol)
            | Op::Apply(symbol)
            | Op::Series(symbol)
            | Op::Forall(symbol) = term.op()
            {
                symbols.insert(*symbol);
            }
        }
    }
    // SAFETY: no lease is held, so nothing refers to any term or symbol but those that were just found.
    unsafe {
        Term::free_all_but(&terms);
        Symbol::free_all_but(&symbols);
    }
    MADE_BEFORE_SWEEP.store(Term::made(), Ordering::Relaxed);
    SWEEPS.fetch_add(1, Ordering::Relaxed);
}
