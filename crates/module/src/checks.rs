//! Makes targets of hazards. An access is checked by each engine itself. A requirement and a signed
//! operation become a test whose failing side is the target, which shows a run how near it came.

use super::editor::Editor;
use super::{
    Arith, Emitter, Expr, Hazard, Instruction, Module, NodeId, Overflow, Point, Step, Target,
    TargetId, TargetKind, Undefined,
};
use base::numbers::IntType;
use rustc_hash::FxHashMap;

/// The targets that one node is to test for.
#[derive(Clone, Copy)]
struct Tests {
    overflow: Option<TargetId>,
    requirement: Option<TargetId>,
}

impl Module {
    /// Writes the tests for the targets from `first` on.
    pub fn spell_checks(&mut self, first: TargetId) {
        if self.check_targets.is_empty() {
            return;
        }
        for function in self.function_ids() {
            let mut tests = FxHashMap::default();
            let mut nodes = Vec::new();
            for node in self[function].node_ids() {
                let own = self.tests_at(Point { function, node }, first);
                if own.overflow.or(own.requirement).is_some() {
                    tests.insert(node, own);
                    nodes.push(node);
                }
            }
            self[function].edit(&nodes, |out, node, step| spell(out, step, tests[&node]));
        }
    }

    fn tests_at(&self, point: Point, first: TargetId) -> Tests {
        let step = &self[point.function][point.node].step;
        let target = |kind| self.check_target(self.span_of(point), kind).filter(|&it| it >= first);
        let requirement = match step.instruction() {
            Some(&Instruction::Require(_, kind)) => target(kind),
            _ => None,
        };
        let may_overflow = step.expressions().into_iter().any(Expr::may_overflow);
        Tests {
            overflow: if may_overflow { target(Undefined::Overflow) } else { None },
            requirement,
        }
    }

    /// This program with the hazards as its last targets, in their order. Of its own targets only the
    /// checks stay. The tests that lead to `unreachable` are dropped, which frees the slices of what they read.
    pub fn with_obligations(&self, hazards: &[Hazard], unreachable: &[TargetId]) -> Self {
        let mut module = self.clone();
        let first = TargetId::new(module.targets.len());
        for &hazard in hazards {
            module.check_targets.insert(hazard, TargetId::new(module.targets.len()));
            module.targets.push(Target {
                span: hazard.span,
                function: String::new(),
                description: hazard.kind.description().into(),
                kind: TargetKind::Undefined(hazard.kind),
            });
        }
        module.spell_checks(first);
        let is_check = |target: &Target| matches!(target.kind, TargetKind::Undefined(_));
        let is_kept: Vec<_> = module.targets.iter().map(is_check).collect();
        let mut is_bypassed = vec![false; is_kept.len()];
        for target in unreachable {
            is_bypassed[target.index()] = !is_kept[target.index()];
        }
        module.bypass_tests(&is_bypassed);
        module.keep_targets(&is_kept);
        module.verify().expect("spelling out obligations keeps the module's rules");
        module
    }

    fn bypass_tests(&mut self, is_bypassed: &[bool]) {
        for function in &mut self.functions {
            let leads_there = |side: NodeId| matches!(function[side].step, Step::Do(Instruction::Target(it), _) if is_bypassed[it.index()]);
            let mut ways = FxHashMap::default();
            for node in function.node_ids() {
                let Step::Branch(ref test, then, otherwise) = function[node].step else { continue };
                if !test.may_overflow() && (leads_there(then) || leads_there(otherwise)) {
                    ways.insert(node, if leads_there(then) { otherwise } else { then });
                }
            }
            let nodes: Vec<_> =
                function.node_ids().filter(|node| ways.contains_key(node)).collect();
            function.edit(&nodes, |out, node, _| out.goto(ways[&node]));
        }
    }
}

fn spell(out: &mut Editor, mut step: Step, tests: Tests) {
    if let Some(target) = tests.overflow {
        if let Step::Do(Instruction::Assign(_, value), _) = &mut step {
            test_overflows(out, value, target);
        } else {
            for expression in step.expressions_mut() {
                hoist_overflows(out, expression, target);
            }
        }
    }
    match (step, tests.requirement) {
        (Step::Do(Instruction::Require(holds, kind), next), Some(target)) => {
            test(out, holds, kind, target);
            out.goto(next);
        }
        (step, _) => out.finish(step),
    }
}

/// Each bound gets a test of its own.
fn test(out: &mut Editor, holds: Expr, kind: Undefined, target: TargetId) {
    if let Expr::Arith(Arith::And, IntType::BOOL, _, both) = holds {
        for part in *both {
            test(out, part, kind, target);
        }
    } else if holds == Expr::Const(0) {
        out.emit(Instruction::Target(target));
        out.emit(Instruction::Require(holds, kind));
    } else if holds.constant().is_none() {
        let after = out.when(holds.negated());
        out.emit(Instruction::Target(target));
        out.emit(Instruction::Require(Expr::Const(0), kind));
        out.enter(after);
    }
}

/// Tests the outermost operation last, so that the node which computes it follows its test at once.
fn test_overflows(out: &mut Editor, expression: &mut Expr, target: TargetId) {
    for operand in expression.operands_mut() {
        hoist_overflows(out, operand, target);
    }
    if let Expr::Arith(op, ty, overflow @ Overflow::Undefined, operands) = expression {
        for operand in operands.iter_mut().filter(|it| !it.operands().is_empty()) {
            *operand = out.held(operand.clone(), *ty);
        }
        let overflows = Expr::Arith(*op, *ty, Overflow::Tested, operands.clone());
        test(out, overflows.negated(), Undefined::Overflow, target);
        *overflow = Overflow::Impossible;
    }
}

/// The same, and an operation that is tested is computed at once.
fn hoist_overflows(out: &mut Editor, expression: &mut Expr, target: TargetId) {
    let tested = match *expression {
        Expr::Arith(_, ty, Overflow::Undefined, _) => Some(ty),
        _ => None,
    };
    test_overflows(out, expression, target);
    if let Some(ty) = tested {
        *expression = out.held(expression.clone(), ty);
    }
}
