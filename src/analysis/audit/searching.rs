//! Asks the whole flowgraph about each hazard before a proved target.

use super::warnings::{Before, Finding};
use crate::analysis::board::Board;
use crate::analysis::context::{Context, Subject};
use crate::analysis::engines::ranges;
use crate::analysis::schedule::run_engines;
use crate::analysis::shares::{
    FOR_A_QUERY, FOR_ARITHMETIC, FOR_LATE_RANGES, FOR_MEMORY, FOR_ONE_HAZARD, FOR_SUSPECT_MEMORY,
};
use crate::analysis::{Definedness, EngineChoice, Settings, Summaries, Verdict, proofs};
use crate::condition::{Decision, NecessaryCondition};
use crate::flowgraph::{
    Flowgraph, Hazard, Liveness, TargetId, with_hazards_as_targets, with_wrapping,
};
use crate::limits::{Budget, within};
use crate::ranges::Scope;
use crate::solver::{Depth, Solver, wait_for_spare};
use crate::summary::{Summariser, Tools};
use rustc_hash::FxHashSet;
use std::sync::Arc;

/// For each of `proved`, the hazards before it that are not ruled out.
pub fn hazards_before(
    context: &Context,
    graph: &Arc<Flowgraph>,
    proved: &[TargetId],
    verdicts: &[Verdict],
    budget: &Budget,
) -> Vec<(TargetId, Vec<Before>)> {
    let definedness = |target: &TargetId| match &verdicts[target.index()] {
        Verdict::Unreachable { proof, .. } => proof.definedness,
        Verdict::Reachable { .. } | Verdict::Unknown(_) => Definedness::Shown,
    };
    let is_one_question = context.settings.is_one_question;
    let mut hazards = open_hazards(context, graph, proved, budget);
    let mut may_wrap: Vec<_> =
        proved.iter().copied().filter(|it| definedness(it) == Definedness::Unneeded).collect();
    if is_one_question || !hazards.iter().any(|hazard| hazard.wraps) {
        may_wrap.clear();
    } else if !may_wrap.is_empty() {
        may_wrap = prove_with_wrapping(graph, may_wrap, budget);
    }
    let matters = |hazard: &Hazard, target: TargetId| {
        graph.precedence.may_precede(hazard, target)
            && !(hazard.wraps && may_wrap.contains(&target))
    };
    hazards.retain(|hazard| proved.iter().any(|&target| matters(hazard, target)));
    let mut findings = met_already(context, &hazards);
    let is_answered = verdicts.iter().any(|verdict| matches!(verdict, Verdict::Reachable { .. }));
    // Only a memory error can change a property's verdict, so nothing else is worth its time there.
    let is_worthwhile = if is_one_question {
        !is_answered && hazards.iter().any(|hazard| hazard.kind.is_memory_error())
    } else {
        !hazards.is_empty()
    };
    if is_worthwhile {
        let is_suspect = proved.iter().any(|target| definedness(target) == Definedness::Needed);
        let time = if is_suspect { FOR_SUSPECT_MEMORY } else { FOR_MEMORY }
            + context.started.elapsed() / 2;
        examine(context, graph, &hazards, proved, &mut findings, &budget.at_most(time));
    }
    let before = |target: TargetId| {
        let mut before = Vec::new();
        for (hazard, finding) in hazards.iter().zip(&findings) {
            if let Some(finding) = finding
                && matters(hazard, target)
            {
                before.push(Before {
                    span: hazard.span,
                    kind: hazard.kind,
                    finding: finding.clone(),
                });
            }
        }
        (target, before)
    };
    proved.iter().copied().map(before).collect()
}

/// Without those on lines where the cheap pass has ruled their kind out.
fn open_hazards(
    context: &Context,
    graph: &Flowgraph,
    proved: &[TargetId],
    budget: &Budget,
) -> Vec<Hazard> {
    let mut hazards = graph.precedence.hazards(&graph.program, proved);
    let mut late_facts = None;
    let is_examined = |it: &Hazard| it.kind.is_memory_error() || !context.settings.is_one_question;
    if context.known_facts().is_none() && hazards.iter().any(is_examined) {
        late_facts = ranges::facts(context, Scope::Whole, &budget.at_most(FOR_LATE_RANGES)).ok();
    }
    if let Some(facts) = context.known_facts().or(late_facts.as_ref()) {
        let open: FxHashSet<_> =
            facts.hazards.iter().map(|(span, kind)| (span.file, span.line, *kind)).collect();
        hazards.retain(|Hazard { span, kind, .. }| open.contains(&(span.file, span.line, *kind)));
    }
    hazards
}

/// Here and below, `None` stands for a hazard that is ruled out.
fn met_already(context: &Context, hazards: &[Hazard]) -> Vec<Option<Finding>> {
    let faults = &context.board.sheet().faults;
    let finding = |hazard: &Hazard| match faults
        .iter()
        .find(|it| (it.span, it.kind) == (hazard.span, hazard.kind))
    {
        Some(fault) => Some(Finding::Met(fault.witness.clone())),
        None => Some(Finding::Open),
    };
    hazards.iter().map(finding).collect()
}

fn prove_with_wrapping(
    graph: &Arc<Flowgraph>,
    targets: Vec<TargetId>,
    budget: &Budget,
) -> Vec<TargetId> {
    let graph = graph.clone();
    let part = budget.at_most(FOR_ARITHMETIC);
    let prove = move || {
        Some(rule_out(&Flowgraph::new(with_wrapping(&graph.program), &part).ok()?, &targets, &part))
    };
    within(&budget.at_most(2 * FOR_ARITHMETIC), prove).flatten().unwrap_or_default()
}

fn examine(
    context: &Context,
    graph: &Arc<Flowgraph>,
    hazards: &[Hazard],
    proved: &[TargetId],
    findings: &mut [Option<Finding>],
    budget: &Budget,
) {
    let (mut memory, arithmetic): (Vec<_>, Vec<_>) =
        (0..hazards.len()).partition(|&at| hazards[at].kind.is_memory_error());
    let chosen = |places: &[usize]| Vec::from_iter(places.iter().map(|&at| hazards[at].clone()));
    if !context.settings.is_one_question
        && let Some(graph) = with_targets(graph, chosen(&arithmetic), proved, budget)
    {
        let part = budget.at_most(FOR_ARITHMETIC);
        let targets: Vec<_> = graph.program.target_ids().collect();
        let ruled_out = within(budget, move || rule_out(&graph, &targets, &part));
        for target in ruled_out.unwrap_or_default() {
            findings[arithmetic[target.index()]] = None;
        }
    }
    memory.retain(|&at| matches!(findings[at], Some(Finding::Open)));
    let Some(graph) = with_targets(graph, chosen(&memory), proved, budget) else { return };
    let verdicts = search(context, graph, &chosen(&memory), budget);
    for (at, verdict) in memory.into_iter().zip(verdicts) {
        match verdict {
            Verdict::Reachable { witness, .. }
                if !witness.is_fragile || context.distrusts_memory() =>
            {
                findings[at] = Some(Finding::Met(witness))
            }
            Verdict::Unreachable { .. } => findings[at] = None,
            Verdict::Reachable { .. } | Verdict::Unknown(_) => {}
        }
    }
}

/// The flowgraph whose targets are the hazards, if there are any.
fn with_targets(
    graph: &Arc<Flowgraph>,
    hazards: Vec<Hazard>,
    proved: &[TargetId],
    budget: &Budget,
) -> Option<Arc<Flowgraph>> {
    if hazards.is_empty() {
        return None;
    }
    let original = graph.clone();
    let proved = proved.to_vec();
    let own = budget.clone();
    let build =
        move || Flowgraph::new(with_hazards_as_targets(&original.program, &hazards, &proved), &own);
    let graph = within(budget, build)?.ok()?;
    wait_for_spare();
    Some(Arc::new(graph))
}

/// Sets all engines on some hazards, which are the targets of `graph`.
fn search(
    outer: &Context,
    graph: Arc<Flowgraph>,
    hazards: &[Hazard],
    budget: &Budget,
) -> Vec<Verdict> {
    let settings = Settings {
        engines: EngineChoice::Auto,
        summaries: Summaries::Full,
        dump_queries: None,
        ..outer.settings.clone()
    };
    let subject =
        Subject::Hazards(hazards.iter().map(|hazard| (hazard.span, hazard.kind)).collect());
    let context = Context::new(&outer.module, subject, settings, Board::new(hazards.len()), budget);
    context.board.proved_all(proofs::by_flowgraph(&graph));
    context.whole.get_or_init(|| Some(graph));
    run_engines(&Arc::new(context), &mut |_| {}).unwrap_or_default()
}

/// Those of `targets` that their first necessary condition excludes.
fn rule_out(graph: &Flowgraph, targets: &[TargetId], budget: &Budget) -> Vec<TargetId> {
    let mut solver = Solver::new(budget, None);
    let part = FOR_A_QUERY.of(budget);
    let tools = Tools { solver: &mut solver, budget: part, level: Summaries::Full };
    let slice = Liveness::sliced(&graph.program, targets);
    let condition = NecessaryCondition::build(graph, &slice, &mut Summariser::new(tools));
    let mut is_refuted = |node| {
        let part = FOR_ONE_HAZARD.of(budget);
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
