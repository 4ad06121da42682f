//! The abstract states of a finished analysis, for the checker of facts.

use super::cells::CellId;
use super::contexts::Analysis;
use super::state::State;
use base::Budget;
use module::{Cell, FunctionId, Module, OBJECT, Point, SiteId, TargetId};
use rustc_hash::FxHashMap;

pub struct Record<'a> {
    analysis: Analysis<'a>,
    /// For each node where states are kept, those of all contexts.
    states: FxHashMap<Point, Vec<State>>,
}

/// Where a cell lies in memory, and what it is of the value there.
#[derive(Clone, Copy)]
pub struct CellPlace {
    pub site: SiteId,
    pub offset: i128,
    pub cell: Cell,
    /// Whether it is a pointer's object, and not its offset or a number.
    pub is_object: bool,
}

impl<'a> Record<'a> {
    /// `None` where typestate proves nothing.
    pub fn of(module: &'a Module, budget: &Budget) -> Option<Self> {
        let mut analysis = Analysis::new(module)?;
        analysis.solve(budget).ok()?;
        let mut states = FxHashMap::default();
        for function in module.function_ids() {
            let plan = analysis.plan(function);
            let kept = module[function].node_ids().filter(|&node| plan.is_kept(node));
            states.extend(kept.map(|node| (Point { function, node }, Vec::new())));
        }
        for kept in std::mem::take(&mut analysis.kept) {
            let function = analysis.contexts[kept.context].function;
            states.entry(Point { function, node: kept.node }).or_default().push(kept.state);
        }
        Some(Self { analysis, states })
    }

    /// `None` for a node where no states are kept.
    pub fn states(&self, point: Point) -> Option<&[State]> {
        self.states.get(&point).map(Vec::as_slice)
    }

    /// Whether the states of a function allow for its calls.
    pub fn follows(&self, callee: FunctionId) -> bool {
        self.analysis.follows(callee)
    }

    pub fn may_reach(&self, target: TargetId) -> bool {
        self.analysis.is_reached[target.index()]
    }

    pub fn place(&self, cell: CellId) -> CellPlace {
        let info = &self.analysis.cells.all[cell];
        let is_object = info.ty == OBJECT;
        CellPlace { site: info.site, offset: info.offset, cell: info.cell, is_object }
    }
}
