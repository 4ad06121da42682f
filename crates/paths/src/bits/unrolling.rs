//! Unrolls ever deeper, in one circuit, until each target has an input or a proof.

use super::execution::Execution;
use super::names::Names;
use super::plan::{Plan, Rest};
use super::record::Record;
use super::summary::Summary;
use super::{Argument, Finding, Search, Unreached};
use crate::flowgraph::{Flowgraph, Liveness, LoopId, TargetId};
use base::{Budget, Fuel};
use logic::circuit::{Circuit, Outcome, Valuation, Word};
use logic::solver::Solver;
use rustc_hash::{FxHashMap, FxHashSet};

/// Enough for a loop over the bits of a word. It grows with the square of the bound.
const COUNTED: u32 = 70;
/// A loop that this bound does not finish is asked for its summary, unless it has more nodes.
const BOUND_FOR_SUMMARIES: u32 = 3;
const LARGEST_SUMMARISED: usize = 60;
const FOR_A_SUMMARY: Fuel = Fuel::milli(200);
const FOR_A_WISH: Fuel = Fuel::milli(300);

pub struct Unrolling<'a> {
    graph: &'a Flowgraph,
    /// `None` once a candidate has missed, perhaps for what the slice leaves out.
    slice: Option<Liveness>,
    circuit: Circuit,
    names: Names,
    plan: Plan,
    round: Option<Round>,
    /// The loops that have been asked for a summary.
    tried: FxHashSet<LoopId>,
    /// The targets that a model has come to within the bound, so that no greater one proves them.
    met: FxHashSet<TargetId>,
    /// Building a round cannot be interrupted but by this.
    overall: Budget,
}

struct Round {
    record: Record,
    /// The targets that no model has come to, each with the truth that asks for it.
    asked: Vec<(TargetId, Word)>,
    /// The truths of the others.
    dropped: Vec<Word>,
    is_refuted: bool,
}

impl<'a> Unrolling<'a> {
    pub fn new(graph: &'a Flowgraph, targets: &[TargetId], rest: Rest, overall: &Budget) -> Self {
        let plan = Plan {
            targets: targets.to_vec(),
            bound: 1,
            counted: if rest == Rest::Cut { COUNTED } else { 0 },
            long: FxHashSet::default(),
            rest,
            summaries: FxHashMap::default(),
        };
        Self {
            graph,
            slice: Some(Liveness::sliced(&graph.program, targets)),
            circuit: Circuit::default(),
            names: Names::default(),
            plan,
            round: None,
            tried: FxHashSet::default(),
            met: FxHashSet::default(),
            overall: overall.clone(),
        }
    }

    fn unrolled(&mut self, open: &[TargetId]) -> Option<Round> {
        self.plan.targets.retain(|target| open.contains(target));
        let question = (self.graph, self.slice.as_ref().unwrap_or(&self.graph.live));
        let words = &mut self.circuit.words;
        let names = &mut self.names;
        let mut execution = Execution::new(question, &self.plan, words, names, &self.overall);
        let first = vec![(self.graph.program.start, execution.first_flow())];
        execution.spread(first, &|_| false);
        let asked = self.plan.targets.iter().map(|&it| (it, execution.is_asked(it))).collect();
        let is_whole = execution.may_go_on();
        let record = execution.record;
        let words = self.circuit.words.count();
        tracing::debug!(rest = ?self.plan.rest, self.plan.bound, words, is_whole, "unrolled");
        is_whole.then_some(Round { record, asked, dropped: Vec::new(), is_refuted: false })
    }

    fn deepen(&mut self, round: &Round, solver: &mut Solver) -> Finding {
        if round.record.unfinished.is_empty() && !round.record.has_deeper_calls {
            return Finding::Over;
        }
        let question = (self.graph, self.slice.as_ref().unwrap_or(&self.graph.live));
        for &id in &round.record.unfinished {
            if self.plan.bound >= BOUND_FOR_SUMMARIES
                && self.graph.loops[id].nodes.len() <= LARGEST_SUMMARISED
                && self.tried.insert(id)
                && let Some(summary) =
                    Summary::of(question, id, solver, &self.overall.at_most(FOR_A_SUMMARY))
            {
                self.plan.summaries.insert(id, summary);
            }
        }
        let plan = &mut self.plan;
        if plan.rest == Rest::Assumed && plan.counted == 0 {
            plan.counted = COUNTED;
            return Finding::Nothing;
        }
        plan.bound += (plan.bound / 3).max(1);
        match plan.rest {
            Rest::Cut => plan.counted = COUNTED.saturating_mul(plan.bound.saturating_pow(2)),
            Rest::Assumed => plan.long.extend(&round.record.unfinished),
        }
        Finding::Nothing
    }

    fn ask(&mut self, truth: Word, solver: &Solver, budget: &Budget) -> Outcome {
        let is_dumped =
            self.circuit.is_new_question(truth) && self.circuit.words.as_constant(truth).is_none();
        if is_dumped {
            solver.dump(|| self.circuit.script(truth));
        }
        let start = Fuel::burnt();
        let outcome = self.circuit.satisfy(truth, budget);
        tracing::trace!(is_dumped, answer = outcome.name(), fuel = ?start.since(), "question");
        outcome
    }

    /// That one of the round's targets is reached.
    fn question(&mut self, round: &Round) -> Word {
        let words = &mut self.circuit.words;
        let mut question = round.record.arrival(words, &self.graph.program, &round.targets());
        if self.plan.rest == Rest::Assumed {
            let others = words.any(round.dropped.iter().copied());
            let ours = words.all(round.asked.iter().map(|it| it.1));
            let no_other = words.not(others);
            question = words.all([question, ours, no_other]);
        }
        question
    }

    /// Takes the targets that the model comes to out of the round.
    fn candidate(&mut self, round: &mut Round, question: Word, mut model: Valuation) -> Finding {
        let program = &self.graph.program;
        let wishes = round.record.wishes(&mut self.circuit.words, program);
        // The base case is the other engine's to search.
        let is_searching = self.plan.rest == Rest::Cut;
        if is_searching {
            for wish in wishes {
                if model.holds(&self.circuit.words, wish) {
                    break;
                }
                let wished = self.circuit.words.and(question, wish);
                if let Outcome::Possible(better) =
                    self.circuit.satisfy(wished, &self.overall.at_most(FOR_A_WISH))
                {
                    model = better;
                    break;
                }
            }
        }
        let words = &self.circuit.words;
        let met = round.record.met_by(&mut model, words, program, &round.targets());
        if is_searching || !round.record.cuts.iter().any(|&cut| model.holds(words, cut)) {
            self.met.extend(&met);
        }
        if !met.is_empty() {
            round.drop_targets(|target| met.contains(&target));
        } else {
            // The solver has chosen other NaNs than this machine gives.
            round.drop_targets(|_| true);
        }
        if is_searching {
            Finding::Candidate(round.record.input(words, program, &mut model))
        } else {
            Finding::Nothing
        }
    }

    fn proof(&self, round: &mut Round) -> Finding {
        let is_complete = self.plan.rest == Rest::Cut || round.record.cuts.is_empty();
        let argument =
            if is_complete { Argument::Complete } else { Argument::Induction(self.plan.bound) };
        let targets = round.targets();
        round.drop_targets(|_| true);
        Finding::Proof(Unreached { targets, argument })
    }
}

impl Search for Unrolling<'_> {
    fn advance(&mut self, open: &[TargetId], solver: &mut Solver, budget: &Budget) -> Finding {
        if self.plan.rest == Rest::Assumed && !self.may_prove() {
            return Finding::Over;
        }
        let Some(mut round) = self.round.take().or_else(|| self.unrolled(open)) else {
            return Finding::Over;
        };
        round.drop_targets(|target| !open.contains(&target));
        if round.asked.is_empty() {
            return self.deepen(&round, solver);
        }
        let question = if round.is_refuted {
            self.circuit.words.any(round.record.cuts.iter().copied())
        } else {
            self.question(&round)
        };
        let finding = match self.ask(question, solver, budget) {
            Outcome::OutOfTime => Finding::Nothing,
            Outcome::TooLarge => Finding::Over,
            Outcome::Impossible if round.is_refuted || self.plan.rest == Rest::Assumed => {
                self.proof(&mut round)
            }
            Outcome::Impossible => {
                round.is_refuted = true;
                Finding::Nothing
            }
            Outcome::Possible(_) if round.is_refuted => return self.deepen(&round, solver),
            Outcome::Possible(model) => self.candidate(&mut round, question, model),
        };
        self.round = Some(round);
        finding
    }

    fn note_miss(&mut self) {
        if self.slice.is_some() || !self.plan.summaries.is_empty() {
            self.plan.summaries.clear();
            self.met.clear();
            self.slice = None;
            self.round = None;
        }
    }

    fn may_prove(&self) -> bool {
        self.plan.targets.iter().any(|target| !self.met.contains(target))
    }
}

impl Round {
    fn targets(&self) -> Vec<TargetId> {
        self.asked.iter().map(|&(target, _)| target).collect()
    }

    fn drop_targets(&mut self, is_dropped: impl Fn(TargetId) -> bool) {
        let dropped = self.asked.extract_if(.., |(target, _)| is_dropped(*target));
        self.dropped.extend(dropped.map(|(_, is_asked)| is_asked));
    }
}
