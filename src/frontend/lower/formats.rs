//! What the format of `printf` and its kin makes them do to their arguments.

use super::Lowerer;
use super::calls::Call;
use super::literals::string_text;
use super::values::Value;
use crate::frontend::types::{Lowered, Type, unsupported};

/// One `%…` of a format.
struct Conversion<'t> {
    /// Its flags, width, precision and length.
    modifiers: &'t str,
    letter: char,
}

/// Whether a format has `%n`, which writes through its argument.
pub fn counts(format: &str) -> bool {
    conversions(format).any(|conversion| conversion.letter == 'n')
}

impl<'a> Lowerer<'a> {
    /// A format that is no literal may be any literal of the program.
    pub(super) fn refuse_counting_format(&self, call: &Call) -> Lowered<()> {
        let Some(place) = format_place(&call.name) else { return Ok(()) };
        let format = call.written.get(place).and_then(string_text);
        if format.map_or(self.targets.uses.counting_format, |format| counts(&format)) {
            return unsupported("`%n` in a format");
        }
        Ok(())
    }

    /// Reads the strings that the call prints, and tells whether it has a format.
    pub(super) fn read_printed_strings(&mut self, call: &Call<'a>) -> Lowered<bool> {
        let Some(place) = format_place(&call.name) else { return Ok(false) };
        let no_precision = || Value::of(Type::INT, -1);
        let format = call.written.get(place).and_then(string_text);
        if format.is_none() {
            self.read_string(call.argument(place)?, no_precision())?;
        }
        let is_followed = |format: &String| {
            !plain(&call.name).starts_with('v')
                && conversions(format).all(|Conversion { modifiers, letter }| {
                    !modifiers.contains('$')
                        && letter != 'S'
                        && (letter != 's' || !modifiers.contains('l'))
                })
        };
        let Some(format) = format.filter(is_followed) else {
            self.assume(format!("what the format of `{}` prints lies within bounds", call.name));
            return Ok(true);
        };
        let mut next = place + 1;
        for Conversion { modifiers, letter } in conversions(&format) {
            next += modifiers.matches('*').count();
            if letter == 's' {
                let precision = match modifiers.split_once('.') {
                    None => no_precision(),
                    Some((_, "*")) => call.argument(next - 1)?,
                    Some((_, digits)) => {
                        Value::of(Type::INT, i128::from(digits.parse().unwrap_or(0_i32)))
                    }
                };
                self.read_string(call.argument(next)?, precision)?;
            }
            next += usize::from(!matches!(letter, '%' | 'm'));
        }
        Ok(true)
    }

    fn read_string(&mut self, string: Value, precision: Value) -> Lowered<()> {
        let Some(model) = self.modelled("__farreach_reads_string") else { return Ok(()) };
        self.call_defined(model, vec![string, precision]).map(drop)
    }
}

fn plain(name: &str) -> &str {
    name.strip_prefix("__builtin_").unwrap_or(name)
}

/// Which argument is the format.
fn format_place(name: &str) -> Option<usize> {
    match plain(name).trim_start_matches('v') {
        "printf" => Some(0),
        "fprintf" | "dprintf" | "sprintf" | "asprintf" => Some(1),
        "snprintf" => Some(2),
        _ => None,
    }
}

fn conversions(mut rest: &str) -> impl Iterator<Item = Conversion<'_>> {
    std::iter::from_fn(move || {
        let (_, after) = rest.split_once('%')?;
        let is_modifier =
            |letter: char| letter.is_ascii_digit() || "$#-+ 'I.*hlqLjzZt".contains(letter);
        let mut letters = after.trim_start_matches(is_modifier).chars();
        let modifiers = &after[..after.len() - letters.as_str().len()];
        let letter = letters.next()?;
        rest = letters.as_str();
        Some(Conversion { modifiers, letter })
    })
}
