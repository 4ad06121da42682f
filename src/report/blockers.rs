//! The conditions that keep runs from the open branches, by how much lies behind each.

use super::finding::description;
use super::place::Place;
use analysis::{Blocker, Verdict};
use module::{Instruction, Module, Point, Step, TargetId};
use serde::Serialize;

#[derive(Debug, Serialize)]
pub struct Blocked {
    #[serde(flatten)]
    pub place: Place,
    /// The branch that no run has taken.
    pub description: String,
    /// How many open branches it leads to, with itself.
    pub behind: usize,
    /// The least distance that a run has had between the condition's operands.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub nearest: Option<u32>,
}

pub fn ranked(module: &Module, verdicts: &[Verdict], blockers: &[Blocker]) -> Vec<Blocked> {
    let is_open = |target: &TargetId| matches!(verdicts[target.index()], Verdict::Unknown(_));
    let mut ranked = Vec::new();
    for blocker in blockers {
        let Some(target) = branch_of(module, blocker).filter(is_open) else { continue };
        ranked.push(Blocked {
            place: Place::of(module, module[target].span),
            description: description(module, &module[target]),
            behind: blocker.targets.iter().filter(|target| is_open(target)).count(),
            nearest: blocker.gap,
        });
    }
    ranked.sort_by_key(|blocked| std::cmp::Reverse(blocked.behind));
    ranked
}

/// The target on the untaken side. A library model's branch has none.
fn branch_of(module: &Module, blocker: &Blocker) -> Option<TargetId> {
    let Point { function, node } = blocker.point;
    let Step::Branch(_, then, otherwise) = module[function][node].step else { return None };
    let side = if blocker.wanted { then } else { otherwise };
    match *module[function][side].step.instruction()? {
        Instruction::Target(target) => Some(target),
        _ => None,
    }
}
