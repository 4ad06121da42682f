//! The branches of which runs have taken one side alone, each with what lies behind the other.
//!
//! What the provers have refuted is no longer open. So their necessary conditions, from the entry or
//! from an inner root, decide which sides are hopeless and which inputs promise most.

use fastrand::Rng;
use module::{Point, TargetId};
use run::Counter;
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Default)]
pub struct Frontier {
    pub blockers: Vec<Blocker>,
    /// Whether a test with a known gap has much of what is open behind it.
    pub has_vital_gap: bool,
    /// By the counter of each blocker's taken side.
    promises: FxHashMap<Counter, u32>,
    /// By the first counter of each blocker, and of each open check that runs pass.
    gap_promises: FxHashMap<Counter, u32>,
    /// Each of those whose gap is known, as often as it should be drawn.
    lots: Vec<Lot>,
    /// Likewise the taken sides of the blockers that have something open behind them.
    promising: Vec<Counter>,
    /// The sides that no execution takes.
    pub(super) hopeless: FxHashSet<Counter>,
    pub(super) open_checks: FxHashSet<Point>,
}

#[derive(Clone, Debug)]
pub struct Blocker {
    pub point: Point,
    /// The truth of the condition on the side that no run has taken.
    pub wanted: bool,
    /// The open targets that this side leads to before it joins what runs have covered.
    pub targets: Vec<TargetId>,
    /// The least distance between the condition's operands.
    pub gap: Option<u32>,
}

#[derive(Clone, Copy)]
pub struct Lot {
    /// The first counter of a branch or a check.
    pub test: Counter,
    /// The side of the branch that runs take.
    pub taken: Counter,
}

/// What a side promises that leads to all that is open.
const GREATEST_PROMISE: u32 = 24;
/// One that promises so much is worth long runs.
pub const VITAL: u32 = 16;

/// It grows slowly with the number of open targets behind a side, and quickly with their share of all.
pub fn promise_of(behind: usize, open: usize) -> u32 {
    let by_share = GREATEST_PROMISE as usize * behind / open.max(1);
    ((2 * behind + 1).ilog2() + 1).max(by_share as u32)
}

impl Frontier {
    pub(super) fn add(&mut self, branch: Counter, blocker: Blocker, open: usize) {
        let taken = branch.side(!blocker.wanted);
        let promise = promise_of(blocker.targets.len(), open);
        self.promises.insert(taken, promise);
        self.promising.extend(std::iter::repeat_n(taken, (promise - 1).pow(2) as usize));
        if blocker.gap.is_some() {
            self.add_gap(Lot { test: branch, taken }, promise);
        }
        self.blockers.push(blocker);
    }

    pub(super) fn add_gap(&mut self, lot: Lot, promise: u32) {
        self.gap_promises.insert(lot.test, promise);
        self.has_vital_gap |= promise >= VITAL;
        self.lots.extend(std::iter::repeat_n(lot, promise.pow(2) as usize));
    }

    /// A test whose gap is worth narrowing. One that promises more is drawn more often.
    pub fn draw(&self, random: &mut Rng) -> Option<Lot> {
        random.choice(&self.lots).copied()
    }

    pub fn draw_taken_side(&self, random: &mut Rng) -> Option<Counter> {
        random.choice(&self.promising).copied()
    }

    /// How much an input that passes the counter is worth; zero unless the other side is untaken.
    pub fn promise(&self, counter: Counter) -> u32 {
        self.promises.get(&counter).copied().unwrap_or(0)
    }

    /// The same, for narrowing the gap of a branch or a check.
    pub fn promise_of_gap(&self, counter: Counter) -> u32 {
        self.gap_promises.get(&counter).copied().unwrap_or(0)
    }

    pub fn is_hopeless(&self, side: Counter) -> bool {
        self.hopeless.contains(&side)
    }

    pub fn is_open_check(&self, point: Point) -> bool {
        !self.open_checks.is_empty() && self.open_checks.contains(&point)
    }
}
