//! Why a condition says too little to decide its target.

use super::reasons::MOST_REMARKS;
use super::{NecessaryCondition, Remark, Wording};
use crate::flowgraph::{Expr, Flowgraph, Instruction, Step, TargetId};

impl NecessaryCondition {
    /// The loops and variables that lost precision, and the constructs that are not modelled.
    pub fn doubts(&self, graph: &Flowgraph, target: TargetId) -> Vec<Remark> {
        let (program, wording) = (&graph.program, Wording::new(graph));
        let distances = program.distances(|step| step.target() == Some(target));
        let arrived = self.nodes(graph, &[target]);
        let mut doubts = Vec::new();
        for node in program.node_ids() {
            let (span, leads_there) = (program[node].span, distances[node.index()].is_some());
            let mut uses_floats = false;
            program[node].step.expressions().iter().for_each(|expr| {
                expr.visit(&mut |part| uses_floats |= matches!(part, Expr::Float(..)))
            });
            let what = match &program[node].step {
                Step::Escape(what) if arrived.contains(&node) => what,
                Step::Do(Instruction::Unmodelled { what, .. }, _) if leads_there => what,
                Step::Do(Instruction::Call { function, .. }, _) if leads_there => {
                    &*format!("what the call of `{}` does", program[*function].name)
                }
                _ if uses_floats && leads_there => "floating point",
                _ => continue,
            };
            let place = format!(" at {}", program.place(span));
            doubts.push(Remark {
                span,
                text: format!(
                    "{}{place} is not modelled in proofs",
                    what.trim_end_matches(&place).trim_end_matches(',')
                ),
            });
        }
        for crossing in self
            .crossings
            .iter()
            .filter(|crossing| distances[graph.loops[crossing.id].head.index()].is_some())
        {
            let lost = crossing
                .state
                .iter()
                .filter(|state| state.is_lost && wording.is_shown(state.variable));
            let (names, span) = (
                lost.map(|state| program[state.variable].name.as_str()).collect::<Vec<_>>(),
                graph.loops[crossing.id].span,
            );
            doubts.extend((!names.is_empty()).then(|| Remark {
                span,
                text: format!(
                    "the loop at {} has no closed form for {}",
                    program.place(span),
                    names.join(", ")
                ),
            }));
        }
        let mut seen = rustc_hash::FxHashSet::default();
        doubts.retain(|doubt| seen.insert(doubt.text.clone()));
        doubts.truncate(MOST_REMARKS);
        doubts
    }
}
