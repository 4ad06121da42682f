//! Which tests of a trace are turned, and what is run for each.
//!
//! A side that no run has taken comes first. A side that is new for its caller, or for the constant that
//! it compares with, is tried too: one helper often makes all of a program's comparisons.

use super::local::Problem;
use super::path::{Changes, Path, changed, operands};
use super::{query, repair};
use crate::concrete::{Explorer, Kept, replace, word_around};
use crate::evidence::Method;
use base::{Budget, Fuel};
use fastrand::Rng;
use logic::solver::Solver;
use module::{Input, Point};
use run::{Counter, Test, TestKind, Trace};
use rustc_hash::{FxHashMap, FxHashSet};

const FOR_A_TRACE: Fuel = Fuel::milli(400);

/// How often each side has been aimed at.
#[derive(Clone, Default)]
pub struct Attempts(FxHashMap<Aim, u32>);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Aim {
    /// A side that no run has taken, or a check.
    Open(Counter),
    /// The same, for the solver.
    Query(Counter),
    InContext(Counter, Option<Point>, Option<u8>),
}

pub struct Flipper {
    pub attempts: Attempts,
    solver: Solver,
    random: Rng,
}

/// The interpreter would take too long over more.
const MOST_STEPS: u64 = 300_000;
/// So many tests of one branch are turned in one trace.
const MOST_OF_A_BRANCH: u32 = 3;
const MOST_IN_CONTEXT: usize = 300;
const TRIES_IN_CONTEXT: u32 = 2;
/// After so many tries, an aim is tried ever more rarely.
const TRIES_OF_AN_OPEN_SIDE: u32 = 32;
const FOR_A_QUERY: Fuel = Fuel::milli(60);
const MOST_LEAVES: usize = 24;

impl Attempts {
    /// Counts a chance, and tells whether to take it.
    fn allows(&mut self, aim: Aim, certain: u32) -> bool {
        let count = self.0.entry(aim).or_default();
        *count += 1;
        *count <= certain || (count.is_multiple_of(certain) && (*count / certain).is_power_of_two())
    }
}

impl Flipper {
    pub fn new(attempts: Attempts, solver: Solver, random: Rng) -> Self {
        Self { attempts, solver, random }
    }

    /// Works on one input. False where none is waiting.
    pub fn advance(&mut self, explorer: &mut Explorer) -> bool {
        let next = explorer.corpus.queue().take_unflipped(&explorer.frontier, &mut self.random);
        let Some(kept) = next else { return false };
        let budget = explorer.confirmer.overall.at_most(FOR_A_TRACE);
        let (_, trace) = explorer.trace(&kept.input, MOST_STEPS, &budget);
        explorer.corpus.coverage.absorb_trace(&explorer.confirmer.machine.feedback);
        let (open, in_context) = self.choose(explorer, &trace);
        let path = Path::new(&trace);
        for (places, is_open) in [(open, true), (in_context, false)] {
            for place in places.into_iter().take_while(|_| !budget.is_spent()) {
                self.flip(explorer, &kept, &path, place, is_open);
            }
        }
        self.repair(explorer, &kept, &trace, &budget);
        true
    }

    /// The places of the tests that lead to something open, and of those that are new in their context.
    fn choose(&mut self, explorer: &Explorer, trace: &Trace) -> (Vec<usize>, Vec<usize>) {
        let (mut open, mut in_context) = (Vec::new(), Vec::new());
        let mut counts = FxHashMap::<Counter, u32>::default();
        let mut seen = FxHashSet::default();
        let mut places: Vec<_> = (0..trace.tests.len()).collect();
        self.random.shuffle(&mut places);
        for place in places {
            let test = &trace.tests[place];
            let side = test.branch.side(!test.holds);
            if test.kind == TestKind::Check || !explorer.corpus.coverage.is_taken(side) {
                let count = counts.entry(side).or_default();
                *count += 1;
                if *count <= MOST_OF_A_BRANCH
                    && !explorer.frontier.is_hopeless(side)
                    && self.attempts.allows(Aim::Open(side), TRIES_OF_AN_OPEN_SIDE)
                {
                    open.push(place);
                }
            } else if in_context.len() < MOST_IN_CONTEXT {
                let aim = Aim::InContext(side, test.caller, letter(trace, test));
                if seen.insert(aim) && self.attempts.allows(aim, TRIES_IN_CONTEXT) {
                    in_context.push(place);
                }
            }
        }
        (open, in_context)
    }

    fn flip(
        &mut self,
        explorer: &mut Explorer,
        kept: &Kept,
        path: &Path,
        place: usize,
        is_open: bool,
    ) {
        let trace = path.trace;
        let test = &path.trace.tests[place];
        let mut leaves = trace.leaves(test.condition);
        if explorer.corpus.changes_only_texts {
            leaves.retain(|&id| {
                trace.leaf(id).is_some_and(|leaf| leaf.sequence.is_of_text(&kept.input))
            });
        }
        if leaves.is_empty() || leaves.len() > MOST_LEAVES {
            return;
        }
        let problem = Problem { trace, test, earlier: path.earlier(place, &leaves), leaves };
        self.spell(explorer, kept, &problem);
        let mut solutions = problem.solve(&mut self.random);
        let is_one_byte = matches!(problem.leaves[..], [leaf] if trace.leaf(leaf).is_some_and(|it| it.ty.bits <= 8));
        if solutions.faithful.is_none()
            && is_open
            && !is_one_byte
            && self.solver.failure.is_none()
            && self.attempts.allows(Aim::Query(test.branch), 1)
        {
            let budget = explorer.confirmer.overall.at_most(FOR_A_QUERY);
            solutions.faithful = query::solve(&problem, &mut self.solver, &budget);
        }
        let Some(changes) = solutions.faithful.or(solutions.optimistic) else { return };
        let input = changed(&kept.input, trace, &changes);
        if !run(explorer, kept, &input) && is_open {
            self.vary(explorer, kept, input, trace, &changes);
        }
    }

    /// Writes the whole word whose first letter the test wanted.
    fn spell(&mut self, explorer: &mut Explorer, kept: &Kept, problem: &Problem) {
        let (Some(word), &[leaf]) = (problem.test.word, &problem.leaves[..]) else { return };
        let (word, Some(leaf)) = (&problem.trace.words[word as usize], problem.trace.leaf(leaf))
        else {
            return;
        };
        let Some(text) = leaf.sequence.text(&kept.input) else { return };
        explorer.corpus.keep_word(word);
        let at = leaf.index;
        for end in [at, text.len().min(at + word.len()), word_around(text, at).end] {
            let mut input = kept.input.clone();
            if let Some(text) = leaf.sequence.text_mut(&mut input) {
                replace(text, at..end, word);
            }
            run(explorer, kept, &input);
        }
    }

    /// The new side may want more bytes.
    fn vary(
        &mut self,
        explorer: &mut Explorer,
        kept: &Kept,
        mut input: Input,
        trace: &Trace,
        changes: &Changes,
    ) {
        const PADDING: usize = 24;
        let Some(leaf) = changes.last().and_then(|&(leaf, _)| trace.leaf(leaf)) else { return };
        let Some(text) = leaf.sequence.text_mut(&mut input) else { return };
        let filler = text.last().copied().unwrap_or(0);
        text.resize(text.len() + PADDING, filler);
        run(explorer, kept, &input);
    }

    fn repair(&mut self, explorer: &mut Explorer, kept: &Kept, trace: &Trace, budget: &Budget) {
        if repair::wrong_checksum(trace).is_none() {
            return;
        }
        let Some(input) = repair::repaired(explorer, &kept.input, None, MOST_STEPS, budget) else {
            return;
        };
        let tried = explorer.try_input(&input, most_steps(kept), Method::Flips, budget);
        // What lies behind a checksum is seldom seen, so its laps are worth a look.
        let run = explorer.run(&input, tried.run.allowance(), budget);
        if let Some(repaired) = explorer.kept_form(&input, &run) {
            explorer.corpus.queue().add_unleapt(repaired);
        }
    }
}

fn most_steps(parent: &Kept) -> u64 {
    4 * parent.steps + 20_000
}

/// Whether it takes a new branch.
fn run(explorer: &mut Explorer, parent: &Kept, input: &Input) -> bool {
    let budget = explorer.confirmer.overall.clone();
    explorer.try_input(input, most_steps(parent), Method::Flips, &budget).is_new_branch
}

/// The byte that the test compares the input with.
fn letter(trace: &Trace, test: &Test) -> Option<u8> {
    let sides = operands(trace, test.condition)?;
    let constant = sides.into_iter().find(|&side| !trace.has_leaves(side))?;
    test.word.map(|_| trace.number(constant) as u8)
}
