//! Spells out how an execution goes on after a hazard, for the engines that would end it there.

use super::editor::Editor;
use super::widening::{has_room_to_widen, may_fold, perhaps_fold};
use super::{
    Assumption, Compare, Emitter, Expr, Function, Hazard, Instruction, MemoryOp, Module, NodeId,
    OFFSET, Overflow, Point, Pointer, SENTINEL, Sequel, Step, Undefined,
};
use crate::memory::Effect;
use base::numbers::IntType;
use rustc_hash::{FxHashMap, FxHashSet};

/// What a compiler may make of a signed operation that overflows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Overflowing {
    /// What the machine computes.
    Wraps,
    /// What an optimiser reasons with.
    IsUnbounded,
}

impl Module {
    /// This program as the machine runs it past a bad shift or conversion, and past an overflow if
    /// `wraps`. Its nodes keep their numbers. `None` if that changes nothing.
    pub fn for_runs(&self, wraps: bool) -> Option<Self> {
        if self.assumes(Assumption::Defined) {
            return None;
        }
        let wraps = wraps && !self.ends_at_overflow();
        let goes_on = |kind| {
            matches!(kind, Undefined::Shift | Undefined::Conversion)
                || wraps && kind == Undefined::Overflow
        };
        let mut changed: Option<Self> = None;
        for function in self.function_ids().filter(|&id| self[id].called_from.is_none()) {
            for node in self[function].node_ids() {
                let step = &self[function][node].step;
                if !step.hazards().into_iter().any(goes_on) {
                    continue;
                }
                let function = &mut changed.get_or_insert_with(|| self.clone())[function];
                if matches!(step, &Step::Do(Instruction::Require(Expr::Const(0), kind), _) if goes_on(kind))
                {
                    function.drop_requirement(node);
                }
            }
            if let Some(changed) = &mut changed
                && wraps
            {
                let function = &mut changed[function];
                function.node_ids().for_each(|node| function.let_wrap(node));
            }
        }
        changed
    }

    /// Whether [`Self::relaxed`] can spell out what follows this hazard of the node.
    pub fn may_relax(&self, point: Point, kind: Undefined) -> bool {
        let step = &self[point.function][point.node].step;
        let is_requirement = matches!(step.instruction(), Some(Instruction::Require(..)));
        let is_access =
            matches!(kind, Undefined::Null | Undefined::Bounds) && !self.accessed(step).is_empty();
        let may_go_on = match kind {
            Undefined::Overflow => has_room_to_widen(step),
            _ => is_requirement || is_access,
        };
        self.sequel(point, kind) != Sequel::Obligation && may_go_on
    }

    /// This program with executions that go on after these hazards. An invalid access changes nothing,
    /// and reads any value. A run gets only past an overflow, and past an index that leaves its member.
    pub fn relaxed(&self, hazards: &FxHashSet<Hazard>, overflowing: Overflowing) -> Self {
        let mut module = self.clone();
        module.relaxed.extend(hazards);
        for id in self.function_ids() {
            let is_relaxed = |node, kind| {
                let point = Point { function: id, node };
                hazards.contains(&self.hazard_at(point, kind)) && self.may_relax(point, kind)
            };
            let having = |kind| {
                let has = |&node: &NodeId| {
                    self[id][node].step.hazards().contains(&kind) && is_relaxed(node, kind)
                };
                self[id].node_ids().filter(has).collect::<Vec<_>>()
            };
            let folded = module[id].let_overflow(&having(Undefined::Overflow), overflowing);
            let others = Undefined::ALL.into_iter().filter(|&kind| kind != Undefined::Overflow);
            let guarded: FxHashSet<_> = others.flat_map(having).collect();
            let mut nodes = Vec::from_iter(guarded.iter().copied());
            nodes.extend(folded.keys());
            nodes.sort_unstable();
            nodes.dedup();
            let leaves_member = |&node: &NodeId| {
                matches!(
                    self[id][node].step,
                    Step::Do(Instruction::Require(_, Undefined::Bounds), _)
                )
            };
            if guarded.iter().any(leaves_member) {
                module[id].forget_members();
            }
            module[id].edit(&nodes, |out, node, mut step| {
                if let Some(exact) = folded.get(&node) {
                    perhaps_fold(out, &mut step, exact);
                }
                let what = format!(
                    "what follows undefined behaviour at {}",
                    self.place(self.span_of(Point { function: id, node }))
                );
                match step {
                    step if !guarded.contains(&node) => out.finish(step),
                    Step::Do(Instruction::Require(_, Undefined::Bounds), next) => out.goto(next),
                    Step::Do(Instruction::Require(holds, _), next) => {
                        let after = out.when(holds.negated());
                        out.unmodelled(Vec::new(), &what);
                        out.enter(after);
                        out.goto(next);
                    }
                    step => {
                        let kinds =
                            [Undefined::Null, Undefined::Bounds].map(|it| is_relaxed(node, it));
                        self.guard_access(out, step, kinds, &what);
                    }
                }
            });
        }
        module.verify().expect("going on after hazards keeps the module's rules");
        module
    }

    /// The runs of bytes that a step reads or writes. What it writes comes first.
    fn accessed(&self, step: &Step) -> Vec<(Pointer, Expr)> {
        match step.instruction() {
            Some(Instruction::Copy(copy)) => {
                vec![(copy.to.clone(), copy.bytes.clone()), (copy.from.clone(), copy.bytes.clone())]
            }
            Some(Instruction::Fill(fill)) => vec![(fill.to.clone(), fill.bytes.clone())],
            Some(Instruction::Memory(operation)) => match &**operation {
                MemoryOp::Load(_, access) | MemoryOp::Store { access, .. } => {
                    let bytes = access.cell.bytes(self.interface.pointer_bytes);
                    vec![(access.pointer.clone(), Expr::Const(bytes.into()))]
                }
                MemoryOp::Touch(touch) => vec![(touch.start.clone(), touch.reach.most_bytes())],
                _ => Vec::new(),
            },
            _ => Vec::new(),
        }
    }

    /// Leads around the access where it is through null, or out of bounds, as far as those are relaxed.
    fn guard_access(&self, out: &mut Editor, step: Step, [null, bounds]: [bool; 2], what: &str) {
        let runs = self.accessed(&step);
        let Step::Do(instruction, next) = step else { return out.finish(step) };
        let invalid = out.node();
        let leave_if = |out: &mut Editor, condition: Expr| {
            let valid = out.node();
            out.branch(condition, invalid, valid);
            out.move_to(valid);
        };
        for (Pointer { object, offset }, bytes) in runs.iter().cloned() {
            if null {
                leave_if(out, object.clone().is(Compare::Equal, 0));
            }
            if bounds {
                leave_if(out, object.clone().is(Compare::Equal, SENTINEL));
                let is_no_object = out.when(Expr::Const(0).is(Compare::Less, object.clone()));
                let size = out.variable("size", OFFSET);
                out.memory(MemoryOp::SizeOf(size, object));
                leave_if(out, offset.clone().is(Compare::Less, 0));
                let end = Expr::arith(
                    super::Arith::Add,
                    IntType::signed(128),
                    Overflow::Impossible,
                    offset,
                    bytes,
                );
                leave_if(out, Expr::compare(Compare::Less, IntType::signed(128), size.into(), end));
                out.enter(is_no_object);
            }
        }
        let results = instruction.operands().written.into_iter().copied().collect();
        let writes_a_part = matches!(instruction, Instruction::Copy(_) | Instruction::Fill(_));
        out.finish(Step::Do(instruction, next));
        out.move_to(invalid);
        out.unmodelled(results, what);
        if writes_a_part {
            out.memory(MemoryOp::Effect(Effect::Write, runs[0].0.object.clone(), what.into()));
        }
        out.goto(next);
    }
}

impl Function {
    /// Gives the steps that now wrap, as they were, where a compiler may fold them instead.
    fn let_overflow(
        &mut self,
        nodes: &[NodeId],
        overflowing: Overflowing,
    ) -> FxHashMap<NodeId, Step> {
        let mut computing = nodes.to_vec();
        for &node in nodes {
            if let Step::Do(Instruction::Require(_, Undefined::Overflow), next) = self[node].step {
                self.drop_requirement(node);
                computing.push(next);
            }
        }
        let mut folded = FxHashMap::default();
        match overflowing {
            Overflowing::Wraps => {
                for node in computing {
                    if may_fold(&self[node].step) {
                        folded.insert(node, self[node].step.clone());
                    }
                    self.let_wrap(node);
                }
            }
            Overflowing::IsUnbounded if nodes.is_empty() => {}
            Overflowing::IsUnbounded => self.widen(),
        }
        folded
    }

    /// The operation that a failed test of overflow stood before may overflow again.
    fn drop_requirement(&mut self, node: NodeId) {
        let Step::Do(Instruction::Require(_, kind), next) = self[node].step else { return };
        self[node].step = Step::Do(Instruction::Skip, next);
        if kind == Undefined::Overflow
            && let Step::Do(Instruction::Assign(_, Expr::Arith(op, ty, overflow, _)), _) =
                &mut self[next].step
            && op.may_overflow()
            && ty.signed
            && *overflow == Overflow::Impossible
        {
            *overflow = Overflow::Undefined;
        }
    }

    fn let_wrap(&mut self, node: NodeId) {
        for expression in self[node].step.expressions_mut() {
            expression.visit_mut(&mut |part| {
                if let Expr::Arith(_, _, overflow @ Overflow::Undefined, _) = part {
                    *overflow = Overflow::Wraps;
                }
            });
        }
    }

    /// No access is known any more to stay within its array member.
    fn forget_members(&mut self) {
        for node in &mut self.nodes {
            if let Step::Do(Instruction::Memory(operation), _) = &mut node.step
                && let MemoryOp::Load(_, access) | MemoryOp::Store { access, .. } = &mut **operation
            {
                access.within = None;
            }
        }
    }
}
