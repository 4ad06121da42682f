//! Gives every loop one entry.
//!
//! The paper lets a loop depend on the path that leads to it: a cycle entered at another node is
//! another loop. Copying, for the other entries, the nodes on their way to the chosen one is the
//! same thing, written into the graph. Where the copies would grow too many, a variable remembers
//! which entry was meant, and a new head dispatches on it.

use super::abandoned::Abandoned;
use super::loops::cycles;
use super::simplify::compact;
use super::{Compare, Expr, Instruction, NodeId, Program, Span, Step, Variable};
use base::numbers::IntType;
use base::{Budget, Work, burn};
use rustc_hash::{FxHashMap, FxHashSet};

pub fn make_reducible(program: &mut Program, budget: &Budget) -> Result<(), Abandoned> {
    let limit = 4 * program.nodes.len() + 2000;
    // A fresh start keeps the first node out of every loop.
    program.start = program.add_node(Step::Do(Instruction::Start, program.start), Span::default());
    compact(program);
    while let Some((cycle, entries)) = first_irreducible(program) {
        Abandoned::unless_within(budget)?;
        if program.nodes.len() + cycle.len() <= limit {
            copy_other_entries(program, &cycle, entries[0]);
        } else {
            dispatch(program, &entries);
        }
        compact(program);
    }
    Ok(())
}

/// A cycle with several entries, and those entries, the source's own loop head first.
fn first_irreducible(program: &Program) -> Option<(FxHashSet<NodeId>, Vec<NodeId>)> {
    burn(Work::ModuleNode, 4 * program.nodes.len() as u64);
    let before = program.predecessors();
    let called: FxHashSet<_> =
        program.nodes.iter().filter_map(|node| Some(program[node.step.callee()?].entry)).collect();
    let mut pending = cycles(program, &program.node_ids().collect::<Vec<_>>());
    while let Some(cycle) = pending.pop() {
        let inside: FxHashSet<_> = cycle.iter().copied().collect();
        let is_entry = |node: &NodeId| {
            called.contains(node)
                || before[node.index()].iter().any(|earlier| !inside.contains(earlier))
        };
        let (mut entries, rest): (Vec<_>, Vec<_>) = cycle.into_iter().partition(is_entry);
        if entries.len() > 1 {
            entries.sort_by_key(|&node| {
                (!matches!(program[node].step, Step::Do(Instruction::Start, _)), node)
            });
            return Some((inside, entries));
        }
        pending.extend(cycles(program, &rest));
    }
    None
}

fn copy_other_entries(program: &mut Program, cycle: &FxHashSet<NodeId>, head: NodeId) {
    let outside: Vec<_> = program.node_ids().filter(|node| !cycle.contains(node)).collect();
    let copied: Vec<_> =
        program.node_ids().filter(|&node| node != head && cycle.contains(&node)).collect();
    let copies: FxHashMap<_, _> = copied
        .into_iter()
        .map(|node| (node, program.add_node(program[node].step.clone(), program[node].span)))
        .collect();
    for node in outside.into_iter().chain(copies.values().copied()) {
        program[node].step.redirect(|next| copies.get(&next).copied().unwrap_or(next));
    }
}

fn dispatch(program: &mut Program, entries: &[NodeId]) {
    let span = program[entries[0]].span;
    let old_nodes = program.node_ids();
    // Set just before each read, so it needs no copy for each call.
    let meant = program.add_variable(Variable {
        name: "entry".into(),
        ty: IntType::INT,
        array: None,
        owner: None,
        declared: false,
    });
    let head = entries.iter().enumerate().skip(1).fold(entries[0], |otherwise, (place, &entry)| {
        program.add_node(
            Step::Branch(Expr::Var(meant).is(Compare::Equal, place as i128), entry, otherwise),
            Span { length: 0, ..span },
        )
    });
    let mut door = |place: usize| {
        program
            .add_node(Step::Do(Instruction::Assign(meant, Expr::Const(place as i128)), head), span)
    };
    let doors: FxHashMap<_, _> =
        entries.iter().enumerate().map(|(place, &entry)| (entry, door(place))).collect();
    for node in old_nodes {
        program[node].step.redirect(|next| doors.get(&next).copied().unwrap_or(next));
    }
}
