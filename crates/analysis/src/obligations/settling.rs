//! Works off what stands against the proofs, by analyses of other modules.

use super::judging::judge;
use super::standing::{Remedy, Spot, Standing};
use crate::context::{Context, Subject};
use crate::desk::Desk;
use crate::engine::{Engine, Need};
use crate::engines::first_hazard;
use crate::findings::Findings;
use crate::knowledge::{Found, Knowledge, Post, Status};
use crate::shares::FOR_OBLIGATIONS;
use crate::sheet::{Limit, Sheet};
use crate::verdict::{Footing, Obstacle, Verdict};
use base::jobs::{self, Reader, Time};
use base::{Fuel, Work, burn};
use module::{Hazard, Module, Overflowing, TargetId, Undefined};
use rustc_hash::FxHashSet;
use search::{Fault, Method, Witness};
use std::sync::Arc;

struct Settler<'a> {
    desk: &'a Desk,
    context: &'a Context,
    findings: Findings,
    /// The hazards and the targets on which each engine has given up.
    hopeless_hazards: FxHashSet<Hazard>,
    hopeless_targets: FxHashSet<TargetId>,
    /// Whether the hazards have had the last turn.
    were_hazards_last: bool,
    /// Whether any other work may wait for the current turn to end.
    has_other_work: bool,
}

/// What is left to do for the proofs that have come so far.
enum Rest {
    Nothing,
    /// To wait for the engines that settle most at least cost, but no longer than until then.
    Waiting(Time),
    Work,
}

/// An analysis of another module that has ended.
struct Nested {
    context: Arc<Context>,
    known: Knowledge,
    verdicts: Vec<Verdict>,
    limit: Limit,
}

/// While other work waits, a nested analysis lasts as long as the whole has so far, and at least so long.
const SHORTEST_ANALYSIS: Fuel = Fuel::milli(250);
/// The tolerant engines are waited for until then.
const PATIENCE: Time = Time(Fuel::milli(1500));

/// Starts the engines that need only the module, and the work on the obligations.
pub fn start_all(desk: &Desk) {
    desk.start_engines(Need::Module);
    if desk.context.has_obligations() {
        desk.start(None, FOR_OBLIGATIONS, settle);
    }
    desk.post(Post::AllAreStarted);
}

/// Keeps up with the proofs and the inputs as they come. A proof that is not settled by the end falls.
fn settle(desk: &Desk) {
    let mut settler = Settler {
        desk,
        context: &desk.context,
        findings: Findings::default(),
        hopeless_hazards: FxHashSet::default(),
        hopeless_targets: FxHashSet::default(),
        were_hazards_last: false,
        has_other_work: false,
    };
    let mut limit = Time::END;
    let mut settled = None;
    while desk.await_post(limit) && !desk.budget().is_spent() {
        let (now, known) = (jobs::now(), desk.known());
        if settled == Some(known.version) {
            continue;
        }
        limit = match settler.take_turn(&known) {
            Rest::Waiting(limit) => limit,
            Rest::Work => {
                desk.post(Post::Findings(Arc::new(settler.findings.clone())));
                now
            }
            Rest::Nothing => {
                settled = Some(known.version);
                desk.post(Post::Settled(now));
                Time::END
            }
        };
    }
}

impl Settler<'_> {
    fn take_turn(&mut self, known: &Knowledge) -> Rest {
        let context = self.context;
        if context.settings.is_one_question && known.statuses.contains(&Status::Reached) {
            return Rest::Nothing;
        }
        self.findings = known.findings();
        let mut standing = Standing::of(&context.module, known, &self.findings);
        standing.objections.retain(|(target, _)| !self.findings.fallen.contains_key(target));
        let is_at_work = |engine| context.employs(engine) && !known.ended.contains(&engine);
        if standing.objections.is_empty() {
            return Rest::Nothing;
        } else if (is_at_work(Engine::Ranges) || is_at_work(Engine::Typestate))
            && jobs::now() < PATIENCE
        {
            return Rest::Waiting(PATIENCE);
        }
        let hazards = self.hazards_to_prove(&standing);
        let mut targets = with_remedy(&standing, &[Remedy::HazardsOrTolerance]);
        targets.retain(|target| !self.hopeless_targets.contains(target));
        if hazards.is_empty() && targets.is_empty() {
            return if is_at_work(Engine::Ranges) {
                Rest::Waiting(Time::END)
            } else {
                Rest::Nothing
            };
        }
        self.has_other_work = known.open_count > 0 || !hazards.is_empty() && !targets.is_empty();
        self.were_hazards_last =
            targets.is_empty() || !hazards.is_empty() && !self.were_hazards_last;
        if self.were_hazards_last {
            self.prove_hazards(&hazards, &standing);
        } else {
            self.prove_again(&targets, &standing);
        }
        Rest::Work
    }

    fn hazards_to_prove(&self, standing: &Standing) -> Vec<Spot> {
        let module = &self.context.module;
        let before = |remedies: &[Remedy]| match &with_remedy(standing, remedies)[..] {
            [] => FxHashSet::default(),
            targets => module.points_preceding(targets),
        };
        let need_obligations = before(&[Remedy::Obligations]);
        let need_all = before(&[Remedy::Hazards, Remedy::HazardsOrTolerance]);
        let mut spots = standing.open.clone();
        spots.retain(|Spot { point, hazard, is_obligation, .. }| {
            let is_needed =
                need_all.contains(point) || *is_obligation && need_obligations.contains(point);
            let is_done =
                self.findings.met.contains_key(hazard) || self.hopeless_hazards.contains(hazard);
            is_needed && !is_done && !module.step(*point).is_escape()
        });
        spots
    }

    fn prove_hazards(&mut self, spots: &[Spot], standing: &Standing) {
        let mut hazards: Vec<_> = spots.iter().map(|spot| spot.hazard).collect();
        hazards.sort_unstable();
        hazards.dedup();
        // The tolerant engines end an execution at each target, and so also at one that should go on.
        let are_all_obligations = standing
            .open
            .iter()
            .all(|it| it.is_obligation || hazards.binary_search(&it.hazard).is_err());
        let unreachable: Vec<_> = if are_all_obligations {
            Vec::new()
        } else {
            standing.objections.iter().map(|(target, _)| *target).collect()
        };
        let module = self.context.module.with_obligations(&hazards, &unreachable);
        let targets: Vec<_> =
            module.target_ids().skip(module.targets.len() - hazards.len()).collect();
        tracing::debug!(hazards = hazards.len(), "the hazards before the proofs are asked about");
        let Nested { verdicts, .. } = self.analyse(module, &targets, Subject::Hazards);
        let findings = &mut self.findings;
        for (hazard @ Hazard { span, kind }, target) in hazards.into_iter().zip(targets) {
            match &verdicts[target.index()] {
                Verdict::Reachable { witness, .. } => {
                    findings.met.insert(hazard, Fault { span, kind, witness: witness.clone() });
                }
                Verdict::Unreachable { proof, .. } => {
                    let footing = if are_all_obligations { proof.footing } else { Footing::Strict };
                    findings.ruled_out.insert(hazard, footing);
                }
                Verdict::Unknown(doubt) if may_gain(&doubt.obstacle) => {}
                Verdict::Unknown(_) => drop(self.hopeless_hazards.insert(hazard)),
            }
        }
    }

    /// Decides the targets for the executions that go on after the open hazards and the failed checks.
    fn prove_again(&mut self, targets: &[TargetId], standing: &Standing) {
        let module = &self.context.module;
        let before = module.points_preceding(targets);
        let spots = standing.open.iter().chain(&standing.found);
        let hazards: FxHashSet<_> = spots
            .filter(|it| it.may_relax && before.contains(&it.point))
            .map(|it| it.hazard)
            .collect();
        let Some(&first) = hazards.iter().min() else {
            return self.hopeless_targets.extend(targets);
        };
        tracing::debug!(hazards = hazards.len(), "the targets are asked about again, past these");
        let wrapping = module.relaxed(&hazards, Overflowing::Wraps);
        let mut proved = self.decide_relaxed(wrapping, targets, Some(first));
        if !proved.is_empty() && hazards.iter().any(|hazard| hazard.kind == Undefined::Overflow) {
            let unbounded = module.relaxed(&hazards, Overflowing::IsUnbounded);
            proved = self.decide_relaxed(unbounded, &proved, None);
        }
        self.findings.upheld.extend(proved);
    }

    /// Gives the targets that are proved. An input counts only if the module is what the machine
    /// runs, and then `passed` is a hazard that it goes on after.
    fn decide_relaxed(
        &mut self,
        module: Module,
        targets: &[TargetId],
        passed: Option<Hazard>,
    ) -> Vec<TargetId> {
        let Nested { context, known, mut verdicts, limit } =
            self.analyse(module, targets, Subject::Targets);
        judge(&context, &known, &mut verdicts);
        let mut proved = Vec::new();
        for &target in targets {
            match &verdicts[target.index()] {
                Verdict::Unreachable { .. } => proved.push(target),
                Verdict::Reachable { by, witness } => {
                    self.hopeless_targets.insert(target);
                    if let Some(passed) = passed {
                        self.hand_in(witness, *by, passed);
                    }
                }
                Verdict::Unknown(doubt)
                    if limit == Limit::GaveUp && doubt.fault.is_some() && passed.is_some() =>
                {
                    self.findings.fallen.insert(target, doubt.clone());
                }
                Verdict::Unknown(doubt) if may_gain(&doubt.obstacle) || limit == Limit::Effort => {}
                Verdict::Unknown(_) => drop(self.hopeless_targets.insert(target)),
            }
        }
        proved
    }

    fn hand_in(&self, witness: &Witness, by: Method, passed: Hazard) {
        let mut witness = witness.clone();
        // They name the other module's nodes.
        witness.stack.clear();
        witness.visits.clear();
        witness.stops_at = None;
        witness.passes = first_hazard(self.desk, &witness).or(Some(passed));
        self.desk.post(Post::Found(Found { witness: Arc::new(witness), by, engine: None }));
    }

    /// Its engines share the pool with all others.
    fn analyse(&self, module: Module, targets: &[TargetId], subject: Subject) -> Nested {
        burn(Work::HazardNode, module.node_count() as u64);
        let context = Arc::new(self.context.nested(module, targets, subject));
        let mut posts = Reader::of_new_journal();
        start_all(&Desk::new(&context, self.desk.run, posts.clone(), Reader::of_new_journal()));
        let span = if self.has_other_work {
            jobs::now().0.max(SHORTEST_ANALYSIS)
        } else {
            Fuel::UNLIMITED
        };
        let end = jobs::now().after(span);
        let mut sheet = Sheet::new(&context);
        let limit = loop {
            let Some(entries) = posts.awaited(end.min(sheet.closing().next())) else {
                break Limit::Time;
            };
            match sheet.read(entries, jobs::now()) {
                Some(limit) => break limit,
                None if jobs::now() >= end => break Limit::Effort,
                None => {}
            }
        };
        jobs::dismiss_descendants();
        context.deadline.cancel();
        if let Some(failure) = sheet.failure.clone() {
            self.desk.post(Post::Failure(failure));
        }
        let verdicts = sheet.conclude(limit);
        Nested { context, known: sheet.known, verdicts, limit }
    }
}

fn with_remedy(standing: &Standing, remedies: &[Remedy]) -> Vec<TargetId> {
    let chosen = standing.objections.iter().filter(|(_, it)| remedies.contains(&it.remedy));
    chosen.map(|(target, _)| *target).collect()
}

/// Whether another attempt, with more fuel, may decide it.
fn may_gain(obstacle: &Obstacle) -> bool {
    matches!(obstacle, Obstacle::Time | Obstacle::Answered)
}
