//! Some executions at one node, and how such flows become one where they meet.

use super::execution::Execution;
use super::state::Flow;
use crate::flowgraph::NodeId;
use logic::circuit::Word;
use std::collections::BTreeMap;

/// A flow whose guard is being taken back, test by test, to where it parted from another.
struct Retraced {
    flow: Flow,
    /// All the tests that have been taken back.
    since: Word,
    /// The last of them, which is the oldest.
    first: Word,
}

impl Execution<'_> {
    /// No execution may be in two of the flows. Those that parted last are merged first, so a value is
    /// chosen by the very test that parted them.
    pub fn merge(&mut self, node: NodeId, flows: Vec<Flow>) -> Option<Flow> {
        let mut by_length = BTreeMap::new();
        for flow in flows {
            self.meet(
                node,
                Retraced { flow, since: Word::TRUE, first: Word::TRUE },
                &mut by_length,
            );
        }
        loop {
            let (_, Retraced { mut flow, since, .. }) = by_length.pop_last()?;
            if by_length.is_empty() {
                flow.guard = flow.guard.and(self.words, since)?;
                return Some(flow);
            }
            let (first, before) = flow.guard.split_last()?;
            let since = self.words.and(first, since);
            flow.guard = before.clone();
            self.meet(node, Retraced { flow, since, first }, &mut by_length);
        }
    }

    fn meet(
        &mut self,
        node: NodeId,
        mut ours: Retraced,
        by_length: &mut BTreeMap<(usize, Word), Retraced>,
    ) {
        let key = (ours.flow.guard.length(), ours.flow.guard.truth());
        if let Some(theirs) = by_length.remove(&key) {
            let have_parted = self.words.are_opposite(ours.first, theirs.first);
            let is_ours = if have_parted { ours.first } else { ours.since };
            self.choose(node, is_ours, &mut ours.flow, &theirs.flow);
            ours.since = self.words.or(ours.since, theirs.since);
            ours.first = ours.since;
        }
        by_length.insert(key, ours);
    }

    fn choose(&mut self, node: NodeId, is_ours: Word, ours: &mut Flow, theirs: &Flow) {
        for variable in ours.scalars.differences(&theirs.scalars) {
            if self.slice.has(node, variable) {
                let value =
                    self.words.choice(is_ours, ours.scalar(variable), theirs.scalar(variable));
                ours.scalars.set(variable, value);
            }
        }
        for variable in ours.arrays.differences(&theirs.arrays) {
            if self.slice.has(node, variable) {
                let array = self.either(is_ours, &ours.array(variable), &theirs.array(variable));
                ours.arrays.set(variable, Some(array));
            }
        }
    }
}
