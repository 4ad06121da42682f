//! The branches of which runs have taken one side alone, each with what lies behind the other.
//!
//! What the provers have refuted is no longer open. So their necessary conditions, from the entry or
//! from an inner root, decide which sides are hopeless and which inputs promise most.

use super::corpus::Corpus;
use crate::Ledger;
use base::{Work, burn};
use fastrand::Rng;
use module::{Function, Instruction, Module, NodeId, Point, Step, TargetId};
use run::{Counter, Passage};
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
    hopeless: FxHashSet<Counter>,
    open_checks: FxHashSet<Point>,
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

struct Finder<'a> {
    module: &'a Module,
    is_open: Vec<bool>,
    /// For each function, whether a run has passed each node.
    is_covered: Vec<Vec<bool>>,
    /// For each function and node, the last search that came to it.
    marks: Vec<Vec<u32>>,
    searches: u32,
}

/// No more nodes are looked at behind one side.
const FARTHEST: usize = 6000;
/// What a side promises that leads to all that is open.
const GREATEST_PROMISE: u32 = 24;
/// One that promises so much is worth long runs.
pub const VITAL: u32 = 16;

/// It grows slowly with the number of open targets behind a side, and quickly with their share of all.
fn promise_of(behind: usize, open: usize) -> u32 {
    let by_share = GREATEST_PROMISE as usize * behind / open.max(1);
    ((2 * behind + 1).ilog2() + 1).max(by_share as u32)
}

impl Frontier {
    pub fn new(corpus: &Corpus, ledger: &dyn Ledger) -> Self {
        let module = &*corpus.module;
        burn(Work::FrontierNode, module.node_count() as u64);
        for cases in &corpus.switches {
            corpus.coverage.absorb_switch(cases);
        }
        let open = ledger.open();
        let mut finder = Finder::new(corpus, &open);
        let mut frontier = Self::default();
        for function in module.function_ids() {
            for node in module[function].node_ids() {
                let point = Point { function, node };
                let branch = corpus.counters.of(point, Passage::First);
                if finder.is_open_check(point) {
                    frontier.open_checks.insert(point);
                    if corpus.coverage.gap(branch).is_some() {
                        frontier.add_gap(
                            Lot { test: branch, taken: branch },
                            promise_of(1, open.len()),
                        );
                    }
                } else if !finder.is_covered[function.index()][node.index()] {
                    continue;
                } else if let Step::Branch(_, then, otherwise) = module[function][node].step {
                    let wanted = !corpus.coverage.is_taken(branch);
                    let side = Point { function, node: if wanted { then } else { otherwise } };
                    if corpus.coverage.is_taken(branch.side(wanted)) {
                        corpus.coverage.close_gap(branch);
                    } else if finder.is_dead(side) || !ledger.may_pass(side) {
                        corpus.coverage.close_gap(branch);
                        frontier.hopeless.insert(branch.side(wanted));
                    } else {
                        let targets = finder.behind(side);
                        let gap = corpus.coverage.gap(branch);
                        frontier.add(branch, Blocker { point, wanted, targets, gap }, open.len());
                    }
                }
            }
        }
        frontier
    }

    fn add(&mut self, branch: Counter, blocker: Blocker, open: usize) {
        let taken = branch.side(!blocker.wanted);
        let promise = promise_of(blocker.targets.len(), open);
        self.promises.insert(taken, promise);
        self.promising.extend(std::iter::repeat_n(taken, (promise - 1).pow(2) as usize));
        if blocker.gap.is_some() {
            self.add_gap(Lot { test: branch, taken }, promise);
        }
        self.blockers.push(blocker);
    }

    fn add_gap(&mut self, lot: Lot, promise: u32) {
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

impl<'a> Finder<'a> {
    fn new(corpus: &'a Corpus, open: &[TargetId]) -> Self {
        let module = &*corpus.module;
        let mut is_open = vec![false; module.targets.len()];
        for target in open {
            is_open[target.index()] = true;
        }
        let mut is_covered = Vec::new();
        for function in module.function_ids() {
            let counter = |node| corpus.counters.of(Point { function, node }, Passage::First);
            let is_taken = |node, holds| corpus.coverage.is_taken(counter(node).side(holds));
            let is_entered = function == Module::START || is_taken(Function::ENTRY, true);
            is_covered.push(covered_nodes(&module[function], is_entered, is_taken));
        }
        let marks = module.functions.iter().map(|function| vec![0; function.nodes.len()]).collect();
        Self { module, is_open, is_covered, marks, searches: 0 }
    }

    fn open_checks(&self, point: Point) -> Vec<TargetId> {
        if self.module.check_targets.is_empty() {
            return Vec::new();
        }
        let span = self.module.span_of(point);
        let kinds = self.module[point.function][point.node].step.hazards().into_iter();
        let targets = kinds.filter_map(|kind| self.module.check_target(span, kind));
        targets.filter(|target| self.is_open[target.index()]).collect()
    }

    fn is_open_check(&self, point: Point) -> bool {
        !self.open_checks(point).is_empty()
    }

    /// Whether the side is itself a target that has been decided, though no run has come there.
    fn is_dead(&self, Point { function, node }: Point) -> bool {
        let is_decided = |target: &TargetId| !self.is_open[target.index()];
        let instruction = self.module[function][node].step.instruction();
        matches!(instruction, Some(Instruction::Target(target)) if is_decided(target))
    }

    fn behind(&mut self, side: Point) -> Vec<TargetId> {
        self.searches += 1;
        let mut pending = vec![side];
        let mut targets = Vec::new();
        for _ in 0..FARTHEST {
            let Some(point @ Point { function, node }) = pending.pop() else { break };
            burn(Work::FrontierNode, 1);
            let mark = &mut self.marks[function.index()][node.index()];
            if std::mem::replace(mark, self.searches) == self.searches
                || self.is_covered[function.index()][node.index()]
            {
                continue;
            }
            targets.extend(self.open_checks(point));
            let step = &self.module[function][node].step;
            match step.instruction() {
                Some(&Instruction::Target(target)) if self.is_open[target.index()] => {
                    targets.push(target)
                }
                Some(&Instruction::Call(function, _)) => {
                    pending.push(Point { function, node: Function::ENTRY })
                }
                Some(_) | None => {}
            }
            pending.extend(step.successors().map(|node| Point { function, node }));
        }
        targets.sort_unstable();
        targets.dedup();
        targets
    }
}

/// A branch that runs have come to has a taken side. One that has none lies after a call that did not return.
fn covered_nodes(
    function: &Function,
    is_entered: bool,
    is_taken: impl Fn(NodeId, bool) -> bool,
) -> Vec<bool> {
    let mut is_covered = vec![false; function.nodes.len()];
    let mut pending = Vec::from_iter(is_entered.then_some(Function::ENTRY));
    while let Some(node) = pending.pop() {
        if std::mem::replace(&mut is_covered[node.index()], true) {
            continue;
        }
        match function[node].step {
            Step::Branch(_, then, otherwise) => {
                let sides = [(then, true), (otherwise, false)].into_iter();
                let before = pending.len();
                pending.extend(
                    sides.filter(|&(_, holds)| is_taken(node, holds)).map(|(next, _)| next),
                );
                is_covered[node.index()] = pending.len() > before;
            }
            ref step => pending.extend(step.successors()),
        }
    }
    is_covered
}
