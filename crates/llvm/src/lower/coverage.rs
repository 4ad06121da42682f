//! The targets of branches, and those in functions that have not been lowered.

use super::lowerer::Lowerer;
use crate::ir::GlobalId;
use base::names::readable;
use module::{NodeId, Span, Step, TargetId, TargetKind};
use rustc_hash::FxHashSet;

impl Lowerer<'_> {
    /// Where a branch should lead so that it covers one side of a test on its way to `next`.
    pub fn covering(
        &mut self,
        (span, test, side): (Span, u32, usize),
        description: &str,
        next: NodeId,
    ) -> NodeId {
        if !self.covers {
            return next;
        }
        let add = || self.out.add_target(span, description, TargetKind::Branch);
        let target = *self.targets.branches.entry((span, test, side)).or_insert_with(add);
        self.out.made_targets.push(target);
        self.out.add_node(Step::Do(module::Instruction::Target(target), next))
    }

    pub fn note_unlowered_targets(&mut self, used: &[GlobalId]) {
        let lowered: FxHashSet<_> = self.instances.keys().map(|(id, ..)| id).collect();
        let is_unlowered = |id: &GlobalId| {
            let is_inlined = used.binary_search(id).is_ok() && self.preparer.was_inlined(*id);
            !lowered.contains(id) && !is_inlined
        };
        let unlowered = self
            .targets
            .in_function
            .iter()
            .filter(|(id, _)| is_unlowered(id))
            .flat_map(|(_, targets)| targets);
        let mut targets: Vec<_> =
            unlowered.chain(self.targets.pointer_calls.values()).copied().collect();
        targets.extend(self.hidden_targets(used));
        targets.sort_unstable();
        targets.dedup();
        self.out.module.unlowered_targets = targets;
    }

    /// One stands for all that a function may hold which is not understood.
    fn hidden_targets(&mut self, used: &[GlobalId]) -> Vec<TargetId> {
        let (program, mut targets) = (self.program, Vec::new());
        for (id, global) in program.globals.iter_enumerated().filter(|(_, it)| it.hides_code) {
            let is_used_library = used.binary_search(&id).is_ok() && !program.is_model(id);
            if !self.covers && (!program.is_library(id) || is_used_library) {
                self.out.function_name = readable(&global.name).into();
                let span = self.span_of_global(id);
                targets.push(self.out.add_target(span, "any target", TargetKind::Line));
            }
        }
        targets
    }
}
