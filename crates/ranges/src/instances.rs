//! The fixpoint over functions.
//!
//! An instance is a function with a state for its entry and one for its exit. A *shared* instance
//! serves all calls, and its states only grow. A *copy* serves one call of another instance, and is
//! walked anew whenever that call's state differs. An instance is walked again when something that it
//! has used changes: its entry, a callee's exit or effects, or a place in the heap.

use super::facts::Facts;
use super::heap::{Heap, InstanceId, PlaceId};
use super::inclusion::includes;
use super::join::{Slots, join};
use super::record::{Record, Recorder};
use super::regions::{Life, Set};
use super::state::State;
use crate::manner::{Failure, Scope};
use crate::plan::Plan;
use crate::widening::Widening;
use base::{Budget, IdSet};
use module::{
    CallGraph, FunctionId, Instruction, MemoryOp, Module, NodeId, OBJECT, SiteId, SiteKind, VarId,
};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::rc::Rc;
use typed_index_collections::TiVec;

/// A function is copied if it has at most so many nodes; more, if it returns what it may allocate.
const SMALL: usize = 70;
const SMALL_ALLOCATOR: usize = 260;
const DEEPEST_COPY: usize = 6;
/// All copies together have at most so many times the module's nodes, beside a few.
const COPIED_SHARE: usize = 4;
const COPIED_ANYWAY: usize = 20_000;

pub struct Analysis<'a> {
    pub module: &'a Module,
    pub scope: Scope,
    pub is_strict: bool,
    pub heap: Heap<'a>,
    pub facts: Facts,
    pub instances: TiVec<InstanceId, Instance>,
    pub budget: &'a Budget,
    /// Set once, after which no walk goes on.
    pub failure: Option<Failure>,
    /// Present only for the checker of facts.
    pub recorder: Option<Recorder>,
    /// For each function, whether a thread that code outside has started may run it.
    pub may_be_in_thread: Vec<bool>,
    pub(super) calls: CallGraph,
    plans: Vec<Option<Rc<Plan>>>,
    shared: Vec<Option<InstanceId>>,
    copies: FxHashMap<(InstanceId, NodeId, FunctionId), Option<InstanceId>>,
    cases: FxHashMap<Case, InstanceId>,
    regions: FxHashMap<(InstanceId, SiteId), usize>,
    is_worth_copying: Vec<bool>,
    /// For each function, whether an execution calls it at most once.
    runs_once: Vec<bool>,
    /// How many nodes may still be copied.
    allowance: usize,
    /// The shared instances that are to be walked again.
    pub(super) pending: BTreeSet<InstanceId>,
    pub(super) walks: usize,
}

#[derive(Default)]
pub struct Instance {
    pub function: FunctionId,
    /// For a copy, the instance that calls it.
    pub(super) parent: Option<InstanceId>,
    runs_once: bool,
    pub(super) entry: Summary,
    pub exit: Summary,
    pub effects: Effects,
    pub(super) callers: IdSet<InstanceId>,
    pub(super) is_stale: bool,
    pub(super) is_active: bool,
}

#[derive(Default)]
pub struct Summary {
    pub state: Option<Rc<State>>,
    changes: usize,
}

/// What a call may do, with all that it calls.
#[derive(Clone, Default, PartialEq)]
pub struct Effects {
    pub writes: IdSet<PlaceId>,
    pub frees: Set,
    /// Regions.
    pub allocates: IdSet<usize>,
    /// Whether a `longjmp` may come back into it, from calls that had made objects.
    pub lands: bool,
    /// Whether it may wait, as a thread, for the rest of the program.
    pub waits: bool,
}

impl<'a> Analysis<'a> {
    pub fn new(
        module: &'a Module,
        scope: Scope,
        manner: super::Manner,
        budget: &'a Budget,
    ) -> Self {
        let calls = CallGraph::of(module);
        Self {
            module,
            scope,
            heap: Heap::new(module, scope != Scope::Alone),
            is_strict: manner.is_strict,
            facts: Facts::new(module, scope),
            instances: TiVec::new(),
            budget,
            failure: None,
            recorder: None,
            may_be_in_thread: running_in_threads(module, &calls),
            plans: vec![None; module.functions.len()],
            shared: vec![None; module.functions.len()],
            copies: FxHashMap::default(),
            cases: FxHashMap::default(),
            regions: FxHashMap::default(),
            is_worth_copying: worth_copying(module, &calls),
            runs_once: running_once(module, &calls, scope),
            allowance: if manner.may_copy {
                COPIED_SHARE * module.node_count() + COPIED_ANYWAY
            } else {
                0
            },
            pending: BTreeSet::new(),
            walks: 0,
            calls,
        }
    }

    pub fn solve(mut self) -> Result<Facts, Failure> {
        self.find_fixpoint()?;
        Ok(self.facts)
    }

    pub fn solve_recorded(mut self) -> Result<Record<'a>, Failure> {
        self.recorder = Some(Recorder::new(self.module));
        self.find_fixpoint()?;
        let recorder = self.recorder.unwrap_or_default();
        Ok(recorder.finish(self.module, self.facts, self.heap.regions, self.shared))
    }

    fn find_fixpoint(&mut self) -> Result<(), Failure> {
        if self.scope == Scope::Alone {
            self.walk_each_alone();
        } else {
            let start = self.shared_instance(Module::START);
            self.enter(start, &State::default());
            self.settle();
        }
        tracing::debug!(instances = self.instances.len(), self.walks, places = self.heap.places());
        self.failure.take().map_or(Ok(()), Err)?;
        if self.scope == Scope::Whole {
            self.facts.take_places(&mut self.heap);
        }
        Ok(())
    }

    fn walk_each_alone(&mut self) {
        let module = self.module;
        for function in module.function_ids() {
            let id = self.shared_instance(function);
            self.instances[id].entry.state = Some(Rc::new(State::any()));
            self.walk(id);
            self.plans[function.index()] = None;
        }
        let called = module.sites.iter().filter_map(|site| site.call_target);
        let may_escape = module
            .functions
            .iter()
            .flat_map(|function| &function.nodes)
            .any(|node| node.step.is_escape())
            || self.heap.regions.traits(Set::ALL).has_unmodelled;
        let unlowered = if may_escape { &module.unlowered_targets[..] } else { &[] };
        for target in called.chain(unlowered.iter().copied()) {
            self.facts.reached[target.index()] = true;
        }
    }

    /// Sweeps over the stale instances in the order of their first calls, until there is none.
    fn settle(&mut self) {
        let mut next = InstanceId::new(0);
        while self.failure.is_none() {
            self.notice_changes();
            let Some(&id) = self.pending.range(next..).next().or(self.pending.first()) else {
                return;
            };
            self.walk(id);
            next = InstanceId::new(id.index() + 1);
        }
    }

    fn notice_changes(&mut self) {
        for id in std::mem::take(&mut self.heap.stale).iter() {
            self.mark_stale(id);
        }
    }

    pub(super) fn mark_stale(&mut self, mut id: InstanceId) {
        self.instances[id].is_stale = true;
        while let Some(parent) = self.instances[id].parent {
            id = parent;
            self.instances[id].is_stale = true;
        }
        self.pending.insert(id);
    }

    pub fn plan(&mut self, function: FunctionId) -> Rc<Plan> {
        self.plans[function.index()]
            .get_or_insert_with(|| Rc::new(Plan::of(self.module, function)))
            .clone()
    }

    pub fn shared_instance(&mut self, function: FunctionId) -> InstanceId {
        *self.shared[function.index()].get_or_insert_with(|| {
            let runs_once = self.runs_once[function.index()];
            self.instances.push_and_get_key(Instance { function, runs_once, ..Instance::default() })
        })
    }

    pub fn instance_for_call(
        &mut self,
        caller: InstanceId,
        node: NodeId,
        callee: FunctionId,
    ) -> InstanceId {
        let copy = match self.copies.get(&(caller, node, callee)) {
            Some(&known) => known,
            None => {
                let copy = self.make_copy(caller, node, callee);
                self.copies.insert((caller, node, callee), copy);
                copy
            }
        };
        copy.unwrap_or_else(|| self.shared_instance(callee))
    }

    /// A small recursive function that computes on numbers alone.
    pub fn is_worth_splitting(&self, id: FunctionId) -> bool {
        let function = &self.module[id];
        self.allowance > 0
            && self.calls.is_recursive(id)
            && function.nodes.len() <= SMALL
            && function.parameters.iter().all(|&parameter| function[parameter].ty != OBJECT)
    }

    /// It is shared by all calls of that case.
    pub fn instance_for_case(&mut self, case: Case) -> InstanceId {
        *self.cases.entry(case).or_insert_with(|| {
            self.allowance = self.allowance.saturating_sub(self.module[case.function].nodes.len());
            self.instances
                .push_and_get_key(Instance { function: case.function, ..Instance::default() })
        })
    }

    fn make_copy(
        &mut self,
        caller: InstanceId,
        node: NodeId,
        callee: FunctionId,
    ) -> Option<InstanceId> {
        let chain = std::iter::successors(Some(caller), |&id| self.instances[id].parent);
        let callers: Vec<_> = chain.map(|id| self.instances[id].function).collect();
        if !self.is_worth_copying[callee.index()]
            || callers.len() > DEEPEST_COPY
            || callers.contains(&callee)
        {
            return None;
        }
        self.allowance = self.allowance.checked_sub(self.module[callee].nodes.len())?;
        let runs_once = self.passes_once(caller, node);
        let copy =
            Instance { function: callee, parent: Some(caller), runs_once, ..Instance::default() };
        Some(self.instances.push_and_get_key(copy))
    }

    fn passes_once(&mut self, id: InstanceId, node: NodeId) -> bool {
        self.instances[id].runs_once
            && !self.plan(self.instances[id].function).is_repeated[node.index()]
    }

    /// The region of the objects that a site makes in an instance. `node` is where it makes them.
    pub fn region(&mut self, id: InstanceId, site: SiteId, node: NodeId) -> usize {
        if self.heap.regions.region(site.index()).life == Life::Single {
            return site.index();
        } else if let Some(&known) = self.regions.get(&(id, site)) {
            return known;
        }
        let life = match self.module.site(site).kind {
            SiteKind::Local if self.instances[id].runs_once => Life::OnlyLocal,
            SiteKind::Local if !self.calls.is_recursive(self.instances[id].function) => Life::Local,
            SiteKind::Local | SiteKind::Alloca => Life::Stacked,
            _ if self.passes_once(id, node) => Life::Single,
            _ => Life::Many,
        };
        let region = self.heap.regions.add(site, life);
        self.regions.insert((id, site), region);
        region
    }

    /// Brings an instance up to date for a call in this state, as far as recursion allows.
    pub fn enter(&mut self, id: InstanceId, state: &State) {
        let function = self.instances[id].function;
        let plan = self.plan(function);
        let slots = Slots {
            function: &self.module[function],
            variables: &self.module[function].parameters,
        };
        let patience = 3 + 2 * self.calls.calls_of(function).len();
        self.notice_changes();
        let instance = &mut self.instances[id];
        let regions = &mut self.heap.regions;
        let has_changed = match instance.parent {
            Some(_) => instance.entry.replace(state, slots, regions) || instance.is_stale,
            None => instance.entry.absorb(state, slots, &plan.stops, patience, regions),
        };
        if has_changed && instance.is_active {
            self.mark_stale(id);
        } else if has_changed {
            self.walk(id);
        }
    }

    pub fn note_caller(&mut self, callee: InstanceId, caller: InstanceId) {
        self.instances[callee].callers.insert(caller);
    }
}

impl Summary {
    /// Tells whether the state differs from the one before.
    fn replace(
        &mut self,
        state: &State,
        slots: Slots,
        regions: &mut super::regions::Regions,
    ) -> bool {
        let new = join(state, state, slots, None, regions);
        if self.state.as_ref().is_some_and(|old| {
            includes(old, &new, slots, regions) && includes(&new, old, slots, regions)
        }) {
            return false;
        }
        self.state = Some(Rc::new(new));
        true
    }

    /// Tells whether the state adds anything. After `patience` changes, bounds are widened.
    pub(super) fn absorb(
        &mut self,
        state: &State,
        slots: Slots,
        stops: &[i128],
        patience: usize,
        regions: &mut super::regions::Regions,
    ) -> bool {
        let new = match &self.state {
            None => join(state, state, slots, None, regions),
            Some(old) if includes(old, state, slots, regions) => return false,
            Some(old) => {
                let widening = match self.changes.checked_sub(patience) {
                    None => Widening::None,
                    Some(0..6) => Widening::To(stops),
                    Some(6..200) => Widening::ToSigns,
                    Some(200..400) => Widening::Full,
                    Some(400..) => Widening::ToTop,
                };
                widening.apply(old, state, slots, regions)
            }
        };
        self.changes += 1;
        self.state = Some(Rc::new(new));
        true
    }
}

fn worth_copying(module: &Module, calls: &CallGraph) -> Vec<bool> {
    let is_heap = |site: SiteId| module.site(site).kind == SiteKind::Heap;
    let mut allocates = vec![false; module.functions.len()];
    // A second round reaches those that recursion put before their callees.
    for &id in calls.callees_first().iter().chain(calls.callees_first()) {
        let function = &module[id];
        let returns_pointer =
            function.results.first().is_some_and(|&result| function[result].ty == OBJECT);
        allocates[id.index()] = returns_pointer
            && function.instructions().any(|(node, instruction)| match instruction {
                Instruction::Memory(operation) => {
                    matches!(**operation, MemoryOp::Allocate { site, .. } if is_heap(site))
                }
                _ => module.callees(id, node).iter().any(|callee| allocates[callee.index()]),
            });
    }
    let is_worth = |id: FunctionId| {
        let most = if allocates[id.index()] { SMALL_ALLOCATOR } else { SMALL };
        module[id].nodes.len() <= most
    };
    module.function_ids().map(is_worth).collect()
}

fn running_in_threads(module: &Module, calls: &CallGraph) -> Vec<bool> {
    let mut is_run = vec![false; module.functions.len()];
    if !module.stubs_keep_addresses() {
        return is_run;
    }
    let mut pending: Vec<_> = module.function_ids().filter(|&id| calls.is_addressed(id)).collect();
    while let Some(id) = pending.pop() {
        if !std::mem::replace(&mut is_run[id.index()], true) {
            pending.extend(module[id].node_ids().flat_map(|node| module.callees(id, node)));
        }
    }
    is_run
}

fn running_once(module: &Module, calls: &CallGraph, scope: Scope) -> Vec<bool> {
    let mut runs_once = vec![false; module.functions.len()];
    if scope == Scope::Alone || module.functions.iter().any(|function| function.has_landing()) {
        return runs_once;
    }
    runs_once[Module::START.index()] = true;
    let mut repeated = FxHashMap::default();
    for &id in calls.callees_first().iter().rev() {
        if let [call] = calls.calls_of(id)
            && runs_once[call.function.index()]
            && !calls.is_addressed(id)
        {
            let nodes = repeated
                .entry(call.function)
                .or_insert_with(|| module[call.function].repeated_nodes());
            runs_once[id.index()] = !nodes[call.node.index()];
        }
    }
    runs_once
}

/// The calls of a function in which one parameter is in one of the [`classes`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Case {
    pub function: FunctionId,
    pub(super) parameter: VarId,
    /// The class's largest value.
    pub(super) high: i128,
}
