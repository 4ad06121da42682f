//! Walks the program once, with each loop and each call replaced by its guesses.
//!
//! At a loop the guesses are to be proved, the variables that it changes become arbitrary, and the
//! guesses are assumed. They are to be proved again where an iteration comes back. A call is to
//! establish the guesses at its callee's entry, and assumes those at its return; that is induction
//! over the call. A guess at an entry or a return must speak of live variables alone, since the walk
//! keeps no others up to date.

use super::{Place, Vocabulary};
use crate::flowgraph::{
    Flow, Flowgraph, FunctionId, Instruction, Liveness, LoopId, LoopRule, NodeId, Path, State,
    Step, VarId, Walk,
};
use crate::invariant::houdini;
use logic::term::{Role, Substitution, Term};
use std::collections::BTreeMap;

/// A guess, by its place and its number there.
pub type GuessId = (Place, usize);

/// Its ghosts are still free.
pub type Statement = houdini::Statement<GuessId>;
pub type Obligation = houdini::Obligation<GuessId>;

#[derive(Default)]
pub struct Obligations {
    pub inductive: Vec<Obligation>,
    /// These have no goals: a node is not reached if its context cannot hold.
    pub arrivals: Vec<(NodeId, Obligation)>,
}

struct Abstraction<'a> {
    vocabulary: &'a Vocabulary,
    guesses: &'a BTreeMap<Place, Vec<Term>>,
    obligations: Obligations,
    /// Those of the current walk, each with the number of arrivals before it.
    assumed: Vec<(usize, Statement)>,
    /// The state in which the current walk began.
    entered: State,
}

impl Obligations {
    pub fn of(
        (graph, slice): (&Flowgraph, &Liveness),
        vocabulary: &Vocabulary,
        guesses: &BTreeMap<Place, Vec<Term>>,
    ) -> Self {
        let mut abstraction = Abstraction {
            vocabulary,
            guesses,
            obligations: Self::default(),
            assumed: Vec::new(),
            entered: State::default(),
        };
        let mut callees: Vec<_> =
            graph.program.nodes.iter().filter_map(|it| it.step.callee()).collect();
        callees.sort_unstable();
        callees.dedup();
        for function in callees {
            abstraction.walk_function(Walk::new(graph, slice), function);
        }
        let mut walk = Walk::new(graph, slice);
        walk.spread(graph.program.start, Flow::default(), &|_| false, &mut abstraction);
        abstraction.finish(&walk);
        abstraction.obligations
    }
}

impl Abstraction<'_> {
    fn walk_function(&mut self, mut walk: Walk, function: FunctionId) {
        let graph = walk.graph;
        let mut flow = Flow::default();
        let entry = graph.program[function].entry;
        forget(graph, walk.slice.at(entry), &mut flow.state);
        let entered = flow.state.clone();
        self.entered = entered.clone();
        self.assume(&walk, Place::Entry(function), &flow, &entered);
        let is_return = |node: NodeId| matches!(graph.program[node].step, Step::Return(_));
        let ends = match graph.loops.headed_by(entry) {
            _ if is_return(entry) => vec![(entry, flow)],
            Some(id) => {
                let exits = self.cross(&mut walk, id, flow);
                walk.spread_from(exits, &is_return, self)
            }
            None => walk.spread(entry, flow, &is_return, self),
        };
        for (_, flow) in ends {
            self.oblige(&walk, Place::Return(function), &flow, &entered);
        }
        self.finish(&walk);
    }

    fn finish(&mut self, walk: &Walk) {
        for (number, arrival) in walk.arrivals.iter().enumerate() {
            let before = self.assumed.iter().filter(|(arrivals, _)| *arrivals <= number);
            let obligation = Obligation {
                context: context(walk, arrival.facts, &arrival.path),
                assumed: before.map(|&(_, statement)| statement).collect(),
                goals: Vec::new(),
            };
            self.obligations.arrivals.push((arrival.node, obligation));
        }
        self.assumed.clear();
        self.entered = State::default();
    }

    fn oblige(&mut self, walk: &Walk, place: Place, flow: &Flow, entered: &State) {
        self.obligations.inductive.push(Obligation {
            context: context(walk, walk.facts.len(), &flow.path),
            assumed: self.assumed.iter().map(|&(_, statement)| statement).collect(),
            goals: self.statements(walk.graph, place, &flow.state, entered),
        });
    }

    fn assume(&mut self, walk: &Walk, place: Place, flow: &Flow, entered: &State) {
        for mut statement in self.statements(walk.graph, place, &flow.state, entered) {
            statement.formula = flow.path.term().implies(statement.formula);
            self.assumed.push((walk.arrivals.len(), statement));
        }
    }

    fn statements(
        &self,
        graph: &Flowgraph,
        place: Place,
        now: &State,
        entered: &State,
    ) -> Vec<Statement> {
        let guesses = self.guesses.get(&place).map_or(&[][..], Vec::as_slice);
        let value = |(symbol, meaning)| match meaning {
            super::Meaning::Now(variable) => (symbol, now.get(&graph.symbols, variable)),
            super::Meaning::Before(variable) => (symbol, entered.get(&graph.symbols, variable)),
        };
        let symbols = Term::subterms(guesses).into_iter().filter_map(Term::head);
        let meanings = symbols.filter_map(|it| Some((it, *self.vocabulary.meanings.get(&it)?)));
        let mut values = Substitution::of(meanings.map(value));
        let statement = |(number, &guess): (usize, &Term)| Statement {
            guess: (place, number),
            formula: values.apply(guess),
        };
        guesses.iter().enumerate().map(statement).collect()
    }
}

impl LoopRule for Abstraction<'_> {
    fn cross(&mut self, walk: &mut Walk, id: LoopId, mut flow: Flow) -> Vec<(NodeId, Flow)> {
        let place = Place::Head(id);
        let entered = self.entered.clone();
        self.oblige(walk, place, &flow, &entered);
        forget(walk.graph, &walk.graph.loops[id].writes, &mut flow.state);
        self.assume(walk, place, &flow, &entered);
        let (back, exits) = walk.iteration(id, flow, self);
        if let Some(back) = back {
            self.oblige(walk, place, &back, &entered);
        }
        exits
    }

    fn call(&mut self, walk: &mut Walk, node: NodeId, flow: &mut Flow) {
        let Flowgraph { program, symbols, loops, .. } = walk.graph;
        let Step::Do(Instruction::Call { function, arguments, results }, _) = &program[node].step
        else {
            return;
        };
        let mut callee = flow.clone();
        let mut checks = Vec::new();
        for (&parameter, argument) in program[*function].parameters.iter().zip(arguments) {
            callee.state.set(parameter, symbols.value(argument, &flow.state, &mut checks));
        }
        for (holds, kind) in checks {
            walk.note(node, &flow.path, holds, Some(kind));
        }
        let entered = callee.state.clone();
        self.oblige(walk, Place::Entry(*function), &callee, &entered);
        let written = loops.written_by(*function);
        forget(walk.graph, &[written, &program[*function].results].concat(), &mut callee.state);
        self.assume(walk, Place::Return(*function), &callee, &entered);
        let returned = results.iter().zip(&program[*function].results);
        for (&to, &from) in written.iter().zip(written).chain(returned) {
            flow.state.set(to, callee.state.get(symbols, from));
        }
    }
}

fn context(walk: &Walk, facts: usize, path: &Path) -> Vec<Term> {
    walk.facts[..facts].iter().map(|fact| fact.formula).chain(path.since(0)).collect()
}

fn forget(graph: &Flowgraph, variables: &[VarId], state: &mut State) {
    for &variable in variables {
        state.set(variable, graph.program.fresh(variable, Role::Unknown).into());
    }
}
