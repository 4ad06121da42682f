//! The state of the lowering.

use super::places::Places;
use super::targets::Targets;
use crate::ir::{Body, GlobalId, Instruction, LocalId, Scalar, SlotId};
use crate::link::Linked;
use crate::passes::{Preparer, Signedness};
use builder::{Builder, Building, Level, Lowered, Record, Type, Value, unsupported};
use module::{FunctionId, NodeId, SiteId, Span, TableId, VarId};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::VecDeque;
use std::rc::Rc;
use surroundings::State;
use typed_index_collections::TiVec;

pub struct Lowerer<'a> {
    pub program: &'a Linked,
    pub out: Builder,
    pub surroundings: State,
    pub preparer: Preparer<'a>,
    pub places: Places,
    pub targets: Targets,
    pub covers: bool,
    /// The functions whose addresses are taken.
    pub addressed: Vec<GlobalId>,
    /// One of the library's has an instance for each place where the user's code calls into that.
    pub instances: FxHashMap<(GlobalId, Option<Span>, Level), FunctionId>,
    /// Those that have no body yet.
    pub waiting: VecDeque<Instance>,
    pub sites: FxHashMap<GlobalId, SiteId>,
    /// By the scalars of the arguments and of the results.
    pub dispatches: FxHashMap<(Vec<Scalar>, Vec<Scalar>), Rc<Dispatch>>,
    pub frame: Frame,
}

pub struct Instance {
    pub global: GlobalId,
    pub function: FunctionId,
    /// That of the user's function in which its targets stand.
    pub name: String,
    pub level: Level,
}

/// The types in which a function takes and gives its scalars.
#[derive(Clone, PartialEq)]
pub struct Convention {
    pub parameters: Vec<Type>,
    pub results: Vec<Type>,
    /// Whether a last result tells that it has thrown.
    pub tells_throw: bool,
    /// Whether a last parameter points to further arguments.
    pub is_variadic: bool,
}

/// What a call through a pointer may mean.
#[derive(Default)]
pub struct Dispatch {
    pub tables: Vec<(Convention, TableId)>,
    /// These are tested one by one.
    pub others: Vec<(SiteId, GlobalId)>,
}

/// The function that is being lowered.
#[derive(Default)]
pub struct Frame {
    pub body: Rc<Body>,
    pub signs: Signedness,
    pub values: TiVec<LocalId, Option<Value>>,
    pub definitions: TiVec<LocalId, Option<Instruction>>,
    pub users: TiVec<LocalId, Vec<Instruction>>,
    /// The locals that another block uses than the one that assigns them.
    pub exported: FxHashSet<LocalId>,
    /// For each local, how many of its uses are yet to be lowered.
    pub uses_left: TiVec<LocalId, u32>,
    /// The locals whose expressions read slots, and so last only until one of those is set.
    pub pending: Vec<LocalId>,
    /// The operands of the instruction that follows the current one.
    pub used_next: Vec<LocalId>,
    pub slots: FxHashMap<SlotId, (Type, Vec<VarId>)>,
    pub slot_variables: FxHashSet<VarId>,
    /// The site and the size of each local object of fixed size, by the variable that holds it.
    pub objects: FxHashMap<VarId, (SiteId, u64)>,
    pub results: Vec<(Type, Vec<VarId>)>,
    pub variable_arguments: Vec<VarId>,
    pub exit: NodeId,
    /// The function whose code the last instruction with a place was.
    pub owner: Option<GlobalId>,
}

impl<'a> Lowerer<'a> {
    pub fn new(
        program: &'a Linked,
        out: Builder,
        preparer: Preparer<'a>,
        places: Places,
        targets: Targets,
        addressed: Vec<GlobalId>,
    ) -> Self {
        Self {
            surroundings: State::default(),
            covers: false,
            instances: FxHashMap::default(),
            waiting: VecDeque::new(),
            sites: FxHashMap::default(),
            dispatches: FxHashMap::default(),
            frame: Frame::default(),
            program,
            out,
            preparer,
            places,
            targets,
            addressed,
        }
    }

    pub fn enter_file_of(&mut self, id: GlobalId) {
        if let Some(&home) = self.program.homes.get(id) {
            self.out.dialect = self.program.files[home].dialect;
            self.out.in_model = self.program.is_model(id);
        }
    }

    /// Where the user sees the current instruction.
    pub fn user_span(&self) -> Span {
        self.out.called_from.unwrap_or(self.out.span)
    }
}

impl Building for Lowerer<'_> {
    fn out(&mut self) -> &mut Builder {
        &mut self.out
    }

    fn record(&mut self, _: &Type) -> Lowered<Rc<Record>> {
        unsupported("a type whose members the IR does not show")
    }
}
