//! Which cell of the tally each counter and each watched distance has. A function's cells lie together.

use crate::{Counter, Counters, Passage};
use base::numbers::IntType;
use module::{
    Case, Compare, Expr, Function, FunctionId, Instruction, MemoryOp, Module, NodeId, OBJECT,
    Point, Step, TargetId, Undefined,
};
use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::Range;

pub struct Plan {
    pub counters: Counters,
    pub functions: Vec<Cells>,
    /// For each cell, what it stands for.
    pub meanings: Vec<Counter>,
    /// The counters that tell that a target was passed.
    pub targets: FxHashMap<Counter, TargetId>,
}

#[derive(Default)]
pub struct Cells {
    /// The first counts the function's calls.
    pub counts: Range<usize>,
    pub gaps: Range<usize>,
    /// A branch's second side has the next cell. A target that only one side leads to has none.
    pub count_of: FxHashMap<NodeId, usize>,
    pub gap_of: FxHashMap<NodeId, usize>,
    /// By their first tests. They jump through a table, so only the side that leaves one is counted.
    pub switches: FxHashMap<NodeId, Vec<Case>>,
}

impl Plan {
    pub fn new(module: &Module, is_watched: &dyn Fn(Point) -> bool) -> Self {
        let mut plan = Self {
            counters: Counters::new(module),
            functions: Vec::new(),
            meanings: Vec::new(),
            targets: FxHashMap::default(),
        };
        for id in module.function_ids() {
            let mut cells = Cells::default();
            plan.add_counts(id, &module[id], &mut cells);
            let switches = module[id].switches();
            let cases: FxHashSet<_> = switches.iter().flatten().map(|case| case.test).collect();
            cells.switches = switches.into_iter().map(|cases| (cases[0].test, cases)).collect();
            for node in module[id].node_ids().filter(|node| !cases.contains(node)) {
                let point = Point { function: id, node };
                if has_gap(&module[id], node) && is_watched(point) {
                    cells.gap_of.insert(node, plan.add(point, Passage::First));
                }
            }
            cells.gaps = cells.counts.end..plan.meanings.len();
            plan.functions.push(cells);
        }
        plan
    }

    fn add(&mut self, point: Point, passage: Passage) -> usize {
        self.meanings.push(self.counters.of(point, passage));
        self.meanings.len() - 1
    }

    fn add_counts(&mut self, id: FunctionId, function: &Function, cells: &mut Cells) {
        let at = |node| Point { function: id, node };
        let first = self.add(at(Function::ENTRY), Passage::First);
        let predecessors = function.predecessors();
        for node in function.node_ids() {
            match function[node].step {
                Step::Branch(..) => {
                    cells.count_of.insert(node, self.add(at(node), Passage::First));
                    self.add(at(node), Passage::Second);
                }
                Step::Do(Instruction::Target(target), _) => {
                    if let [before] = predecessors[node.index()][..]
                        && let Step::Branch(_, then, _) = function[before].step
                    {
                        let branch = self.counters.of(at(before), Passage::First);
                        self.targets.insert(branch.side(then == node), target);
                    } else {
                        cells.count_of.insert(node, self.add(at(node), Passage::First));
                        self.targets.insert(self.counters.of(at(node), Passage::First), target);
                    }
                }
                Step::Do(..) | Step::Return | Step::Halt | Step::Escape(_) => {}
            }
        }
        cells.counts = first..self.meanings.len();
    }
}

fn has_gap(function: &Function, node: NodeId) -> bool {
    match &function[node].step {
        Step::Branch(condition, ..) => measured(function, condition).is_some(),
        Step::Do(Instruction::Require(condition, Undefined::Bounds), _) => {
            measured(function, condition).is_some()
        }
        Step::Do(Instruction::Memory(operation), _) => {
            matches!(**operation, MemoryOp::Load(..) | MemoryOp::Store { .. })
        }
        Step::Do(Instruction::Copy(_) | Instruction::Fill(_), _) => true,
        Step::Do(..) | Step::Return | Step::Halt | Step::Escape(_) => false,
    }
}

/// The operands whose distance says how near a condition is to turning. Of two bounds, it takes the upper.
pub fn measured<'e>(function: &Function, condition: &'e Expr) -> Option<&'e [Expr; 2]> {
    let is_number = |expr: &Expr| match expr {
        Expr::Var(variable) => ![OBJECT, IntType::BOOL].contains(&function[*variable].ty),
        Expr::Compare(..) => false,
        Expr::Const(_) | Expr::Arith(..) | Expr::Cast(..) | Expr::Float(..) => true,
    };
    match condition {
        Expr::Arith(_, IntType::BOOL, _, both) => measured(function, &both[1]),
        Expr::Compare(Compare::Equal | Compare::NotEqual, IntType::BOOL, _) => None,
        Expr::Compare(_, _, operands) if operands.iter().all(is_number) => Some(operands),
        _ => None,
    }
}
