//! Which of its own function's targets an escape may lead to: those of the outermost statement that
//! it stands in, and of all later ones. Where a jump may lead back, that is all of them.

use crate::ast::{Kind, Node, Syntax};
use crate::lower::lowerer::Lowerer;
use crate::lower::nodes::contains;
use crate::lower::state::frame::Boundary;
use module::{Step, TargetId};
use rustc_hash::FxHashSet;

impl<'a> Lowerer<'a> {
    pub fn note_boundary(&mut self) {
        let nodes = self.out.function().nodes.len();
        self.frame.statements.push(Boundary { nodes, made_targets: self.out.made_targets.len() });
    }

    /// Gives the current function's escapes their targets.
    pub fn aim_escapes(&mut self, definition: &'a Node) {
        let function = self.out.function();
        let mut escapes: Vec<_> = function.node_ids().collect();
        escapes.retain(|&node| matches!(function[node].step, Step::Escape(_)));
        if escapes.is_empty() {
            return;
        }
        let may_go_back =
            function.has_landing() || contains(definition, |part| part.is(Kind::LabelStmt));
        let statements = definition.body().map_or(&[][..], |body| &body.inner);
        for node in escapes {
            let boundaries = &self.frame.statements;
            let begun = boundaries.partition_point(|boundary| boundary.nodes <= node.index());
            let (code, made) = match begun.checked_sub(1) {
                Some(last) if !may_go_back => (&statements[last..], boundaries[last].made_targets),
                _ => (std::slice::from_ref(definition), 0),
            };
            let mut targets = self.targets.within(self.unit, code);
            targets.extend(&self.out.made_targets[made..]);
            if let Step::Escape(escape) = &mut self.out.function()[node].step {
                escape.targets = targets;
            }
        }
    }

    /// A header's function may be lowered for one file and not for another, so names count too.
    pub fn note_unlowered_targets(&mut self) {
        let mut targets: Vec<TargetId> = self.targets.through_pointers().collect();
        let mut names = FxHashSet::default();
        for (number, (unit, _)) in self.units.iter().enumerate() {
            for function in unit.root.inner.iter().filter(|node| node.body().is_some()) {
                if !unit.model && !self.instances.has((number, function.id)) {
                    targets.extend(self.targets.within(number, std::slice::from_ref(function)));
                    names.insert(function.name());
                }
            }
        }
        let module = &mut self.out.module;
        targets.extend(module.target_ids().filter(|&id| names.contains(&*module[id].function)));
        targets.sort_unstable();
        targets.dedup();
        module.unlowered_targets = targets;
    }
}
