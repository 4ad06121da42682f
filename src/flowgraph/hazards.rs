//! The places where an execution may end in undefined behaviour before it comes to a target. A proof
//! covers only the executions that pass them all.

use super::{
    Expr, Instruction, Liveness, NodeId, Overflow, Program, Span, Step, Target, TargetId,
    TargetKind, Undefined,
};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::{BTreeMap, VecDeque};

/// Which targets may follow each place of the source. It is worked out before the flowgraph is
/// simplified, since that removes targets on the assumption that all before them is defined.
#[derive(Default)]
pub struct Precedence(FxHashMap<Span, TargetSet>);

/// A bit for each target. Where there are many, they share bits.
type TargetSet = u64;

/// One kind of undefined behaviour at one place, in all the copies of its code.
#[derive(Clone, Debug)]
pub struct Hazard {
    pub span: Span,
    pub kind: Undefined,
    nodes: Vec<NodeId>,
    /// Whether it is an overflow that a machine would wrap around, and not trap on.
    pub wraps: bool,
}

fn bit(target: TargetId) -> TargetSet {
    1 << (target.index() % TargetSet::BITS as usize)
}

fn kinds_at(step: &Step) -> impl Iterator<Item = Undefined> + use<> {
    let required = match step {
        Step::Do(Instruction::Require(_, kind), _) => Some(*kind),
        _ => None,
    };
    let may_overflow = step.expressions().iter().any(|expr| expr.may_overflow());
    required.into_iter().chain(may_overflow.then_some(Undefined::Overflow))
}

impl Precedence {
    pub fn of(program: &Program) -> Self {
        let before = program.predecessors_across_calls();
        let mut following = vec![0; program.nodes.len()];
        let mut pending = VecDeque::new();
        for node in program.node_ids() {
            if let Some(target) = program[node].step.target() {
                following[node.index()] = bit(target);
                pending.push_back(node);
            }
        }
        while let Some(node) = pending.pop_front() {
            let targets = following[node.index()];
            for &earlier in &before[node.index()] {
                if targets & !following[earlier.index()] != 0 {
                    following[earlier.index()] |= targets;
                    pending.push_back(earlier);
                }
            }
        }
        let mut places = FxHashMap::default();
        for (node, targets) in program.nodes.iter().zip(following) {
            if targets != 0 && kinds_at(&node.step).next().is_some() {
                *places.entry(node.span).or_default() |= targets;
            }
        }
        Self(places)
    }

    pub fn may_precede(&self, hazard: &Hazard, target: TargetId) -> bool {
        self.0.get(&hazard.span).is_some_and(|targets| targets & bit(target) != 0)
    }

    /// The hazards that may precede one of `targets`, in the order of the source. What is checked is
    /// a target itself, and no hazard.
    pub fn hazards(&self, program: &Program, targets: &[TargetId]) -> Vec<Hazard> {
        let wanted = targets.iter().fold(0, |set, &target| set | bit(target));
        let mut checked = FxHashSet::default();
        for node in &program.nodes {
            if let Step::Do(Instruction::Target(target), next) = node.step
                && matches!(program[target].kind, TargetKind::Undefined(_))
                && let Step::Do(Instruction::Require(Expr::Const(0), _), _) = program[next].step
            {
                checked.insert(next);
            }
        }
        let mut found = BTreeMap::<_, Vec<_>>::new();
        for node in program.node_ids().filter(|node| !checked.contains(node)) {
            let span = program[node].span;
            let is_wanted = self.0.get(&span).is_some_and(|targets| targets & wanted != 0);
            // The library's models do not overflow, and what they require stands at their calls.
            if is_wanted && !program[span.file].model {
                for kind in kinds_at(&program[node].step) {
                    found.entry((span, kind)).or_default().push(node);
                }
            }
        }
        let is_required = |node: &NodeId, kind| matches!(program[*node].step, Step::Do(Instruction::Require(_, own), _) if own == kind);
        let hazard = |((span, kind), nodes): (_, Vec<_>)| {
            let wraps = !nodes.iter().any(|node| is_required(node, kind));
            Hazard { span, kind, nodes, wraps }
        };
        found.into_iter().map(hazard).collect()
    }
}

/// The program with `hazards` as its targets, in their order. `proved` are its own targets, which
/// no execution reaches: so no escape leads to one, and an overflow matters only if they depend on its result.
pub fn with_hazards_as_targets(
    original: &Program,
    hazards: &[Hazard],
    proved: &[TargetId],
) -> Program {
    let slice = Liveness::sliced(original, proved);
    let mut program = original.clone();
    for id in original.node_ids() {
        if let Some(next) = way_past(original, id, proved) {
            program[id].step = Step::Do(Instruction::Skip, next);
        }
    }
    for node in &mut program.nodes {
        match node.step {
            Step::Do(Instruction::Target(_), next) => node.step = Step::Do(Instruction::Skip, next),
            Step::Escape(_) => node.step = Step::Halt,
            Step::Do(..) | Step::Branch(..) | Step::Return(_) | Step::Halt => {}
        }
    }
    program.targets.clear();
    program.follows_escape = vec![false; hazards.len()];
    for hazard in hazards {
        let target = TargetId::new(program.targets.len());
        program.targets.push(Target {
            span: hazard.span,
            function: String::new(),
            description: hazard.kind.description().into(),
            kind: TargetKind::Undefined(hazard.kind),
        });
        for &node in &hazard.nodes {
            for fails in failures(original, &slice, node, hazard.kind).into_iter().rev() {
                test_before(&mut program, node, fails, target);
            }
        }
    }
    program
}

/// Where a test goes on, if its other side is a proved target. Without that test, what it reads is
/// sliced away: often all the cells of an array, of which only the length matters.
fn way_past(program: &Program, node: NodeId, proved: &[TargetId]) -> Option<NodeId> {
    let Step::Branch(_, then, otherwise) = program[node].step else { return None };
    let is_proved =
        |side: NodeId| program[side].step.target().is_some_and(|it| proved.contains(&it));
    if is_proved(then) { Some(otherwise) } else { is_proved(otherwise).then_some(then) }
}

/// The program with signed arithmetic that wraps around.
pub fn with_wrapping(original: &Program) -> Program {
    let mut program = original.clone();
    for node in &mut program.nodes {
        for expr in node.step.expressions_mut() {
            make_wrap(expr);
        }
    }
    program
}

fn make_wrap(expr: &mut Expr) {
    let operands: &mut [Expr] = match expr {
        Expr::Const(_) | Expr::Var(_) => &mut [],
        Expr::Arith(_, _, overflow, operands) => {
            if *overflow == Overflow::Undefined {
                *overflow = Overflow::Wraps;
            }
            &mut operands[..]
        }
        Expr::Compare(_, _, operands) => &mut operands[..],
        Expr::Cast(_, operand) => std::slice::from_mut(operand),
        Expr::Float(_, operands) => operands,
    };
    for operand in operands {
        make_wrap(operand);
    }
}

/// The conditions under which the node meets this kind of undefined behaviour, in their order.
fn failures(program: &Program, slice: &Liveness, node: NodeId, kind: Undefined) -> Vec<Expr> {
    let step = &program[node].step;
    let mut failures = Vec::new();
    let is_needed = match step {
        Step::Do(instruction, next) => slice.needs(program, instruction, *next),
        _ => true,
    };
    if kind == Undefined::Overflow && is_needed && slice.is_relevant(node) {
        for expr in step.expressions() {
            add_overflows(expr, &mut failures);
        }
    }
    if let Step::Do(Instruction::Require(holds, required), _) = step
        && *required == kind
    {
        failures.push(holds.clone().negated());
    }
    failures
}

fn add_overflows(expr: &Expr, overflows: &mut Vec<Expr>) {
    for operand in expr.operands().iter() {
        add_overflows(operand, overflows);
    }
    if let Expr::Arith(op, ty, Overflow::Undefined, operands) = expr {
        let [a, b] = (**operands).clone();
        overflows.push(Expr::arith(*op, *ty, Overflow::Tested, a, b));
    }
}

fn test_before(program: &mut Program, node: NodeId, fails: Expr, target: TargetId) {
    let step = program[node].step.clone();
    let span = program[node].span;
    let passed = program.add_node(step, span);
    let end = program.add_node(Step::Halt, span);
    let failed = program.add_node(Step::Do(Instruction::Target(target), end), span);
    program[node].step = Step::Branch(fails, failed, passed);
}
