//! The lists of values that an input is made of.

use base::numbers::Cells;
use paths::flowgraph::{Flowgraph, Input, Program, SourceId, VarId};

#[derive(Clone, Copy)]
pub enum Sequence {
    Stream(SourceId),
    Memory((VarId, i64)),
}

impl Sequence {
    /// All that a harness can supply.
    pub fn all(program: &Program) -> Vec<Self> {
        let sources = program.source_ids().filter(|&source| program[source].kind.is_chosen());
        sources.map(Self::Stream).chain(Self::fields(program)).collect()
    }

    fn fields(program: &Program) -> impl Iterator<Item = Self> {
        let arrays = program.columns.iter().map(|column| (column.array, column.object));
        std::collections::BTreeSet::from_iter(arrays).into_iter().map(Self::Memory)
    }

    /// Whether no run reads more than one of its values.
    pub fn is_single(self, graph: &Flowgraph) -> bool {
        matches!(self, Self::Stream(source) if graph.symbols.source(source).arity() == 0)
    }

    pub fn set_cells(self, input: &mut Input, cells: Cells) {
        match self {
            Self::Stream(source) => input.streams.insert(source, cells),
            Self::Memory(key) => input.memory.insert(key, cells),
        };
    }

    /// Sets the cells, and the length of their array to their number.
    pub fn set(self, input: &mut Input, cells: Cells, program: &Program) {
        if let Self::Memory((_, object)) = self
            && let Some(length) = program.interface.length_of(object)
        {
            input.streams.insert(length, Cells::listed(vec![cells.len().into()]));
        }
        self.set_cells(input, cells);
    }
}
