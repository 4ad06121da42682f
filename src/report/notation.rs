//! How values are spelt for a reader: numbers, string literals, and runs such as `{1 × 10}`.

use base::numbers::{Block, Cells, Float};
use module::ValueType;

/// Past about so many numbers or characters, the rest of a sequence is only counted.
const MOST_NUMBERS: usize = 48;
const MOST_CHARACTERS: usize = 160;
/// Text of at most this length is one literal, whatever repeats in it.
const SHORT_TEXT: u64 = 48;

/// In decimal; a float with the fewest digits that name it exactly.
pub fn number(ty: ValueType, word: i128) -> String {
    match ty {
        ValueType::Int(ty) => ty.value_of(ty.wrap_word(word)).to_string(),
        ValueType::Float(Float::Single) => format!("{:?}", f32::from_bits(word as u32)),
        ValueType::Float(float) => format!("{:?}", float.decode(word)),
    }
}

/// A number, and the character that it stands for where it is a printable byte.
pub fn scalar(ty: ValueType, word: i128) -> String {
    match u8::try_from(word) {
        Ok(byte @ b' '..=b'~') if ty.bytes() == 1 => format!("{word} ({:?})", char::from(byte)),
        _ => number(ty, word),
    }
}

pub fn sequence(ty: ValueType, cells: &Cells) -> String {
    let cells = tidied(cells);
    let distinct = || cells.blocks().iter().flat_map(|block| &block.pattern);
    let printable = distinct().filter(|cell| matches!(cell, 9 | 10 | 13 | 32..=126)).count();
    if ty.bits().bits == 8 && printable > 0 && 3 * printable >= distinct().count() {
        return text(&cells.map(|cell| cell as u8));
    }
    let list = |values: &[i128]| {
        values.iter().map(|&value| number(ty, value)).collect::<Vec<_>>().join(", ")
    };
    let unit = |pattern: &[i128]| match pattern {
        [_] => list(pattern),
        _ => format!("({})", list(pattern)),
    };
    format!("{{{}}}", parts(&cells, MOST_NUMBERS, list, unit).join(", "))
}

pub fn text(bytes: &Cells<u8>) -> String {
    if bytes.len() <= SHORT_TEXT {
        return literal(&bytes.iter().collect::<Vec<_>>());
    }
    match &parts(&tidied(bytes), MOST_CHARACTERS, literal, literal)[..] {
        [only] if only.ends_with('"') => only.clone(),
        parts => format!("{{{}}}", parts.join(", ")),
    }
}

/// A C string literal.
pub fn literal(bytes: &[u8]) -> String {
    let mut spelt = String::from('"');
    for (at, &byte) in bytes.iter().enumerate() {
        let next = bytes.get(at + 1);
        match byte {
            b'"' | b'\\' | b'\n' | b'\r' | b'\t' => spelt.extend(char::from(byte).escape_default()),
            b'?' if at > 0 && bytes[at - 1] == b'?' => spelt += "\\?",
            b' '..=b'~' => spelt.push(byte.into()),
            _ if next.is_some_and(u8::is_ascii_digit) => spelt += &format!("\\{byte:03o}"),
            _ => spelt += &format!("\\{byte:o}"),
        }
    }
    spelt + "\""
}

pub fn clipped(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.into(),
    }
}

/// "1 test", "2 tests".
pub fn counted(count: impl TryInto<u64>, one: &str, many: &str) -> String {
    match count.try_into().unwrap_or(u64::MAX) {
        1 => format!("1 {one}"),
        count => format!("{} {many}", grouped(count)),
    }
}

/// With commas between the thousands, from five digits on.
pub fn grouped(number: u64) -> String {
    fn by_thousands(number: u64) -> String {
        match number {
            0..1000 => number.to_string(),
            _ => format!("{},{:03}", by_thousands(number / 1000), number % 1000),
        }
    }
    if number < 10_000 { number.to_string() } else { by_thousands(number) }
}

/// A block as whole repeats of its pattern, and the start of one more.
pub fn repeats<T>(block: &Block<T>) -> (u64, &[T]) {
    let period = block.pattern.len() as u64;
    (block.len() / period, &block.pattern[..(block.len() % period) as usize])
}

/// Finds the runs of a sequence anew, where it is short enough to go through.
fn tidied<T: Copy + PartialEq>(cells: &Cells<T>) -> Cells<T> {
    if cells.len() > 4096 {
        return cells.clone();
    }
    Cells::compressed(&cells.iter().collect::<Vec<_>>())
}

/// Spells at most about `room` values, each run counting as its pattern.
fn parts<T: Copy + PartialEq>(
    cells: &Cells<T>,
    mut room: usize,
    list: impl Fn(&[T]) -> String,
    unit: impl Fn(&[T]) -> String,
) -> Vec<String> {
    let mut parts = Vec::new();
    let mut plain = Vec::new();
    let mut shown = 0;
    for block in cells.blocks() {
        let (times, rest) = repeats(block);
        if room == 0 {
            break;
        } else if times >= 4 {
            parts.extend((!plain.is_empty()).then(|| list(&plain)));
            parts.push(format!("{} × {times}", unit(&block.pattern)));
            plain = rest.to_vec();
            room = room.saturating_sub(block.pattern.len() + 2);
            shown = block.end;
        } else {
            let count = block.len().min(room as u64);
            plain.extend(block.pattern.iter().cycle().take(count as usize));
            room -= count as usize;
            shown = block.start + count;
        }
    }
    parts.extend((!plain.is_empty()).then(|| list(&plain)));
    parts.extend((shown < cells.len()).then(|| format!("… {} more", cells.len() - shown)));
    parts
}

#[cfg(test)]
mod tests {
    use super::*;
    use base::numbers::IntType;

    #[test]
    fn runs_and_cycles_are_counted() {
        let mut cells = Cells::listed(vec![5, -6]);
        cells.push(1_000_000, vec![1]);
        cells.push(2001, vec![1, 2]);
        let spelt = sequence(ValueType::Int(IntType::INT), &cells);
        assert_eq!(spelt, "{5, -6, 1 × 1000000, (1, 2) × 1000, 1}");
    }

    #[test]
    fn text_is_spelt_as_literals() {
        let mut cells = Cells::listed(b"say \"".to_vec());
        cells.push(65_536, b"a".to_vec());
        assert_eq!(text(&cells), r#"{"say \"", "a" × 65536}"#);
        assert_eq!(literal(b"\x001\0??/\xff\n"), r#""\0001\0?\?/\377\n""#);
    }

    #[test]
    fn a_long_irregular_sequence_is_cut_short() {
        let spelt = sequence(ValueType::Int(IntType::INT), &Cells::listed((0..10_000).collect()));
        assert!(spelt.ends_with("46, 47, … 9952 more}"), "{spelt}");
    }
}
