//! Builds the verdict *unreachable*, from the three kinds of evidence that can bear it.

use super::{Definedness, Proof, Remark, loop_invariants};
use crate::condition::{NecessaryCondition, Refuted};
use crate::flowgraph::{Flowgraph, Span, TargetId, TargetKind};
use crate::invariant::Inductive;
use crate::limits::Budget;
use crate::search::Exhausted;
use crate::solver::Solver;
use std::sync::Arc;

/// The engine's name, and its proof. Only this file makes one.
pub struct Proved(pub &'static str, pub Proof, pub Sealed);

pub struct Sealed(());

/// A refutation, and the condition that it came from.
pub type Refutation = (Arc<NecessaryCondition>, Refuted);

fn plain(by: &'static str, reason: String) -> Proved {
    Proved(
        by,
        Proof { reasons: vec![Remark { span: Span::default(), text: reason }], ..Proof::default() },
        Sealed(()),
    )
}

/// The targets that the flowgraph does not hold, if it has no escape either.
pub fn by_flowgraph(graph: &Flowgraph) -> Vec<(TargetId, Proved)> {
    let program = &graph.program;
    let present: rustc_hash::FxHashSet<_> =
        program.nodes.iter().filter_map(|node| node.step.target()).collect();
    let can_escape = program.nodes.iter().any(|node| node.step.may_reach(&[]));
    let absent = program.target_ids().filter(|target| !can_escape && !present.contains(target));
    absent
        .map(|target| {
            let entry = &program.interface.entry;
            let reason = match program[target].kind {
                TargetKind::Undefined(_) => format!("no path from {entry} fails this check"),
                _ => format!("no path from {entry} leads to it"),
            };
            (target, plain("flowgraph", reason))
        })
        .collect()
}

pub fn by_exhaustion(exhausted: &Exhausted, by: &'static str) -> Proved {
    let mut proved = plain(
        by,
        match (by, exhausted.paths) {
            ("run", _) => {
                "the program reads no input, and its one execution does not come here".into()
            }
            ("enumeration", count) => format!(
                "the tests on the way leave {count} inputs, and none of their runs comes here"
            ),
            _ => "every path that could lead here was followed to its end, and none does".into(),
        },
    );
    proved.1.definedness = match (by, exhausted.meets_undefined) {
        (_, true) => Definedness::Needed,
        ("run", false) => Definedness::Shown,
        (_, false) => Definedness::Assumed,
    };
    proved
}

pub fn by_clauses(_: &Inductive) -> Proved {
    plain(
        "horn",
        "Z3's Horn engine found invariants that exclude it, and a second query checked them".into(),
    )
}

/// `None` unless each node at which `condition` comes to the target is among those refuted.
pub fn by_refutations(
    graph: &Flowgraph,
    target: TargetId,
    condition: &NecessaryCondition,
    refutations: &[Refutation],
    solver: &mut Solver,
    budget: &Budget,
) -> Option<Proved> {
    /// The reasons of a target with many copies are those of its last few.
    const EXPLAINED: usize = 3;
    let refutation =
        |node| refutations.iter().position(|(_, refuted)| refuted.nodes().contains(&node));
    let mut used = condition
        .nodes(graph, &[target])
        .into_iter()
        .map(refutation)
        .collect::<Option<Vec<_>>>()?;
    used.dedup();
    let mut proof = Proof { definedness: Definedness::Unneeded, ..Proof::default() };
    if used.is_empty() {
        (proof.reasons, proof.warnings) = condition.dead_end(graph, target);
    }
    for (place, (condition, refuted)) in used.iter().map(|&at| &refutations[at]).enumerate() {
        if refuted.assumes_definedness() {
            proof.definedness = Definedness::Needed;
        }
        if place + EXPLAINED < used.len() {
            continue;
        }
        let (reasons, warnings) = condition.reasons(graph, refuted, solver, budget);
        for (remarks, new) in [(&mut proof.reasons, reasons), (&mut proof.warnings, warnings)] {
            for remark in new {
                if !remarks.contains(&remark) {
                    remarks.push(remark);
                }
            }
        }
    }
    if proof.reasons.is_empty() {
        proof.reasons.push(Remark {
            span: Span::default(),
            text: "the tests on every way to it contradict each other".into(),
        });
    }
    proof.invariants = loop_invariants::of(graph, condition);
    let has_invariants = used.iter().any(|&at| {
        refutations[at].0.crossings.iter().any(|crossing| !crossing.invariants.is_empty())
    });
    Some(Proved(if has_invariants { "invariant" } else { "condition" }, proof, Sealed(())))
}
