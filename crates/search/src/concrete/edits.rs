//! Small random changes to an input, one sequence at a time.

use super::corpus::Corpus;
use super::havoc::Havoc;
use super::kept::Kept;
use base::numbers::Cells;
use fastrand::Rng;
use module::{Input, Sequence};
use std::sync::Arc;

/// No sequence grows past so many values, but one that was as long already.
const LONGEST: usize = 4096;

pub struct Editor<'a> {
    pub corpus: &'a Corpus,
    pub parent: &'a Kept,
    /// Inputs to take pieces from.
    pub others: &'a [Arc<Kept>],
    /// The operands of the tests for equality that failed in the parent's run.
    pub failed: &'a [(i128, i128)],
    pub random: &'a mut Rng,
    pub piece: Vec<u8>,
}

impl Editor<'_> {
    /// `input` is the parent's, or an earlier mutant of it.
    pub fn mutate(&mut self, input: &mut Input) {
        self.restore(input);
        let changes = match self.random.u8(..16) {
            0..6 => 1,
            6..10 => 2,
            10..15 => self.random.usize(3..=5),
            _ => self.random.usize(6..=12),
        };
        for _ in 0..changes {
            let Some(sequence) = self.sequence() else { return };
            match sequence.text_mut(input) {
                Some(text) => self.edit_text(sequence, text),
                None => self.edit_values(sequence, input),
            }
        }
    }

    /// A text holds many values, so it is drawn more often than the others.
    fn sequence(&mut self) -> Option<Sequence> {
        let Kept { input, sequences, .. } = self.parent;
        match self.random.choice(&input.texts) {
            Some(text) if self.random.u8(..4) > 0 => Some(Sequence::Column((text.object, 0))),
            Some(_) | None => self.random.choice(sequences).copied(),
        }
    }

    /// Texts keep their buffers.
    fn restore(&self, input: &mut Input) {
        let original = &self.parent.input;
        input.streams.clone_from(&original.streams);
        input.columns.clone_from(&original.columns);
        for (text, original) in input.texts.iter_mut().zip(&original.texts) {
            text.bytes.clone_from(&original.bytes);
        }
    }

    fn edit_text(&mut self, sequence: Sequence, text: &mut Vec<u8>) {
        let other = self.random.choice(self.others).and_then(|other| sequence.text(&other.input));
        let Corpus { dictionary, palette, .. } = self.corpus;
        Havoc { dictionary, palette, other, random: self.random, piece: &mut self.piece }
            .change(text);
        let original = sequence.text(&self.parent.input).map_or(0, <[u8]>::len);
        text.truncate(LONGEST.max(original + original / 4));
    }

    fn edit_values(&mut self, sequence: Sequence, input: &mut Input) {
        let module = &*self.corpus.module;
        let mut values = sequence.values(input);
        let longest = LONGEST.max(values.len());
        // A lone value is most often a scalar, which only a change can alter.
        let edits = if values.len() == 1 { 8 } else { 13 };
        match self.random.u8(..edits) {
            0..=5 if !values.is_empty() => self.change(&mut values),
            8 if let Some(other) = self.random.choice(self.others) => {
                self.splice(&mut values, &sequence.values(&other.input));
            }
            6 if let Some(word) = self.random.choice(&module.interface.words) => {
                let at = self.random.usize(..=values.len());
                values.splice(at..at, word.iter().map(|&letter| letter.into()));
            }
            _ => self.resize(&mut values),
        }
        values.truncate(longest);
        sequence.set(input, Cells::listed(values), module);
    }

    fn change(&mut self, values: &mut [i128]) {
        let at = self.random.usize(..values.len());
        match (self.random.u8(..6), self.random.choice(self.failed)) {
            (0..3, Some(&(a, b))) => self.make_equal(values, at, a, b),
            (3, _) => {
                let reach = 4 << (self.random.u32(..4) * self.random.u32(..4));
                values[at] = values[at].wrapping_add(self.random.i128(-reach..=reach));
            }
            (4, _) => values[at] ^= 1 << self.random.u32(..32),
            _ => values[at] = self.value(),
        }
    }

    /// Swaps the next `a` or `b` for the other; where there is none, moves a value by their distance.
    fn make_equal(&mut self, values: &mut [i128], at: usize, a: i128, b: i128) {
        let mut places = (at..values.len()).chain(0..at);
        if let Some(place) = places.find(|&place| values[place] == a || values[place] == b) {
            values[place] = if values[place] == a { b } else { a };
        } else {
            let distance = if self.random.bool() { a.wrapping_sub(b) } else { b.wrapping_sub(a) };
            values[at] = values[at].wrapping_add(distance);
        }
    }

    fn splice(&mut self, values: &mut Vec<i128>, other: &[i128]) {
        let (from, at) = (self.random.usize(..=other.len()), self.random.usize(..=values.len()));
        values.splice(at..at, other[from..self.random.usize(from..=other.len())].iter().copied());
    }

    fn resize(&mut self, values: &mut Vec<i128>) {
        let at = self.random.usize(..=values.len());
        let end = values.len().min(at + 1 + self.random.usize(..4));
        match self.random.u8(..8) {
            0 => values.truncate(at),
            1 | 2 => drop(values.drain(at..end)),
            3 => drop(values.splice(at..at, values[at..end].repeat(1 << self.random.u32(..7)))),
            4 | 5 => values.push(self.value()),
            _ => values.insert(at, self.value()),
        }
    }

    fn value(&mut self) -> i128 {
        match (self.random.u8(..4), self.random.choice(self.failed)) {
            (0 | 1, Some(&(_, expected))) => expected,
            (2, _) => self.corpus.palette.constant(self.random),
            _ => self.random.i128(0..128),
        }
    }
}
