//! A local flowgraph under construction, and the question that it is for.

use crate::flowgraph::build::Builder;
use module::{Access, Cell, Expr, FunctionId, NodeId, Point, TargetId, VarId};
use ranges::Facts;
use rustc_hash::FxHashMap;

pub struct LocalBuilder<'a> {
    pub(super) out: Builder<'a>,
    pub(super) facts: &'a Facts,
    pub(super) question: &'a Question,
    /// The flowgraph's targets, by the module's.
    pub(super) asked: FxHashMap<TargetId, TargetId>,
    /// Whether the current copy is the one that is asked about.
    pub(super) is_asked_copy: bool,
    /// For the object of each pointer, the variable that holds its size.
    pub(super) sizes: FxHashMap<VarId, VarId>,
    pub(super) memory: Memory,
}

/// Whether a function reaches some targets, when it is called in one way.
#[derive(Clone, Debug)]
pub struct Question {
    /// The calls from the root to `function`; none where that is the root.
    pub calls: Vec<Point>,
    pub function: FunctionId,
    /// The flowgraph's targets are these, in this order.
    pub targets: Vec<TargetId>,
    /// How many nodes of other callees may be copied in.
    pub copied_nodes: usize,
}

impl Question {
    pub fn root(&self) -> FunctionId {
        self.calls.first().map_or(self.function, |call| call.function)
    }
}

#[derive(Default)]
pub struct Memory {
    pub(super) classes: Vec<Class>,
    pub(super) writes: Vec<Write>,
}

pub struct Class {
    pub(super) cell: Cell,
    pub(super) label: String,
    /// One for a number; for a pointer, those of its object, its offset and its object's size.
    pub(super) arrays: Vec<VarId>,
    pub(super) loads: Vec<Point>,
}

/// A node that stays empty until all loads are known.
pub struct Write {
    pub(super) node: NodeId,
    pub(super) point: Point,
    pub(super) effect: Change,
}

pub enum Change {
    /// With a value for each array of a class.
    Store(Access, Vec<Expr>),
    /// What the abstract interpreter says that the node may write.
    AsFound,
    Anything,
}
