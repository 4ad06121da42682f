//! Builds the flowgraph of the whole program, where that can serve.

use crate::context::{Context, SMALL_MODULE, Subject};
use crate::desk::Desk;
use crate::engine::{Engine, Need};
use crate::knowledge::Post;
use crate::proofs;
use crate::shape::Shape;
use base::jobs::Time;
use paths::flowgraph::Flowgraph;
use std::sync::Arc;

/// Past this, no flowgraph of the whole could be searched, even for one target.
const LARGE_MODULE: usize = 150_000;

pub fn build(desk: &Desk) {
    let context = &desk.context;
    if !is_wanted(context) {
        return;
    }
    let built = Flowgraph::of_whole(&context.module, context.settings.copy_budget, &desk.budget());
    let Ok(graph) = built.map(Arc::new) else {
        return tracing::debug!("the program is too large for one flowgraph");
    };
    // A parser tests as much as a state machine does, but runs serve it best.
    let shape = if context.is_parser() { Shape::Other } else { Shape::of(&graph) };
    desk.prove(proofs::by_flowgraph(&graph));
    desk.post(Post::Graph(graph, shape));
    while is_early(desk) && desk.await_post(Time::END) {}
    desk.start_engines(Need::Flowgraph);
}

fn is_wanted(context: &Context) -> bool {
    // One input answers such a question, however many places of arithmetic could give it.
    let checks_memory = context.module.checks.iter().any(|kind| kind.is_memory_error());
    let is_one_question = context.settings.is_one_question && context.subject == Subject::Targets;
    let is_narrow = context.has_few_targets() || is_one_question && !checks_memory;
    let most = if is_narrow { LARGE_MODULE } else { SMALL_MODULE };
    !context.is_auto() || context.size <= most
}

/// No search should be credited with what a seed reaches. And of many targets, the facts leave few.
fn is_early(desk: &Desk) -> bool {
    let (context, known) = (&desk.context, desk.known());
    let is_at_work = |engine| context.has_chosen(engine) && !known.ended.contains(&engine);
    let awaits_seeds = context.has_seeds && !known.are_seeds_run && is_at_work(Engine::Mutation);
    awaits_seeds
        || !context.has_few_targets() && known.facts.is_none() && is_at_work(Engine::Ranges)
}
