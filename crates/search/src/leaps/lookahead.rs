//! A cheap necessary condition from a state's own location: the rest of the program is walked with
//! each loop's writes forgotten, and the state is hopeless if its constants alone bar every target.

use crate::symbolic::execution::Execution;
use logic::term::Role;
use paths::flowgraph::{Flow, Flowgraph, LoopId, LoopRule, NodeId, Path, TargetId, Walk};

/// In a larger program the walk would cost more than it saves.
const MOST_NODES: usize = 1000;

pub fn is_hopeless(graph: &Flowgraph, execution: &Execution, targets: &[TargetId]) -> bool {
    let outermost =
        graph.loops.headed_by(execution.node).filter(|&id| graph.loops[id].parent.is_none());
    let Some(id) =
        outermost.filter(|_| execution.depth == 0 && graph.program.nodes.len() <= MOST_NODES)
    else {
        return false;
    };
    let mut walk = Walk::new(graph, &graph.live);
    for (node, flow) in
        Forget.cross(&mut walk, id, Flow { path: Path::default(), state: execution.state.clone() })
    {
        // A walk steps through its first node, so a loop that starts there would not be forgotten.
        if graph.loops.headed_by(node).is_some() {
            return false;
        }
        walk.spread(node, flow, &|_| false, &mut Forget);
    }
    !walk.arrivals.iter().any(|arrival| graph.program.may_reach(arrival.node, targets))
}

struct Forget;

impl LoopRule for Forget {
    fn cross(&mut self, walk: &mut Walk, id: LoopId, mut flow: Flow) -> Vec<(NodeId, Flow)> {
        let graph = walk.graph;
        for &variable in graph.loops[id].writes.iter() {
            flow.state.set(variable, graph.program.fresh(variable, Role::Unknown).into())
        }
        walk.iteration(id, flow, self).1
    }
}
