//! Small random changes to an input.

use super::corpus::{Corpus, Kept};
use crate::module::{Input, Module};
use crate::term::Cells;
use fastrand::Rng;

/// No sequence grows past so many values.
pub const LONGEST: usize = 4096;

pub struct Editor<'a> {
    pub module: &'a Module,
    pub corpus: &'a Corpus,
    pub parent: &'a Kept,
    pub random: &'a mut Rng,
}

impl Editor<'_> {
    pub fn mutant(&mut self) -> Input {
        let mut input = self.parent.input.clone();
        for _ in 0..1 + self.random.usize(..3) * self.random.usize(..3) {
            let Some(&sequence) = self.random.choice(&self.parent.sequences) else { break };
            let mut values = sequence.values(&input);
            // A lone value is most often a scalar, which only a change can alter.
            let edits = if values.len() == 1 { 8 } else { 13 };
            match self.random.u8(..edits) {
                0..=5 if !values.is_empty() => self.change(&mut values),
                8 if let Some(other) = self.corpus.any(self.random) => {
                    self.splice(&mut values, &sequence.values(&other.input));
                }
                6 if let Some(word) = self.random.choice(&self.module.interface.words) => {
                    let at = self.random.usize(..=values.len());
                    values.splice(at..at, word.iter().map(|&letter| letter.into()));
                }
                _ => self.resize(&mut values),
            }
            values.truncate(LONGEST);
            sequence.set(&mut input, Cells::listed(values), self.module);
        }
        input
    }

    fn change(&mut self, values: &mut [i128]) {
        let at = self.random.usize(..values.len());
        match (self.random.u8(..6), self.random.choice(&self.parent.failed)) {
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
        match (self.random.u8(..4), self.random.choice(&self.parent.failed)) {
            (0 | 1, Some(&(_, expected))) => expected,
            (2, _) => self.corpus.palette.constant(self.random),
            _ => self.random.i128(0..128),
        }
    }
}
