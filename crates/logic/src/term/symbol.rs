//! Symbols: the constants and the uninterpreted functions of terms.

use base::jobs::next_rank;
use base::numbers::{Int, IntType, Range};
use base::unmetered;
use rustc_hash::FxHashSet;
use std::cell::RefCell;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, PoisonError};

/// What a symbol stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// An input of the program.
    Input,
    /// The content of uninitialised memory.
    Uninitialised,
    /// A path counter κ, or a trip count.
    Counter,
    /// The paper's ⋆: a value of which precision was lost.
    Unknown,
    /// An operation that proofs treat as arbitrary.
    Opaque,
    /// A variable's value at the start of an iteration, or another stand-in.
    Placeholder,
    /// Bound by a quantifier, a sum or a lambda.
    Bound,
}

#[derive(Clone, Copy)]
pub struct Symbol(&'static Info);

struct Info {
    /// Unique, and rising with the time at which it was made, on whichever thread.
    id: u64,
    /// Decides its order and its hash, since `id` depends on the speed of other threads.
    rank: u64,
    name: String,
    role: Role,
    arity: usize,
    bounds: (Option<Int>, Option<Int>),
    range: Range,
    is_transient: bool,
}

static NEXT: AtomicU64 = AtomicU64::new(0);
static ALL: Mutex<Vec<Symbol>> = Mutex::new(Vec::new());

thread_local! {
    /// `None` outside a scope.
    static TRANSIENT: RefCell<Option<Vec<Symbol>>> = const { RefCell::new(None) };
}

/// A moment, to tell the symbols made after it from those made before.
#[derive(Clone, Copy, Debug)]
pub struct Mark(u64);

impl Mark {
    pub fn now() -> Self {
        Self(NEXT.load(Ordering::Relaxed))
    }

    pub fn precedes(self, symbol: Symbol) -> bool {
        self.0 <= symbol.id()
    }
}

impl Symbol {
    /// A fresh symbol, all of whose values lie within `bounds`.
    pub fn new(
        name: impl Into<String>,
        role: Role,
        arity: usize,
        bounds: (Option<Int>, Option<Int>),
    ) -> Self {
        let is_transient = TRANSIENT.with_borrow(Option::is_some);
        Self::ranked(next_rank(), name.into(), role, arity, bounds, is_transient)
    }

    /// A bound symbol that all threads share, and that stays. No two may have the same number.
    pub fn lasting(number: u8, name: &str, lowest: Option<Int>) -> Self {
        let rank = u64::from(number) + 1;
        unmetered(|| {
            Self::ranked(rank, name.into(), Role::Bound, 0, (lowest, None), false).pinned()
        })
    }

    fn ranked(
        rank: u64,
        name: String,
        role: Role,
        arity: usize,
        bounds: (Option<Int>, Option<Int>),
        is_transient: bool,
    ) -> Self {
        let range = Range::between(bounds.0.as_ref(), bounds.1.as_ref());
        let id = NEXT.fetch_add(1, Ordering::Relaxed);
        let symbol = Self(Box::leak(Box::new(Info {
            id,
            rank,
            name,
            role,
            arity,
            bounds,
            range,
            is_transient,
        })));
        if is_transient {
            TRANSIENT.with_borrow_mut(|all| all.get_or_insert_default().push(symbol));
        } else {
            ALL.lock().unwrap_or_else(PoisonError::into_inner).push(symbol);
        }
        symbol
    }

    pub(super) fn is_transient(self) -> bool {
        self.0.is_transient
    }

    pub(super) fn begin_transient() {
        TRANSIENT.set(Some(Vec::new()));
    }

    /// # Safety
    /// None of this thread's transient symbols may be used again.
    pub(super) unsafe fn free_transient() {
        for symbol in TRANSIENT.take().into_iter().flatten() {
            // SAFETY: `ranked` leaked it from a box, and has put it in the list once.
            drop(unsafe { Box::from_raw(std::ptr::from_ref(symbol.0).cast_mut()) });
        }
    }

    /// # Safety
    /// No other symbol may be used again.
    pub(super) unsafe fn free_all_but(kept: &FxHashSet<Symbol>) {
        let mut all = ALL.lock().unwrap_or_else(PoisonError::into_inner);
        for symbol in all.extract_if(.., |symbol| !kept.contains(symbol)) {
            // SAFETY: `new` leaked it from a box, and has put it in the list once.
            drop(unsafe { Box::from_raw(std::ptr::from_ref(symbol.0).cast_mut()) });
        }
        all.shrink_to_fit();
    }

    pub fn typed(name: impl Into<String>, role: Role, arity: usize, ty: IntType) -> Self {
        Self::new(name, role, arity, (Some(ty.lowest()), Some(ty.highest())))
    }

    pub fn natural(name: impl Into<String>, role: Role) -> Self {
        Self::new(name, role, 0, (Some(Int::ZERO), None))
    }

    /// A fresh symbol with the name and the bounds of this one.
    pub fn sibling(self, role: Role, arity: usize) -> Self {
        Self::new(self.name(), role, arity, self.0.bounds.clone())
    }

    pub fn id(self) -> u64 {
        self.0.id
    }

    pub(super) fn rank(self) -> u64 {
        self.0.rank
    }

    pub fn name(self) -> &'static str {
        &self.0.name
    }

    pub fn role(self) -> Role {
        self.0.role
    }

    pub fn arity(self) -> usize {
        self.0.arity
    }

    pub fn bounds(self) -> &'static (Option<Int>, Option<Int>) {
        &self.0.bounds
    }

    pub fn range(self) -> Range {
        self.0.range
    }

    /// The value nearest to zero that the bounds admit.
    pub fn default_value(self) -> Int {
        let (low, high) = self.bounds().clone();
        low.unwrap_or_default().max(Int::ZERO).min(high.unwrap_or(Int::ONE << 128))
    }

    /// This symbol's bit in the filter that each term keeps of its symbols.
    pub(super) fn bit(self) -> u64 {
        1 << ((self.rank() ^ self.rank() >> 16) % 64)
    }
}

impl PartialEq for Symbol {
    fn eq(&self, other: &Self) -> bool {
        self.id() == other.id()
    }
}

impl Eq for Symbol {}

impl std::hash::Hash for Symbol {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        state.write_u64(self.rank());
    }
}

impl std::fmt::Debug for Symbol {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "{}#{}", self.name(), self.id())
    }
}
