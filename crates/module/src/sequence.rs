//! The lists of values that an input is made of, and changes to them.

use super::{Input, Module, SourceId, SourceKind, Text};
use base::numbers::Cells;
use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Sequence {
    Stream(SourceId),
    Column((i64, usize)),
}

impl Input {
    /// The same input, with each listed array of bytes that has a length as a text.
    pub fn with_texts(mut self, module: &Module) -> Self {
        for array in module.interface.input_arrays().filter(|array| array.is_text()) {
            let Some(length) = array.length.filter(|_| self.text(array.object).is_none()) else {
                continue;
            };
            let listed = self.columns.get(&(array.object, 0)).map_or(0, Cells::len);
            if self.value(module, length, 0) != listed.into() || listed > Text::LONGEST as u64 {
                continue;
            }
            let cells = self.columns.remove(&(array.object, 0)).unwrap_or_default();
            let bytes = cells.iter().map(|value| value as u8).collect();
            self.streams.remove(&length);
            self.texts.push(Text { object: array.object, length, bytes });
        }
        self
    }

    /// How many values it lists.
    pub fn size(&self) -> u64 {
        let texts = self.texts.iter().map(|text| text.bytes.len() as u64);
        texts.chain(self.streams.values().chain(self.columns.values()).map(Cells::len)).sum()
    }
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

    /// Its bytes, where the input has it as a text.
    pub fn text(self, input: &Input) -> Option<&[u8]> {
        let Self::Column((object, _)) = self else { return None };
        input.text(object)
    }

    /// Whether it is a text, or the length of one.
    pub fn is_of_text(self, input: &Input) -> bool {
        self.text(input).is_some()
            || input.texts.iter().any(|text| self == Self::Stream(text.length))
    }

    pub fn text_mut(self, input: &mut Input) -> Option<&mut Vec<u8>> {
        let Self::Column((object, _)) = self else { return None };
        Some(&mut input.texts.iter_mut().find(|text| text.object == object)?.bytes)
    }

    pub fn values(self, input: &Input) -> Vec<i128> {
        if let Some(text) = self.text(input) {
            return text.iter().map(|&byte| byte.into()).collect();
        }
        let cells = match self {
            Self::Stream(source) => input.streams.get(&source),
            Self::Column(column) => input.columns.get(&column),
        };
        cells.map(|cells| cells.iter().collect()).unwrap_or_default()
    }

    /// Sets the cells, and the length of their array to their number.
    pub fn set(self, input: &mut Input, cells: Cells, module: &Module) {
        if let Some(text) = self.text_mut(input) {
            *text = cells.iter().map(|value| value as u8).collect();
            return;
        }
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

    /// Changes one value. A text whose length that is loses its end, or repeats its last byte.
    pub fn put(self, input: &mut Input, index: usize, value: i128) {
        // No text is as long as a negative or a huge length says, so it becomes a column.
        if !(0..1 << 56).contains(&value)
            && let Some(at) = input.texts.iter().position(|it| self == Self::Stream(it.length))
        {
            let Text { object, bytes, .. } = input.texts.remove(at);
            let cells = Cells::listed(bytes.into_iter().map(i128::from).collect());
            input.columns.insert((object, 0), cells);
        }
        let is_length = |text: &&mut Text| self == Self::Stream(text.length);
        if let Some(Text { bytes, .. }) = input.texts.iter_mut().find(is_length) {
            let length = value.clamp(0, Text::LONGEST as i128) as usize;
            bytes.resize(length, bytes.last().copied().unwrap_or(b'a'));
        } else if let Some(text) = self.text_mut(input) {
            text.resize(text.len().max(index + 1), 0);
            text[index] = value as u8;
        } else {
            let mut values = self.values(input);
            values.resize(values.len().max(index + 1), 0);
            values[index] = value;
            match self {
                Self::Stream(source) => input.streams.insert(source, Cells::listed(values)),
                Self::Column(column) => input.columns.insert(column, Cells::listed(values)),
            };
        }
    }

    /// Makes a piece stand so many times in its place.
    pub fn repeat(self, input: &mut Input, piece: Range<usize>, times: usize, module: &Module) {
        if let Some(text) = self.text_mut(input) {
            if let Some(repeated) = text.get(piece.clone()).map(|bytes| bytes.repeat(times)) {
                text.splice(piece, repeated);
            }
            return;
        }
        let values = self.values(input);
        let Some(pattern) = values.get(piece.clone()) else { return };
        let mut cells = Cells::listed(values[..piece.start].to_vec());
        cells.push((times * piece.len()) as u64, pattern.to_vec());
        cells.push((values.len() - piece.end) as u64, values[piece.end..].to_vec());
        self.set(input, cells, module);
    }
}
