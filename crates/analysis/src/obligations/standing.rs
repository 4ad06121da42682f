//! What stands against each proof, by what is known of the hazards at one time.

use crate::findings::Findings;
use crate::knowledge::{Knowledge, Status};
use crate::verdict::Footing;
use base::{Work, burn};
use module::{
    Assumption, Hazard, Instruction, Module, Point, Sequel, Step, TargetId, TargetKind, Undefined,
};
use ranges::Facts;

/// A hazard at one node.
#[derive(Clone, Copy)]
pub struct Spot {
    pub point: Point,
    pub hazard: Hazard,
    pub is_obligation: bool,
    /// Whether the way on from it can be spelt out.
    pub may_relax: bool,
}

#[derive(Clone, Copy)]
pub struct Objection {
    pub point: Point,
    pub hazard: Hazard,
    pub may_do_anything: bool,
    pub remedy: Remedy,
}

/// What could make the proof stand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Remedy {
    None,
    /// A proof of each obligation before it.
    Obligations,
    /// A proof of each hazard before it.
    Hazards,
    /// That, or a proof of the target for the executions that go on.
    HazardsOrTolerance,
}

#[derive(Default)]
pub struct Standing {
    pub objections: Vec<(TargetId, Objection)>,
    /// The hazards that are not ruled out, those that are met first.
    pub open: Vec<Spot>,
    /// The checks that have been found to fail, and at which an execution ends.
    pub found: Vec<Spot>,
}

/// For each target, the first of some spots that it may come after.
struct Firsts(Vec<Option<Spot>>);

impl Firsts {
    fn of<'s>(module: &Module, spots: impl Iterator<Item = &'s Spot>) -> Self {
        let spots: Vec<_> = spots.copied().collect();
        let points: Vec<_> = spots.iter().map(|spot| spot.point).collect();
        let by_point: rustc_hash::FxHashMap<_, _> =
            spots.iter().rev().map(|it| (it.point, *it)).collect();
        let firsts = module.first_before_each_target(&points).into_iter();
        Self(firsts.map(|first| first.map(|point| by_point[&point])).collect())
    }

    fn objection(&self, target: TargetId, remedy: Remedy) -> Option<Objection> {
        let spot = self.0[target.index()]?;
        Some(Objection {
            point: spot.point,
            hazard: spot.hazard,
            may_do_anything: spot.is_obligation,
            remedy,
        })
    }
}

impl Standing {
    pub fn of(module: &Module, known: &Knowledge, findings: &Findings) -> Self {
        let proofs = proofs(module, known, findings);
        if proofs.is_empty() || module.assumes(Assumption::Defined) {
            return Self::default();
        }
        burn(Work::HazardNode, module.node_count() as u64);
        let facts = known.facts.as_deref();
        let is_met = |spot: &&Spot| {
            findings.met.contains_key(&spot.hazard) || module.step(spot.point).is_escape()
        };
        let (mut open, ruled_out): (Vec<_>, Vec<_>) = hazards(module, facts)
            .into_iter()
            .partition(|it| is_met(&it) || !findings.ruled_out.contains_key(&it.hazard));
        open.sort_by_key(|spot| !is_met(&spot));
        let found = found_checks(module, known);

        let firsts =
            |is_chosen: &dyn Fn(&&Spot) -> bool| Firsts::of(module, open.iter().filter(is_chosen));
        let met_obligation = firsts(&|it| it.is_obligation && is_met(it));
        let obligation = firsts(&|it| it.is_obligation);
        let met_for_good = firsts(&|it| !it.may_relax && is_met(it));
        let unrelaxable = firsts(&|it| !it.may_relax);
        let any = firsts(&|_| true);
        let doubted =
            Firsts::of(module, doubted_obligations(module, findings, &open, ruled_out).iter());
        let found_for_good = Firsts::of(module, found.iter().filter(|it| !it.may_relax));
        let any_found = Firsts::of(module, found.iter());
        let is_approached =
            if found.is_empty() { Vec::new() } else { approached_checks(module, facts) };

        let objection = |target: TargetId, footing: Footing| {
            let stands_on_findings = is_approached.get(target.index()) == Some(&true);
            let is_strict = footing == Footing::Strict;
            let grounds = [
                (true, &met_obligation, Remedy::None),
                (is_strict, &met_for_good, Remedy::None),
                (!stands_on_findings, &found_for_good, Remedy::None),
                (!is_strict, &obligation, Remedy::Obligations),
                (is_strict, &unrelaxable, Remedy::Hazards),
                (is_strict, &any, Remedy::HazardsOrTolerance),
                (!is_strict, &doubted, Remedy::HazardsOrTolerance),
                (!stands_on_findings, &any_found, Remedy::HazardsOrTolerance),
            ];
            let mut relevant = grounds.into_iter().filter(|(applies, ..)| *applies);
            Some((
                target,
                relevant.find_map(|(_, firsts, remedy)| firsts.objection(target, remedy))?,
            ))
        };
        let objections =
            proofs.into_iter().filter_map(|(target, footing)| objection(target, footing)).collect();
        Self { objections, open, found }
    }
}

/// The proofs that need anything, each with the best footing that some engine has given it.
fn proofs(module: &Module, known: &Knowledge, findings: &Findings) -> Vec<(TargetId, Footing)> {
    let mut proofs = Vec::new();
    for target in module.target_ids() {
        let Status::Proved(footing) = known.status(target) else { continue };
        if footing == Footing::Unconditional || findings.upheld.contains(&target) {
            continue;
        }
        let is_tolerant = known.facts.as_ref().is_some_and(|facts| !facts.may_reach(target))
            || known.excluded.as_ref().is_some_and(|it| it.targets.contains(&target));
        proofs.push((target, if is_tolerant { Footing::Tolerant } else { footing }));
    }
    proofs
}

/// Those that do not end an execution, and that the abstract interpreter has not ruled out.
fn hazards(module: &Module, facts: Option<&Facts>) -> Vec<Spot> {
    let mut spots = Vec::new();
    for function in module.function_ids() {
        let is_for_proofs = module[function].nodes_for_proofs();
        for node in module[function].node_ids().filter(|node| is_for_proofs[node.index()]) {
            let point = Point { function, node };
            let step = module.step(point);
            let mut kinds = step.hazards();
            kinds.retain(|&kind| facts.is_none_or(|facts| facts.may_fail(point, kind)));
            // Code that is not shown may write anywhere. Where there are checks, that is a target.
            if step.is_escape()
                && module.checks.is_empty()
                && facts.is_none_or(|it| it.is_passed(point))
            {
                kinds.push(Undefined::Other);
            }
            for kind in kinds {
                let sequel = module.sequel(point, kind);
                if sequel == Sequel::Obligation || sequel == Sequel::GoesOn && !step.is_escape() {
                    spots.push(spot(module, point, kind));
                }
            }
        }
    }
    spots
}

fn spot(module: &Module, point: Point, kind: Undefined) -> Spot {
    Spot {
        point,
        hazard: module.hazard_at(point, kind),
        is_obligation: module.sequel(point, kind) == Sequel::Obligation,
        may_relax: module.may_relax(point, kind),
    }
}

/// The obligations whose proofs leave out executions that go on after an open hazard.
fn doubted_obligations(
    module: &Module,
    findings: &Findings,
    open: &[Spot],
    mut ruled_out: Vec<Spot>,
) -> Vec<Spot> {
    ruled_out.retain(|it| it.is_obligation && findings.ruled_out[&it.hazard] == Footing::Strict);
    if !ruled_out.is_empty() {
        let points: Vec<_> = open.iter().map(|spot| spot.point).collect();
        let following = module.points_following(&points);
        ruled_out.retain(|spot| following.contains(&spot.point));
    }
    ruled_out
}

fn found_checks(module: &Module, known: &Knowledge) -> Vec<Spot> {
    let is_found = |target: &TargetId| known.status(*target) == Status::Reached;
    let mut spots = Vec::new();
    if !module.check_targets.values().any(is_found) {
        return spots;
    }
    for point in module.points() {
        for kind in module.step(point).hazards() {
            let hazard = module.hazard_at(point, kind);
            if module.check_targets.get(&hazard).is_some_and(is_found)
                && !module.relaxed.contains(&hazard)
            {
                spots.push(spot(module, point, kind));
            }
        }
    }
    spots
}

/// For each target, whether it is a check that the abstract interpreter comes to. Such a one holds where it is
/// made, and its proof may stand on the checks before it.
fn approached_checks(module: &Module, facts: Option<&Facts>) -> Vec<bool> {
    let mut is_approached = vec![false; module.targets.len()];
    for point in module.points().filter(|&it| facts.is_some_and(|facts| facts.is_passed(it))) {
        let mut targets = module.targets_at(point);
        if let &Step::Branch(_, failing, _) = module.step(point) {
            // A check that is in doubt has its target one step further.
            let failing = Point { node: failing, ..point };
            targets.extend(module.targets_at(failing));
            if let &Step::Do(Instruction::Unmodelled { .. }, node) = module.step(failing) {
                targets.extend(module.targets_at(Point { node, ..point }));
            }
        }
        for target in targets {
            is_approached[target.index()] = matches!(module[target].kind, TargetKind::Undefined(_));
        }
    }
    is_approached
}
