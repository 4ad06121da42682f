//! Finds the frontier of what a stream has covered.

use super::corpus::Corpus;
use super::frontier::{Blocker, Frontier, Lot, promise_of};
use crate::Ledger;
use base::{Work, burn};
use module::{Function, Instruction, Module, NodeId, Point, Step, TargetId};
use run::Passage;

pub struct Finder<'a> {
    module: &'a Module,
    is_open: Vec<bool>,
    /// For each function, whether a run has passed each node.
    is_covered: Vec<Vec<bool>>,
    /// For each function and node, the last search that came to it.
    marks: Vec<Vec<u32>>,
    searches: u32,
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
pub fn covered_nodes(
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

/// No more nodes are looked at behind one side.
pub const FARTHEST: usize = 6000;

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
}
