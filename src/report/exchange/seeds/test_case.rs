//! Reads the values of a test case in Test-Comp's format.

use quick_xml::events::Event;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Number {
    Integer(i128),
    Real(f64),
}

/// The `input`s in order; `None` for a document that is no test case, such as the metadata.
pub fn values(xml: &str) -> Result<Option<Vec<Number>>, String> {
    let mut reader = quick_xml::Reader::from_str(xml);
    let mut values = None::<Vec<Number>>;
    let mut depth = 0_usize;
    loop {
        let event = reader.read_event().map_err(|cause| cause.to_string())?;
        match (&event, &mut values) {
            (Event::Start(tag) | Event::Empty(tag), None) => {
                if tag.name().into_inner() != "testcase" {
                    return Ok(None);
                }
                values = Some(Vec::new());
                depth = usize::from(matches!(event, Event::Start(_)));
            }
            (Event::Start(tag), Some(values)) if tag.name().into_inner() == "input" => {
                let text = reader.read_text(tag.name()).map_err(|cause| cause.to_string())?;
                let text = text.trim();
                values.push(number(text).ok_or_else(|| format!("`{text}` is no C constant"))?);
            }
            (Event::Start(_), _) => depth += 1,
            (Event::End(_), _) => depth = depth.saturating_sub(1),
            (Event::Eof, _) if depth > 0 => return Err("the file ends inside `testcase`".into()),
            (Event::Eof, _) => return Ok(values),
            _ => {}
        }
    }
}

fn number(text: &str) -> Option<Number> {
    if let [b'\'', character, b'\''] = *text.as_bytes() {
        return Some(Number::Integer(character.into()));
    }
    let lower = text.to_ascii_lowercase();
    let digits = lower.trim_start_matches(['-', '+']).trim_end_matches(['u', 'l']);
    let magnitude = match (digits.strip_prefix("0x"), digits.starts_with('0')) {
        (Some(hexadecimal), _) => u128::from_str_radix(hexadecimal, 16),
        (None, is_octal) => u128::from_str_radix(digits, if is_octal { 8 } else { 10 }),
    };
    match magnitude.map(u128::cast_signed) {
        Ok(value) if lower.starts_with('-') => Some(Number::Integer(value.wrapping_neg())),
        Ok(value) => Some(Number::Integer(value)),
        Err(_) => {
            lower.parse().or(lower.trim_end_matches(['f', 'l']).parse()).ok().map(Number::Real)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Number::{Integer, Real};
    use super::values;

    #[test]
    fn constants_are_read_as_c_spells_them() {
        let inputs = [" -12 ", "0x1F", "010", "7UL", "'a'", "2.5f", "-inf"];
        let elements = inputs.map(|text| format!("<input type=\"int\">{text}</input>")).concat();
        let expected = [-12, 31, 8, 7, 97].map(Integer).into_iter();
        let expected = expected.chain([2.5, f64::NEG_INFINITY].map(Real)).collect();
        assert_eq!(values(&format!("<testcase>{elements}</testcase>")), Ok(Some(expected)));
    }

    #[test]
    fn other_documents_are_passed_over_and_broken_ones_refused() {
        assert_eq!(values("<test-metadata></test-metadata>"), Ok(None));
        assert!(values("<testcase><input>1</input>").is_err());
        assert!(values("<testcase><input>one</input></testcase>").is_err());
    }
}
