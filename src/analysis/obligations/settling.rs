//! Works off what stands against the proofs, by analyses of other modules.

use super::standing::{Remedy, Spot, Standing};
use super::{Findings, judge};
use crate::analysis::context::{Context, Subject};
use crate::analysis::engines::{mutation, ranges, typestate};
use crate::analysis::schedule::run_engines;
use crate::analysis::shares::{FOR_OBLIGATIONS, SMALL_FLOWGRAPH};
use crate::analysis::{Fault, Footing, Obstacle, Verdict, Witness};
use crate::limits::Budget;
use crate::module::{Hazard, Module, Overflowing, TargetId, Undefined};
use crate::search::Ledger;
use rustc_hash::FxHashSet;
use std::sync::{Arc, MutexGuard, PoisonError};

pub struct Settler<'a> {
    context: &'a Context,
    /// The hazards and the targets on which each engine has given up.
    hopeless_hazards: FxHashSet<Hazard>,
    hopeless_targets: FxHashSet<TargetId>,
    /// Whether the hazards have had the last turn.
    were_hazards_last: bool,
}

impl<'a> Settler<'a> {
    pub fn new(context: &'a Context) -> Self {
        Self {
            context,
            hopeless_hazards: FxHashSet::default(),
            hopeless_targets: FxHashSet::default(),
            were_hazards_last: false,
        }
    }

    /// Takes one step. True if there is none left to take, for the proofs that have come so far.
    pub fn take_turn(&mut self) -> bool {
        let context = self.context;
        let verdicts = context.board.sheet().verdicts.clone();
        let is_found =
            |verdict: &Option<Verdict>| matches!(verdict, Some(Verdict::Reachable { .. }));
        let is_answered = context.settings.is_one_question && verdicts.iter().any(is_found);
        if context.subject == Subject::Hazards || is_answered {
            return true;
        }
        let findings = Findings::of(context);
        let mut standing = Standing::of(context, &findings, &verdicts);
        standing.objections.retain(|(target, _)| !findings.fallen.contains_key(target));
        if standing.objections.is_empty() {
            return true;
        } else if self.ask_tolerant_engines(&standing) {
            return false;
        }
        let hazards = self.hazards_to_prove(&standing, &findings);
        let mut targets = with_remedy(&standing, &[Remedy::HazardsOrTolerance]);
        targets.retain(|target| !self.hopeless_targets.contains(target));
        let budget = context.budget.at_most(context.started.elapsed().max(FOR_OBLIGATIONS));
        if hazards.is_empty() && targets.is_empty() {
            return true;
        }
        self.were_hazards_last =
            targets.is_empty() || !hazards.is_empty() && !self.were_hazards_last;
        if self.were_hazards_last {
            self.prove_hazards(&hazards, &standing, &budget);
        } else {
            self.prove_again(&targets, &standing, &budget);
        }
        false
    }

    /// They cost least, and may both rule out hazards and give a proof a better footing. True if one has run.
    fn ask_tolerant_engines(&self, standing: &Standing) -> bool {
        let context = self.context;
        let is_suited =
            |(target, _): &(TargetId, _)| typestate::is_suited(&context.module[*target]);
        let wants_typestate =
            context.excluded.get().is_none() && standing.objections.iter().any(is_suited);
        let _pass = context.gate.enter();
        // In a large program, typestate is the quicker.
        if context.facts.get().is_none() && !(wants_typestate && context.size > SMALL_FLOWGRAPH) {
            ranges::facts(context, |_| {});
        } else if wants_typestate {
            typestate::excluded(context, &context.budget);
        } else {
            return false;
        }
        true
    }

    fn hazards_to_prove(&self, standing: &Standing, findings: &Findings) -> Vec<Spot> {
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
                findings.met.contains_key(hazard) || self.hopeless_hazards.contains(hazard);
            is_needed && !is_done && !module.step(*point).is_escape()
        });
        spots
    }

    fn prove_hazards(&mut self, spots: &[Spot], standing: &Standing, budget: &Budget) {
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
        let Some((_, verdicts)) = self.analyse(module, Subject::Hazards, &targets, budget) else {
            return self.hopeless_hazards.extend(hazards);
        };
        let mut findings = self.findings();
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
    fn prove_again(&mut self, targets: &[TargetId], standing: &Standing, budget: &Budget) {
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
        let mut proved = self.decide_relaxed(
            module.relaxed(&hazards, Overflowing::Wraps),
            targets,
            Some(first),
            budget,
        );
        if !proved.is_empty() && hazards.iter().any(|hazard| hazard.kind == Undefined::Overflow) {
            let budget =
                self.context.budget.at_most(self.context.started.elapsed().max(FOR_OBLIGATIONS));
            proved = self.decide_relaxed(
                module.relaxed(&hazards, Overflowing::IsUnbounded),
                &proved,
                None,
                &budget,
            );
        }
        self.findings().upheld.extend(proved);
    }

    /// Gives the targets that are proved. An input counts only if the module is what the machine
    /// runs, and then `passed` is a hazard that it goes on after.
    fn decide_relaxed(
        &mut self,
        module: Module,
        targets: &[TargetId],
        passed: Option<Hazard>,
        budget: &Budget,
    ) -> Vec<TargetId> {
        let Some((nested, mut verdicts)) = self.analyse(module, Subject::Targets, targets, budget)
        else {
            self.hopeless_targets.extend(targets);
            return Vec::new();
        };
        judge(&nested, &mut verdicts);
        let mut proved = Vec::new();
        for &target in targets {
            match &verdicts[target.index()] {
                Verdict::Unreachable { .. } => proved.push(target),
                Verdict::Reachable { by, witness } => {
                    self.hopeless_targets.insert(target);
                    if let Some(passed) = passed {
                        self.hand_in(witness, by, passed);
                    }
                }
                Verdict::Unknown(doubt)
                    if nested.board.sheet().is_idle()
                        && doubt.fault.is_some()
                        && passed.is_some() =>
                {
                    self.findings().fallen.insert(target, doubt.clone());
                }
                Verdict::Unknown(doubt) if may_gain(&doubt.obstacle) || budget.is_spent() => {}
                Verdict::Unknown(_) => drop(self.hopeless_targets.insert(target)),
            }
        }
        proved
    }

    fn hand_in(&self, witness: &Witness, by: &'static str, passed: Hazard) {
        let mut witness = witness.clone();
        // They name the other module's nodes.
        witness.stack.clear();
        witness.visits.clear();
        witness.stops_at = None;
        witness.passes = mutation::first_hazard(self.context, &witness).or(Some(passed));
        self.context.board.found(witness, by);
        self.context.board.release(std::time::Duration::ZERO);
    }

    fn analyse(
        &self,
        module: Module,
        subject: Subject,
        targets: &[TargetId],
        budget: &Budget,
    ) -> Option<(Arc<Context>, Vec<Verdict>)> {
        let nested = Arc::new(self.context.nested(module, subject, targets, budget));
        let verdicts = run_engines(&nested, &mut |_| {}).ok()?;
        if let Some(failure) = nested.board.sheet().failure.clone() {
            self.context.note_failure(|| failure);
        }
        Some((nested, verdicts))
    }

    fn findings(&self) -> MutexGuard<'a, Findings> {
        self.context.findings.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn with_remedy(standing: &Standing, remedies: &[Remedy]) -> Vec<TargetId> {
    let chosen = standing.objections.iter().filter(|(_, it)| remedies.contains(&it.remedy));
    chosen.map(|(target, _)| *target).collect()
}

/// Whether another attempt, with more time, may decide it.
fn may_gain(obstacle: &Obstacle) -> bool {
    matches!(obstacle, Obstacle::Time | Obstacle::Answered)
}
