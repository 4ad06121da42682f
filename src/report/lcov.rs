//! Coverage as an lcov tracefile. Each count is a number of tests.

use super::Task;
use crate::analysis::Witness;
use crate::flowgraph::{FileId, NodeId, Program, Span, Step, TargetKind};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

pub fn lcov(task: &Task, tests: &[Arc<Witness>]) -> String {
    let program = &task.graph.program;
    let line_of = |span: Span| (span.file, span.line);
    let mut lines: BTreeMap<_, usize> = (program.nodes.iter().map(|node| node.span))
        .chain(program.targets.iter().map(|target| target.span))
        .map(|span| (line_of(span), 0))
        .collect();
    let mut taken = vec![0_usize; program.targets.len()];
    for test in tests {
        test.reached.iter().for_each(|target| taken[target.index()] += 1);
        let spans = executed(program, test).into_iter().map(|node| program[node].span);
        let spans = spans.chain(test.reached.iter().map(|&target| program[target].span));
        for line in spans.map(line_of).collect::<BTreeSet<_>>() {
            *lines.entry(line).or_default() += 1;
        }
    }
    let mut trace = String::from("TN:\n");
    for (at, file) in program.files.iter().enumerate().filter(|(_, file)| !file.model) {
        let id = FileId::new(at);
        let own: Vec<_> = lines.range((id, 1)..=(id, u32::MAX)).collect();
        if own.is_empty() {
            continue;
        }
        let path = std::path::absolute(&file.path).unwrap_or_else(|_| file.path.clone().into());
        trace += &format!("SF:{}\n", path.to_string_lossy().replace(['\n', '\r'], " "));
        let branches = program.targets.iter().zip(&taken);
        let mut branches: Vec<_> = branches
            .filter(|(it, _)| it.kind == TargetKind::Branch && it.span.file == id)
            .collect();
        branches.sort_by_key(|(target, _)| (target.span.line, target.span.column));
        for on_line in branches.chunk_by(|(a, _), (b, _)| a.span.line == b.span.line) {
            for (number, (target, count)) in on_line.iter().enumerate() {
                let count =
                    if lines[&line_of(target.span)] == 0 { "-".into() } else { count.to_string() };
                trace += &format!("BRDA:{},0,{number},{count}\n", target.span.line);
            }
        }
        let hit = branches.iter().filter(|(_, count)| **count > 0).count();
        trace += &format!("BRF:{}\nBRH:{hit}\n", branches.len());
        trace.extend(own.iter().map(|((_, line), count)| format!("DA:{line},{count}\n")));
        let hit = own.iter().filter(|(_, count)| **count > 0).count();
        trace += &format!("LF:{}\nLH:{hit}\nend_of_record\n", own.len());
    }
    trace
}

/// The nodes that the run passes, found by following the sides of branches that it took.
fn executed(program: &Program, test: &Witness) -> BTreeSet<NodeId> {
    let (mut seen, mut pending) = (BTreeSet::new(), vec![program.start]);
    while let Some(node) = pending.pop() {
        if !seen.insert(node) {
            continue;
        } else if let Step::Branch(_, then, otherwise) = program[node].step {
            let counts = test.branch_counts.get(node.index()).copied().unwrap_or_default();
            let sides = [then, otherwise].into_iter().zip(counts);
            pending.extend(sides.filter(|&(_, count)| count > 0).map(|(next, _)| next));
        } else {
            pending.extend(program.onward(node));
        }
    }
    seen
}
