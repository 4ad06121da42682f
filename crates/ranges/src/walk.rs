//! The fixpoint within one function.
//!
//! States are kept only where edges meet. From there a walk follows the tree of nodes that have no other
//! way in. A loop's head is first recomputed from its edges, so that relations between its variables
//! can show; then it only grows, and is widened.

use super::NodeFacts;
use super::heap::InstanceId;
use super::inclusion::includes;
use super::instances::{Analysis, Effects};
use super::join::{Slots, join};
use super::numbers::Feasible;
use super::state::State;
use crate::manner::{Failure, Scope};
use crate::plan::Plan;
use crate::widening::Widening;
use base::{Work, burn};
use module::{Expr, Function, NodeId, Point, Sequel, Step, TargetId, Undefined};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;
use std::rc::Rc;
use std::sync::Arc;

/// How often a head starts afresh because the state before its loop has changed.
const MOST_RESTARTS: u32 = 3;
/// Each time a walk has taken so many steps for each node of its function, it gives up more precision,
/// as if each head had had further visits. Loops that are entered in many places need that.
const EFFORT_FOR_A_NODE: usize = 8;
const VISITS_FOR_HASTE: u32 = 30;

/// A node where states are kept.
#[derive(Default)]
struct Meeting {
    edges: Vec<Edge>,
    /// The edges from within its loop that a restart has put aside. The walk from the smaller state may
    /// stop at an inner head and never set them again, so they count once nothing else is left to do.
    set_aside: Vec<Edge>,
    /// For a loop's head, the state that it was last walked from.
    state: Option<State>,
    visits: u32,
    restarts: u32,
}

struct Edge {
    from: NodeId,
    state: State,
}

pub struct Walker<'w, 'a> {
    pub analysis: &'w mut Analysis<'a>,
    pub instance: InstanceId,
    pub function: &'a Function,
    pub plan: &'w Plan,
    pub point: Point,
    pub effects: Effects,
    /// Further states in which the current instruction may end.
    pub alternatives: Vec<State>,
    meetings: FxHashMap<NodeId, Meeting>,
    pending: BTreeSet<NodeId>,
    /// How many nodes have been walked, and how many edges joined.
    effort: usize,
    /// The edges that the walk of the current tree has set.
    fresh_edges: FxHashSet<(NodeId, NodeId)>,
}

impl<'w, 'a> Walker<'w, 'a> {
    pub fn new(
        analysis: &'w mut Analysis<'a>,
        instance: InstanceId,
        plan: &'w Plan,
        effects: Effects,
    ) -> Self {
        let function = analysis.instances[instance].function;
        Self {
            function: &analysis.module[function],
            analysis,
            instance,
            plan,
            point: Point { function, node: Function::ENTRY },
            effects,
            alternatives: Vec::new(),
            meetings: FxHashMap::default(),
            pending: BTreeSet::new(),
            effort: 0,
            fresh_edges: FxHashSet::default(),
        }
    }

    /// Gives the state in which the function returns, if it does.
    pub fn walk(mut self, mut entry: State) -> (Option<State>, Effects) {
        if let Some(recorder) = &mut self.analysis.recorder {
            recorder.start_walk(self.instance);
        }
        self.note_values(&mut entry, &self.function.parameters);
        let mut exit = None;
        if matches!(self.function[Function::ENTRY].step, Step::Return) {
            self.note_passage(Function::ENTRY, Function::ENTRY, &entry);
            exit = Some(entry);
        } else {
            self.walk_tree(Function::ENTRY, entry);
        }
        // A function has one return, which comes last unless a loop does.
        while let Some(node) = self.next_pending() {
            if self.analysis.budget.is_spent() {
                self.analysis.failure.get_or_insert(Failure::OutOfTime);
            }
            if self.analysis.failure.is_some() {
                return (None, self.effects);
            }
            match (self.state_at(node), &self.function[node].step) {
                (Some(state), Step::Return) => {
                    self.note_passage(node, node, &state);
                    exit = Some(state);
                }
                (Some(state), _) => self.walk_tree(node, state),
                (None, _) => {}
            }
        }
        tracing::trace!(self.function.name, self.effort, "a walk of the abstract interpreter");
        if let Some(exit) = &mut exit {
            self.drop_own_blanks(exit);
        }
        (exit, self.effects)
    }

    fn next_pending(&mut self) -> Option<NodeId> {
        if self.pending.is_empty() {
            for (&node, meeting) in &mut self.meetings {
                for edge in std::mem::take(&mut meeting.set_aside) {
                    if meeting.edges.iter().all(|known| known.from != edge.from) {
                        meeting.edges.push(edge);
                        self.pending.insert(node);
                    }
                }
            }
        }
        self.pending.pop_first()
    }

    fn walk_tree(&mut self, root: NodeId, state: State) {
        self.fresh_edges.clear();
        let function = self.function;
        let mut branches = vec![(root, state)];
        while let Some((node, mut state)) =
            branches.pop().filter(|_| self.analysis.failure.is_none())
        {
            self.point.node = node;
            self.effort += 1;
            burn(Work::RangeNode, 1);
            burn(Work::RangeCopy, state.size());
            self.note_passage(root, node, &state);
            match &function[node].step {
                Step::Do(instruction, next) => {
                    let outcome = self.perform(&mut state, instruction);
                    for state in std::mem::take(&mut self.alternatives) {
                        self.go(*next, state, &mut branches);
                    }
                    if outcome.is_ok() {
                        self.go(*next, state, &mut branches);
                    }
                }
                Step::Branch(condition, then, otherwise) => {
                    let _ = self.branch(state, condition, [*then, *otherwise], &mut branches);
                }
                Step::Escape(escape) => self.escape(escape),
                Step::Return | Step::Halt => {}
            }
        }
    }

    fn note_passage(&mut self, root: NodeId, node: NodeId, state: &State) {
        self.analysis.facts.passed[self.point.function.index()][node.index()] = true;
        if let Some(recorder) = &mut self.analysis.recorder {
            recorder.note_state(self.instance, root, Point { node, ..self.point }, state);
        }
    }

    fn branch(
        &mut self,
        mut state: State,
        condition: &Expr,
        sides: [NodeId; 2],
        branches: &mut Vec<(NodeId, State)>,
    ) -> Feasible {
        let test = self.test(&mut state, condition)?;
        let holds = match self.decide(&state, &test) {
            Some(holds) => holds,
            None => {
                let mut other = state.clone();
                if self.assume(&mut other, &test, false).is_ok() {
                    self.go(sides[1], other, branches);
                }
                self.assume(&mut state, &test, true)?;
                true
            }
        };
        self.go(sides[usize::from(!holds)], state, branches);
        Ok(())
    }

    fn go(&mut self, next: NodeId, state: State, branches: &mut Vec<(NodeId, State)>) {
        let Some(variables) = self.plan.kept.get(&next) else {
            return branches.push((next, state));
        };
        let from = self.point.node;
        let slots = Slots { function: self.function, variables };
        let edges = &mut self.meetings.entry(next).or_default().edges;
        let is_first = self.fresh_edges.insert((from, next));
        match edges.iter_mut().find(|edge| edge.from == from) {
            Some(edge) if is_first => edge.state = state,
            Some(edge) => {
                edge.state = join(&edge.state, &state, slots, None, &mut self.analysis.heap.regions)
            }
            None => edges.push(Edge { from, state }),
        }
        self.pending.insert(next);
    }

    /// `None` where the node has been walked from a state that includes all its edges.
    fn state_at(&mut self, node: NodeId) -> Option<State> {
        let slots = Slots { function: self.function, variables: &self.plan.kept[&node] };
        let meeting = self.meetings.get_mut(&node)?;
        let regions = &mut self.analysis.heap.regions;
        self.effort += meeting.edges.len();
        let haste = (self.effort / (EFFORT_FOR_A_NODE * (self.function.nodes.len() + 50))) as u32;
        let mut uncovered: Vec<_> = (0..meeting.edges.len()).collect();
        if let Some(old) = &meeting.state {
            uncovered.retain(|&place| !includes(old, &meeting.edges[place].state, slots, regions));
            let is_entered_anew =
                meeting.edges[*uncovered.iter().min_by_key(|&&it| meeting.edges[it].from)?].from
                    < node;
            if is_entered_anew && meeting.restarts < MOST_RESTARTS && haste == 0 {
                meeting.restarts += 1;
                meeting.visits = 0;
                for edge in meeting.edges.extract_if(.., |edge| edge.from >= node) {
                    meeting.set_aside.retain(|older| older.from != edge.from);
                    meeting.set_aside.push(edge);
                }
            }
        }
        meeting.visits += 1;
        if meeting.visits <= 3 {
            meeting.state = None;
        }
        let state = match meeting.state.take() {
            None => {
                let (first, others) = meeting.edges.split_first()?;
                let second = others.first().unwrap_or(first);
                let two = join(&first.state, &second.state, slots, None, regions);
                others
                    .iter()
                    .skip(1)
                    .fold(two, |all, edge| join(&all, &edge.state, slots, None, regions))
            }
            Some(old) => uncovered.iter().fold(old, |old, &place| {
                let Edge { from, state } = &meeting.edges[place];
                let widening = match meeting.visits + VISITS_FOR_HASTE * haste {
                    ..30 if *from < node => Widening::None,
                    ..8 => Widening::To(&self.plan.stops),
                    8..90 => Widening::ToSigns,
                    90..300 => Widening::WithoutRelations,
                    300..3000 => Widening::Full,
                    3000.. => Widening::ToTop,
                };
                widening.apply(&old, state, slots, regions)
            }),
        };
        if self.plan.heads.contains(&node) {
            meeting.state = Some(state.clone());
        } else {
            meeting.visits = 0;
        }
        Some(state)
    }

    fn escape(&mut self, escape: &module::Escape) {
        let span = self.analysis.module.span_of(self.point);
        match self.analysis.scope {
            Scope::Runs => {}
            _ if escape.is_pervasive => {
                self.analysis.failure = Some(Failure::Pervasive(span, escape.what.clone()))
            }
            Scope::Whole => self.analysis.failure = Some(Failure::UnseenCode),
            Scope::Alone => {
                for &target in &escape.targets {
                    self.reach_because(target, || {
                        format!("{} is not modelled", escape.what).into()
                    });
                }
            }
        }
    }

    pub fn reach(&mut self, target: TargetId) {
        self.analysis.facts.reached[target.index()] = true;
    }

    pub fn reach_because(&mut self, target: TargetId, cause: impl FnOnce() -> Arc<str>) {
        self.reach(target);
        let span = self.analysis.module.span_of(self.point);
        self.analysis.facts.causes.entry(target).or_insert_with(|| (span, cause()));
    }

    /// The current node may meet this kind of undefined behaviour.
    pub fn may_fail(&mut self, kind: Undefined, cause: &'static str) {
        let span = self.analysis.module.span_of(self.point);
        self.node_facts().failures |= 1 << kind as u16;
        if self.analysis.facts.hazards.insert((span, kind))
            && let Some(target) = self.analysis.module.check_target(span, kind)
        {
            self.reach_because(target, || cause.into());
        }
    }

    /// Whether an execution that meets this at the current node goes on.
    pub fn goes_on_after(&self, kind: Undefined) -> bool {
        !self.analysis.is_strict && self.analysis.module.sequel(self.point, kind) == Sequel::GoesOn
    }

    pub fn node_facts(&mut self) -> &mut NodeFacts {
        self.analysis.facts.nodes.entry(self.point).or_default()
    }
}

impl<'a> Analysis<'a> {
    pub(super) fn walk(&mut self, id: InstanceId) {
        const PATIENCE: usize = 6;
        self.pending.remove(&id);
        self.walks += 1;
        let instance = &mut self.instances[id];
        instance.is_stale = false;
        let Some(entry) = instance.entry.state.clone() else { return };
        instance.is_active = true;
        let function = instance.function;
        let effects = instance.effects.clone();
        let plan = self.plan(function);
        let (exit, effects) =
            Walker::new(self, id, &plan, effects).walk(Rc::unwrap_or_clone(entry));
        let slots = Slots { function: &self.module[function], variables: &plan.interface };
        let patience = PATIENCE + 2 * self.calls.calls_of(function).len();
        let instance = &mut self.instances[id];
        instance.is_active = false;
        let has_new_effects = effects != instance.effects;
        instance.effects = effects;
        if instance.parent.is_some() {
            instance.exit.state = exit.map(Rc::new);
            return;
        }
        let regions = &mut self.heap.regions;
        if exit
            .is_some_and(|exit| instance.exit.absorb(&exit, slots, &plan.stops, patience, regions))
            || has_new_effects
        {
            for caller in instance.callers.clone().iter() {
                self.mark_stale(caller);
            }
        }
    }
}
