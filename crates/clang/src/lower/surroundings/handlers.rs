//! Functions that nothing calls. In firmware they are interrupt handlers, so what they write may
//! change at any volatile access.

use super::mentions::{Mention, mentions};
use crate::ast::{Kind, Node, Syntax};
use crate::lower::linking::statics::Static;
use crate::lower::{Key, Lowerer, contains};
use module::{Expr, Handler};
use rustc_hash::FxHashSet;

impl<'a> Lowerer<'a> {
    pub fn find_handlers(&mut self) {
        let mut seen = FxHashSet::default();
        for unit in 0..self.units.len() {
            let (file, _) = self.units[unit];
            for function in file.root.inner.iter().filter(|node| node.body().is_some()) {
                if file.model || !self.may_run_uncalled(unit, function) {
                    continue;
                }
                if function.has(Kind::SectionAttr) {
                    // Start-up code runs what some sections hold, and Clang does not say which this is.
                    let what =
                        format!("the section of `{}`, which nothing calls,", function.name());
                    self.out.span = self.in_file_scope(unit, |this| this.span(function));
                    self.in_prologue(|this| this.out.stop_proofs_if(Expr::Const(1), &what));
                } else if self.has_volatile_access {
                    let handler = self.handler(unit, function, &mut seen);
                    self.out.module.handlers.push(handler);
                }
            }
        }
    }

    pub fn may_run_uncalled(&self, unit: usize, function: &Node) -> bool {
        let name = function.name();
        let uses = &self.targets.uses;
        let declared = self.units[unit].1.values.get(name).filter(|known| known.strength > 0);
        let is_visible = declared.is_some_and(|known| !known.is_static)
            || function.has(Kind::UsedAttr)
            || uses.addressed_functions.contains(&(unit, name.to_owned()));
        is_visible && !self.instances.has((unit, function.id))
    }

    /// Follows calls, and the initialisers of the variables that are met. What an earlier handler has
    /// `seen` counts as that one's alone.
    fn handler(&mut self, unit: usize, function: &'a Node, seen: &mut FxHashSet<Key>) -> Handler {
        let mut handler =
            Handler { name: function.name().into(), writes: Vec::new(), reads: Vec::new() };
        let mut pending =
            Vec::from_iter(seen.insert((unit, function.id)).then_some((unit, function)));
        while let Some((unit, code)) = pending.pop() {
            if contains(code, is_call_through_pointer) {
                for (unit, name) in self.targets.uses.addressed_functions.clone() {
                    let function = self.in_file_scope(unit, |this| this.linked(&name));
                    let unseen = function.filter(|it| seen.insert((it.unit, it.node.id)));
                    pending.extend(unseen.map(|it| (it.unit, it.node)));
                }
            }
            for Mention { named, is_only_read } in mentions(code) {
                // A local may bear a global's name, which only makes this say too much.
                let global = self.in_file_scope(unit, |this| this.linked(&named.name));
                let global_key = global.map(|global| (global.unit, global.node.id));
                for key in global_key.into_iter().chain([(unit, named.id)]) {
                    let sites = if is_only_read { &mut handler.reads } else { &mut handler.writes };
                    sites.extend(self.site_of_static(&Static::Defined(key)));
                }
                if let Some(global) = global
                    && seen.insert((global.unit, global.node.id))
                {
                    pending.push((global.unit, global.node));
                }
            }
        }
        handler
    }
}

fn is_call_through_pointer(node: &Node) -> bool {
    let callee = node.inner.first().map(Syntax::uncast).and_then(Syntax::reference);
    node.is(Kind::CallExpr) && callee.is_none_or(|named| named.kind != Kind::FunctionDecl)
}
