//! Finds the one thing that keeps an open target open, so that the report can say what to do about it.
//!
//! A construct that no proof gets past comes first. Time is to blame only while a prover is still at
//! work on the target: the searches never end, whether or not there is an input.

use super::context::Context;
use super::engine::Engine;
use super::knowledge::Knowledge;
use super::shape::Shape;
use super::sheet::Sheet;
use super::verdict::Obstacle;
use crate::hindrances::function_around;
use module::{Construct, Instruction, Module, Point, Step, TargetId, TargetKind};
use paths::condition::{Doubts, Gap};
use ranges::Scope;
use rustc_hash::FxHashSet;
use search::Covered;

pub struct Obstacles<'a> {
    context: &'a Context,
    sheet: &'a Sheet,
    /// For each target, a construct of the module that keeps proofs from it.
    blocking: Vec<Option<Point>>,
    /// The functions that some run has entered, if runs kept a record.
    entered: Option<FxHashSet<&'a str>>,
}

impl<'a> Obstacles<'a> {
    pub fn new(context: &'a Context, sheet: &'a Sheet, covered: &Covered) -> Self {
        Self {
            context,
            sheet,
            blocking: blocking_constructs(&context.module, &sheet.known),
            entered: entered_functions(context, covered),
        }
    }

    pub fn before(&self, target: TargetId, doubts: &Doubts, is_out_of_time: bool) -> Obstacle {
        let module = &self.context.module;
        let in_module = self.blocking[target.index()].and_then(|point| construct_at(module, point));
        let is_library = !self.context.has_few_targets();
        // What only the whole flowgraph lacks does not stop the provers of single functions.
        if in_module.is_none() && is_out_of_time && is_library && self.is_queued(target) {
            return Obstacle::Time;
        }
        if let Some(construct) = cause_of_block(doubts).cloned().or(in_module) {
            return self.unmodelled(construct);
        }
        if is_out_of_time && self.is_being_proved(target) && doubts.unmodelled.is_empty() {
            return Obstacle::Time;
        }
        if let Some(construct) = first_to_mend(&doubts.unmodelled) {
            return self.unmodelled(construct.clone());
        }
        let function = module[target].function.as_str();
        if self.entered.as_ref().is_some_and(|entered| !entered.contains(function)) {
            return Obstacle::Unvisited;
        }
        match doubts.loops.last().or(doubts.calls.first()) {
            Some(repetition) => Obstacle::Repetition(repetition.clone()),
            None => Obstacle::Unproved,
        }
    }

    /// Whether the target needs an input rather than a proof: it is a branch, or no run enters its function.
    pub fn is_beyond_runs(&self, target: TargetId) -> bool {
        let target = &self.context.module[target];
        let is_unvisited =
            self.entered.as_ref().is_some_and(|it| !it.contains(target.function.as_str()));
        is_unvisited || target.kind == TargetKind::Branch
    }

    fn unmodelled(&self, construct: Gap) -> Obstacle {
        let function = function_around(&self.context.module, construct.span);
        Obstacle::Unmodelled { construct, function }
    }

    fn is_being_proved(&self, target: TargetId) -> bool {
        use Engine::{Conditions, Flowgraph, Invariants, Ranges};
        let known = &self.sheet.known;
        // Unrolling never gives up. It is likely to end only where the shape speaks for it.
        let is_of_bits = known.shape.is_some_and(|shape| shape != Shape::Other);
        let provers = [Flowgraph, Conditions, Invariants, Ranges];
        let is_pending = provers.into_iter().any(|engine| self.sheet.is_at_work(engine));
        !self.context.is_auto() || is_of_bits || is_pending || self.is_queued(target)
    }

    fn is_queued(&self, target: TargetId) -> bool {
        self.sheet.is_at_work(Engine::Functions) && !self.sheet.given_up.contains(&target)
    }
}

/// A handler that is not named also counts among the earlier calls, but naming it is what helps.
fn first_to_mend(constructs: &[Gap]) -> Option<&Gap> {
    let handler =
        constructs.iter().find(|it| matches!(it.cause.construct(), Some(Construct::Interrupt(_))));
    handler.or(constructs.first())
}

/// An access through a pointer that is not modelled blocks proofs, but its source is what to mend.
fn cause_of_block(doubts: &Doubts) -> Option<&Gap> {
    let block = first_to_mend(&doubts.blocking)?;
    if block.cause.construct() == Some(&Construct::UnknownPointer) {
        let source = doubts
            .unmodelled
            .iter()
            .find(|it| matches!(it.cause.construct(), Some(Construct::ForeignPointer(_))));
        return source.or(Some(block));
    }
    Some(block)
}

fn blocking_constructs(module: &Module, known: &Knowledge) -> Vec<Option<Point>> {
    let facts = known.facts.as_deref();
    let mut escapes = Vec::new();
    let mut doubted = Vec::new();
    for function in module.function_ids() {
        let is_for_proofs = module[function].nodes_for_proofs();
        for node in module[function].node_ids().filter(|node| is_for_proofs[node.index()]) {
            let point = Point { function, node };
            if facts.is_some_and(|facts| !facts.is_passed(point)) {
                continue;
            }
            match &module[function][node].step {
                Step::Escape(escape) if escape.is_pervasive => escapes.insert(0, point),
                Step::Escape(_) => escapes.push(point),
                Step::Do(Instruction::Foreign(call), _) => {
                    doubted.extend(call.target.map(|target| (target, point)));
                }
                Step::Do(Instruction::Unmodelled { essential: true, .. }, next) => {
                    if let Step::Do(Instruction::Target(target), _) = module[function][*next].step {
                        doubted.push((target, point));
                    }
                }
                _ => {}
            }
        }
    }
    // Where the abstract interpreter has followed the whole program, no escape is on the way.
    let has_failed =
        known.ended.contains(&Engine::Ranges) && facts.is_none_or(|it| it.scope == Scope::Alone);
    let first_escape = escapes.first().copied().filter(|_| has_failed);
    let mut blocking = vec![first_escape; module.targets.len()];
    for point in escapes {
        doubted.extend(module.targets_at(point).into_iter().map(|target| (target, point)));
    }
    for (target, point) in doubted.into_iter().rev() {
        blocking[target.index()] = Some(point);
    }
    blocking
}

/// The obstacle that a node is, if it is code that the module does not show.
pub fn unmodelled_at(module: &Module, point: Point) -> Option<Obstacle> {
    let construct = construct_at(module, point).filter(|_| module.step(point).is_escape())?;
    let function = function_around(module, construct.span);
    Some(Obstacle::Unmodelled { construct, function })
}

fn construct_at(module: &Module, point: Point) -> Option<Gap> {
    let what = module.step(point).cause()?;
    Some(Gap { span: module.span_of(point), cause: what.clone() })
}

fn entered_functions<'a>(context: &'a Context, covered: &Covered) -> Option<FxHashSet<&'a str>> {
    let module = &context.module;
    let entered =
        covered.entered(module).into_iter().map(|function| module[function].name.as_str());
    let entered = entered.chain([module.interface.entry.as_str()]);
    context.has_chosen(Engine::Mutation).then(|| entered.collect())
}
