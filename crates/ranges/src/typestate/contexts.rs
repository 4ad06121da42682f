//! The fixpoint over functions. A context is a function, the key of the cells that it touches and, for
//! its first few calls, the values of its arguments. States are kept where edges meet and before each
//! call, which is made again whenever its callee has a new way to return.

use super::cells::{CellId, Cells};
use super::outside::callbacks;
use super::state::{Key, State};
use super::value::Value;
use super::watched::watched;
use base::IdSet;
use module::{
    CallGraph, Cause, Content, Function, FunctionId, Instruction, Liveness, Module, NodeId, Span,
    Step,
};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::rc::Rc;
use typed_index_collections::TiVec;

/// After so many changes, a state's bounds are widened.
const PATIENCE: u32 = 8;
/// For each key, a function gets contexts for its arguments until they have so many nodes together.
const NODES_FOR_ARGUMENTS: usize = 1500;
/// A larger function is not followed if it touches no watched cell and leads to no target.
const WORTH_A_WALK: usize = 150;

base::typed_indices!(ContextId, KeptId);

pub struct Analysis<'a> {
    pub module: &'a Module,
    pub cells: Rc<Cells>,
    pub watched: IdSet<CellId>,
    pub is_reached: Vec<bool>,
    pub assumption: Option<&'static str>,
    pub contexts: TiVec<ContextId, Context>,
    pub kept: TiVec<KeptId, Kept>,
    pub(super) called_back: Vec<FunctionId>,
    plans: Vec<Option<Rc<Plan>>>,
    by_entry: FxHashMap<(FunctionId, Key), Entries>,
    by_place: FxHashMap<(ContextId, NodeId, Key), KeptId>,
    /// The newest context first, so that a callee is done before its caller goes on.
    pub(super) pending: BTreeSet<(Reverse<ContextId>, NodeId, KeptId)>,
}

/// The contexts of one function and key, by their arguments; `None` is for all others.
type Entries = FxHashMap<Option<Vec<Value>>, ContextId>;

pub struct Context {
    pub function: FunctionId,
    pub exits: Vec<KeptId>,
    /// The states before its calls.
    pub callers: FxHashSet<KeptId>,
}

pub struct Kept {
    pub context: ContextId,
    pub node: NodeId,
    pub state: State,
    changes: u32,
}

pub struct Plan {
    is_kept: Vec<bool>,
    live: Liveness,
}

#[derive(Debug)]
pub enum Failure {
    TooLong,
    #[expect(dead_code, reason = "they are only logged")]
    Unmodelled(Span, Cause),
}

impl Plan {
    fn of(function: &Function, module: &Module) -> Self {
        let predecessors = function.predecessors();
        let is_kept = |node: NodeId| match function[node].step {
            Step::Return => true,
            Step::Do(Instruction::Call(..) | Instruction::CallThrough { .. }, _) => true,
            _ => predecessors[node.index()].len() != 1,
        };
        Self {
            is_kept: function.node_ids().map(is_kept).collect(),
            live: Liveness::of(function, &module.sources, is_kept),
        }
    }

    pub fn is_kept(&self, node: NodeId) -> bool {
        self.is_kept[node.index()]
    }
}

impl<'a> Analysis<'a> {
    /// `None` for a program with `setjmp`, or with an initialiser that may hide an address.
    pub fn new(module: &'a Module) -> Option<Self> {
        let mut images = module.sites.iter().filter_map(|site| site.image.as_ref());
        if module.functions.iter().any(Function::has_landing)
            || images.any(|image| matches!(image.content, Content::Unmodelled(_)))
        {
            return None;
        }
        let calls = CallGraph::of(module);
        let callbacks = callbacks(module);
        let called_back: Vec<_> = callbacks.sites.iter().filter_map(|site| site.function).collect();
        let cells = Cells::of(module, &calls, &called_back);
        let mut is_reached = vec![false; module.targets.len()];
        for target in callbacks.sites.iter().filter_map(|site| site.call_target) {
            is_reached[target.index()] = true;
        }
        Some(Self {
            module,
            watched: watched(module, &calls, &cells),
            cells: Rc::new(cells),
            is_reached,
            assumption: callbacks.assumption,
            contexts: TiVec::new(),
            kept: TiVec::new(),
            called_back,
            plans: vec![None; module.functions.len()],
            by_entry: FxHashMap::default(),
            by_place: FxHashMap::default(),
            pending: BTreeSet::new(),
        })
    }

    pub fn watched_names(&self) -> Vec<String> {
        let name = |cell: usize| self.module.site(self.cells.all[cell].site).name.clone();
        let mut names: Vec<_> = self.watched.iter().map(name).collect();
        names.dedup();
        names
    }

    /// Whether a call of the function gets a context.
    pub fn follows(&self, callee: FunctionId) -> bool {
        let effects = &self.cells.effects[callee.index()];
        let matters = effects.may_reach || effects.touched.meets(&self.watched);
        matters || self.module[callee].nodes.len() <= WORTH_A_WALK
    }

    pub fn plan(&mut self, function: FunctionId) -> Rc<Plan> {
        let module = self.module;
        let plan = &mut self.plans[function.index()];
        plan.get_or_insert_with(|| Rc::new(Plan::of(&module[function], module))).clone()
    }

    /// The context for a call. `state` has the cells alone.
    pub fn enter(&mut self, id: FunctionId, mut state: State, arguments: &[Value]) -> ContextId {
        let function = &self.module[id];
        for (&parameter, &value) in function.parameters.iter().zip(arguments) {
            state.variables.set(parameter, value, function[parameter].ty);
        }
        let entries = self.by_entry.entry((id, state.key(&self.watched))).or_default();
        let has_room = (entries.len() + 1) * (function.nodes.len() + 10) <= NODES_FOR_ARGUMENTS;
        let own = Some(arguments.to_vec());
        let entry = if has_room || entries.contains_key(&own) { own } else { None };
        let context = *entries.entry(entry).or_insert(self.contexts.next_key());
        if context == self.contexts.next_key() {
            let callers = FxHashSet::default();
            self.contexts.push(Context { function: id, exits: Vec::new(), callers });
        }
        self.keep(context, Function::ENTRY, state);
        context
    }

    /// Joins the state with the one that has its key, and has that walked if it grows.
    pub fn keep(&mut self, context: ContextId, node: NodeId, mut state: State) {
        let function = self.contexts[context].function;
        state.keep_variables(self.plan(function).live.at(node));
        let place = (context, node, state.key(&self.watched));
        let id = *self.by_place.entry(place).or_insert(self.kept.next_key());
        let is_return = matches!(self.module[function][node].step, Step::Return);
        if let Some(kept) = self.kept.get_mut(id) {
            let join = if kept.changes < PATIENCE { Value::join } else { Value::widen };
            if !kept.state.absorb(&state, join) {
                return;
            }
            kept.changes += 1;
        } else {
            self.kept.push(Kept { context, node, state, changes: 0 });
            if is_return {
                self.contexts[context].exits.push(id);
            }
        }
        if !is_return {
            self.pending.insert((Reverse(context), node, id));
            return;
        }
        for &caller in &self.contexts[context].callers {
            let Kept { context, node, .. } = self.kept[caller];
            self.pending.insert((Reverse(context), node, caller));
        }
    }
}
