//! Executes all paths at once: each node once, in topological order, for each moment.

use super::array::Array;
use super::guard::Guard;
use super::latches::Latches;
use super::names::{Birth, Moment, Names, Owner, Turn};
use super::plan::{Plan, Rest};
use super::record::Record;
use super::state::Flow;
use super::table::Table;
use crate::flowgraph::{
    Expr, Flowgraph, FunctionId, Instruction, Liveness, LoopId, NodeId, SourceId, Step, TargetId,
    VarId,
};
use base::numbers::IntType;
use base::{Budget, Work, burn};
use logic::circuit::{Word, Words};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;

/// Past so many words or steps, no solver would finish.
const MOST_WORDS: usize = 1_500_000;
const MOST_WORK: usize = 20_000_000;

pub type Flows = Vec<(NodeId, Flow)>;

pub struct Execution<'a> {
    pub graph: &'a Flowgraph,
    pub slice: &'a Liveness,
    pub plan: &'a Plan,
    pub words: &'a mut Words,
    pub names: &'a mut Names,
    pub record: Record,
    pub latches: Latches,
    pub moment: Moment,
    /// Whether this iteration is only assumed to miss the targets.
    pub is_assuming: bool,
    /// The loops whose current iteration has passed a test of a count that is known.
    pub counted: FxHashSet<LoopId>,
    /// The values of sources by position, as summaries read them.
    pub streams: FxHashMap<SourceId, Array>,
    pub work: usize,
    /// For each test that may leave a loop, the constants that it last compared.
    compared: FxHashMap<NodeId, Vec<Word>>,
    calls: Vec<FunctionId>,
    locals: Vec<Vec<VarId>>,
    budget: &'a Budget,
    is_abandoned: bool,
}

impl<'a> Execution<'a> {
    pub fn new(
        (graph, slice): (&'a Flowgraph, &'a Liveness),
        plan: &'a Plan,
        words: &'a mut Words,
        names: &'a mut Names,
        budget: &'a Budget,
    ) -> Self {
        Self {
            graph,
            slice,
            plan,
            words,
            names,
            record: Record::default(),
            latches: Latches::default(),
            moment: Moment::default(),
            is_assuming: false,
            counted: FxHashSet::default(),
            streams: FxHashMap::default(),
            work: 0,
            compared: FxHashMap::default(),
            calls: Vec::new(),
            locals: graph.program.locals(),
            budget,
            is_abandoned: false,
        }
    }

    /// Once this is false, all that was built is worthless.
    pub fn may_go_on(&mut self) -> bool {
        self.work += 1;
        burn(Work::UnrolledNode, 1);
        self.is_abandoned |= self.work > MOST_WORK
            || self.words.count() > MOST_WORDS
            || self.work.is_multiple_of(1024) && self.budget.is_spent();
        !self.is_abandoned
    }

    pub fn first_flow(&self) -> Flow {
        let program = &self.graph.program;
        let mut arrays = Table::filled(program.variables.len(), &None);
        for variable in program.variable_ids().filter(|&it| program[it].array.is_some()) {
            arrays.set(variable, Some(self.uninitialised(program.start, variable)));
        }
        let scalars = Table::filled(program.variables.len(), &Word::ZERO);
        Flow { guard: Guard::default(), scalars, arrays }
    }

    /// Takes flows on, and gives them at each node that `stops` accepts, and at each return.
    pub fn spread(&mut self, mut onward: Flows, stops: &dyn Fn(NodeId) -> bool) -> Flows {
        let mut pending: BTreeMap<NodeId, Vec<Flow>> = BTreeMap::new();
        let mut stopped: BTreeMap<NodeId, Vec<Flow>> = BTreeMap::new();
        while self.may_go_on() {
            for (node, flow) in onward.into_iter().filter(|(node, _)| self.slice.is_relevant(*node))
            {
                if stops(node) || matches!(self.graph.program[node].step, Step::Return(_)) {
                    stopped.entry(node).or_default().push(flow);
                } else {
                    pending.entry(node).or_default().push(flow);
                }
            }
            let Some((node, flows)) = pending.pop_first() else { break };
            onward = match (self.merge(node, flows), self.graph.loops.headed_by(node)) {
                (None, _) => Vec::new(),
                (Some(flow), Some(id)) => self.cross(id, flow),
                (Some(flow), None) => self.step(node, flow),
            };
        }
        let merged = |(node, flows)| Some((node, self.merge(node, flows)?));
        stopped.into_iter().filter_map(merged).collect()
    }

    pub fn step(&mut self, node: NodeId, mut flow: Flow) -> Flows {
        let program = &self.graph.program;
        let (instruction, next) = match &program[node].step {
            Step::Do(instruction, next) => (instruction, *next),
            Step::Branch(condition, then, otherwise) => {
                return self.branch(node, condition, [*then, *otherwise], flow);
            }
            Step::Escape(_) => {
                self.arrive(node, &flow);
                return Vec::new();
            }
            Step::Return(_) | Step::Halt => return Vec::new(),
        };
        let goes_on = match instruction {
            Instruction::Target(target) if self.is_assuming => {
                let is_asked = self.is_asked(*target);
                let is_missed = self.words.not(is_asked);
                self.assume(is_missed, &mut flow)
            }
            Instruction::Target(_) => {
                self.arrive(node, &flow);
                Some(())
            }
            Instruction::Call { function, arguments, results } => {
                let returned = self.call(node, *function, (arguments, results), flow);
                return returned.into_iter().map(|flow| (next, flow)).collect();
            }
            _ if self.slice.needs(program, instruction, next) => {
                self.execute(node, instruction, &mut flow)
            }
            _ => Some(()),
        };
        Vec::from_iter(goes_on.map(|()| (next, flow)))
    }

    /// A truth that a question sets, so that an induction assumes only what it proves.
    pub fn is_asked(&mut self, target: TargetId) -> Word {
        if !self.plan.targets.contains(&target) {
            return Word::FALSE;
        } else if self.plan.targets.len() == 1 {
            return Word::TRUE;
        }
        let of = Owner::Target(target.index());
        let birth = Birth { moment: Moment::default(), node: self.graph.program.start, of };
        self.names.scalar(self.words, birth, IntType::BOOL)
    }

    fn arrive(&mut self, node: NodeId, flow: &Flow) {
        if !self.is_assuming {
            self.record.arrivals.push((node, flow.guard.truth()));
        }
    }

    fn branch(
        &mut self,
        node: NodeId,
        condition: &Expr,
        ends: [NodeId; 2],
        mut flow: Flow,
    ) -> Flows {
        let Some(holds) = self.truth(condition, &mut flow) else { return Vec::new() };
        if self.words.as_constant(holds).is_some() {
            self.note_count(node, condition, ends[usize::from(holds == Word::TRUE)], &flow);
        }
        let tests = [holds, self.words.not(holds)];
        let mut onward = Vec::new();
        for (end, test) in ends.into_iter().zip(tests) {
            if self.slice.is_relevant(end)
                && let Some(guard) = flow.guard.and(self.words, test)
            {
                onward.push((end, Flow { guard, ..flow.clone() }));
            }
        }
        onward
    }

    /// A test of constants that change, which would have left a loop, is likely to end it in time.
    fn note_count(&mut self, node: NodeId, condition: &Expr, untaken: NodeId, flow: &Flow) {
        let loops = &self.graph.loops;
        let Some(id) = loops.innermost(node).filter(|&id| !loops.contains(id, untaken)) else {
            return;
        };
        let mut variables = Vec::new();
        condition.add_variables(&mut variables);
        let mut values: Vec<_> = variables.iter().map(|&variable| flow.scalar(variable)).collect();
        values.retain(|&value| self.words.as_constant(value).is_some());
        if !values.is_empty() && self.compared.insert(node, values.clone()) != Some(values) {
            self.counted.insert(id);
        }
    }

    fn call(
        &mut self,
        node: NodeId,
        function: FunctionId,
        (arguments, results): (&[Expr], &[VarId]),
        mut flow: Flow,
    ) -> Vec<Flow> {
        let depth = self.calls.iter().filter(|&&other| other == function).count() as u32;
        if depth >= self.plan.bound {
            return self.call_past_the_bound(node, function, results, flow);
        }
        let values = arguments.iter().map(|argument| self.value(argument, &mut flow));
        let Some(values) = values.collect::<Option<Vec<_>>>() else { return Vec::new() };
        let callee = &self.graph.program[function];
        let caller = flow.scalars.clone();
        for (&parameter, value) in callee.parameters.iter().zip(values) {
            flow.scalars.set(parameter, value);
        }
        let outer = self.moment;
        self.moment = self.names.within(outer, node, Turn::Call);
        self.calls.push(function);
        let returns = self.spread(vec![(callee.entry, flow)], &|_| false);
        self.calls.pop();
        self.moment = outer;
        let mut returned = Vec::new();
        for (_, mut flow) in returns {
            let values: Vec<_> = callee.results.iter().map(|&result| flow.scalar(result)).collect();
            for &local in &self.locals[function.index()] {
                flow.scalars.set(local, *caller.get(local));
            }
            for (&result, value) in results.iter().zip(values) {
                flow.scalars.set(result, value);
            }
            returned.push(flow);
        }
        returned
    }

    /// It may come to any target within the callee, and change all that it may write.
    fn call_past_the_bound(
        &mut self,
        node: NodeId,
        function: FunctionId,
        results: &[VarId],
        mut flow: Flow,
    ) -> Vec<Flow> {
        self.record.has_deeper_calls = true;
        self.record.cuts.push(flow.guard.truth());
        if self.plan.rest == Rest::Cut {
            return Vec::new();
        }
        let Flowgraph { program, loops, .. } = self.graph;
        for &inner in loops.nodes_under(function) {
            if matches!(program[inner].step, Step::Escape(_) | Step::Do(Instruction::Target(_), _))
            {
                self.arrive(inner, &flow);
            }
        }
        self.forget(node, &[results, loops.written_by(function)].concat(), &mut flow);
        vec![flow]
    }
}
