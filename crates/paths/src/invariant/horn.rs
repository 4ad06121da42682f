//! The program as Horn clauses over its scalars, with a predicate for each loop head and call and a
//! summary for each function; so it also serves recursion. What is read from an array is arbitrary.

use crate::flowgraph::{
    Flow, Flowgraph, FunctionId, Instruction, Liveness, LoopId, LoopRule, NodeId, Path, State,
    Step, TargetId, VarId, Walk,
};
use base::Budget;
use logic::solver::{Atom, Clause, Solver};
use logic::term::{Role, Term};

/// Evidence that predicates exist which hold in every execution and exclude the targets.
#[non_exhaustive]
pub struct Inductive(());

struct Clauses<'a> {
    graph: &'a Flowgraph,
    slice: Liveness,
    targets: &'a [TargetId],
    /// The function in which each node stands.
    owners: Vec<Option<FunctionId>>,
    is_cut: Vec<bool>,
    list: Vec<Clause>,
}

pub fn prove_by_clauses(
    graph: &Flowgraph,
    targets: &[TargetId],
    solver: &Solver,
    budget: &Budget,
) -> Option<Inductive> {
    let program = &graph.program;
    let (owners, is_cut) = (vec![None; program.nodes.len()], vec![false; program.nodes.len()]);
    let mut clauses = Clauses {
        graph,
        slice: Liveness::sliced(program, targets),
        targets,
        owners,
        is_cut,
        list: Vec::new(),
    };
    clauses.find_cuts();
    clauses.list.push(Clause {
        premises: Vec::new(),
        constraints: Vec::new(),
        conclusion: Some(clauses.atom(program.start, &[], &State::default())),
    });
    for node in program.node_ids() {
        if clauses.is_cut[node.index()] && clauses.slice.is_relevant(node) {
            clauses.add_from(node);
        }
    }
    solver.solve_clauses(&clauses.list, budget)?.then_some(Inductive(()))
}

impl Clauses<'_> {
    fn find_cuts(&mut self) {
        let Flowgraph { program, loops, .. } = self.graph;
        self.is_cut[program.start.index()] = true;
        for node in program.node_ids() {
            let step = &program[node].step;
            self.is_cut[node.index()] |=
                loops.headed_by(node).is_some() || matches!(step, Step::Return(_));
            let Some(function) = step.callee() else { continue };
            for cut in program.onward(node).chain([node]) {
                self.is_cut[cut.index()] = true;
            }
            let mut pending = vec![program[function].entry];
            while let Some(inner) = pending.pop() {
                if self.owners[inner.index()].replace(function).is_none() {
                    pending.extend(program[inner].step.successors());
                }
            }
        }
    }

    fn scalars(&self, variables: &[VarId]) -> Vec<VarId> {
        variables
            .iter()
            .copied()
            .filter(|&variable| self.graph.program[variable].array.is_none())
            .collect()
    }

    fn values(&self, variables: &[VarId], state: &State) -> Vec<Term> {
        self.scalars(variables)
            .into_iter()
            .map(|variable| state.get(&self.graph.symbols, variable))
            .collect()
    }

    fn inputs(&self, function: FunctionId) -> &[VarId] {
        self.slice.at(self.graph.program[function].entry)
    }

    /// That a node is reached in a state, in a call that began with `inputs`.
    fn atom(&self, node: NodeId, inputs: &[Term], state: &State) -> Atom {
        Atom {
            predicate: node.index(),
            arguments: [inputs, &self.values(self.slice.at(node), state)].concat(),
        }
    }

    fn summary(
        &self,
        function: FunctionId,
        inputs: &[Term],
        results: &[VarId],
        state: &State,
    ) -> Atom {
        let outputs =
            self.values(&[results, self.graph.loops.written_by(function)].concat(), state);
        Atom {
            predicate: self.graph.program.nodes.len() + function.index(),
            arguments: [inputs, &outputs].concat(),
        }
    }

    fn forget(&self, variables: &[VarId], state: &mut State) {
        for &variable in variables.iter() {
            state.set(variable, self.graph.program.fresh(variable, Role::Placeholder).into())
        }
    }

    fn add_from(&mut self, node: NodeId) {
        let Flowgraph { program, symbols, loops, .. } = self.graph;
        let (mut began, mut state) = (State::default(), State::default());
        let owner = self.owners[node.index()];
        let own_inputs = owner.map_or(&[][..], |function| self.inputs(function));
        self.forget(own_inputs, &mut began);
        self.forget(self.slice.at(node), &mut state);
        let inputs = self.values(own_inputs, &began);
        let here = self.atom(node, &inputs, &state);
        let mut found = Vec::new();
        let mut add = |more: Option<Atom>, constraints: Vec<Term>, conclusion: Option<Atom>| {
            found.push(Clause {
                premises: [here.clone()].into_iter().chain(more).collect(),
                constraints,
                conclusion,
            })
        };
        match &program[node].step {
            &Step::Return(function) => {
                let unread: Vec<_> = loops
                    .written_by(function)
                    .iter()
                    .copied()
                    .filter(|&variable| !self.slice.has(node, variable))
                    .collect();
                self.forget(&unread, &mut state);
                add(
                    None,
                    Vec::new(),
                    Some(self.summary(function, &inputs, &program[function].results, &state)),
                );
            }
            Step::Do(Instruction::Call { function, arguments, results }, next) => {
                let (mut passed, mut after) = (state.clone(), state.clone());
                for (&parameter, argument) in program[*function].parameters.iter().zip(arguments) {
                    passed.set(parameter, symbols.value(argument, &state, &mut Vec::new()));
                }
                let given = self.values(self.inputs(*function), &passed);
                add(None, Vec::new(), Some(self.atom(program[*function].entry, &given, &passed)));
                self.forget(loops.written_by(*function), &mut after);
                let mut returned = after.clone();
                self.forget(&program[*function].results, &mut returned);
                for (&to, &from) in results.iter().zip(&program[*function].results) {
                    after.set(to, returned.get(symbols, from));
                }
                add(
                    Some(self.summary(*function, &given, &program[*function].results, &returned)),
                    Vec::new(),
                    Some(self.atom(*next, &inputs, &after)),
                );
            }
            _ => {
                let mut walk = Walk::new(self.graph, &self.slice);
                for (end, flow) in walk.spread(
                    node,
                    Flow { path: Path::default(), state },
                    &|node| self.is_cut[node.index()],
                    &mut NoLoops,
                ) {
                    add(None, vec![flow.path.term()], Some(self.atom(end, &inputs, &flow.state)));
                }
                for arrival in walk
                    .arrivals
                    .iter()
                    .filter(|arrival| program.may_reach(arrival.node, self.targets))
                {
                    add(None, vec![arrival.path.term()], None);
                }
            }
        }
        self.list.extend(found);
    }
}

/// Every head is a cut, at which the walk stops.
struct NoLoops;

impl LoopRule for NoLoops {
    fn cross(&mut self, _: &mut Walk, _: LoopId, _: Flow) -> Vec<(NodeId, Flow)> {
        unreachable!("a walk between cuts meets no loop")
    }
}
