//! The ways to a proof on the whole flowgraph, in the order in which they are tried.

use super::refuting::{Candidates, Loops, Prover};
use crate::analysis::shares::{
    BEFORE_ENUMERATION, FOR_A_QUERY, FOR_EARLY_ENUMERATION, FOR_GUESSES, MOST_CLAUSE_PARTS, Share,
};
use crate::analysis::{EngineChoice, Summaries, proofs};
use crate::condition::{NecessaryCondition, Refuted};
use crate::flowgraph::NodeId;
use crate::invariant::{Guesses, prove_by_clauses};
use crate::limits::Budget;
use crate::search::{InputBox, Ledger, enumerate, refine};
use crate::solver::Depth;
use std::sync::{Arc, PoisonError};
use std::time::Instant;

#[derive(Clone, Copy)]
pub struct Technique {
    pub name: &'static str,
    pub activity: &'static str,
    pub attempt: fn(&mut Prover, &Budget),
    /// How many slices of time it takes at once.
    pub slices: u32,
}

const fn technique(name: &'static str, attempt: fn(&mut Prover, &Budget)) -> Technique {
    Technique { name, activity: "looking for a proof", attempt, slices: 1 }
}

const SUMMARIES: Technique =
    Technique { activity: "summarising loops", ..technique("summaries", summaries) };
const INDUCTION: Technique = technique("induction", induction);
const RACE: Technique = technique("race", race);

pub const ALL: &[Technique] = &[
    SUMMARIES,
    technique("enumeration", enumeration),
    technique("unrolling", unrolling),
    Technique { slices: 2, ..technique("invariants", invariants) },
    INDUCTION,
    technique("clauses", clauses),
    technique("strengthening", strengthening),
    RACE,
    technique("wide invariants", wide_invariants),
];
pub const OF_CONDITIONS: &[Technique] = &[SUMMARIES, INDUCTION, RACE];
pub const OF_THE_PAPER: &[Technique] = &[SUMMARIES, RACE];
pub const FOR_STEERING: &[Technique] = &[Technique { slices: 4, attempt: steering, ..SUMMARIES }];

fn steering(prover: &mut Prover, budget: &Budget) {
    if prover.context.condition.get().is_none() {
        prover.summarise(budget);
    }
}

fn summaries(prover: &mut Prover, budget: &Budget) {
    let condition = prover.summarise(budget);
    if prover.context.settings.engines == EngineChoice::Auto && input_box(prover).is_some() {
        prover.decide(&condition, Candidates::Many, &BEFORE_ENUMERATION.of(budget));
        enumeration(prover, &FOR_EARLY_ENUMERATION.of(budget));
    }
    prover.decide(&condition, Candidates::Many, budget);
}

fn input_box(prover: &Prover) -> Option<InputBox> {
    let condition = prover.condition.as_ref()?;
    let open = prover.context.board.open();
    InputBox::within(&condition.bounds(&condition.nodes(prover.graph, &open)), prover.graph)
}

fn enumeration(prover: &mut Prover, budget: &Budget) {
    let open = prover.context.board.open();
    if !open.is_empty()
        && let Some(inputs) = input_box(prover)
        && let Some(exhausted) = enumerate(&inputs, &open, &mut prover.runner, budget)
    {
        prover.context.exhausted(&exhausted, "enumeration");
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
    Some(Guesses::new(prover.graph, &slice, is_wide, &FOR_GUESSES.of(budget)))
}

/// Gives the condition, if some guess was proved.
fn decide_with_invariants(
    prover: &mut Prover,
    loops: Loops,
    budget: &Budget,
) -> Option<Arc<NecessaryCondition>> {
    let condition = prover.build(loops, budget).condition;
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
    if !prover.has_loops() && !prover.graph.loops.has_calls() {
        return;
    }
    let board = &prover.context.board;
    let open = prover.context.board.open();
    for (place, &target) in open.iter().enumerate().take_while(|_| !budget.is_spent()) {
        let part = Share::first_of(open.len() - place, MOST_CLAUSE_PARTS).of(budget);
        let start = Instant::now();
        let time = part.remaining();
        match prove_by_clauses(prover.graph, &[target], &prover.solver, &part) {
            Some(inductive) => board.proved(target, proofs::by_clauses(&inductive)),
            None if start.elapsed() >= time / 2 => prover.note_cut(),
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
    let context = prover.context;
    let is_full = context.settings.summaries == Summaries::Full;
    let last = if is_full { INDUCTION_DEPTH } else { 0 };
    let depth = Depth { first: context.settings.unfold, last, rounds: usize::from(is_full) };
    let query = condition.query(&[node], false).unfold(depth, budget);
    let second_solver = query
        .has_binders()
        .then(|| context.second_solver.lock().unwrap_or_else(PoisonError::into_inner));
    let decision = query.race(&mut prover.solver, &FOR_A_QUERY.of(budget));
    drop(second_solver);
    prover.refutation(decision).or_else(|| {
        let query = condition.query(&[node], true).unfold(Depth::MATCHED, budget);
        refine(query, REFINEMENTS, &mut prover.runner, &mut prover.solver, budget)
    })
}
