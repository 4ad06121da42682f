//! Builds the verdict *unreachable*, from the kinds of evidence that can bear it.

use super::function_queue::RuledOut;
use super::{Footing, Proof, Remark, loop_invariants};
use base::Budget;
use logic::solver::Solver;
use module::Module;
use paths::bits::{Argument, Unreached};
use paths::condition::{NecessaryCondition, Refuted};
use paths::flowgraph::{Flowgraph, Span, Step, TargetId, TargetKind};
use paths::invariant::{Established, Inductive};
use ranges::Facts;
use ranges::typestate::Excluded;
use run::Surveyed;
use search::{Exhausted, Method, Space};
use std::sync::Arc;

/// A proof, and how it was found. Only this file makes one.
pub struct Proved {
    pub by: Method,
    pub proof: Proof,
    _sealed: (),
}

/// A refutation, and the condition that it came from.
pub type Refutation = (Arc<NecessaryCondition>, Refuted);

fn plain(by: Method, reason: String) -> Proved {
    Proved { by, proof: Proof { reasons: vec![unplaced(reason)], ..Proof::default() }, _sealed: () }
}

fn tolerant(by: Method, reason: String) -> Proved {
    let mut proved = plain(by, reason);
    proved.proof.footing = Footing::Tolerant;
    proved
}

fn unplaced(text: String) -> Remark {
    Remark { span: Span::default(), text }
}

/// The targets that the flowgraph does not hold, and that none of its escapes leads to.
pub fn absent_from(graph: &Flowgraph) -> Vec<TargetId> {
    let program = &graph.program;
    let mut is_present = vec![false; program.targets.len()];
    if program.nodes.iter().any(|node| matches!(node.step, Step::Escape(_))) {
        is_present.clone_from(&program.follows_escape);
    }
    for target in program.nodes.iter().filter_map(|node| node.step.target()) {
        is_present[target.index()] = true;
    }
    program.target_ids().filter(|target| !is_present[target.index()]).collect()
}

pub fn by_flowgraph(graph: &Flowgraph) -> Vec<(TargetId, Proved)> {
    let entry = &graph.program.interface.entry;
    let proved = |target: TargetId| {
        let reason = match graph.program[target].kind {
            TargetKind::Undefined(_) => format!("no path from {entry} fails this check"),
            _ => format!("no path from {entry} leads to it"),
        };
        (target, plain(Method::Flowgraph, reason))
    };
    absent_from(graph).into_iter().map(proved).collect()
}

pub fn by_ranges(module: &Module, facts: &Facts, footing: Footing) -> Vec<(TargetId, Proved)> {
    let proved = |target: TargetId| {
        let reason = match module[target].kind {
            TargetKind::Undefined(_) => "no value that the operands can have here fails this check",
            _ => "no value that the variables can have passes the tests on the way",
        };
        let mut proved = resting_on(facts, plain(Method::Ranges, reason.into()));
        proved.proof.footing = footing;
        (target, proved)
    };
    module.target_ids().filter(|&target| !facts.may_reach(target)).map(proved).collect()
}

/// Each function that holds the target has been ruled out.
pub fn by_functions(module: &Module, facts: &Facts, ruled_out: &RuledOut) -> Proved {
    let function = &module[ruled_out.target].function;
    let reason =
        format!("the tests on every way through `{function}` exclude it, for all of its calls");
    resting_on(facts, tolerant(Method::Function, reason))
}

fn resting_on(facts: &Facts, mut proved: Proved) -> Proved {
    let assumed = facts
        .assumptions
        .iter()
        .map(|assumption| unplaced(format!("it is assumed that {assumption}")));
    proved.proof.reasons.extend(assumed);
    proved
}

pub fn by_exhaustion(exhausted: &Exhausted) -> Proved {
    let count = exhausted.paths;
    let (by, reason) = match exhausted.space {
        Space::OneRun => (
            Method::Run,
            "the program reads no input, and its one execution does not come here".into(),
        ),
        Space::Inputs => (
            Method::Enumeration,
            format!("the tests on the way leave {count} inputs, and none of their runs comes here"),
        ),
        Space::States => (
            Method::States,
            format!(
                "the program can be in {count} states at the heads of its loops, and none leads here"
            ),
        ),
        Space::Paths => (
            Method::Paths,
            "every path that could lead here was followed to its end, and none does".into(),
        ),
    };
    let mut proved = plain(by, reason);
    if exhausted.space == Space::OneRun && !exhausted.meets_undefined {
        proved.proof.footing = Footing::Unconditional;
    }
    proved
}

pub fn by_survey(surveyed: &Surveyed) -> Vec<(TargetId, Proved)> {
    let proved = |&target: &TargetId| {
        let mut proved = plain(
            Method::Survey,
            match surveyed.paths {
                1 => "the program's course depends on no input, and does not come here".into(),
                paths => format!("the program can go {paths} ways, and none comes here"),
            },
        );
        if !surveyed.may_meet_undefined {
            proved.proof.footing = Footing::Unconditional;
        }
        (target, proved)
    };
    surveyed.unreached.iter().map(proved).collect()
}

pub fn by_typestate(excluded: &Excluded) -> Vec<(TargetId, Proved)> {
    const MOST_NAMED: usize = 3;
    let named = excluded.watched.iter().take(MOST_NAMED).map(|name| format!("`{name}`"));
    let mut variables = named.collect::<Vec<_>>().join(", ");
    match excluded.watched.len() {
        0 => variables += "the variables",
        1..=MOST_NAMED => {}
        count => variables += &format!(" and {} more", count - MOST_NAMED),
    }
    let proved = |&target: &TargetId| {
        let reason = format!("no state that {variables} can be in passes the tests on the way");
        let mut proved = tolerant(Method::Typestate, reason);
        let assumed = excluded.assumption.map(|it| unplaced(format!("it is assumed that {it}")));
        proved.proof.reasons.extend(assumed);
        (target, proved)
    };
    excluded.targets.iter().map(proved).collect()
}

pub fn by_bits(unreached: &Unreached, by: Method) -> Vec<(TargetId, Proved)> {
    let reason = match unreached.argument {
        Argument::Complete => {
            "every execution was followed to its end, bit by bit, and none comes here".into()
        }
        Argument::Induction(count) => format!(
            "by induction over the iterations, {count} at a time: the first do not come here, \
             nor does one that follows so many that did not"
        ),
        Argument::Invariant => {
            "a checked invariant over the bits of the variables excludes it".into()
        }
    };
    unreached.targets.iter().map(|&target| (target, plain(by, String::clone(&reason)))).collect()
}

pub fn by_quantified(established: &Established) -> Vec<(TargetId, Proved)> {
    const REASON: &str = "facts about the cells at each loop, and about each recursive call, \
        exclude it; each was proved by induction";
    established
        .targets
        .iter()
        .map(|&target| (target, plain(Method::Quantified, REASON.into())))
        .collect()
}

pub fn by_clauses(_: &Inductive) -> Proved {
    plain(
        Method::Horn,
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
    let mut proof = Proof::default();
    if used.is_empty() {
        (proof.reasons, proof.warnings) = condition.dead_end(graph, target);
    }
    for (place, (condition, refuted)) in used.iter().map(|&at| &refutations[at]).enumerate() {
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
    Some(Proved {
        by: if has_invariants { Method::Invariant } else { Method::Condition },
        proof,
        _sealed: (),
    })
}
