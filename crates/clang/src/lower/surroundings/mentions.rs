//! Which names some code mentions, whether or not it is lowered.

use crate::ast::{Kind, Node, Reference, Syntax};
use crate::lower::Lowerer;
use crate::lower::linking::names::Linked;
use crate::lower::linking::statics::Static;
use crate::lower::types::written_types::evaluates_effect;
use crate::type_effects::names_in_lengths;
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;

pub struct Mention<'a> {
    pub named: &'a Reference,
    pub is_only_read: bool,
}

pub fn mentions(code: &Node) -> Vec<Mention<'_>> {
    let mut mentions = Vec::new();
    gather(code, false, &mut mentions);
    mentions
}

/// `is_read` says that the value of `node`, or of a part of it, is all that is used.
fn gather<'a>(node: &'a Node, is_read: bool, mentions: &mut Vec<Mention<'a>>) {
    if let (Kind::DeclRefExpr, Some(named)) = (node.kind.kind, node.reference()) {
        mentions.push(Mention { named, is_only_read: is_read });
    }
    let passes_on = match node.kind.kind {
        Kind::ParenExpr | Kind::ArraySubscriptExpr => true,
        Kind::MemberExpr => !node.kind.flag,
        _ => node.opcode() == "ArrayToPointerDecay",
    };
    let is_measured = node.is(Kind::UnaryExprOrTypeTraitExpr);
    let is_read = node.opcode() == "LValueToRValue" || is_measured || is_read && passes_on;
    for part in node.inner.iter().chain(&node.kind.array_filler) {
        gather(part, is_read, mentions);
    }
}

impl<'a> Lowerer<'a> {
    /// The user's functions that have a body, in the order of the source.
    pub fn definitions(&self) -> Vec<Linked<'a>> {
        let mut definitions = self.code();
        definitions.retain(|it| it.node.body().is_some());
        definitions
    }

    /// Those, and the variables with an initialiser.
    pub fn code(&self) -> Vec<Linked<'a>> {
        let mut code = Vec::new();
        for (unit, &(file, _)) in self.units.iter().enumerate().filter(|(_, (file, _))| !file.model)
        {
            let has_code = |node: &&Node| node.body().is_some() || node.kind.init.is_some();
            code.extend(file.root.inner.iter().filter(has_code).map(|node| Linked {
                unit,
                node,
                defined: true,
            }));
        }
        code
    }

    /// The user's functions and variables that have external linkage, each with its unit, in the order of the source.
    pub fn external_definitions(&self) -> Vec<(usize, &'a Node)> {
        let mut externals = Vec::new();
        for (unit, (_, index)) in self.units.iter().enumerate().filter(|(_, (file, _))| !file.model)
        {
            let defined = index.values.values().filter(|it| it.strength > 0 && !it.is_static);
            externals.extend(defined.map(|it| (unit, it.node)));
        }
        externals.sort_unstable_by_key(|(unit, node)| (*unit, node.kind.loc.offset, node.name()));
        externals
    }

    /// The variables that a length with a side effect may write: those at file scope, and the code's own.
    fn sites_changed_by_lengths(&mut self, unit: usize, code: &Node) -> Vec<usize> {
        let (mut names, mut keys) = (FxHashSet::default(), Vec::new());
        code.visit(&mut |part| {
            names.extend(names_in_lengths(part).filter(|_| evaluates_effect(part)));
            true
        });
        code.visit(&mut |part| {
            keys.extend(names.contains(part.name()).then_some((unit, part.id)));
            !names.is_empty()
        });
        for name in names {
            let global = self.in_file_scope(unit, |this| this.linked(name));
            keys.extend(global.map(|it| (it.unit, it.node.id)));
        }
        keys.into_iter().filter_map(|key| self.site_of_static(&Static::Defined(key))).collect()
    }

    /// The function, and all at file scope that it names, directly or not.
    pub fn mentioned_from(&mut self, function: Linked<'a>) -> Vec<Linked<'a>> {
        let mut seen = FxHashSet::from_iter([(function.unit, function.node.id)]);
        let mut found = vec![function];
        let mut done = 0;
        while let Some(&Linked { unit, node, .. }) = found.get(done) {
            let mut names: Vec<_> = mentions(node).iter().map(|it| &*it.named.name).collect();
            node.visit(&mut |part| {
                names.extend(names_in_lengths(part));
                names.extend(
                    self.attribute_argument(unit, part, Kind::CleanupAttr).and_then(Result::ok),
                );
                true
            });
            for name in names {
                let global = self.in_file_scope(unit, |this| this.linked(name));
                found.extend(global.filter(|it| seen.insert((it.unit, it.node.id))));
            }
            done += 1;
        }
        found
    }

    /// The sites that this code assigns, or takes the address of.
    pub fn sites_changed_by(&mut self, code: &[Linked<'a>]) -> BTreeSet<usize> {
        let mut sites = BTreeSet::new();
        for &Linked { unit, node, .. } in code {
            node.visit(&mut |part| {
                if part.is(Kind::CompoundLiteralExpr) {
                    sites.extend(self.site_of_static(&Static::Defined((unit, part.id))));
                }
                true
            });
            sites.extend(self.sites_changed_by_lengths(unit, node));
            for Mention { named, .. } in mentions(node).into_iter().filter(|it| !it.is_only_read) {
                // A local may bear a global's name, which only makes this say too much.
                let global = self.in_file_scope(unit, |this| this.linked(&named.name));
                let globals = global.into_iter().chain(self.modelled(&named.name));
                for key in globals.map(|it| (it.unit, it.node.id)).chain([(unit, named.id)]) {
                    sites.extend(self.site_of_static(&Static::Defined(key)));
                }
            }
        }
        sites
    }
}
