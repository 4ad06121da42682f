//! The flowgraph as Graphviz DOT: a box for each straight run of steps, a frame for each loop.

use crate::report::printable;
use paths::flowgraph::{
    Arith, Compare, Expr, Flowgraph, Instruction, LoopId, NodeId, Overflow, Program, Refill, Step,
    VarId,
};
use std::collections::BTreeMap;

pub fn dot(graph: &Flowgraph) -> String {
    let program = &graph.program;
    let mut boxes = BTreeMap::<Option<LoopId>, Vec<String>>::new();
    let mut edges = String::new();
    for run in straight_runs(graph) {
        let first = run[0];
        let last = run[run.len() - 1];
        boxes.entry(graph.loops.innermost(first)).or_default().push(node(program, &run));
        let mut edge = |to: NodeId, attributes: &str| {
            edges += &format!("  n{} -> n{}{attributes};\n", first.index(), to.index());
        };
        match program[last].step {
            Step::Do(_, next) => edge(next, ""),
            Step::Branch(_, then, otherwise) => {
                edge(then, " [label=\" yes\"]");
                edge(otherwise, " [label=\" no\"]");
            }
            _ => {}
        }
        for callee in run.iter().filter_map(|&node| program[node].step.callee()) {
            edge(program[callee].entry, " [style=dashed, label=\" calls\"]");
        }
    }
    let mut text = format!("digraph \"{}\" {{\n", escaped(&program.interface.entry));
    text += "  graph [fontname=\"sans-serif\", fontsize=10, labeljust=l];\n";
    text += "  node [shape=box, fontname=\"monospace\", fontsize=10];\n";
    text += "  edge [fontname=\"sans-serif\", fontsize=9];\n";
    frame(graph, None, &boxes, 1, &mut text);
    text + &edges + "}\n"
}

/// The boxes directly within a loop, and the frames of its inner loops.
fn frame(
    graph: &Flowgraph,
    within: Option<LoopId>,
    boxes: &BTreeMap<Option<LoopId>, Vec<String>>,
    depth: usize,
    text: &mut String,
) {
    let indent = "  ".repeat(depth);
    for line in boxes.get(&within).into_iter().flatten() {
        *text += &format!("{indent}{line}\n");
    }
    for id in graph.loops.ids().filter(|&id| graph.loops[id].parent == within) {
        let head = graph.loops[id].head;
        let place = graph.program.place(graph.loops[id].span);
        *text += &format!("{indent}subgraph cluster_{} {{\n", head.index());
        *text += &format!("{indent}  label=\"loop at {}\"; color=steelblue;\n", escaped(&place));
        frame(graph, Some(id), boxes, depth + 1, text);
        *text += &format!("{indent}}}\n");
    }
}

/// A target is a run by itself, so that its colour marks nothing else.
fn straight_runs(graph: &Flowgraph) -> Vec<Vec<NodeId>> {
    let program = &graph.program;
    let mut runs = Vec::new();
    let before = program.predecessors();
    let mut taken = vec![false; program.nodes.len()];
    for first in program.reverse_postorder(program.start) {
        if std::mem::replace(&mut taken[first.index()], true) {
            continue;
        }
        let mut run = vec![first];
        let mut last = first;
        while let Step::Do(_, next) = program[last].step
            && before[next.index()].len() == 1
            && !taken[next.index()]
            && graph.loops.innermost(next) == graph.loops.innermost(first)
            && [last, next].iter().all(|&node| program[node].step.target().is_none())
        {
            (taken[next.index()], last) = (true, next);
            run.push(next);
        }
        runs.push(run);
    }
    runs
}

fn node(program: &Program, run: &[NodeId]) -> String {
    let lines = run.iter().filter_map(|&node| step(program, node));
    let label: String = lines.map(|line| escaped(&line) + "\\l").collect();
    let look = match program[run[run.len() - 1]].step {
        Step::Do(Instruction::Target(_), _) => ", style=filled, fillcolor=mistyrose, color=red",
        Step::Escape(_) => ", style=filled, fillcolor=lightyellow",
        Step::Halt | Step::Return(_) => ", style=rounded",
        _ if label.is_empty() => ", shape=point",
        _ => "",
    };
    format!("n{} [label=\"{label}\"{look}];", run[0].index())
}

fn step(program: &Program, node: NodeId) -> Option<String> {
    let name = |variable: &VarId| program[*variable].name.as_str();
    let names = |variables: &[VarId]| variables.iter().map(name).collect::<Vec<_>>().join(", ");
    let value = |value: &Expr| expression(program, value);
    let cell = |array, [object, offset]: &[Expr; 2]| {
        format!("{}[#{}, {}]", name(array), operand(program, object), value(offset))
    };
    let instruction = match &program[node].step {
        Step::Do(instruction, _) => instruction,
        Step::Branch(condition, ..) => return Some(format!("{} ?", value(condition))),
        Step::Return(function) => return Some(format!("return from {}", program[*function].name)),
        Step::Halt => return Some("end".into()),
        Step::Escape(what) => return Some(format!("not modelled: {what}")),
    };
    Some(match instruction {
        Instruction::Start if node == program.start => format!("start {}", program.interface.entry),
        Instruction::Skip | Instruction::Start => return None,
        Instruction::Target(target) => {
            let target = &program[*target];
            format!("target: {} at {}", target.description, program.place(target.span))
        }
        Instruction::Assign(to, from) => format!("{} = {}", name(to), value(from)),
        Instruction::Load(to, array, at) => format!("{} = {}", name(to), cell(array, at)),
        Instruction::Store(array, at, from) => format!("{} = {}", cell(array, at), value(from)),
        Instruction::Refill(array, object, content) => {
            let content = match content {
                Refill::Zero => "zeros".into(),
                Refill::Uninitialised => "uninitialised".into(),
                Refill::CopyOf(from, end) => format!("#{} up to {}", value(from), value(end)),
            };
            format!("{}[#{}] = {content}", name(array), operand(program, object))
        }
        Instruction::Input(to, source) => {
            format!("{} = input({})", name(to), program[*source].name)
        }
        Instruction::Require(holds, kind) => format!("{} or {}", value(holds), kind.description()),
        Instruction::Unmodelled { writes, what, .. } if writes.is_empty() => {
            format!("not modelled: {what}")
        }
        Instruction::Unmodelled { writes, what, .. } => format!("{} = any ({what})", names(writes)),
        Instruction::Call { function, arguments, results } => {
            let sign = if results.is_empty() { "" } else { " = " };
            let callee = &program[*function].name;
            format!("{}{sign}{callee}({})", names(results), list(program, arguments))
        }
    })
}

fn expression(program: &Program, value: &Expr) -> String {
    let binary = |sign: &str, [a, b]: &[Expr; 2]| {
        format!("{} {sign} {}", operand(program, a), operand(program, b))
    };
    match value {
        Expr::Const(number) => number.to_string(),
        Expr::Var(variable) => program[*variable].name.clone(),
        Expr::Arith(op, _, Overflow::Tested, operands) => {
            format!("overflows({})", binary(arithmetic_sign(*op), operands))
        }
        Expr::Arith(op, _, _, operands) => binary(arithmetic_sign(*op), operands),
        Expr::Compare(op, _, operands) => binary(comparison_sign(*op), operands),
        Expr::Cast(ty, inner) => {
            format!(
                "{}{}({})",
                if ty.signed { 'i' } else { 'u' },
                ty.bits,
                expression(program, inner)
            )
        }
        Expr::Float(op, operands) => format!("{op:?}({})", list(program, operands)),
    }
}

fn operand(program: &Program, value: &Expr) -> String {
    match value {
        Expr::Arith(..) | Expr::Compare(..) => format!("({})", expression(program, value)),
        _ => expression(program, value),
    }
}

fn list(program: &Program, values: &[Expr]) -> String {
    values.iter().map(|value| expression(program, value)).collect::<Vec<_>>().join(", ")
}

fn arithmetic_sign(op: Arith) -> &'static str {
    match op {
        Arith::Add => "+",
        Arith::Sub => "-",
        Arith::Mul => "*",
        Arith::Div => "/",
        Arith::Rem => "%",
        Arith::And => "&",
        Arith::Or => "|",
        Arith::Xor => "^",
        Arith::Shl => "<<",
        Arith::Shr => ">>",
    }
}

fn comparison_sign(op: Compare) -> &'static str {
    match op {
        Compare::Equal => "==",
        Compare::NotEqual => "!=",
        Compare::Less => "<",
        Compare::AtMost => "<=",
    }
}

/// Graphviz reads entities and backslash sequences within a quoted label.
fn escaped(text: &str) -> String {
    printable(text).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}
