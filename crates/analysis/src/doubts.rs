//! Says why the open targets are open. That is done once, at the end, and takes no time from the engines.

use super::context::Context;
use super::knowledge::Knowledge;
use super::obstacles::Obstacles;
use super::sheet::Sheet;
use super::{Doubt, Obstacle, Remark, Verdict};
use crate::hindrances::{hindrance, unmodelled_in_runs};
use base::{Budget, Deadline, Fuel, within};
use logic::circuit::is_exact;
use module::TargetId;
use paths::condition::{Detail, Doubts, NecessaryCondition, Wording};
use paths::flowgraph::Flowgraph;
use rustc_hash::FxHashMap;
use search::{Covered, Lead};
use std::time::Duration;

/// Only so many get their necessary conditions, since no reader takes in more.
const MOST_EXPLAINED: usize = 24;
const MOST_LINES: usize = 40;
/// To put those into words.
const FOR_CONDITIONS: Fuel = Fuel::milli(60);
/// How far that may go past a time limit.
const OVERTIME: Duration = Duration::from_millis(300);

/// What the whole flowgraph's condition tells of one target.
#[derive(Default)]
struct Explained {
    doubts: Doubts,
    condition: Vec<String>,
}

pub fn explain_doubts(
    context: &Context,
    sheet: &Sheet,
    covered: &Covered,
    verdicts: &mut [Verdict],
) {
    let is_open = |target: &TargetId| matches!(verdicts[target.index()], Verdict::Unknown(_));
    let open: Vec<_> = context.module.target_ids().filter(is_open).collect();
    if open.is_empty() {
        return;
    }
    let mut explained = from_condition(context, &sheet.known, &open).unwrap_or_default();
    let obstacles = Obstacles::new(context, sheet, covered);
    let hindrance = sheet.stall.map(|stall| hindrance(&context.module, stall));
    let ending = hindrance.filter(|it| !it.runs_go_on).map(|it| it.obstacle);
    for target in open {
        let Verdict::Unknown(doubt) = &mut verdicts[target.index()] else { continue };
        let Explained { doubts, condition } = explained.remove(&target).unwrap_or_default();
        doubt.condition = condition;
        doubt.causes = doubts.remarks();
        if doubt.causes.is_empty() {
            doubt.causes.extend(from_facts(&sheet.known, target));
        }
        if let Some(Lead { guess, run }) = sheet.leads.get(&target) {
            doubt.lead = Some(run.clone());
            blame(doubt, unmodelled_in_runs(&context.module, guess.point, guess.span));
            doubt.reason = "an input comes here, but only after a guess".into();
        } else if let Obstacle::Time | Obstacle::Unproved = doubt.obstacle {
            let is_out_of_time = doubt.obstacle == Obstacle::Time;
            let obstacle = obstacles.before(target, &doubts, is_out_of_time);
            blame(
                doubt,
                ending.clone().filter(|_| obstacles.is_beyond_runs(target)).unwrap_or(obstacle),
            );
        }
    }
}

/// The time limit is not the reason where more time would bring no proof.
fn blame(doubt: &mut Doubt, obstacle: Obstacle) {
    if doubt.obstacle == Obstacle::Time && obstacle != Obstacle::Time {
        doubt.reason = "no proof succeeds, and no input was found".into();
    }
    if let Obstacle::Unmodelled { construct, .. } = &obstacle
        && doubt.causes.iter().all(|cause| cause.span != construct.span)
    {
        doubt.causes.insert(0, construct.remark());
    }
    doubt.obstacle = obstacle;
}

fn from_facts(known: &Knowledge, target: TargetId) -> Option<Remark> {
    let (span, text) = known.facts.as_ref()?.causes.get(&target)?;
    Some(Remark { span: *span, text: text.to_string() })
}

fn from_condition(
    context: &Context,
    known: &Knowledge,
    open: &[TargetId],
) -> Option<FxHashMap<TargetId, Explained>> {
    let graph = known.graph.clone()?;
    let condition = known.condition.clone()?;
    let open: Vec<_> = open.iter().copied().take(MOST_EXPLAINED).collect();
    let deadline = Deadline::after(context.deadline.time_left().saturating_add(OVERTIME));
    within(&deadline, move || {
        let budget = Budget::of(FOR_CONDITIONS);
        let in_time = open.into_iter().take_while(|_| !budget.is_spent());
        in_time.map(|target| (target, explained(&graph, &condition, target))).collect()
    })
}

fn explained(graph: &Flowgraph, condition: &NecessaryCondition, target: TargetId) -> Explained {
    let query = condition.query(&condition.nodes(graph, &[target]), false);
    let mut lines = Wording::new(graph).lines(&query.formulas, Detail::Plain);
    let last_lines = lines.split_off(lines.len().saturating_sub(MOST_LINES));
    Explained { doubts: condition.doubts(graph, target, is_exact), condition: last_lines }
}
