//! The laps of a trace, and the input that makes each of them any number of times.
//!
//! A lap is what the run reads between two visits of one place. So it may span calls, refills of a buffer
//! and inner loops, and a level of recursion is one too. A field is a few bytes whose value a test or a
//! copy took for a length; it grows with the bytes that follow it.

use super::path::operands;
use crate::concrete::replace;
use base::numbers::Cells;
use module::{Input, Module, Point, Sequence};
use run::{Read, Trace, ValueId};
use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::Range;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Lap {
    /// What one more lap reads.
    pub pieces: Vec<(Sequence, Range<usize>)>,
    /// It lies in the first piece's text, before that piece.
    pub field: Option<Field>,
    /// A value of another stream, by its place, that says how many laps there are.
    pub count: Option<(Sequence, usize)>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Field {
    pub bytes: Range<usize>,
    encoding: Encoding,
    /// What one more lap adds to it.
    step: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Encoding {
    LittleEndian,
    BigEndian,
    /// In this base.
    Digits(u32),
}

const LONGEST_PIECE: usize = 200;
/// Pieces up to this long are tried even where the run made one lap alone.
const LONGEST_GUESS: usize = 4;
const SHORT_TEXT: usize = 24;
const MOST_PLAIN: usize = 2000;
const WIDEST_FIELD: usize = 8;

impl Lap {
    pub fn values(&self) -> usize {
        self.pieces.iter().map(|(_, piece)| piece.len()).sum()
    }

    /// False where its field is too narrow to count so many.
    pub fn has_room(&self, laps: usize) -> bool {
        let Some(Field { bytes, encoding, step }) = &self.field else { return true };
        matches!(encoding, Encoding::Digits(_)) || ((laps * step) as u128) < 1 << (8 * bytes.len())
    }

    /// The input with so many more laps; `None` where the field cannot say so.
    pub fn stretched(&self, input: &Input, laps: usize, module: &Module) -> Option<Input> {
        let mut longer = input.clone();
        for (sequence, piece) in &self.pieces {
            sequence.repeat(&mut longer, piece.clone(), laps + 1, module);
        }
        if let Some(field) = &self.field {
            field.add(self.pieces[0].0.text_mut(&mut longer)?, (laps * field.step) as u64)?;
        }
        if let Some((sequence, place)) = self.count {
            sequence.put(
                &mut longer,
                place,
                sequence.values(input).get(place)?.checked_add(laps as i128)?,
            );
        }
        Some(longer)
    }
}

impl Field {
    fn add(&self, text: &mut Vec<u8>, more: u64) -> Option<()> {
        let mut bytes = text.get(self.bytes.clone())?.to_vec();
        if let Encoding::Digits(base) = self.encoding {
            let sum =
                u64::from_str_radix(str::from_utf8(&bytes).ok()?, base).ok()?.checked_add(more)?;
            let spelled = if base == 16 { format!("{sum:x}") } else { sum.to_string() };
            replace(text, self.bytes.clone(), spelled.as_bytes());
            return Some(());
        } else if self.encoding == Encoding::BigEndian {
            bytes.reverse();
        }
        let mut carry = u128::from(more);
        for byte in &mut bytes {
            carry += u128::from(*byte);
            *byte = carry as u8;
            carry >>= 8;
        }
        if self.encoding == Encoding::BigEndian {
            bytes.reverse();
        }
        replace(text, self.bytes.clone(), &bytes);
        (carry == 0).then_some(())
    }
}

/// The laps of one input, and then all of another. The last value that a stream gave has ended the laps.
pub fn joined(first: &Input, trace: &Trace, second: &Input, module: &Module) -> Input {
    let mut joined = second.clone();
    for sequence in Sequence::listed(second, module) {
        let mut values = sequence.values(first);
        if let (Sequence::Stream(_), Some(last)) = (sequence, trace.reads.last())
            && last.sequence == sequence
        {
            values.truncate(last.index);
        }
        values.extend(sequence.values(second));
        sequence.set(&mut joined, Cells::listed(values), module);
    }
    joined
}

/// Those that repeat a piece, and leave all else.
pub fn plain_laps(trace: &Trace, input: &Input, module: &Module) -> Vec<Lap> {
    let mut last_visits = FxHashMap::<(Point, Sequence), usize>::default();
    let mut laps = Vec::new();
    let mut contents = FxHashSet::default();
    let mut values = FxHashMap::default();
    let mut add = |pieces: Vec<(Sequence, Range<usize>)>| {
        let mut content = Vec::new();
        for (sequence, piece) in &pieces {
            let values = values.entry(*sequence).or_insert_with(|| sequence.values(input));
            // With the value before it, which tells most contexts apart.
            let Some(own) = values.get(piece.start.saturating_sub(1)..piece.end) else { return };
            content.push((*sequence, piece.len(), own.to_vec()));
        }
        if laps.len() < MOST_PLAIN && contents.insert(content) {
            laps.push(Lap { pieces, field: None, count: None });
        }
    };
    for (place, read) in trace.reads.iter().enumerate() {
        let Some(before) = last_visits.insert((read.point, read.sequence), place) else { continue };
        let piece = trace.reads[before].index..read.index;
        if (1..=LONGEST_PIECE).contains(&piece.len()) {
            add(pieces_of(read.sequence, piece, &trace.reads[before..place], module));
        }
    }
    for sequence in Sequence::listed(input, module) {
        let length = sequence.values(input).len();
        let longest = if length <= SHORT_TEXT { LONGEST_GUESS } else { 1 };
        for start in 0..length {
            for piece in (1..=longest).map(|count| start..start + count) {
                add(pieces_of(sequence, piece, &[], module));
            }
        }
    }
    laps
}

/// A piece, the same elements of its array's other columns, and what the lap took from other streams.
fn pieces_of(
    sequence: Sequence,
    piece: Range<usize>,
    reads: &[Read],
    module: &Module,
) -> Vec<(Sequence, Range<usize>)> {
    let mut pieces = vec![(sequence, piece.clone())];
    if let Sequence::Column((object, own)) = sequence {
        let arrays = module.interface.input_arrays().filter(|array| array.object == object);
        let columns = arrays.flat_map(|array| array.columns()).filter(|&(place, _)| place != own);
        pieces.extend(columns.map(|(place, _)| (Sequence::Column((object, place)), piece.clone())));
    }
    let reads = reads.iter().take(LONGEST_PIECE);
    for read in reads.filter(|read| matches!(read.sequence, Sequence::Stream(_))) {
        match pieces.iter_mut().find(|(known, _)| *known == read.sequence) {
            Some((_, range)) => range.end = range.end.max(read.index + 1),
            None => pieces.push((read.sequence, read.index..read.index + 1)),
        }
    }
    pieces
}

/// Those that a field counts: each of the `plain` ones soon after it, and single bytes where its data may start.
pub fn counted_laps(trace: &Trace, input: &Input, plain: &[Lap]) -> Vec<Lap> {
    const NEAR: usize = 3;
    let mut uses: Vec<_> =
        trace.lengths.iter().map(|it| (it.value, it.start.map(|leaf| leaf.index))).collect();
    for test in &trace.tests {
        let next = trace.reads.get(test.reads_before as usize).map(|read| read.index);
        uses.extend(operands(trace, test.condition).into_iter().flatten().map(|side| (side, next)));
    }
    let mut laps = Vec::new();
    let mut seen = FxHashSet::default();
    for (value, start) in uses {
        let Some((sequence, bytes)) = field_bytes(trace, value, input) else { continue };
        if !seen.insert((bytes.clone(), start)) {
            continue;
        }
        let Some(text) = sequence.text(input) else { continue };
        for encoding in encodings(trace, value, &text[bytes.clone()]) {
            let starts =
                start.into_iter().chain([bytes.end, bytes.end + 2, text.len().saturating_sub(1)]);
            let singles =
                starts.filter(|&at| at >= bytes.end && at < text.len()).map(|at| at..at + 1);
            let pieces = plain
                .iter()
                .filter(|lap| lap.pieces[0].0 == sequence)
                .map(|lap| lap.pieces[0].1.clone());
            let records = pieces.filter(|it| {
                it.len() > 1 && it.start >= bytes.end && start.is_some_and(|at| it.start == at)
            });
            for piece in singles.chain(records.take(NEAR)) {
                for step in [1, piece.len()] {
                    let field = Field { bytes: bytes.clone(), encoding, step };
                    laps.push(Lap {
                        pieces: vec![(sequence, piece.clone())],
                        field: Some(field),
                        count: None,
                    });
                }
            }
        }
    }
    let mut distinct = FxHashSet::default();
    laps.retain(|lap| distinct.insert(lap.clone()));
    laps
}

/// Each of the `plain` ones in a stream, with each earlier input that is about as large as that stream is long.
pub fn announced_laps(trace: &Trace, input: &Input, plain: &[Lap]) -> Vec<Lap> {
    const MOST_COUNTS: usize = 8;
    let mut lengths = FxHashMap::<Sequence, i128>::default();
    let mut reads: Vec<_> =
        trace.reads.iter().filter(|it| matches!(it.sequence, Sequence::Stream(_))).collect();
    for read in &reads {
        *lengths.entry(read.sequence).or_default() += 1;
    }
    reads.retain(|read| lengths[&read.sequence] == 1);
    let mut laps = Vec::new();
    for read in reads.into_iter().take(MOST_COUNTS) {
        let Some(&value) = read.sequence.values(input).get(read.index) else { continue };
        let is_counted = |lap: &&Lap| {
            let is_as_long = lengths
                .get(&lap.pieces[0].0)
                .is_some_and(|&length| (1..=length + 1).contains(&value));
            is_as_long && lap.pieces.iter().all(|(sequence, _)| *sequence != read.sequence)
        };
        let count = Some((read.sequence, read.index));
        laps.extend(plain.iter().filter(is_counted).map(|lap| Lap { count, ..lap.clone() }));
    }
    laps
}

/// The bytes of a text that a value is made of, where they lie together and it could be a length within it.
fn field_bytes(trace: &Trace, value: ValueId, input: &Input) -> Option<(Sequence, Range<usize>)> {
    let leaves = bearing_bytes(trace, value);
    let (first, last) = (trace.leaf(*leaves.first()?)?, trace.leaf(*leaves.last()?)?);
    let is_together =
        first.sequence == last.sequence && last.index + 1 == first.index + leaves.len();
    let length = first.sequence.text(input)?.len() as i128;
    let is_length = (0..=2 * length).contains(&trace.number(value)) && leaves.len() <= WIDEST_FIELD;
    (is_together && is_length).then_some((first.sequence, first.index..last.index + 1))
}

/// A buffer of bits has other bytes in its formula too, which it has shifted out or masked.
fn bearing_bytes(trace: &Trace, value: ValueId) -> Vec<ValueId> {
    let mut leaves = trace.leaves(value);
    leaves.retain(|&leaf| {
        trace.leaf(leaf).is_some_and(|it| it.ty.bits == 8) && weight(trace, value, leaf) != 0
    });
    leaves
}

/// How far the value moves with a byte's lowest bit.
fn weight(trace: &Trace, value: ValueId, leaf: ValueId) -> u128 {
    let moved = trace.evaluate(value, &[(leaf, trace.number(leaf) ^ 1)]);
    moved.map_or(0, |moved| moved.abs_diff(trace.number(value)))
}

fn encodings(trace: &Trace, value: ValueId, bytes: &[u8]) -> Vec<Encoding> {
    let weights: Vec<_> =
        bearing_bytes(trace, value).into_iter().map(|leaf| weight(trace, value, leaf)).collect();
    let is_spelled = bytes.iter().all(u8::is_ascii_hexdigit);
    match weights[..] {
        [1] if is_spelled && trace.number(value) < 16 => {
            vec![Encoding::Digits(10), Encoding::Digits(16)]
        }
        [1, 256, ..] => vec![Encoding::LittleEndian],
        [.., 256, 1] => vec![Encoding::BigEndian],
        [.., 10, 1] if is_spelled => vec![Encoding::Digits(10)],
        [.., 16, 1] if is_spelled => vec![Encoding::Digits(16)],
        [1] => vec![Encoding::LittleEndian],
        _ => Vec::new(),
    }
}

#[cfg(test)]
mod tests {
    use super::{Encoding, Field};

    fn added(text: &[u8], encoding: Encoding, more: u64) -> Option<Vec<u8>> {
        let mut text = text.to_vec();
        Field { bytes: 1..3, encoding, step: 1 }.add(&mut text, more).map(|()| text)
    }

    #[test]
    fn a_field_grows_in_its_own_encoding() {
        assert_eq!(added(b"<\xFF\0>", Encoding::LittleEndian, 2).unwrap(), b"<\x01\x01>");
        assert_eq!(added(b"<\0\xFF>", Encoding::BigEndian, 3).unwrap(), b"<\x01\x02>");
        assert_eq!(added(b"<99>", Encoding::Digits(10), 1).unwrap(), b"<100>");
        assert_eq!(added(b"<fe>", Encoding::Digits(16), 4).unwrap(), b"<102>");
        assert_eq!(added(b"<\xFF\xFF>", Encoding::BigEndian, 1), None);
    }
}
