//! Says what each proof rests on.
//!
//! A proof leaves out the executions that end in undefined behaviour on the way. So each place where
//! that may happen is asked about in turn, for a short while. One that is not ruled out becomes a
//! warning, and a memory error comes with an input if one is found. An overflow is no cause for a
//! warning where the target is unreachable both if it wraps around and if integers are unbounded, as
//! an optimiser takes them to be.

use super::board::Board;
use super::engines::run_engines;
use super::{Definedness, Doubt, Fault, Remark, Settings, Summaries, Verdict, Witness};
use crate::condition::{Decision, NecessaryCondition};
use crate::flowgraph::{
    Flowgraph, Hazard, Liveness, Program, TargetId, Undefined, with_hazards_as_targets,
    with_wrapping,
};
use crate::limits::{Budget, spawn_deep};
use crate::solver::{Depth, Solver, wait_for_spare};
use crate::summary::{Summariser, Tools};
use std::sync::Arc;
use std::sync::mpsc::channel;
use std::time::Duration;

/// Arithmetic is only ever ruled out, by one query a place.
const FOR_ARITHMETIC: Duration = Duration::from_millis(150);
/// Beside half of the time that the proofs took.
const FOR_MEMORY: Duration = Duration::from_millis(400);
/// Instead, where a proof is known to need that some behaviour is defined.
const FOR_SUSPECT_MEMORY: Duration = Duration::from_secs(2);
const MOST_PLACES_NAMED: usize = 3;

#[derive(Clone)]
enum Finding {
    RuledOut,
    Open,
    Met(Arc<Witness>),
}

/// `spent` is the time that the verdicts took.
pub fn audit(
    graph: &Arc<Flowgraph>,
    verdicts: &mut [Verdict],
    settings: &Settings,
    spent: Duration,
    budget: &Budget,
) {
    let definedness = |target: &TargetId| match &verdicts[target.index()] {
        Verdict::Unreachable { proof, .. } => proof.definedness,
        Verdict::Reachable { .. } | Verdict::Unknown(_) => Definedness::Shown,
    };
    let targets = graph.program.target_ids();
    let proved: Vec<_> = targets.filter(|it| definedness(it) != Definedness::Shown).collect();
    let hazards = graph.precedence.hazards(&graph.program, &proved);
    let mut findings = vec![Finding::Open; hazards.len()];
    let mut hold_with_wrapping = Vec::new();
    let is_answered = verdicts.iter().any(|verdict| matches!(verdict, Verdict::Reachable { .. }));
    // Only a memory error can change a property's verdict, so nothing else is worth its time there.
    let is_worthwhile = match settings.is_one_question {
        true => !is_answered && hazards.iter().any(|hazard| hazard.kind.is_memory_error()),
        false => !hazards.is_empty(),
    };
    if is_worthwhile {
        let is_suspect = proved.iter().any(|target| definedness(target) == Definedness::Needed);
        let time = if is_suspect { FOR_SUSPECT_MEMORY } else { FOR_MEMORY } + spent / 2;
        examine(graph, &hazards, &proved, &mut findings, settings, &budget.at_most(time));
    }
    let mut hold_unbounded = proved.clone();
    hold_unbounded.retain(|target| definedness(target) == Definedness::Unneeded);
    let mut examined = hazards.iter().zip(&findings);
    if !settings.is_one_question
        && !hold_unbounded.is_empty()
        && examined.any(|(hazard, finding)| hazard.wraps && matches!(finding, Finding::Open))
    {
        hold_with_wrapping = prove_with_wrapping(graph, &hold_unbounded, budget);
    }
    for target in proved {
        let may_wrap = hold_with_wrapping.contains(&target);
        let mut before: Vec<_> = hazards.iter().zip(&findings).collect();
        before.retain(|(hazard, _)| graph.precedence.may_precede(hazard, target));
        before.retain(|(hazard, _)| !(hazard.wraps && may_wrap));
        qualify(&mut verdicts[target.index()], &graph.program, &before, settings);
    }
}

fn prove_with_wrapping(
    graph: &Arc<Flowgraph>,
    targets: &[TargetId],
    budget: &Budget,
) -> Vec<TargetId> {
    let (graph, targets, part) = (graph.clone(), targets.to_vec(), budget.at_most(FOR_ARITHMETIC));
    let prove = move || rule_out(&Flowgraph::new(with_wrapping(&graph.program)), &targets, &part);
    within(&budget.at_most(2 * FOR_ARITHMETIC), prove).unwrap_or_default()
}

fn examine(
    graph: &Arc<Flowgraph>,
    hazards: &[Hazard],
    proved: &[TargetId],
    findings: &mut [Finding],
    settings: &Settings,
    budget: &Budget,
) {
    let (original, asked, proved) = (graph.clone(), hazards.to_vec(), proved.to_vec());
    let build = move || Flowgraph::new(with_hazards_as_targets(&original.program, &asked, &proved));
    let Some(graph) = within(budget, build).map(Arc::new) else { return };
    wait_for_spare();
    let (memory, arithmetic): (Vec<_>, Vec<_>) =
        graph.program.target_ids().partition(|id| hazards[id.index()].kind.is_memory_error());
    if !arithmetic.is_empty() && !settings.is_one_question {
        let (own, part) = (graph.clone(), budget.at_most(FOR_ARITHMETIC));
        let ruled_out = within(budget, move || rule_out(&own, &arithmetic, &part));
        for target in ruled_out.unwrap_or_default() {
            findings[target.index()] = Finding::RuledOut;
        }
    }
    if memory.is_empty() {
        return;
    }
    let settings = Settings {
        memory: settings.memory,
        seeds: settings.seeds.clone(),
        is_one_question: settings.is_one_question,
        ..Settings::default()
    };
    let board = Board::only(hazards.len(), &memory);
    let verdicts = run_engines(&graph, &settings, board, budget, &mut |_| {}).unwrap_or_default();
    for (finding, verdict) in findings.iter_mut().zip(verdicts) {
        match verdict {
            Verdict::Reachable { witness, .. } if !witness.is_fragile => {
                *finding = Finding::Met(witness);
            }
            Verdict::Unreachable { .. } => *finding = Finding::RuledOut,
            Verdict::Reachable { .. } | Verdict::Unknown(_) => {}
        }
    }
}

/// Gives up on `work` when the budget is spent, whether it notices or not.
fn within<T: Send + 'static>(
    budget: &Budget,
    work: impl FnOnce() -> T + Send + 'static,
) -> Option<T> {
    if budget.is_spent() {
        return None;
    }
    let (sender, receiver) = channel();
    spawn_deep(move || drop(sender.send(work()))).ok()?;
    receiver.recv_timeout(budget.remaining()).ok()
}

/// Those of `targets` that their first necessary condition excludes.
fn rule_out(graph: &Flowgraph, targets: &[TargetId], budget: &Budget) -> Vec<TargetId> {
    let mut solver = Solver::new(budget, None);
    let part = budget.at_most(budget.remaining() / 2);
    let tools = Tools { solver: &mut solver, budget: part, level: Summaries::Full };
    let slice = Liveness::sliced(&graph.program, targets);
    let condition = NecessaryCondition::build(graph, &slice, &mut Summariser::new(tools));
    let mut is_refuted = |node| {
        let part = budget.at_most(budget.remaining() / 3);
        let query = condition.query(&[node], false).unfold(Depth::ENDS, &part);
        matches!(query.decide(&mut solver, &part), Decision::Refuted(_))
    };
    let mut ruled_out = Vec::new();
    for &target in targets {
        if condition.nodes(graph, &[target]).into_iter().all(&mut is_refuted) {
            ruled_out.push(target);
        }
    }
    ruled_out
}

/// Adds to a proof what may come before its target. A property is about the program as it really
/// runs, so there a memory error that is met takes the proof away.
fn qualify(
    verdict: &mut Verdict,
    program: &Program,
    before: &[(&Hazard, &Finding)],
    settings: &Settings,
) {
    let Verdict::Unreachable { proof, .. } = verdict else { return };
    let fault = before.iter().find_map(|(hazard, finding)| match finding {
        Finding::Met(witness) => {
            Some(Fault { span: hazard.span, kind: hazard.kind, witness: witness.clone() })
        }
        Finding::RuledOut | Finding::Open => None,
    });
    if let (Some(Fault { span, kind, .. }), true) = (&fault, settings.is_one_question) {
        let (what, place) = (kind.description(), program.place(*span));
        let reason =
            format!("an input meets the {what} at {place}, after which anything may happen");
        *verdict = Verdict::Unknown(Doubt { reason, fault, ..Doubt::default() });
        return;
    }
    for kind in Undefined::ALL {
        let is_told = |hazard: &Hazard| {
            fault.as_ref().is_some_and(|it| (it.span.line, it.kind) == (hazard.span.line, kind))
        };
        let mut spans = Vec::new();
        for (hazard, finding) in before {
            if hazard.kind == kind && !matches!(finding, Finding::RuledOut) && !is_told(hazard) {
                spans.push(hazard.span);
            }
        }
        spans.dedup_by_key(|span| (span.file, span.line));
        let Some(&first) = spans.first() else { continue };
        let named = spans.iter().take(MOST_PLACES_NAMED).map(|&span| program.place(span));
        let mut places = named.collect::<Vec<_>>().join(", ");
        if spans.len() > MOST_PLACES_NAMED {
            places += &format!(" and {} more", spans.len() - MOST_PLACES_NAMED);
        }
        let text = format!("the proof rests on there being no {} at {places}", kind.description());
        proof.warnings.push(Remark { span: first, text });
    }
    proof.fault = fault;
}
