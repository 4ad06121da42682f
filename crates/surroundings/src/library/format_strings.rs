//! The formats of `printf` and `scanf`.

use super::signatures::plain_name;
use crate::call::{Stream, Written};

/// One `%…` of a format.
pub struct Conversion<'t> {
    /// Its flags, width, precision and length.
    pub modifiers: &'t str,
    pub letter: char,
}

pub fn conversions(mut rest: &str) -> impl Iterator<Item = Conversion<'_>> {
    std::iter::from_fn(move || {
        let (_, after) = rest.split_once('%')?;
        let is_modifier =
            |letter: char| letter.is_ascii_digit() || "$#-+ 'I.*hlqLjzZtw".contains(letter);
        let mut letters = after.trim_start_matches(is_modifier).chars();
        let modifiers = &after[..after.len() - letters.as_str().len()];
        let letter = letters.next()?;
        rest = letters.as_str();
        Some(Conversion { modifiers, letter })
    })
}

/// The most bytes that a format prints, with its terminator, where that does not depend on strings.
pub fn most_printed(format: &str) -> Option<u64> {
    let mut most = format.len() as u64 + 1;
    for Conversion { modifiers, letter } in conversions(format) {
        let is_wide = modifiers.contains(['l', 'j', 'z', 'Z', 't', 'q', 'L', 'w']);
        let own = match letter {
            _ if modifiers.contains(['*', '$', '\'', 'I']) => return None,
            'd' | 'i' | 'u' => {
                if is_wide {
                    20
                } else {
                    11
                }
            }
            'x' | 'X' | 'o' | 'p' => {
                if is_wide || letter == 'p' {
                    24
                } else {
                    12
                }
            }
            'c' | '%' if !is_wide => 1,
            _ => return None,
        };
        let numbers =
            modifiers.split(|letter: char| !letter.is_ascii_digit()).filter(|it| !it.is_empty());
        let asked = numbers
            .map(|number| number.parse::<u32>().ok())
            .try_fold(0, |most, it| Some(it?.max(most)))?;
        // A sign or a prefix may stand before a precision, and both before that of a pointer.
        let before = if letter == 'p' { "+0x" } else { "0x" }.len() as u64;
        most += own.max(u64::from(asked) + if modifiers.contains('.') { before } else { 0 });
        most -= modifiers.len() as u64 + 2;
    }
    Some(most)
}

/// Whether a format has `%n`, which writes through its argument.
pub fn counts(format: &str) -> bool {
    // The `f` of C23's length `wf` is no conversion.
    conversions(&format.replace("wf", "w")).any(|conversion| conversion.letter == 'n')
}

/// The conversions of a call of `scanf` that reads numbers alone, with white space between them.
pub fn scanned_numbers(function: &str, arguments: &[Written]) -> Option<Vec<(String, char)>> {
    let place = match plain_name(function) {
        "scanf" => 0,
        "fscanf" if arguments.first()?.stream == Some(Stream::Input) => 1,
        _ => return None,
    };
    let format = arguments.get(place)?.text()?;
    let (mut found, mut spelt) = (Vec::new(), String::new());
    for Conversion { modifiers, letter } in conversions(&format) {
        let is_known = match letter {
            'd' | 'i' | 'u' => ["", "hh", "h", "l", "ll", "z"].contains(&modifiers),
            'f' | 'g' | 'e' => ["", "l"].contains(&modifiers),
            _ => false,
        };
        found.push(is_known.then(|| (modifiers.to_owned(), letter))?);
        spelt += &format!("%{modifiers}{letter}");
    }
    let is_all = spelt == format.split_ascii_whitespace().collect::<String>();
    (is_all && !found.is_empty() && arguments.len() == place + 1 + found.len()).then_some(found)
}
