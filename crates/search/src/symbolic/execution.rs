//! Symbolic execution of one path, with a call stack.

use super::constraints::Constraints;
use base::numbers::Int;
use base::{Budget, Work, burn};
use logic::solver::Solver;
use logic::term::{Polynomial, Term};
use paths::flowgraph::{
    Check, Flowgraph, FunctionId, Instruction, NodeId, Path, SourceId, State, Step, TargetId,
    Undefined, VarId,
};
use std::rc::Rc;

#[derive(Clone, Default)]
pub struct Execution {
    pub node: NodeId,
    pub state: State,
    pub constraints: Constraints,
    /// That nothing overflowed. These wait for the target, since they seldom decide a branch.
    pub in_range: Path,
    /// The sources that are read once, in the order that they were.
    pub reads: imbl::Vector<SourceId>,
    /// Whether it passed something that is not modelled.
    pub is_approximate: bool,
    pub depth: usize,
    stack: Option<Rc<Frame>>,
}

struct Frame {
    call: NodeId,
    saved: Vec<Term>,
    below: Option<Rc<Frame>>,
}

pub enum Stop {
    /// At a branch that may go either way: the execution took one side, and this is the other.
    Fork(Box<Execution>),
    /// At a loop's head.
    Head,
    /// Just past a target.
    Target(TargetId),
    Escape,
    Undefined,
    Ended,
    /// After a call, so that endless recursion starves nothing.
    Called,
}

pub struct Executor<'a> {
    pub graph: &'a Flowgraph,
    /// How far each node is from a target. An execution ends at a node that leads to none.
    pub distances: Vec<Option<u32>>,
    locals: Vec<Vec<VarId>>,
}

impl<'a> Executor<'a> {
    pub fn new(graph: &'a Flowgraph, targets: &[TargetId]) -> Self {
        let mut executor = Self { graph, distances: Vec::new(), locals: graph.program.locals() };
        executor.aim(targets);
        executor
    }

    pub fn aim(&mut self, targets: &[TargetId]) {
        self.distances = self.graph.program.distances_to(targets);
    }

    pub fn start(&self) -> Execution {
        Execution { node: self.graph.program.start, ..Execution::default() }
    }

    /// Executes at least one step. `budget` is for each query.
    pub fn advance(
        &self,
        execution: &mut Execution,
        solver: &mut Solver,
        budget: &dyn Fn() -> Budget,
    ) -> Stop {
        let Flowgraph { program, symbols, loops, .. } = self.graph;
        loop {
            burn(Work::SymbolicNode, 1);
            let node = execution.node;
            let mut checks = Vec::<Check>::new();
            if self.distances[node.index()].is_none() {
                return Stop::Ended;
            }
            let mut stop = None;
            match &program[node].step {
                Step::Halt => return Stop::Ended,
                Step::Escape(_) => return Stop::Escape,
                Step::Return(function) => self.leave(execution, *function),
                Step::Do(Instruction::Call { function, arguments, .. }, _) => {
                    let values: Vec<_> = arguments
                        .iter()
                        .map(|argument| symbols.value(argument, &execution.state, &mut checks))
                        .collect();
                    let saved = self.locals[function.index()]
                        .iter()
                        .map(|&local| execution.state.get(symbols, local))
                        .collect();
                    execution.stack =
                        Some(Rc::new(Frame { call: node, saved, below: execution.stack.take() }));
                    for (&parameter, value) in program[*function].parameters.iter().zip(values) {
                        execution.state.set(parameter, value);
                    }
                    execution.node = program[*function].entry;
                    execution.depth += 1;
                    stop = Some(Stop::Called);
                }
                Step::Do(instruction, next) => {
                    symbols.execute(program, instruction, &mut execution.state, &mut checks);
                    match *instruction {
                        Instruction::Target(target) => stop = Some(Stop::Target(target)),
                        Instruction::Input(_, source) if symbols.source(source).arity() == 0 => {
                            execution.reads.push_back(source)
                        }
                        Instruction::Unmodelled { .. } => execution.is_approximate = true,
                        _ => {}
                    }
                    execution.node = *next;
                }
                Step::Branch(condition, then, otherwise) => {
                    let holds = symbols.truth(condition, &execution.state, &mut checks);
                    if !execution.passes(std::mem::take(&mut checks), solver, budget) {
                        return Stop::Undefined;
                    } else if holds.args().is_empty() {
                        execution.node = if holds.is_true() { *then } else { *otherwise };
                    } else {
                        let open = [(*then, holds), (*otherwise, !holds)]
                            .into_iter()
                            .filter(|(next, _)| self.distances[next.index()].is_some());
                        let mut sides: Vec<_> = open
                            .filter_map(|(next, literal)| {
                                execution.taking(next, literal, solver, &budget())
                            })
                            .collect();
                        let Some(taken) = sides.pop() else { return Stop::Ended };
                        *execution = taken;
                        stop = sides.pop().map(|other| Stop::Fork(Box::new(other)));
                    }
                }
            }
            if !execution.passes(checks, solver, budget) {
                return Stop::Undefined;
            } else if let Some(stop) =
                stop.or_else(|| loops.headed_by(execution.node).map(|_| Stop::Head))
            {
                return stop;
            }
        }
    }

    fn leave(&self, execution: &mut Execution, function: FunctionId) {
        let Flowgraph { program, symbols, .. } = self.graph;
        let Some(frame) = execution.stack.take() else { return };
        let Step::Do(Instruction::Call { results, .. }, next) = &program[frame.call].step else {
            return;
        };
        let values: Vec<_> = program[function]
            .results
            .iter()
            .map(|&result| execution.state.get(symbols, result))
            .collect();
        let restored = self.locals[function.index()]
            .iter()
            .zip(&frame.saved)
            .chain(results.iter().zip(&values));
        for (&variable, &value) in restored {
            execution.state.set(variable, value);
        }
        execution.node = *next;
        execution.stack = frame.below.clone();
        execution.depth -= 1;
    }
}

impl Execution {
    /// Everything that an input must satisfy to take this path.
    pub fn formulas(&self) -> Vec<Term> {
        [self.constraints.path.since(0), self.in_range.since(0)].concat()
    }

    fn taking(
        &self,
        node: NodeId,
        literal: Term,
        solver: &mut Solver,
        budget: &Budget,
    ) -> Option<Self> {
        let mut constraints = self.constraints.clone();
        constraints.assume(literal, solver, budget).then(|| Self {
            node,
            constraints,
            ..self.clone()
        })
    }

    /// The kind of undefined behaviour that surely occurs, if any.
    fn passes(
        &mut self,
        checks: Vec<Check>,
        solver: &mut Solver,
        budget: &dyn Fn() -> Budget,
    ) -> bool {
        let fails = |(holds, kind): Check| {
            // An array parameter is as long as any can be.
            let is_far = |part: &Term| {
                part.args().first().is_some_and(|&sum| {
                    !sum.is_formula() && Polynomial::of(sum).constant > Int::from(1u64 << 56)
                })
            };
            let (far, near): (Vec<_>, Vec<_>) = holds.conjuncts().into_iter().partition(is_far);
            self.in_range = self.in_range.and(Term::all(far));
            let holds = Term::all(near);
            if kind == Undefined::Overflow && !holds.is_false() {
                self.in_range = self.in_range.and(holds);
                return false;
            }
            !self.constraints.assume(holds, solver, &budget())
        };
        !checks.into_iter().any(fails)
    }
}

impl Drop for Frame {
    /// Unlinks one at a time, since the program's stack can be deeper than ours.
    fn drop(&mut self) {
        let mut rest = self.below.take();
        while let Some(mut frame) = rest.and_then(Rc::into_inner) {
            rest = frame.below.take();
        }
    }
}
