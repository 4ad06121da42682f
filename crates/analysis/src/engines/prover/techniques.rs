//! The ways to a proof on the whole flowgraph, in the order in which they are tried.

use super::refuting::{Candidates, Loops, Prover};
use crate::proofs;
use crate::settings::Summaries;
use base::{Budget, Fuel};
use logic::solver::Depth;
use paths::condition::{NecessaryCondition, Refuted};
use paths::flowgraph::NodeId;
use paths::invariant::{Guesses, prove_by_clauses};
use search::{Effort, InputBox, Ledger, enumerate, refine};
use std::sync::Arc;

#[derive(Clone, Copy)]
pub struct Technique {
    pub name: &'static str,
    pub activity: &'static str,
    pub attempt: fn(&mut Prover, &Budget),
    /// How many portions of fuel it takes at once.
    pub portions: u32,
}

const fn technique(name: &'static str, attempt: fn(&mut Prover, &Budget)) -> Technique {
    Technique { name, activity: "looking for a proof", attempt, portions: 1 }
}

const SUMMARIES: Technique =
    Technique { activity: "summarising loops", ..technique("summaries", summaries) };
const EARLY_ENUMERATION: Technique = technique("early enumeration", early_enumeration);
const ENUMERATION: Technique = technique("enumeration", enumeration);
const UNROLLING: Technique = technique("unrolling", unrolling);
const INVARIANTS: Technique = Technique { portions: 2, ..technique("invariants", invariants) };
const INDUCTION: Technique = technique("induction", induction);
const CLAUSES: Technique = technique("clauses", clauses);
/// It does the work of both the summaries and the invariants, and a cut loses all of that.
const STRENGTHENING: Technique =
    Technique { portions: 2, ..technique("strengthening", strengthening) };
const RACE: Technique = technique("race", race);
const WIDE_INVARIANTS: Technique = technique("wide invariants", wide_invariants);

pub const OF_SUMMARIES: &[Technique] =
    &[SUMMARIES, ENUMERATION, UNROLLING, INDUCTION, CLAUSES, STRENGTHENING, RACE];
pub const OF_GUESSES: &[Technique] = &[EARLY_ENUMERATION, INVARIANTS, WIDE_INVARIANTS];
pub const OF_CONDITIONS: &[Technique] = &[SUMMARIES, INDUCTION, RACE];
pub const OF_THE_PAPER: &[Technique] = &[SUMMARIES, RACE];
pub const FOR_STEERING: &[Technique] = &[Technique { portions: 4, attempt: steering, ..SUMMARIES }];

fn steering(prover: &mut Prover, budget: &Budget) {
    if prover.condition.is_none() {
        prover.summarise(budget);
    }
}

fn summaries(prover: &mut Prover, budget: &Budget) {
    let condition = prover.summarise(budget);
    prover.decide(&condition, Candidates::Many, budget);
}

fn enumeration(prover: &mut Prover, budget: &Budget) {
    if let Some(condition) = prover.condition.clone() {
        enumerate_within(prover, &condition, budget);
    }
}

/// It needs no summary, and is not tried again.
fn early_enumeration(prover: &mut Prover, budget: &Budget) {
    // The bounds that the tests on the way put on the inputs seldom need a solver.
    let condition = prover.build(Loops::Forgotten, &budget.at_most(Fuel::ZERO)).condition;
    enumerate_within(prover, &condition, &budget.quarter());
    prover.take_cut();
}

fn enumerate_within(prover: &mut Prover, condition: &NecessaryCondition, budget: &Budget) {
    let open = prover.desk.open();
    let bounds = condition.bounds(&condition.nodes(prover.graph, &open));
    if !open.is_empty()
        && let Some(inputs) = InputBox::within(&bounds, prover.graph)
        && let Some(exhausted) = enumerate(&inputs, &open, &mut prover.runner, budget)
    {
        prover.desk.exhausted(&exhausted);
    }
}

fn unrolling(prover: &mut Prover, budget: &Budget) {
    if prover.has_loops() {
        let built = prover.build(Loops::Unrolled, budget);
        if built.has_unrolled {
            prover.decide(&built.condition, Candidates::Many, budget);
        }
    }
}

fn guesses(prover: &mut Prover, is_wide: bool, budget: &Budget) -> Option<Guesses> {
    let slice = prover.has_loops().then(|| prover.slice())?;
    let part = budget.third();
    let guesses = Guesses::new(prover.graph, &slice, is_wide, &part);
    if part.is_spent() {
        prover.note_cut();
    }
    Some(guesses)
}

/// Gives the condition, if some guess was proved.
fn decide_with_invariants(
    prover: &mut Prover,
    loops: Loops,
    budget: &Budget,
) -> Option<Arc<NecessaryCondition>> {
    let start = Fuel::burnt();
    // Where proving them takes more, some may have been dropped for lack of fuel.
    let enough = budget.remaining() / 8;
    let condition = prover.build(loops, budget).condition;
    if start.since() > enough {
        prover.note_cut();
    }
    if condition.crossings.iter().all(|crossing| crossing.invariants.is_empty()) {
        return None;
    }
    prover.decide(&condition, Candidates::One, budget);
    Some(condition)
}

fn invariants(prover: &mut Prover, budget: &Budget) {
    if let Some(guesses) = guesses(prover, false, budget) {
        decide_with_invariants(prover, Loops::Guessed(&guesses), budget);
    }
}

fn wide_invariants(prover: &mut Prover, budget: &Budget) {
    if let Some(guesses) = guesses(prover, true, budget) {
        decide_with_invariants(prover, Loops::Guessed(&guesses), budget);
    }
}

/// Invariants that strengthen the summaries, where the others stand alone.
fn strengthening(prover: &mut Prover, budget: &Budget) {
    if let Some(guesses) = guesses(prover, false, budget)
        && let Some(condition) =
            decide_with_invariants(prover, Loops::Strengthened(&guesses), budget)
    {
        prover.condition = Some(condition);
    }
}

fn clauses(prover: &mut Prover, budget: &Budget) {
    const MOST_PARTS: u32 = 8;
    if !prover.has_loops() && !prover.graph.loops.has_calls() {
        return;
    }
    let open = prover.desk.open();
    for (place, &target) in open.iter().enumerate().take_while(|_| !budget.is_spent()) {
        let part = budget.first_of(open.len() - place, MOST_PARTS);
        let start = Fuel::burnt();
        let fuel = part.remaining();
        match prove_by_clauses(prover.graph, &[target], &prover.solver, &part) {
            Some(inductive) => prover.desk.prove([(target, proofs::by_clauses(&inductive))]),
            None if start.since() >= fuel / 2 => prover.note_cut(),
            None => {}
        }
    }
}

fn induction(prover: &mut Prover, budget: &Budget) {
    let Some(condition) = prover.condition.clone() else { return };
    prover.each_node(&condition, budget, &|prover, node, budget| {
        let query = condition.query(&[node], false);
        prover.refute(query.by_induction(Depth::MATCHED, budget)?, budget)
    });
}

fn race(prover: &mut Prover, budget: &Budget) {
    let Some(condition) = prover.condition.clone() else { return };
    prover.each_node(&condition, budget, &|prover, node, budget| {
        race_at(prover, &condition, node, budget)
    });
}

/// The quantified condition against its unfolding, as in the paper; then a long refinement.
fn race_at(
    prover: &mut Prover,
    condition: &NecessaryCondition,
    node: NodeId,
    budget: &Budget,
) -> Option<Refuted> {
    const INDUCTION_DEPTH: usize = 4;
    const REFINEMENTS: usize = 200;
    let context = &prover.desk.context;
    let is_full = context.settings.summaries == Summaries::Full;
    let last = if is_full { INDUCTION_DEPTH } else { 0 };
    let depth = Depth { first: context.settings.unfold, last, rounds: usize::from(is_full) };
    let query = condition.query(&[node], false).unfold(depth, budget);
    let decision = query.race(&mut prover.solver, &budget.half());
    prover.refutation(decision).or_else(|| {
        let query = condition.query(&[node], true).unfold(Depth::MATCHED, budget);
        refine(query, Effort::rounds(REFINEMENTS), &mut prover.runner, &mut prover.solver, budget)
    })
}
