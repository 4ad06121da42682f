//! Proves targets in flowgraphs of their own functions, entered in any state that the cheap pass
//! allows. Where that fails, the root moves out to each caller. A model found here means nothing.

use crate::analysis::context::Context;
use crate::analysis::function_queue::{FunctionQueue, Job};
use crate::analysis::shares::{
    FOR_A_FUNCTION, FOR_A_LOCAL_TARGET, FOR_GUESSES, FOR_SUMMARIES, SMALL_FLOWGRAPH,
};
use crate::analysis::turns::{Engine, Progress, Start};
use crate::analysis::{Summaries, proofs};
use crate::condition::{Decision, NecessaryCondition};
use crate::flowgraph::{Flowgraph, Liveness, NodeId, Question, local_program};
use crate::invariant::Guesses;
use crate::limits::Budget;
use crate::module::{Point, TargetId};
use crate::ranges::Facts;
use crate::search::Ledger;
use crate::solver::{Depth, Solver};
use crate::summary::{Summariser, Tools};

#[derive(Clone, Copy, Debug)]
struct Round {
    /// How many calls the root may move out.
    callers: usize,
    loops: LoopTreatment,
    /// How many nodes of callees may be copied in.
    copied: usize,
    /// Multiplies the times of the first round.
    patience: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum LoopTreatment {
    /// The paper's lightweight rules.
    Summarised,
    /// Guessed invariants, and nothing else.
    Guessed,
    Both,
}

const ROUNDS: [Round; 5] = [
    Round { callers: 0, loops: LoopTreatment::Summarised, copied: 150, patience: 1 },
    Round { callers: 0, loops: LoopTreatment::Guessed, copied: 300, patience: 3 },
    Round { callers: 1, loops: LoopTreatment::Summarised, copied: 300, patience: 2 },
    Round { callers: 2, loops: LoopTreatment::Guessed, copied: 600, patience: 4 },
    Round { callers: 3, loops: LoopTreatment::Both, copied: 2000, patience: 12 },
];

/// The root stays in a function that has more calls.
const MOST_CALLS: usize = 12;

struct FunctionProver<'a> {
    context: &'a Context,
    facts: &'a Facts,
    queue: &'a FunctionQueue,
    solver: Solver,
}

pub fn start(context: &Context) -> Start<'_> {
    let is_simple = |graph: &Flowgraph| {
        graph.program.nodes.len() <= SMALL_FLOWGRAPH && !graph.loops.has_calls()
    };
    match context.facts.get() {
        None => Start::Later,
        Some(None) => Start::Never,
        Some(Some(_))
            if context.is_kernel()
                && context.graph().is_some_and(|graph| {
                    is_simple(graph) && !graph.program.follows_escape.contains(&true)
                }) =>
        {
            Start::Never
        }
        Some(Some(facts)) => {
            let queue =
                context.functions.get_or_init(|| FunctionQueue::new(&context.module, facts));
            Start::with(FunctionProver { context, facts, queue, solver: context.solver() })
        }
    }
}

impl Engine for FunctionProver<'_> {
    fn take_turn(&mut self, budget: &Budget) -> Progress {
        while !budget.is_spent() {
            if self.solver.failure.is_some() {
                self.context.note_solver_failure(&self.solver);
                return Progress::Over;
            }
            let Some(mut job) = self.queue.take() else { return Progress::Over };
            self.work_on(&mut job);
            job.round += 1;
            if job.round < ROUNDS.len() && !job.targets.is_empty() {
                self.queue.put_back(job);
            } else if !self.context.budget.is_spent() {
                self.queue.give_up(&job.targets);
            }
        }
        Progress::Usual
    }
}

impl FunctionProver<'_> {
    fn work_on(&mut self, job: &mut Job) {
        let Context { module, board, settings, .. } = self.context;
        let round = ROUNDS[job.round];
        let open = board.open();
        job.targets.retain(|target| open.binary_search(target).is_ok());
        let question = Question {
            calls: Vec::new(),
            function: job.function,
            targets: job.targets.clone(),
            copied_nodes: round.copied.min(settings.copy_budget),
        };
        let start = std::time::Instant::now();
        let excluded = self.excluded(question, round, round.callers);
        let function = &module[job.function].name;
        tracing::debug!(function, job.round, asked = job.targets.len(), excluded = excluded.len(), time = ?start.elapsed());
        job.targets.retain(|target| !excluded.contains(target));
        for ruled_out in excluded.into_iter().filter_map(|target| self.queue.rule_out(target)) {
            board.proved(ruled_out.target, proofs::by_functions(module, self.facts, &ruled_out));
        }
    }

    /// Those of the question's targets that no call of its root reaches in that way.
    fn excluded(&mut self, mut question: Question, round: Round, callers: usize) -> Vec<TargetId> {
        // A library model says little without its call.
        let is_model = self.context.module[question.root()].called_from.is_some();
        let calls = self.calls_of_root(&question).filter(|_| is_model || callers > 0);
        let was_asked_before = question.calls.is_empty() && round.callers > 0;
        let mut excluded = Vec::new();
        if question.targets.is_empty() || self.context.budget.is_spent() {
            return excluded;
        } else if !(was_asked_before || is_model && calls.is_some()) {
            excluded = self.refuted(&question, round).unwrap_or_default();
            question.targets.retain(|target| !excluded.contains(target));
        }
        let Some(calls) = calls else { return excluded };
        let further = if is_model { callers } else { callers - 1 };
        for call in calls {
            let mut outer = question.clone();
            outer.calls.insert(0, call);
            question.targets = self.excluded(outer, round, further);
        }
        excluded.extend(question.targets);
        excluded
    }

    /// All the calls that an execution may make of it, if they are known and few.
    fn calls_of_root(&self, question: &Question) -> Option<Vec<Point>> {
        let root = question.root();
        let graph = &self.queue.calls;
        let mut calls = graph.calls_of(root).to_vec();
        calls.retain(|&call| self.facts.is_passed(call));
        let is_closed = !graph.is_addressed(root) && !self.facts.is_called_back(root);
        let is_recursive = question.calls.iter().any(|call| call.function == question.function);
        (is_closed && !is_recursive && (1..=MOST_CALLS).contains(&calls.len())).then_some(calls)
    }

    fn refuted(&mut self, question: &Question, round: Round) -> Option<Vec<TargetId>> {
        let overall = &self.context.budget;
        let budget = overall.at_most(FOR_A_FUNCTION * round.patience);
        let graph =
            Flowgraph::new(local_program(&self.context.module, self.facts, question), &budget)
                .ok()?;
        let mut refuted = proofs::absent_from(&graph);
        let present: Vec<_> =
            graph.program.target_ids().filter(|target| !refuted.contains(target)).collect();
        let has_loops = graph.loops.ids().next().is_some();
        let is_news = has_loops || round.loops == LoopTreatment::Summarised || round.callers > 0;
        if !present.is_empty() && is_news {
            let condition = self.condition(&graph, &present, round, &budget);
            // Past a few that are too hard, the others are too.
            let all = overall.at_most(FOR_A_FUNCTION * round.patience * 4);
            for target in present {
                let budget = all.at_most(FOR_A_LOCAL_TARGET * round.patience);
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
        round: Round,
        budget: &Budget,
    ) -> NecessaryCondition {
        let slice = Liveness::sliced(&graph.program, targets);
        let is_guessed = round.loops != LoopTreatment::Summarised;
        let guesses =
            is_guessed.then(|| Guesses::new(graph, &slice, false, &FOR_GUESSES.of(budget)));
        let level =
            if round.loops == LoopTreatment::Both { Summaries::Full } else { Summaries::Light };
        let mut summariser = Summariser::new(Tools {
            solver: &mut self.solver,
            budget: FOR_SUMMARIES.of(budget),
            level,
        });
        summariser.guesses = guesses.as_ref();
        summariser.is_forgetful = round.loops == LoopTreatment::Guessed;
        NecessaryCondition::build(graph, &slice, &mut summariser)
    }

    fn refutes(&mut self, condition: &NecessaryCondition, node: NodeId, budget: &Budget) -> bool {
        // Building a query cannot be cut short, and a large function has hundreds of them.
        if budget.is_spent() {
            return false;
        }
        let query = condition.query(&[node], true);
        let query = query.sliced().unwrap_or(query);
        !budget.is_spent()
            && matches!(
                query.unfold(Depth::ENDS, budget).decide(&mut self.solver, budget),
                Decision::Refuted(_)
            )
    }
}
