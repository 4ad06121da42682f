//! Why a condition says too little to decide its target.

use super::reasons::MOST_REMARKS;
use super::{NecessaryCondition, Remark, Wording};
use crate::flowgraph::{Expr, FloatOp, Flowgraph, Instruction, Liveness, Step, TargetId};
use crate::summary::Crossing;
use module::{Cause, Construct, Span};

/// What a condition does not know, of all that its target depends on.
#[derive(Clone, Debug, Default)]
pub struct Doubts {
    /// The constructs that no proof gets past.
    pub blocking: Vec<Gap>,
    /// The values that proofs take as arbitrary.
    pub unmodelled: Vec<Gap>,
    /// The loops that lost a variable.
    pub loops: Vec<Remark>,
    /// The recursive calls, which have no summaries.
    pub calls: Vec<Remark>,
}

/// A place that proofs do not model.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Gap {
    pub span: Span,
    pub cause: Cause,
}

impl Gap {
    pub fn remark(&self) -> Remark {
        Remark { span: self.span, text: format!("{} is not modelled in proofs", self.cause) }
    }
}

impl Doubts {
    /// The first few, the gravest first.
    pub fn remarks(&self) -> Vec<Remark> {
        let mut remarks: Vec<Remark> = Vec::new();
        let gaps = self.blocking.iter().chain(&self.unmodelled).map(Gap::remark);
        for remark in gaps.chain(self.calls.iter().chain(&self.loops).cloned()) {
            if remarks.len() < MOST_REMARKS && remarks.iter().all(|it| it.text != remark.text) {
                remarks.push(remark);
            }
        }
        remarks
    }
}

impl NecessaryCondition {
    /// `is_exact` tells which operations on floats some prover knows.
    pub fn doubts(
        &self,
        graph: &Flowgraph,
        target: TargetId,
        is_exact: fn(FloatOp) -> bool,
    ) -> Doubts {
        let program = &graph.program;
        let slice = Liveness::sliced(program, &[target]);
        let arrived = self.nodes(graph, &[target]);
        let mut doubts = Doubts::default();
        for node in program.node_ids() {
            let span = program.seen(program[node].span);
            let unmodelled =
                |what: &Cause| Gap { span, cause: what.clone().at(program.place(span)) };
            match &program[node].step {
                Step::Escape(what) if arrived.contains(&node) => {
                    doubts.blocking.push(unmodelled(what))
                }
                _ if !slice.is_relevant(node) => {}
                Step::Do(Instruction::Unmodelled { what, writes, .. }, next) => {
                    if program[*next].step.target() == Some(target) && writes.is_empty() {
                        doubts.blocking.push(unmodelled(what));
                    } else if writes.iter().any(|&variable| slice.has(*next, variable)) {
                        doubts.unmodelled.push(unmodelled(what));
                    }
                }
                Step::Do(Instruction::Call { function, .. }, _) => {
                    let name = &program[*function].name;
                    let text =
                        format!("the call of `{name}` at {} has no summary", program.place(span));
                    doubts.calls.push(Remark { span, text });
                }
                Step::Do(instruction, next) if !slice.needs(program, instruction, *next) => {}
                step => doubts
                    .unmodelled
                    .extend(inexact_float(step, is_exact).map(|it| unmodelled(&it))),
            }
        }
        let wording = Wording::new(graph);
        for crossing in &self.crossings {
            if slice.is_relevant(graph.loops[crossing.id].head) {
                doubts.loops.extend(lost_variables(graph, &wording, &slice, crossing));
            }
        }
        doubts
    }
}

fn inexact_float(step: &Step, is_exact: fn(FloatOp) -> bool) -> Option<Cause> {
    let mut found = None;
    for expr in step.expressions() {
        expr.visit(&mut |part| match part {
            Expr::Float(op, _) if is_exact(*op) => {}
            Expr::Float(FloatOp::Math(_, function), _) => {
                found = Some(Cause::from(Construct::LibraryFunction(function.name().into())));
            }
            Expr::Float(..) => found = Some("the value of a decimal number".into()),
            _ => {}
        });
    }
    found
}

fn lost_variables(
    graph: &Flowgraph,
    wording: &Wording,
    slice: &Liveness,
    crossing: &Crossing,
) -> Option<Remark> {
    let program = &graph.program;
    let this = &graph.loops[crossing.id];
    let mut names = Vec::new();
    for state in crossing.state.iter().filter(|state| state.is_lost) {
        let variable = &program[state.variable];
        let is_users = !program.is_in_library(this.span) || variable.array.is_some();
        if is_users && wording.is_shown(state.variable) && slice.has(this.head, state.variable) {
            names.push(variable.name.as_str());
        }
    }
    let name = program.loop_name(this.span);
    (!names.is_empty()).then(|| Remark {
        span: program.seen(this.span),
        text: format!("{name} has no closed form for {}", names.join(", ")),
    })
}
