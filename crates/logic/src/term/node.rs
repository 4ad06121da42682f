//! The representation of terms, and the table that makes equal ones identical.

use super::Symbol;
use base::numbers::{Int, IntType, Range, abs};
use base::{Work, burn};
use rustc_hash::{FxBuildHasher, FxHashSet};
use std::cell::RefCell;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{LazyLock, Mutex, OnceLock, PoisonError};

#[derive(Clone, Copy)]
pub struct Term(&'static Node);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Int(Int),
    /// A constant symbol; or an array, when the symbol has arity two.
    Symbol(Symbol),
    Apply(Symbol),
    /// `(Σ coefficientᵢ · argumentᵢ + constant) / denominator`; the division is exact.
    Sum {
        coefficients: Box<[Int]>,
        constant: Int,
        denominator: Int,
    },
    Product,
    Div,
    Mod,
    Wrap(IntType),
    /// Both arguments lie in `[0, 2^width)`.
    Bits(BitOp, u8),
    /// `base ^ max(exponent, 0)`.
    Power,
    Ite,
    /// `Σ body` for the symbol in `[0, count)`; the arguments are `count` and `body`.
    Series(Symbol),
    Bool(bool),
    NonNegative,
    Zero,
    Not,
    And,
    Or,
    /// `body` for all values of the symbol in `[0, count)`; the arguments are `count` and `body`.
    Forall(Symbol),
    /// The arguments are the array, the object, the offset and the value.
    Store,
    /// The array whose cell at [`Term::cell`] is the argument.
    Lambda,
    /// A choice between two arrays.
    ArrayIte,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BitOp {
    And,
    Or,
    Xor,
}

/// Orders terms by their structure, so that it does not matter which thread made one first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Key {
    /// That of the newest symbol within.
    rank: u64,
    height: u32,
    hash: u64,
}

struct Node {
    op: Op,
    args: Box<[Term]>,
    key: Key,
    range: Range,
    /// A Bloom filter of the symbols within.
    symbols: u64,
    /// The size as a tree, saturating.
    size: u32,
    negation: OnceLock<Term>,
    is_transient: bool,
}

const SHARDS: usize = 64;
type Table = hashbrown::HashTable<(u64, Term)>;
type Shard = Mutex<Table>;

thread_local!(static TRANSIENT: RefCell<Table> = RefCell::default());

static TABLE: LazyLock<[Shard; SHARDS]> =
    LazyLock::new(|| std::array::from_fn(|_| Shard::default()));
static MADE: AtomicU64 = AtomicU64::new(0);

impl Term {
    pub fn op(self) -> &'static Op {
        &self.0.op
    }

    pub fn args(self) -> &'static [Term] {
        &self.0.args
    }

    pub fn arg(self, index: usize) -> Term {
        self.0.args[index]
    }

    pub fn range(self) -> Range {
        self.0.range
    }

    pub fn size(self) -> u32 {
        self.0.size
    }

    pub fn as_int(self) -> Option<&'static Int> {
        if let Op::Int(value) = self.op() { Some(value) } else { None }
    }

    pub fn as_small(self) -> Option<i128> {
        base::numbers::small(self.as_int()?)
    }

    pub fn as_symbol(self) -> Option<Symbol> {
        if let Op::Symbol(symbol) = self.op() { Some(*symbol) } else { None }
    }

    /// The symbol of a constant or of an application.
    pub fn head(self) -> Option<Symbol> {
        if let Op::Symbol(symbol) | Op::Apply(symbol) = self.op() { Some(*symbol) } else { None }
    }

    pub fn is_true(self) -> bool {
        matches!(self.op(), Op::Bool(true))
    }

    pub fn is_false(self) -> bool {
        matches!(self.op(), Op::Bool(false))
    }

    pub fn is_formula(self) -> bool {
        matches!(
            self.op(),
            Op::Bool(_) | Op::NonNegative | Op::Zero | Op::Not | Op::And | Op::Or | Op::Forall(_)
        )
    }

    pub fn is_array(self) -> bool {
        matches!(self.op(), Op::Store | Op::Lambda | Op::ArrayIte)
            || self.as_symbol().is_some_and(|symbol| symbol.arity() > 0)
    }

    /// The distinct subterms of `roots`, each after its arguments.
    pub fn subterms(roots: &[Term]) -> Vec<Term> {
        Self::subterms_within(roots, |_| true)
    }

    /// As [`Self::subterms`], without those below a term that `descend` refuses.
    pub fn subterms_within(roots: &[Term], descend: impl Fn(Term) -> bool) -> Vec<Term> {
        let mut seen = FxHashSet::default();
        let mut order = Vec::new();
        let mut stack: Vec<_> = roots.iter().rev().map(|&root| (root, false)).collect();
        while let Some((term, finished)) = stack.pop() {
            if finished {
                order.push(term);
            } else if seen.insert(term) {
                stack.push((term, true));
                if descend(term) {
                    stack.extend(term.args().iter().rev().map(|&arg| (arg, false)));
                }
            }
        }
        burn(Work::TermVisit, 3 * order.len() as u64);
        order
    }

    /// Whether this is a quantifier or a sum.
    pub fn is_binder(self) -> bool {
        matches!(self.op(), Op::Forall(_) | Op::Series(_))
    }

    /// The subterms that no quantifier or sum binds.
    pub fn ground_subterms(roots: &[Term]) -> Vec<Term> {
        Self::subterms_within(roots, |term| !term.is_binder())
    }

    pub fn any(self, test: impl Fn(Term) -> bool) -> bool {
        self.find(&|_| true, &test, &mut FxHashSet::default())
    }

    pub fn mentions(self, symbol: Symbol) -> bool {
        self.find(
            &|term| term.filter() & symbol.bit() != 0,
            &|term| term.head() == Some(symbol),
            &mut FxHashSet::default(),
        )
    }

    /// A small subterm is quicker to search again than to remember.
    fn find(
        self,
        may: &impl Fn(Term) -> bool,
        test: &impl Fn(Term) -> bool,
        seen: &mut FxHashSet<Term>,
    ) -> bool {
        const SMALL: u32 = 40;
        burn(Work::TermVisit, 1);
        may(self)
            && (self.size() <= SMALL || seen.insert(self))
            && (test(self) || self.args().iter().any(|arg| arg.find(may, test, seen)))
    }

    pub fn mentions_any(self, test: impl Fn(Symbol) -> bool) -> bool {
        self.any(|term| term.head().is_some_and(&test))
    }

    pub(super) fn filter(self) -> u64 {
        self.0.symbols
    }

    pub(super) fn negation(self) -> &'static OnceLock<Term> {
        &self.0.negation
    }

    /// How many have been made so far.
    pub(super) fn made() -> u64 {
        MADE.load(Ordering::Relaxed)
    }

    /// # Safety
    /// No other term may be used again.
    pub(super) unsafe fn free_all_but(kept: &FxHashSet<Term>) {
        for shard in TABLE.iter() {
            let mut shard = shard.lock().unwrap_or_else(PoisonError::into_inner);
            for (_, term) in shard.extract_if(|(_, term)| !kept.contains(term)) {
                // SAFETY: `raw` leaked it from a box, and has put it in the table once.
                drop(unsafe { Box::from_raw(std::ptr::from_ref(term.0).cast_mut()) });
            }
            shard.shrink_to_fit(|&(hash, _)| hash);
        }
    }

    /// Interns a node that the caller has put in normal form.
    pub(super) fn raw(op: Op, args: &[Term]) -> Term {
        burn(Work::Term, 1);
        let hash = FxBuildHasher.hash_one((&op, args));
        let has_transient_symbol = matches!(op, Op::Symbol(it) | Op::Apply(it) | Op::Series(it) | Op::Forall(it) if it.is_transient());
        if has_transient_symbol || args.iter().any(|arg| arg.is_transient()) {
            return TRANSIENT.with_borrow_mut(|table| Self::interned(table, op, args, hash, true));
        }
        let mut shard =
            TABLE[(hash >> 40) as usize % SHARDS].lock().unwrap_or_else(PoisonError::into_inner);
        Self::interned(&mut shard, op, args, hash, false)
    }

    pub(super) fn is_transient(self) -> bool {
        self.0.is_transient
    }

    /// # Safety
    /// None of this thread's transient terms may be used again.
    pub(super) unsafe fn free_transient() {
        for (_, term) in TRANSIENT.take() {
            // SAFETY: `interned` leaked it from a box, and has put it in the table once.
            drop(unsafe { Box::from_raw(std::ptr::from_ref(term.0).cast_mut()) });
        }
    }

    fn interned(shard: &mut Table, op: Op, args: &[Term], hash: u64, is_transient: bool) -> Term {
        if let Some(&(_, known)) =
            shard.find(hash, |(_, term)| *term.op() == op && term.args() == args)
        {
            return known;
        }
        let own = if let Op::Symbol(symbol) | Op::Apply(symbol) = op { symbol.bit() } else { 0 };
        let term = Term(Box::leak(Box::new(Node {
            range: range_of(&op, args),
            symbols: args.iter().fold(own, |filter, arg| filter | arg.filter()),
            size: args.iter().fold(1, |size: u32, arg| size.saturating_add(arg.size())),
            key: Key::of(&op, args, hash),
            negation: OnceLock::new(),
            is_transient,
            args: args.into(),
            op,
        })));
        MADE.fetch_add(1, Ordering::Relaxed);
        shard.insert_unique(hash, (hash, term), |&(hash, _)| hash);
        term
    }
}

impl Key {
    fn of(op: &Op, args: &[Term], hash: u64) -> Self {
        let own = if let Op::Symbol(symbol) | Op::Apply(symbol) = op { symbol.rank() } else { 0 };
        // The cells of one array at constant offsets keep the order of those.
        let hash = match (op, args.split_last()) {
            (Op::Apply(_), Some((last, others))) if let Some(offset) = last.as_small() => {
                FxBuildHasher.hash_one((op, others)).wrapping_add(offset as u64)
            }
            _ => hash,
        };
        Self {
            rank: args.iter().map(|arg| arg.0.key.rank).fold(own, u64::max),
            height: args.iter().map(|arg| arg.0.key.height + 1).max().unwrap_or(0),
            hash,
        }
    }
}

fn range_of(op: &Op, args: &[Term]) -> Range {
    let of = Term::range;
    match op {
        Op::Int(value) => Range::exactly(value),
        Op::Symbol(symbol) | Op::Apply(symbol) => symbol.range(),
        Op::Sum { coefficients, constant, denominator } => {
            let parts =
                coefficients.iter().zip(args).map(|(c, &arg)| Range::exactly(c).times(of(arg)));
            let total = parts.fold(Range::exactly(constant), Range::plus);
            if denominator.is_one() { total } else { total.divided(denominator) }
        }
        Op::Product => args.chunk_by(|a, b| a == b).fold(Range::new(1, 1), |product, run| {
            let base = of(run[0]);
            let power = run[1..].iter().fold(base, |power, _| power.times(base));
            product.times(if run.len() % 2 == 0 { power.meet(Range::NATURAL) } else { power })
        }),
        Op::Div => match (of(args[0]), args[1].as_int()) {
            (dividend, Some(divisor)) => dividend.divided(divisor),
            (dividend, None) if dividend.is_natural() && of(args[1]).is_natural() => {
                dividend.join(Range::new(0, 0))
            }
            (dividend, None) => dividend.mirrored(),
        },
        Op::Mod => {
            let (dividend, divisor) = (of(args[0]), of(args[1]));
            let limit = divisor.mirrored().high().map(|high| abs(&high.into()) - 1);
            let proper = Range::between(Some(&Int::ZERO), limit.as_ref());
            let proper =
                if dividend.is_natural() { proper.meet(dividend.mirrored()) } else { proper };
            if divisor.has_zero() { proper.join(dividend) } else { proper }
        }
        Op::Wrap(ty) => {
            Some(of(args[0])).filter(|inner| inner.fits(*ty)).unwrap_or(Range::of_type(*ty))
        }
        Op::Bits(kind, width) => {
            let whole = Range::of_type(IntType::unsigned(*width));
            if *kind == BitOp::And {
                whole.meet(of(args[0]).mirrored()).meet(of(args[1]).mirrored())
            } else {
                whole
            }
        }
        Op::Power if of(args[0]).low().is_some_and(|low| low > 0) => Range::new(1, i128::MAX),
        Op::Ite => of(args[1]).join(of(args[2])),
        Op::Series(_) => {
            of(args[0]).join(Range::new(0, 0)).meet(Range::NATURAL).times(args[1].range())
        }
        _ => Range::ALL,
    }
}

impl PartialEq for Term {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Term {}

impl Hash for Term {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.key.hash);
    }
}

/// Terms of older symbols come first, and a term follows its subterms.
impl Ord for Term {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        self.0
            .key
            .cmp(&other.0.key)
            .then(std::ptr::from_ref(self.0).cmp(&std::ptr::from_ref(other.0)))
    }
}

impl PartialOrd for Term {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}
