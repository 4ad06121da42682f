//! The lists of values that an input is made of.

use crate::flowgraph::{Flowgraph, Input, ParameterShape, Program, SourceId, SourceKind, VarId};
use crate::term::Cells;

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

    /// Those of an input that can be changed; the length of an array follows its cells.
    pub fn listed(input: &Input, program: &Program) -> Vec<Self> {
        let is_length =
            |source: SourceId| array_lengths(program).any(|(_, length)| length == source);
        let streams = input.streams.keys().filter(|&&source| {
            !matches!(program[source].kind, SourceKind::Uninitialised | SourceKind::Unusual)
                && !is_length(source)
        });
        Self::fields(program).chain(streams.map(|&source| Self::Stream(source))).collect()
    }

    fn fields(program: &Program) -> impl Iterator<Item = Self> {
        program.interface.input_arrays().flat_map(|(object, fields)| {
            fields.iter().map(move |field| Self::Memory((field.array, object)))
        })
    }

    /// Whether no run reads more than one of its values.
    pub fn is_single(self, graph: &Flowgraph) -> bool {
        matches!(self, Self::Stream(source) if graph.symbols.source(source).arity() == 0)
    }

    pub fn values(self, input: &Input) -> Vec<i128> {
        let cells = match self {
            Self::Stream(source) => input.streams.get(&source),
            Self::Memory(key) => input.memory.get(&key),
        };
        cells.map(|cells| cells.iter().collect()).unwrap_or_default()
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
            && let Some((_, length)) = array_lengths(program).find(|(other, _)| *other == object)
        {
            input.streams.insert(length, Cells::listed(vec![cells.len().into()]));
        }
        self.set_cells(input, cells);
    }
}

/// Each input array whose length the program is told, with the source that tells it.
fn array_lengths(program: &Program) -> impl Iterator<Item = (i64, SourceId)> {
    program.interface.arrays().filter_map(|array| match array.shape {
        ParameterShape::Array { object, length, .. } => Some((object, length?)),
        _ => None,
    })
}
