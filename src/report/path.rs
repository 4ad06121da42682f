//! The way that a witness takes, told in the source's words.

use super::notation::{clipped, counted, grouped};
use super::place::Place;
use crate::analysis::{LoopCount, Witness};
use crate::flowgraph::{Flowgraph, LoopId, Node, NodeId, Program, Step, TargetId};
use serde::Serialize;

/// A loop that the run enters, or a test outside all loops that it passes.
#[derive(Clone, Debug, Serialize)]
pub struct Waypoint {
    #[serde(flatten)]
    pub place: Place,
    /// Present for a loop.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub iterations: Option<u64>,
    pub text: String,
}

/// In the order of the flowgraph, which is the run's wherever no loop or recursion turns back.
pub fn waypoints(graph: &Flowgraph, witness: &Witness, target: TargetId) -> Vec<Waypoint> {
    let program = &graph.program;
    let last = match witness.reached.last() {
        Some(&end) if end == target => None,
        _ => program.node_ids().rfind(|&node| program[node].step.target() == Some(target)),
    };
    let loops =
        witness.loops.iter().filter(|count| is_written(graph, count.id)).filter_map(|count| {
            let (head, span) = (graph.loops[count.id].head, graph.loops[count.id].span);
            let place = Place::in_source(program, span)?;
            let text = format!("the loop at {} {}", program.place(span), course(program, count));
            Some((head, Waypoint { place, iterations: Some(count.iterations), text }))
        });
    let tests = program.node_ids().zip(&witness.branch_counts).filter_map(|(node, counts)| {
        let text = match counts {
            _ if graph.loops.innermost(node).is_some() => return None,
            [0, 0] => return None,
            [_, 0] => format!("{} is true", test(program, node)?),
            [0, _] => format!("{} is false", test(program, node)?),
            _ => format!("{} goes both ways", test(program, node)?),
        };
        let place = Place::in_source(program, program[node].span)?;
        Some((node, Waypoint { place, iterations: None, text }))
    });
    let mut found: Vec<_> = loops.chain(tests).collect();
    found.retain(|(node, _)| last.is_none_or(|last| *node <= last));
    found.sort_by_key(|(node, _)| *node);
    found.into_iter().map(|(_, waypoint)| waypoint).collect()
}

/// "runs 10 times, all with cells[i] == 1".
fn course(program: &Program, count: &LoopCount) -> String {
    const MOST_PATHS: usize = 4;
    let total = count.iterations;
    let mut paths = Vec::new();
    for &(node, [then, _]) in count.branches.iter().filter(|(_, [then, _])| *then > 0) {
        let share = if then == total { "all".into() } else { grouped(then) };
        paths.extend(test(program, node).map(|test| format!("{share} with {test}")));
    }
    if paths.is_empty() {
        let tests = count.branches.iter().filter_map(|&(node, _)| test(program, node));
        paths.extend(tests.map(|test| format!("none with {test}")));
    }
    if paths.len() > MOST_PATHS {
        paths.truncate(MOST_PATHS);
        paths.push("…".into());
    }
    match total {
        0 => "is left in its first iteration".into(),
        _ => {
            let runs = format!("runs {}", counted(total, "time", "times"));
            std::iter::once(runs).chain(paths).collect::<Vec<_>>().join(", ")
        }
    }
}

/// The condition of a branch, where the user wrote one.
fn test(program: &Program, node: NodeId) -> Option<String> {
    const LONGEST: usize = 60;
    let text = program.text(Place::in_source(program, program[node].span)?.span)?;
    Some(clipped(&text, LONGEST))
}

/// Whether the user wrote the loop. The front end makes others, to copy or fill an array.
fn is_written(graph: &Flowgraph, id: LoopId) -> bool {
    let is_test = |node: &Node| matches!(node.step, Step::Branch(..)) && node.span.length > 0;
    graph.loops[id].nodes.iter().any(|&node| is_test(&graph.program[node]))
}
