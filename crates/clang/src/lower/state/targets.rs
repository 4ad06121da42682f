//! The targets, by the nodes that they stand at.

use crate::ast::{Node, Syntax};
use crate::lower::nodes::Key;
use module::{Span, TargetId};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

#[derive(Default)]
pub struct Targets {
    pub calls: FxHashMap<Key, TargetId>,
    /// For each watched function whose address is taken, the target of calls through pointers.
    pub pointer_calls: FxHashMap<String, TargetId>,
    pub watched: Vec<String>,
    pub marks: FxHashMap<Key, Vec<TargetId>>,
    pub branches: FxHashMap<(Key, &'static str), TargetId>,
    /// By place, function and side.
    pub branches_by_place: FxHashMap<(Span, String, &'static str), Vec<TargetId>>,
    pub by_place: FxHashMap<(Span, String), TargetId>,
    /// With the unit that takes each address.
    pub addressed_functions: BTreeSet<(usize, String)>,
}

impl Targets {
    pub fn of_call(&self, unit: usize, call: &Node) -> Option<TargetId> {
        self.calls.get(&(unit, call.id)).copied()
    }

    pub fn of_pointer_call(&self, name: &str) -> Option<TargetId> {
        self.pointer_calls.get(name).copied()
    }

    pub fn through_pointers(&self) -> impl Iterator<Item = TargetId> {
        self.pointer_calls.values().copied()
    }

    /// The calls, lines and labels that are targets in this code.
    pub fn within(&self, unit: usize, code: &[Node]) -> Vec<TargetId> {
        let mut found = Vec::new();
        if self.calls.is_empty() && self.marks.is_empty() {
            return found;
        }
        for node in code {
            node.visit(&mut |part| {
                found.extend(self.calls.get(&(unit, part.id)));
                found.extend(self.marks.get(&(unit, part.id)).into_iter().flatten());
                true
            });
        }
        found
    }

    pub fn watches(&self, name: &str) -> bool {
        self.watched.iter().any(|watched| watched == name)
    }
}
