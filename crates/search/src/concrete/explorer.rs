//! Runs an input, and sees to all that follows: coverage, the corpus, and confirmation.

use super::corpus::Corpus;
use super::coverage::{Gain, Novelty};
use super::frontier::Frontier;
use super::kept::{Kept, KeptId};
use super::stalls::Stalls;
use super::tiers::Compiler;
use crate::Ledger;
use crate::evidence::{Confirmer, Method, spelled_out};
use base::jobs::next_rank;
use base::{Budget, Fuel, Work, burn};
use module::{Fill, Input, Module, Sequence, SourceKind, Text, Undefined};
use run::{Counter, End, Run, Trace};
use std::sync::Arc;

pub struct Explorer<'a> {
    pub confirmer: Confirmer<'a>,
    pub corpus: &'a Corpus,
    pub frontier: Arc<Frontier>,
    /// How many runs have taken a new branch.
    pub gains: u64,
    /// Whether a whole run read no input, so that no other could differ.
    pub is_over: bool,
    ledger: &'a dyn Ledger,
    /// The reading of the meter at which the frontier is found anew.
    frontier_due: Fuel,
    /// The first stream has one.
    compiler: Option<Compiler>,
    /// How many more runs that are cut short may go on, to see whether they overflow the stack.
    deep_runs: u32,
    /// The first stream looks for one.
    stalls: Option<Stalls>,
    /// Once a run has guessed: for each counter, whether a run has passed it that did not.
    is_surely_passed: Option<Vec<bool>>,
}

pub struct Tried {
    pub run: Run,
    pub kept: Option<Arc<Kept>>,
    pub is_new_branch: bool,
}

/// For a run that has taken a new branch: interpreted, and compiled.
const STEPS_TO_FINISH: u64 = 1 << 20;
const COMPILED_STEPS_TO_FINISH: u64 = 1 << 25;
/// The frontier serves so many times as long as it took to find.
const FRONTIER_PAUSE: u32 = 50;
const DEEP_RUNS: u32 = 4;
/// No input is kept that has a longer sequence, other than a text.
const LONGEST: u64 = 1 << 16;

impl<'a> Explorer<'a> {
    pub fn new(
        corpus: &'a Corpus,
        is_first: bool,
        ledger: &'a dyn Ledger,
        overall: &Budget,
    ) -> Self {
        let has_stack_check =
            corpus.module.check_targets.keys().any(|hazard| hazard.kind == Undefined::Stack);
        Self {
            confirmer: Confirmer::new(&corpus.module, ledger, overall),
            corpus,
            frontier: Arc::default(),
            gains: 0,
            is_over: false,
            ledger,
            frontier_due: Fuel::ZERO,
            compiler: is_first.then(|| Compiler::new(corpus)),
            deep_runs: if has_stack_check { DEEP_RUNS } else { 0 },
            stalls: is_first.then(Stalls::default),
            is_surely_passed: None,
        }
    }

    pub fn module(&self) -> &'a Module {
        &self.corpus.module
    }

    pub fn is_warm(&self) -> bool {
        self.compiler.as_ref().is_none_or(|compiler| compiler.has_tried)
    }

    /// Takes up the latest frontier, and the latest code.
    pub fn refresh(&mut self) {
        let start = Fuel::burnt();
        if start >= self.frontier_due {
            self.frontier = Arc::new(Frontier::new(self.corpus, self.ledger));
            self.frontier_due = Fuel::burnt() + start.since() * FRONTIER_PAUSE;
        }
        if let Some(compiler) = self.compiler.as_mut().filter(|compiler| compiler.is_due()) {
            compiler.compile(self.corpus, &self.frontier);
        }
        let has_declined = self.confirmer.machine.has_declined;
        self.confirmer.code = self.corpus.code.borrow().clone().filter(|_| !has_declined);
    }

    /// Whether a test that a leap has turned should be leapt to again, from other inputs.
    pub fn is_hard_won(&self, test: Counter) -> bool {
        self.frontier.has_vital_gap && self.corpus.coverage.is_hard_won(test)
    }

    /// How long a run may be that is likely to gain.
    pub fn steps_to_finish(&self) -> u64 {
        if self.confirmer.code.is_some() { COMPILED_STEPS_TO_FINISH } else { STEPS_TO_FINISH }
    }

    pub fn try_input(&mut self, input: &Input, steps: u64, by: Method, budget: &Budget) -> Tried {
        let run = self.run(input, steps, budget);
        self.follow_up(input, run, by)
    }

    /// The same, with the gaps of the run.
    pub fn try_for_gaps(
        &mut self,
        input: &Input,
        steps: u64,
        by: Method,
        budget: &Budget,
    ) -> (Run, Vec<(Counter, u32)>) {
        self.confirmer.machine.feedback.wants_gaps = true;
        let run = self.run(input, steps, budget);
        self.confirmer.machine.feedback.wants_gaps = false;
        let gaps = self.confirmer.machine.feedback.gaps.clone();
        (self.follow_up(input, run, by).run, gaps)
    }

    fn follow_up(&mut self, input: &Input, mut run: Run, by: Method) -> Tried {
        let coverage = &self.corpus.coverage;
        if run.end == End::TooLong
            && run.steps < self.steps_to_finish()
            && coverage.absorb_unfinished(&self.confirmer.machine.feedback)
        {
            let overall = self.confirmer.overall.clone();
            run = self.run(input, self.steps_to_finish(), &overall);
        }
        if run.end == End::TooLong && run.steps < COMPILED_STEPS_TO_FINISH && self.deep_runs > 0 {
            self.deep_runs -= 1;
            let budget = self.confirmer.overall.clone();
            run = self.run(input, COMPILED_STEPS_TO_FINISH, &budget);
        }
        let is_only_run =
            !run.read_input && input.junk == Fill::default() && !matches!(run.end, End::Target(_));
        if let Some(stall) =
            self.stalls.as_mut().and_then(|it| it.note(&run, &self.confirmer.machine, is_only_run))
        {
            self.ledger.stalled(stall);
        }
        let is_newly_sure = self.is_newly_sure(&run);
        let feedback = &self.confirmer.machine.feedback;
        let gain = match run.end {
            End::TooLong => return Tried { run, kept: None, is_new_branch: false },
            End::Undefined(..) if self.confirmer.is_covering() => {
                let is_new = coverage.absorb_unfinished(feedback);
                Gain {
                    novelty: if is_new { Novelty::Count } else { Novelty::None },
                    ..Gain::default()
                }
            }
            _ => coverage.absorb(&feedback.counts, &feedback.gaps, input.size()),
        };
        let is_new_branch = gain.novelty == Novelty::Branch;
        let is_new_count = gain.novelty >= Novelty::Count;
        let kept = if gain.is_worth_keeping() { self.keep(input, &run, gain) } else { None };
        self.gains += u64::from(is_new_branch);
        if is_new_branch || is_newly_sure {
            self.confirmer.list_reached(&mut run);
        }
        self.confirmer.consider(input, &run, by);
        if let End::Undefined(point, _) | End::Unmodelled(point) = run.end
            && is_new_count
        {
            let module = self.module();
            tracing::debug!(?run.end, place = module.place(module.span_of(point)), "a run is cut off");
        }
        self.is_over |= is_only_run;
        Tried { run, kept, is_new_branch }
    }

    pub fn has_guessed(&self) -> bool {
        self.is_surely_passed.is_some()
    }

    /// Whether the last run has come without a guess to where others needed one.
    fn is_newly_sure(&mut self, run: &Run) -> bool {
        if run.guess.is_some() {
            self.is_surely_passed.get_or_insert_default();
        }
        let is_whole = run.guess.is_none() && run.end != End::TooLong;
        let Some(is_passed) = self.is_surely_passed.as_mut().filter(|_| is_whole) else {
            return false;
        };
        let mut is_new = false;
        for &(counter, _) in &self.confirmer.machine.feedback.counts {
            is_passed.resize(is_passed.len().max(counter.index() + 1), false);
            is_new |= !std::mem::replace(&mut is_passed[counter.index()], true);
        }
        is_new
    }

    /// Runs an input, and keeps nothing. Only such runs and traces guess, and none that confirms an input.
    pub fn run(&mut self, input: &Input, steps: u64, budget: &Budget) -> Run {
        if self.compiler.as_ref().is_some_and(Compiler::is_due) {
            self.refresh();
        }
        burn(Work::InputValue, input.size());
        if self.corpus.compares_tiers
            && let Some(code) = self.confirmer.code.clone()
        {
            self.confirmer.open();
            self.confirmer.machine.assert_tiers_agree(&code, input, steps, budget);
        }
        self.confirmer.machine.may_guess = true;
        let run = self.confirmer.run(input, steps, budget);
        self.confirmer.machine.may_guess = false;
        run
    }

    pub fn trace(&mut self, input: &Input, steps: u64, budget: &Budget) -> (Run, Trace) {
        self.confirmer.open();
        let is_checked = |point| self.frontier.is_open_check(point);
        self.confirmer.machine.may_guess = true;
        let traced = self.confirmer.machine.trace(input, steps, &is_checked, budget);
        self.confirmer.machine.may_guess = false;
        traced
    }

    /// The machine's last run was the input's.
    pub fn kept_form(&self, input: &Input, run: &Run) -> Option<Arc<Kept>> {
        let machine = &self.confirmer.machine;
        let module = self.module();
        let is_text = |source| input.texts.iter().any(|text| text.length == source);
        let is_only_text =
            |(source, _)| is_text(source) || module[source].kind == SourceKind::Uninitialised;
        let is_plain =
            module.interface.all_input_arrays().all(|array| input.text(array.object).is_some())
                && (self.corpus.changes_only_texts || machine.reads().all(is_only_text));
        let mut input =
            if is_plain { input.clone() } else { spelled_out(machine, input).with_texts(module) };
        if self.corpus.changes_only_texts {
            input = Input { texts: input.texts, ..Input::default() };
        }
        let is_short =
            input.streams.values().chain(input.columns.values()).all(|it| it.len() <= LONGEST)
                && input.texts.iter().all(|text| text.bytes.len() <= Text::LONGEST);
        is_short.then(|| {
            Arc::new(Kept {
                sequences: Sequence::listed(&input, module),
                input,
                steps: run.steps,
                passed: machine.feedback.counts.iter().map(|&(counter, _)| counter).collect(),
                id: KeptId(next_rank()),
            })
        })
    }

    fn keep(&mut self, input: &Input, run: &Run, gain: Gain) -> Option<Arc<Kept>> {
        let kept = self.kept_form(input, run)?;
        self.corpus.keep(&kept, gain);
        Some(kept)
    }
}
