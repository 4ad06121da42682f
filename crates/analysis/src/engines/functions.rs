//! Proves targets in flowgraphs of their own functions, entered in any state that the abstract interpreter
//! allows. Where that fails, the root moves out to each caller. A model found here means nothing.

use crate::attempts::Attempts;
use crate::context::SMALL_FLOWGRAPH;
use crate::desk::Desk;
use crate::function_queue::{FunctionQueue, Holder, beyond_functions};
use crate::generations::{Generation, Pace};
use crate::knowledge::Post;
use crate::proofs;
use crate::settings::Summaries;
use crate::shares::Progress;
use base::{Budget, Fuel, Work, burn};
use logic::solver::{Depth, Solver};
use logic::term::Scope;
use module::{CallGraph, Point, TargetId};
use paths::condition::{Decision, NecessaryCondition};
use paths::flowgraph::{Flowgraph, Liveness, NodeId, Question, local_program};
use paths::invariant::Guesses;
use paths::summary::{Summariser, Tools};
use ranges::Facts;
use std::sync::Arc;

#[derive(Clone, Copy, Debug)]
struct Way {
    /// How many calls the root may move out.
    callers: usize,
    loops: LoopTreatment,
    /// How many nodes of callees may be copied in.
    copied: usize,
    /// The first fuel to build and summarise one flowgraph.
    fuel: Fuel,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum LoopTreatment {
    /// The paper's lightweight rules.
    Summarised,
    /// Guessed invariants, and nothing else.
    Guessed,
    Both,
}

const WAYS: [Way; 5] = [
    Way { callers: 0, loops: LoopTreatment::Summarised, copied: 150, fuel: Fuel::milli(250) },
    Way { callers: 0, loops: LoopTreatment::Guessed, copied: 300, fuel: Fuel::milli(750) },
    Way { callers: 1, loops: LoopTreatment::Summarised, copied: 300, fuel: Fuel::milli(500) },
    Way { callers: 2, loops: LoopTreatment::Guessed, copied: 600, fuel: Fuel::milli(1000) },
    Way { callers: 3, loops: LoopTreatment::Both, copied: 2000, fuel: Fuel::milli(3000) },
];

/// The root stays in a function that has more calls.
const MOST_CALLS: usize = 12;

/// A target gets this part of the fuel for its flowgraph, and all of them together so many times that fuel:
/// past a few that are too hard, the others are too.
const TARGET_PART: u32 = 6;
const FOR_ALL_TARGETS: u32 = 4;

/// Provers lose nothing by being many, but each has a solver's process.
const PACE: Pace = Pace { first_splits: 3, first_life: Fuel::milli(1000), most_splits: 5 };

type Queue = FunctionQueue<Attempts<Way>>;

struct FunctionProver<'a> {
    desk: &'a Desk,
    facts: &'a Arc<Facts>,
    calls: &'a Arc<CallGraph>,
    solver: Solver,
    /// Whether more fuel might have helped the current attempt.
    was_cut: bool,
}

pub fn prove(desk: &Desk) {
    let (context, known) = (&desk.context, desk.known());
    let is_simple = known.graph.as_ref().is_some_and(|graph| {
        graph.program.nodes.len() <= SMALL_FLOWGRAPH
            && !graph.loops.has_calls()
            && !graph.program.follows_escape.contains(&true)
    });
    let Some(facts) = known.facts.clone().filter(|_| !(context.is_kernel() && is_simple)) else {
        return;
    };
    drop(known);
    let module = &context.module;
    burn(Work::ModuleNode, module.node_count() as u64);
    desk.post(Post::GivenUp(beyond_functions(module)));
    let queue = Queue::new(module, &facts, || Attempts::new(WAYS.map(|way| (way, way.fuel))));
    work_off(desk, &facts, &Arc::new(CallGraph::of(module)), queue, Generation::default());
}

/// It ends when there are better facts, on which others start afresh.
fn work_off(
    desk: &Desk,
    facts: &Arc<Facts>,
    calls: &Arc<CallGraph>,
    mut queue: Queue,
    mut generation: Generation,
) {
    let context = &desk.context;
    let mut prover =
        FunctionProver { desk, facts, calls, solver: context.solver(), was_cut: false };
    let is_current = || desk.known().facts.as_ref().is_some_and(|best| Arc::ptr_eq(best, facts));
    while desk.next_turn(Progress::Usual).is_some()
        && is_current()
        && !desk.has_failed(&prover.solver)
    {
        while !context.has_few_targets()
            && !context.is_fuzzing()
            && let Some(next) = generation.split(PACE)
            && let Some(half) = queue.split_off()
        {
            let (facts, calls) = (facts.clone(), calls.clone());
            desk.start_sibling(move |desk| work_off(desk, &facts, &calls, half, next));
        }
        let Some(mut holder) = queue.holders.pop_front() else { return };
        let excluded = prover.attempt(&mut holder);
        let ruled_out = excluded.into_iter().filter_map(|target| queue.rule_out(target));
        desk.prove(
            ruled_out.map(|it| (it.target, proofs::by_functions(&context.module, facts, &it))),
        );
        if holder.targets.is_empty() {
            continue;
        } else if holder.attempts.is_empty() {
            desk.post(Post::GivenUp(holder.targets));
        } else {
            queue.holders.push_back(holder);
        }
    }
}

impl FunctionProver<'_> {
    /// Takes the targets that it rules out from the holder.
    fn attempt(&mut self, holder: &mut Holder<Attempts<Way>>) -> Vec<TargetId> {
        let context = &self.desk.context;
        let Some((way, fuel)) = holder.attempts.take_next() else { return Vec::new() };
        holder.targets.retain(|&target| self.desk.known().status(target).is_open());
        let question = Question {
            calls: Vec::new(),
            function: holder.function,
            targets: holder.targets.clone(),
            copied_nodes: way.copied.min(context.settings.copy_budget),
        };
        let start = Fuel::burnt();
        let excluded = self.excluded(question, Way { fuel, ..way }, way.callers);
        let function = &context.module[holder.function].name;
        tracing::debug!(function, ?way, asked = holder.targets.len(), excluded = excluded.len(), self.was_cut, fuel = ?start.since());
        if std::mem::take(&mut self.was_cut) {
            holder.attempts.try_again(way, fuel);
        }
        holder.targets.retain(|target| !excluded.contains(target));
        excluded
    }

    /// Those of the question's targets that no call of its root reaches in that way.
    fn excluded(&mut self, mut question: Question, way: Way, callers: usize) -> Vec<TargetId> {
        // A library model says little without its call.
        let is_model = self.desk.context.module[question.root()].called_from.is_some();
        let calls = self.calls_of_root(&question).filter(|_| is_model || callers > 0);
        let was_asked_before = question.calls.is_empty() && way.callers > 0;
        let mut excluded = Vec::new();
        if question.targets.is_empty() || self.desk.budget().is_spent() {
            return excluded;
        } else if !(was_asked_before || is_model && calls.is_some()) {
            excluded = self.refuted(&question, way).unwrap_or_default();
            question.targets.retain(|target| !excluded.contains(target));
        }
        let Some(calls) = calls else { return excluded };
        let further = if is_model { callers } else { callers - 1 };
        for call in calls {
            let mut outer = question.clone();
            outer.calls.insert(0, call);
            question.targets = self.excluded(outer, way, further);
        }
        excluded.extend(question.targets);
        excluded
    }

    /// All the calls that an execution may make of it, if they are known and few.
    fn calls_of_root(&self, question: &Question) -> Option<Vec<Point>> {
        let root = question.root();
        let graph = self.calls;
        let mut calls = graph.calls_of(root).to_vec();
        calls.retain(|&call| self.facts.is_passed(call));
        let is_closed = !graph.is_addressed(root) && !self.facts.is_called_back(root);
        let is_recursive = question.calls.iter().any(|call| call.function == question.function);
        (is_closed && !is_recursive && (1..=MOST_CALLS).contains(&calls.len())).then_some(calls)
    }

    fn refuted(&mut self, question: &Question, way: Way) -> Option<Vec<TargetId>> {
        // SAFETY: only targets come out, and the solver gives up its terms before the scope ends.
        let _scope = unsafe { Scope::begin() };
        let refuted = self.refuted_in_scope(question, way);
        self.solver.retract_all();
        refuted
    }

    fn refuted_in_scope(&mut self, question: &Question, way: Way) -> Option<Vec<TargetId>> {
        let overall = self.desk.budget();
        let budget = overall.at_most(way.fuel);
        let program = local_program(&self.desk.context.module, self.facts, question);
        let graph = Flowgraph::new(program, &budget);
        self.was_cut |= budget.is_spent();
        let graph = graph.ok()?;
        let mut refuted = proofs::absent_from(&graph);
        let present: Vec<_> =
            graph.program.target_ids().filter(|target| !refuted.contains(target)).collect();
        let has_loops = graph.loops.ids().next().is_some();
        let is_news = has_loops || way.loops == LoopTreatment::Summarised || way.callers > 0;
        if !present.is_empty() && is_news {
            let condition = self.condition(&graph, &present, way, &budget);
            let all = overall.at_most(way.fuel * FOR_ALL_TARGETS);
            for target in present {
                let budget = all.at_most(way.fuel / TARGET_PART);
                let nodes = condition.nodes(&graph, &[target]);
                if nodes.into_iter().all(|node| self.refutes(&condition, node, &budget)) {
                    refuted.push(target);
                }
            }
        }
        Some(refuted.into_iter().map(|own| question.targets[own.index()]).collect())
    }

    fn condition(
        &mut self,
        graph: &Flowgraph,
        targets: &[TargetId],
        way: Way,
        budget: &Budget,
    ) -> NecessaryCondition {
        let slice = Liveness::sliced(&graph.program, targets);
        let is_guessed = way.loops != LoopTreatment::Summarised;
        let guesses = is_guessed.then(|| Guesses::new(graph, &slice, false, &budget.third()));
        let level =
            if way.loops == LoopTreatment::Both { Summaries::Full } else { Summaries::Light };
        let part = budget.two_thirds();
        let mut summariser =
            Summariser::new(Tools { solver: &mut self.solver, budget: part.clone(), level });
        summariser.guesses = guesses.as_ref();
        summariser.is_forgetful = way.loops == LoopTreatment::Guessed;
        let condition = NecessaryCondition::build(graph, &slice, &mut summariser);
        self.was_cut |= part.is_spent();
        condition
    }

    fn refutes(&mut self, condition: &NecessaryCondition, node: NodeId, budget: &Budget) -> bool {
        // Building a query cannot be cut short, and a large function has hundreds of them.
        let decision = if budget.is_spent() {
            Decision::Unknown
        } else {
            let query = condition.query(&[node], true);
            let query = query.sliced().unwrap_or(query);
            query.unfold(Depth::ENDS, budget).decide(&mut self.solver, budget)
        };
        self.was_cut |= matches!(decision, Decision::Unknown) && budget.is_spent();
        matches!(decision, Decision::Refuted(_))
    }
}
