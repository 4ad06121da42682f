//! Random changes to a text. The kinds are those of AFL and libFuzzer, with more weight on the
//! program's own words and on pieces of other inputs.

use super::dictionary::Dictionary;
use crate::palette::Palette;
use fastrand::Rng;
use std::ops::Range;

pub struct Havoc<'a> {
    pub dictionary: &'a Dictionary,
    pub palette: &'a Palette,
    /// The same text in another input.
    pub other: Option<&'a [u8]>,
    pub random: &'a mut Rng,
    /// The bytes that are about to be put in.
    pub piece: &'a mut Vec<u8>,
}

const BOUNDARIES: [i64; 16] =
    [0, 1, -1, 2, 8, 16, 32, 64, 127, 128, 255, 256, 1024, 32_767, 65_535, i32::MAX as i64];

impl Havoc<'_> {
    pub fn change(&mut self, text: &mut Vec<u8>) {
        let kind = if text.is_empty() { self.random.u8(32..64) } else { self.random.u8(..64) };
        match kind {
            0..4 => self.with_byte(text, |random, byte| byte ^ 1 << random.u32(..8)),
            4..8 => self.with_byte(text, |random, _| random.u8(..)),
            8..10 => {
                self.with_byte(text, |random, byte| byte.wrapping_add_signed(random.i8(-8..=8)))
            }
            10..13 => {
                let letter = self.dictionary.letter(self.random);
                self.with_byte(text, |_, _| letter);
            }
            13..16 => self.change_binary_number(text),
            16..21 => drop(text.drain(self.range(text.len()))),
            21 => text.truncate(self.random.usize(..text.len())),
            22 => self.change_decimal_number(text),
            23..26 => self.repeat(text),
            26..30 => {
                let range = self.range(text.len());
                self.take(&text[range]);
                self.place(text);
            }
            30 => {
                let range = self.range(text.len());
                self.piece.clear();
                self.piece.extend(text.drain(range));
                self.insert(text);
            }
            31 => self.wrap(text),
            32..38 => {
                self.random_letters();
                self.insert(text);
            }
            38..40 => {
                let byte = self.any_byte();
                let count = self.length(256);
                self.piece.clear();
                self.piece.resize(count, byte);
                self.place(text);
            }
            40..49 => {
                self.word();
                self.place(text);
            }
            49..51 => {
                self.random_letters();
                text.extend_from_slice(self.piece);
            }
            _ => self.splice(text),
        }
    }

    fn with_byte(&mut self, text: &mut [u8], change: impl FnOnce(&mut Rng, u8) -> u8) {
        let at = self.random.usize(..text.len());
        text[at] = change(self.random, text[at]);
    }

    /// From one to `most`, and most often short.
    fn length(&mut self, most: usize) -> usize {
        let scale = [2, 2, 4, 4, 8, 16, 32, usize::MAX][self.random.usize(..8)];
        self.random.usize(1..=most.min(scale))
    }

    /// Within so many bytes, which are not none.
    fn range(&mut self, bytes: usize) -> Range<usize> {
        let length = self.length(bytes);
        let start = self.random.usize(..=bytes - length);
        start..start + length
    }

    fn any_byte(&mut self) -> u8 {
        match self.random.u8(..8) {
            0..4 => self.dictionary.letter(self.random),
            4 => self.random.u8(b' '..=b'~'),
            5 => [0, 0xFF][self.random.usize(..2)],
            _ => self.random.u8(..),
        }
    }

    fn take(&mut self, bytes: &[u8]) {
        self.piece.clear();
        self.piece.extend_from_slice(bytes);
    }

    fn random_letters(&mut self) {
        self.piece.clear();
        if self.random.u8(..12) == 0 {
            let point = self.random.u32(0x80..0x11_0000) >> self.random.u32(..13);
            let letter = char::from_u32(point).unwrap_or(char::REPLACEMENT_CHARACTER);
            return self.take(letter.encode_utf8(&mut [0; 4]).as_bytes());
        }
        for _ in 0..[1, 1, 1, 2, 2, 3, 4, 8][self.random.usize(..8)] {
            let byte = self.any_byte();
            self.piece.push(byte);
        }
    }

    fn word(&mut self) {
        self.dictionary.pick(self.random, self.piece);
        match self.random.u8(..8) {
            _ if self.piece.is_empty() => self.random_letters(),
            0 | 1 => self.piece.push(b' '),
            2 => {
                self.piece.insert(0, b' ');
                self.piece.push(b' ');
            }
            3 => self.piece.push(self.dictionary.letter(self.random)),
            _ => {}
        }
    }

    fn insert(&mut self, text: &mut Vec<u8>) {
        let at =
            if self.random.u8(..8) == 0 { text.len() } else { self.random.usize(..=text.len()) };
        replace(text, at..at, self.piece);
    }

    /// Puts the piece between bytes, over as many, or over a word.
    fn place(&mut self, text: &mut Vec<u8>) {
        let at = self.random.usize(..=text.len());
        let replaced = match self.random.u8(..8) {
            0..4 => return self.insert(text),
            4..6 => at..text.len().min(at + self.piece.len()),
            _ => word_around(text, at),
        };
        replace(text, replaced, self.piece);
    }

    fn splice(&mut self, text: &mut Vec<u8>) {
        let Some(other) = self.other.filter(|other| !other.is_empty()) else {
            self.random_letters();
            return self.insert(text);
        };
        match self.random.u8(..8) {
            0 => {
                text.truncate(self.random.usize(..=text.len()));
                text.extend_from_slice(&other[self.random.usize(..other.len())..]);
            }
            1 => {
                // Formats with a fixed layout want a piece where it was.
                let range = self.range(other.len());
                let place = range.start.min(text.len())..range.end.min(text.len());
                replace(text, place, &other[range]);
            }
            2 | 3 => {
                self.take(other);
                self.insert(text);
            }
            4 => {
                let start = self.random.usize(..other.len());
                self.take(&other[start..]);
                self.insert(text);
            }
            _ => {
                let range = self.range(other.len());
                self.take(&other[range]);
                self.place(text);
            }
        }
    }

    fn repeat(&mut self, text: &mut Vec<u8>) {
        const MOST_BYTES: usize = 2048;
        let range = self.range(text.len());
        let most = if self.random.u8(..8) == 0 { 300 } else { 4 };
        let times = self.random.usize(1..=most).min(MOST_BYTES / range.len()).max(1);
        *self.piece = text[range.clone()].repeat(times);
        replace(text, range.start..range.start, self.piece);
    }

    /// Puts the text within another input.
    fn wrap(&mut self, text: &mut Vec<u8>) {
        let Some(other) = self.other else { return };
        let (before, after) = other.split_at(self.random.usize(..=other.len()));
        replace(text, 0..0, before);
        text.extend_from_slice(after);
    }

    fn change_binary_number(&mut self, text: &mut [u8]) {
        let width = (1 << self.random.u32(..3)).min(text.len());
        let at = self.random.usize(..=text.len() - width);
        let length = text.len();
        let bytes = &mut text[at..at + width];
        let is_big_endian = self.random.bool();
        if is_big_endian {
            bytes.reverse();
        }
        let old = bytes.iter().rev().fold(0, |word, &byte| word << 8 | i64::from(byte));
        let new = match self.random.u8(..8) {
            0..3 => old + self.random.i64(-20..=20),
            3 | 4 => BOUNDARIES[self.random.usize(..BOUNDARIES.len())],
            5 => self.random.i64(0..=32),
            6 => (length - at - width) as i64,
            _ => self.palette.constant(self.random) as i64,
        };
        bytes.copy_from_slice(&new.to_le_bytes()[..width]);
        if is_big_endian {
            bytes.reverse();
        }
    }

    fn change_decimal_number(&mut self, text: &mut Vec<u8>) {
        let from = self.random.usize(..text.len());
        let start = (from..text.len()).find(|&at| text[at].is_ascii_digit()).unwrap_or(from);
        let end = (start..text.len()).find(|&at| !text[at].is_ascii_digit()).unwrap_or(text.len());
        let number = match self.random.u8(..4) {
            0 => self.palette.constant(self.random),
            1 => self.random.i128(0..300),
            _ => self.random.i128(0..1 << 70) >> self.random.u32(..70),
        };
        let spelled =
            if self.random.u8(..4) == 0 { format!("{number:x}") } else { number.to_string() };
        replace(text, start..end, spelled.as_bytes());
    }
}

/// As `Vec::splice`, and much quicker.
pub fn replace(text: &mut Vec<u8>, range: Range<usize>, bytes: &[u8]) {
    let old_length = text.len();
    let end = range.start + bytes.len();
    let new_length = old_length - range.len() + bytes.len();
    text.resize(old_length.max(new_length), 0);
    text.copy_within(range.end..old_length, end);
    text[range.start..end].copy_from_slice(bytes);
    text.truncate(new_length);
}

/// The letters and digits on both sides of a place.
pub fn word_around(text: &[u8], at: usize) -> Range<usize> {
    let is_letter = |byte: &&u8| byte.is_ascii_alphanumeric();
    let before = text[..at].iter().rev().take_while(is_letter).count();
    at - before..at + text[at..].iter().take_while(is_letter).count()
}

#[cfg(test)]
mod tests {
    use super::replace;
    use proptest::prelude::*;

    proptest! {
        #[test]
        fn replacing_is_splicing(text: Vec<u8>, bytes: Vec<u8>, ends: [usize; 2]) {
            let ends = ends.map(|end| end % (text.len() + 1));
            let range = ends[0].min(ends[1])..ends[0].max(ends[1]);
            let mut ours = text.clone();
            let mut theirs = text;
            replace(&mut ours, range.clone(), &bytes);
            theirs.splice(range, bytes);
            prop_assert_eq!(ours, theirs);
        }
    }
}
