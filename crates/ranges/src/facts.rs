//! What the abstract interpreter has found out, in a form that outlives it.

use super::heap::{Heap, PlaceId};
use super::interval::Interval;
use crate::manner::Scope;
use base::IdSet;
use module::{FunctionId, Instruction, Module, Point, Span, Step, TargetId, Undefined};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;
use typed_index_collections::TiVec;

pub struct Facts {
    pub scope: Scope,
    /// For each target, whether some abstract state reaches it.
    pub(super) reached: Vec<bool>,
    /// The undefined behaviour that is not ruled out.
    pub hazards: FxHashSet<(Span, Undefined)>,
    /// For a target that is not ruled out, the first thing that stood in the way.
    pub causes: FxHashMap<TargetId, (Span, Arc<str>)>,
    /// What the facts rest on, beside the module's own assumptions.
    pub assumptions: Vec<&'static str>,
    /// For each node of each function, whether some abstract state comes to it.
    pub(super) passed: Vec<Vec<bool>>,
    pub(super) nodes: FxHashMap<Point, NodeFacts>,
    /// For each function, whether code outside may call it.
    pub(super) is_called_back: Vec<bool>,
    /// For each place, the written ones that overlap it; and those that do so without being the same cell.
    overlapping: TiVec<PlaceId, IdSet<PlaceId>>,
    cutting: TiVec<PlaceId, IdSet<PlaceId>>,
}

/// What holds whenever a node is passed.
#[derive(Clone, Debug, Default)]
pub struct NodeFacts {
    /// Of the pointer that it goes through.
    pub through: Option<Known>,
    /// Of what it assigns, in order; at an entry, of the parameters. A pointer counts once.
    pub values: Vec<Known>,
    /// Whether an access may be invalid for another cause than its offset, or than being null.
    pub may_be_invalid: bool,
    pub may_be_constant: bool,
    /// Whether a pointer that it tests may be null and yet have an offset.
    pub may_be_displaced: bool,
    /// A bit for each kind of undefined behaviour that is not ruled out.
    pub(super) failures: u16,
    pub(super) read: IdSet<PlaceId>,
    pub(super) written: IdSet<PlaceId>,
}

#[derive(Clone, Copy, Debug)]
pub enum Known {
    Number(Interval),
    Pointer { may_be_null: bool, may_be_odd: bool, offset: Interval, size: Interval },
}

impl Known {
    pub(super) fn join(self, other: Self) -> Self {
        match (self, other) {
            (Self::Number(a), Self::Number(b)) => Self::Number(a.join(b)),
            (
                Self::Pointer { may_be_null, may_be_odd, offset, size },
                Self::Pointer { may_be_null: null, may_be_odd: odd, offset: at, size: of },
            ) => Self::Pointer {
                may_be_null: may_be_null || null,
                may_be_odd: may_be_odd || odd,
                offset: offset.join(at),
                size: size.join(of),
            },
            _ => Self::Number(Interval::ALL),
        }
    }
}

impl NodeFacts {
    pub(super) fn add_values(&mut self, values: impl Iterator<Item = Known>) {
        for (place, value) in values.enumerate() {
            match self.values.get_mut(place) {
                Some(known) => *known = known.join(value),
                None => self.values.push(value),
            }
        }
    }
}

impl Facts {
    pub(super) fn new(module: &Module, scope: Scope) -> Self {
        Self {
            scope,
            reached: vec![false; module.targets.len()],
            hazards: FxHashSet::default(),
            causes: FxHashMap::default(),
            assumptions: Vec::new(),
            passed: module
                .functions
                .iter()
                .map(|function| vec![false; function.nodes.len()])
                .collect(),
            nodes: FxHashMap::default(),
            is_called_back: vec![scope == Scope::Alone; module.functions.len()],
            overlapping: TiVec::new(),
            cutting: TiVec::new(),
        }
    }

    pub(super) fn note_assumption(&mut self, assumption: &'static str) {
        if !self.assumptions.contains(&assumption) {
            self.assumptions.push(assumption);
        }
    }

    /// Keeps what is known of the places that single cells are read from.
    pub(super) fn take_places(&mut self, heap: &mut Heap) {
        self.overlapping = vec![IdSet::default(); heap.places()].into();
        self.cutting = self.overlapping.clone();
        let read: IdSet<PlaceId> = self.nodes.values().flat_map(|node| node.read.iter()).collect();
        for id in read.iter() {
            self.overlapping[id] = heap.writers(id).clone();
            let own = heap.place(id);
            let cuts = |&writer: &PlaceId| {
                heap.place(writer).cell != own.cell
                    || !own.is_never_cut_by(heap.place(writer), &heap.regions)
            };
            self.cutting[id] = self.overlapping[id].iter().filter(cuts).collect();
        }
    }

    pub fn may_reach(&self, target: TargetId) -> bool {
        self.reached[target.index()]
    }

    pub fn is_passed(&self, Point { function, node }: Point) -> bool {
        self.passed[function.index()][node.index()]
    }

    pub fn may_fail(&self, point: Point, kind: Undefined) -> bool {
        self.at(point).is_some_and(|node| node.failures & 1 << kind as u16 != 0)
    }

    /// The targets that are not ruled out at a node.
    pub fn targets_at(&self, module: &Module, point: Point) -> Vec<TargetId> {
        if !self.is_passed(point) {
            return Vec::new();
        }
        let failed = Undefined::ALL.into_iter().filter(|&kind| self.may_fail(point, kind));
        let mut targets: Vec<_> =
            failed.filter_map(|kind| module.check_target(module.span_of(point), kind)).collect();
        match &module[point.function][point.node].step {
            Step::Do(Instruction::Target(target), _) => targets.push(*target),
            Step::Do(Instruction::Foreign(call), _) => targets.extend(call.target),
            Step::Escape(escape) => targets.extend(&escape.targets),
            Step::Do(..) | Step::Branch(..) | Step::Return | Step::Halt => {}
        }
        targets
    }

    /// `None` for a node that no execution passes, or of which nothing is kept.
    pub fn at(&self, point: Point) -> Option<&NodeFacts> {
        self.nodes.get(&point)
    }

    /// Whether the function may be called otherwise than by the module's own calls.
    pub fn is_called_back(&self, function: FunctionId) -> bool {
        self.is_called_back[function.index()]
    }

    /// Whether one node may write, itself or in its callees, what a load reads.
    pub fn may_change(&self, writer: Point, load: Point) -> bool {
        self.meets(writer, load, &self.overlapping)
    }

    /// Whether it may do so otherwise than by a store of the very same cell.
    pub fn may_cut(&self, writer: Point, load: Point) -> bool {
        self.meets(writer, load, &self.cutting)
    }

    fn meets(&self, writer: Point, load: Point, writers: &TiVec<PlaceId, IdSet<PlaceId>>) -> bool {
        let (Some(writer), Some(load)) = (self.at(writer), self.at(load)) else {
            return self.scope == Scope::Alone;
        };
        self.scope == Scope::Alone
            || load.read.iter().any(|place| writers[place].meets(&writer.written))
    }
}
