//! All that a run of a flowgraph reads from outside. Each copy of a source has a stream of its own.

use super::{Fill, Program, SourceId, VarId};
use base::numbers::Cells;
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
    /// The input whose sources give these values, in this order.
    pub fn of_reads(reads: impl IntoIterator<Item = (SourceId, i128)>) -> Self {
        let mut rows = BTreeMap::<SourceId, Vec<i128>>::new();
        for (source, value) in reads {
            rows.entry(source).or_default().push(value);
        }
        let streams = rows.into_iter().map(|(source, row)| (source, Cells::listed(row)));
        Self { streams: streams.collect(), ..Self::default() }
    }

    /// The value that a source gives at a position.
    #[inline]
    pub fn value(&self, program: &Program, source: SourceId, position: u64) -> i128 {
        match self.streams.get(&source).and_then(|cells| cells.get(position)) {
            Some(listed) => program[source].ty.bits().wrap_word(listed),
            None => program[source].unlisted(source, position, self.fill, self.junk),
        }
    }
}
