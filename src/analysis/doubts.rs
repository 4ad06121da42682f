//! Says why the open targets are open. That is done once, at the end, and takes no time from the engines.

use super::context::Context;
use super::shares::FOR_DOUBTS;
use super::{Remark, Verdict};
use crate::condition::{NecessaryCondition, Wording};
use crate::flowgraph::Flowgraph;
use crate::limits::{Budget, within};
use crate::module::{Module, Step, TargetId};

/// Only so many get their necessary conditions, since no reader takes in more.
const MOST_EXPLAINED: usize = 24;
const MOST_LINES: usize = 40;

struct Explained {
    target: TargetId,
    causes: Vec<Remark>,
    condition: Vec<String>,
}

pub fn explain_doubts(context: &Context, verdicts: &mut [Verdict]) {
    let module = &context.module;
    let is_open = |target: &TargetId| matches!(verdicts[target.index()], Verdict::Unknown(_));
    let open: Vec<_> = module.target_ids().filter(is_open).collect();
    if open.is_empty() {
        return;
    }
    for Explained { target, causes, condition } in
        from_condition(context, &open).unwrap_or_default()
    {
        if let Verdict::Unknown(doubt) = &mut verdicts[target.index()] {
            doubt.causes = causes;
            doubt.condition = condition;
        }
    }
    let pervasive = context
        .facts
        .get()
        .filter(|facts| facts.is_none())
        .and_then(|_| pervasive_construct(module));
    for target in open {
        let Verdict::Unknown(doubt) = &mut verdicts[target.index()] else { continue };
        if !doubt.causes.is_empty() {
            continue;
        } else if let Some((span, text)) =
            context.known_facts().and_then(|facts| facts.causes.get(&target))
        {
            doubt.causes.push(Remark { span: *span, text: text.to_string() });
        }
        doubt.causes.extend(pervasive.clone());
    }
}

fn pervasive_construct(module: &Module) -> Option<Remark> {
    module.functions.iter().flat_map(|function| &function.nodes).find_map(|node| match &node.step {
        Step::Escape(escape) if escape.is_pervasive => Some(Remark {
            span: node.span,
            text: format!("{} is not modelled in proofs", escape.what),
        }),
        _ => None,
    })
}

fn from_condition(context: &Context, open: &[TargetId]) -> Option<Vec<Explained>> {
    let (graph, condition) = (context.graph()?.clone(), context.condition.get()?.clone());
    let open: Vec<_> = open.iter().copied().take(MOST_EXPLAINED).collect();
    let budget = Budget::new(FOR_DOUBTS / 2);
    within(&Budget::new(FOR_DOUBTS), move || {
        let in_time = open.into_iter().take_while(|_| !budget.is_spent());
        in_time.map(|target| explained(&graph, &condition, target)).collect()
    })
}

fn explained(graph: &Flowgraph, condition: &NecessaryCondition, target: TargetId) -> Explained {
    let query = condition.query(&condition.nodes(graph, &[target]), false);
    let mut lines = Wording::new(graph).lines(&query.formulas);
    lines.drain(..lines.len().saturating_sub(MOST_LINES));
    Explained { target, causes: condition.doubts(graph, target), condition: lines }
}
