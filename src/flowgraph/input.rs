//! All that a run of a flowgraph reads from outside. Each copy of a source has a stream of its own.

use super::{Fill, Program, SourceId, VarId};
use crate::term::Cells;
use std::collections::BTreeMap;

#[derive(Clone, Debug, Default)]
pub struct Input {
    pub streams: BTreeMap<SourceId, Cells>,
    /// The initial content of an object in an array, by offset over stride.
    pub memory: BTreeMap<(VarId, i64), Cells>,
    /// Inputs that are not listed.
    pub fill: Fill,
    /// Uninitialised values that are not listed.
    pub junk: Fill,
}

impl Input {
    /// The value that a source gives at a position.
    #[inline]
    pub fn value(&self, program: &Program, source: SourceId, position: u64) -> i128 {
        match self.streams.get(&source).and_then(|cells| cells.get(position)) {
            Some(listed) => program[source].ty.bits().wrap_word(listed),
            None => program[source].unlisted(source, position, self.fill, self.junk),
        }
    }
}
