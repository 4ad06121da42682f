//! A loop that changes nothing never ends once it repeats. That is undefined, and optimisers remove such a loop.

use crate::ir::{BlockId, Body, Op};
use petgraph::algo::tarjan_scc;
use petgraph::graph::DiGraph;
use typed_index_collections::TiVec;

fn changes_nothing(op: &Op) -> bool {
    match op {
        Op::Load(access) => !access.is_volatile && !access.is_atomic,
        Op::Set(_)
        | Op::Store(_)
        | Op::CopyBytes { .. }
        | Op::FillBytes
        | Op::Call(_)
        | Op::Unsupported(_) => false,
        _ => true,
    }
}

/// The blocks are in reverse postorder.
pub fn doubt_idle_loops(body: &mut Body) {
    let is_idle: TiVec<BlockId, bool> = body
        .blocks
        .iter()
        .map(|block| block.instructions.iter().all(|it| changes_nothing(&it.op)))
        .collect();
    let edges = body
        .blocks
        .iter_enumerated()
        .flat_map(|(id, block)| block.next.iter().map(move |&next| (id, next)));
    let idle_edges = edges.filter(|&(from, to)| is_idle[from] && is_idle[to]);
    let graph = DiGraph::<(), ()>::from_edges(
        idle_edges.map(|(from, to)| (from.index() as u32, to.index() as u32)),
    );
    for cycle in tarjan_scc(&graph) {
        let members: Vec<_> = cycle.iter().map(|node| BlockId::new(node.index())).collect();
        // One that has no way out is written to wait for ever.
        if members.iter().flat_map(|&id| &body.blocks[id].next).all(|next| members.contains(next)) {
            continue;
        }
        for &id in members.iter().filter(|&&id| is_idle[id]) {
            let block = &mut body.blocks[id];
            if let Some(jump) = block.instructions.last()
                && block.next.iter().any(|next| *next <= id && members.contains(next))
            {
                let doubt =
                    Op::Doubt("a loop that changes nothing, which an optimiser may remove,".into());
                block.append(jump.beside(doubt, Vec::new(), Vec::new()));
            }
        }
    }
}
