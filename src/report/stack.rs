//! The calls that are under way when an input reaches its target.

use super::notation::grouped;
use super::place::Place;
use analysis::Witness;
use module::{CallGraph, Module, Point, TargetId, TargetKind, Undefined};
use serde::Serialize;
use std::cell::OnceCell;

/// A call in the user's code.
#[derive(Clone, Debug, Serialize)]
pub struct Frame {
    /// The caller.
    pub function: String,
    #[serde(flatten)]
    pub place: Place,
    /// How often in a row, in a recursion.
    pub count: u64,
}

/// The innermost first. It is empty where it is not known. `graph` keeps the module's call graph.
pub fn call_stack(
    module: &Module,
    graph: &OnceCell<CallGraph>,
    witness: &Witness,
    target: TargetId,
) -> Vec<Frame> {
    // A leak shows only at the end, and a run may go on past a target.
    let is_leak = module[target].kind == TargetKind::Undefined(Undefined::Leak);
    let ends_there = witness.reached.last() == Some(&target) && !is_leak;
    let calls = if ends_there && !witness.stack.is_empty() {
        witness.stack.clone()
    } else {
        only_chain_of_calls(module, graph.get_or_init(|| CallGraph::of(module)), target)
    };
    let is_users = |call: &&Point| {
        call.function != Module::START && module[call.function].called_from.is_none()
    };
    // For a fault within a library function, the first call is the target itself.
    let is_of_library = |call: &&Point| {
        let callees = module.callees(call.function, call.node);
        !callees.is_empty() && callees.iter().all(|&callee| module[callee].called_from.is_some())
    };
    let mut frames: Vec<Frame> = Vec::new();
    for &call in calls.iter().skip_while(is_of_library).filter(is_users) {
        let span = module.span_of(call);
        match frames.last_mut() {
            Some(last) if last.place.span == span => last.count += 1,
            _ => {
                let function = module[call.function].name.clone();
                frames.push(Frame { function, place: Place::of(module, span), count: 1 });
            }
        }
    }
    frames
}

/// Outwards, as far as each function is called in one place alone.
fn only_chain_of_calls(module: &Module, graph: &CallGraph, target: TargetId) -> Vec<Point> {
    let mut named = module.function_ids().skip(1).filter(|&id| {
        module[id].name == module[target].function && module[id].called_from.is_none()
    });
    let (Some(mut function), None) = (named.next(), named.next()) else { return Vec::new() };
    let mut chain = Vec::new();
    while let &[call] = graph.calls_of(function)
        && !graph.is_addressed(function)
        && !chain.contains(&call)
    {
        chain.push(call);
        function = call.function;
    }
    chain
}

/// "called from parse_object at parser.c:1666, from parse at parser.c:1141", in lines that fit a terminal.
pub fn called_from(frames: &[Frame]) -> Vec<String> {
    const WIDTH: usize = 110;
    const INNERMOST: usize = 6;
    const OUTERMOST: usize = 2;
    let mut parts: Vec<_> = frames.iter().map(Frame::text).collect();
    if let hidden @ 2.. = parts.len().saturating_sub(INNERMOST + OUTERMOST) {
        parts.splice(INNERMOST..INNERMOST + hidden, [format!("from {hidden} more")]);
    }
    let mut lines: Vec<String> = Vec::new();
    for part in parts {
        match lines.last_mut() {
            None => lines.push(format!("called {part}")),
            Some(line) if line.len() + part.len() < WIDTH => *line += &format!(", {part}"),
            Some(line) => {
                line.push(',');
                lines.push(format!("  {part}"));
            }
        }
    }
    lines
}

impl Frame {
    fn text(&self) -> String {
        let text = format!("from {} at {}", self.function, self.place.short());
        if self.count > 1 { format!("{text} ({} times)", grouped(self.count)) } else { text }
    }
}
