//! Which function may call which.

use super::{FunctionId, Instruction, Module, NodeId, Point};
use petgraph::Graph;

pub struct CallGraph {
    /// For each function, the calls that name it.
    calls: Vec<Vec<Point>>,
    is_addressed: Vec<bool>,
    is_recursive: Vec<bool>,
    callees_first: Vec<FunctionId>,
}

impl CallGraph {
    pub fn of(module: &Module) -> Self {
        let count = module.functions.len();
        // A table is a vertex too, which keeps the edges linear in the program.
        let mut graph = Graph::<(), ()>::new();
        let vertices: Vec<_> =
            (0..count + module.tables.len()).map(|_| graph.add_node(())).collect();
        for (table, &vertex) in module.tables.iter().zip(&vertices[count..]) {
            for (_, callee) in table {
                graph.add_edge(vertex, vertices[callee.index()], ());
            }
        }
        let mut calls = vec![Vec::new(); count];
        for function in module.function_ids() {
            for (node, instruction) in module[function].instructions() {
                let callee = match instruction {
                    Instruction::Call(callee, _) => {
                        calls[callee.index()].push(Point { function, node });
                        callee.index()
                    }
                    Instruction::CallThrough { table, .. } => count + table.index(),
                    _ => continue,
                };
                graph.add_edge(vertices[function.index()], vertices[callee], ());
            }
        }
        let mut is_addressed = vec![false; count];
        for function in module.sites.iter().filter_map(|site| site.function) {
            is_addressed[function.index()] = true;
        }
        let mut is_recursive = vec![false; count];
        let mut callees_first = Vec::new();
        for component in petgraph::algo::kosaraju_scc(&graph) {
            let is_cycle = component.len() > 1 || graph.contains_edge(component[0], component[0]);
            for vertex in component.iter().filter(|vertex| vertex.index() < count) {
                is_recursive[vertex.index()] = is_cycle;
                callees_first.push(FunctionId::new(vertex.index()));
            }
        }
        Self { calls, is_addressed, is_recursive, callees_first }
    }

    /// The calls that name the function.
    pub fn calls_of(&self, function: FunctionId) -> &[Point] {
        &self.calls[function.index()]
    }

    pub fn is_addressed(&self, function: FunctionId) -> bool {
        self.is_addressed[function.index()]
    }

    pub fn is_recursive(&self, function: FunctionId) -> bool {
        self.is_recursive[function.index()]
    }

    /// Each function after those that it calls, as far as recursion allows.
    pub fn callees_first(&self) -> &[FunctionId] {
        &self.callees_first
    }
}

impl Module {
    /// The functions that a node may call by name or through its table.
    pub fn callees(&self, function: FunctionId, node: NodeId) -> Vec<FunctionId> {
        match self[function][node].step.instruction() {
            Some(Instruction::Call(callee, _)) => vec![*callee],
            Some(Instruction::CallThrough { table, .. }) => {
                self[*table].iter().map(|(_, callee)| *callee).collect()
            }
            _ => Vec::new(),
        }
    }
}
