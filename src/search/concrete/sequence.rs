//! The lists of values that a module's input is made of.

use crate::module::{Input, Module, SourceId, SourceKind};
use crate::term::Cells;

#[derive(Clone, Copy)]
pub enum Sequence {
    Stream(SourceId),
    Column((i64, usize)),
}

impl Sequence {
    /// Those of an input that can be changed; the length of an array follows its cells.
    pub fn listed(input: &Input, module: &Module) -> Vec<Self> {
        let mut sequences = Vec::new();
        for array in module.interface.all_input_arrays() {
            let is_touched = input.columns.contains_key(&(array.object, 0));
            if is_touched || array.length.is_some() {
                let is_used =
                    |place: &usize| array.fields.get(*place).is_none_or(|field| field.is_used);
                let places = array.columns().map(|(place, _)| place).filter(is_used);
                sequences.extend(places.map(|place| Self::Column((array.object, place))));
            }
        }
        for &source in input.streams.keys() {
            let is_length =
                module.interface.input_arrays().any(|array| array.length == Some(source));
            if module[source].kind != SourceKind::Uninitialised && !is_length {
                sequences.push(Self::Stream(source));
            }
        }
        sequences
    }

    pub fn values(self, input: &Input) -> Vec<i128> {
        let cells = match self {
            Self::Stream(source) => input.streams.get(&source),
            Self::Column(column) => input.columns.get(&column),
        };
        cells.map(|cells| cells.iter().collect()).unwrap_or_default()
    }

    /// Sets the cells, and the length of their array to their number.
    pub fn set(self, input: &mut Input, cells: Cells, module: &Module) {
        match self {
            Self::Stream(source) => drop(input.streams.insert(source, cells)),
            Self::Column(column) => {
                if let Some(length) = module.interface.length_of(column.0) {
                    input.streams.insert(length, Cells::listed(vec![cells.len().into()]));
                }
                input.columns.insert(column, cells);
            }
        }
    }
}
