//! Code in a macro's body stands at the macro's name. A reader knows it by the whole use.

use module::{SourceFile, Span};

/// A use with longer arguments is left as it is.
const LONGEST_USE: usize = 2000;

/// The span, with the rest of the arguments of each macro that it ends in.
pub fn completed(files: &[SourceFile], span: Span) -> Span {
    let text = files.get(span.file.index()).and_then(|file| file.text.get(span.offset as usize..));
    let length = text.and_then(|text| completed_length(text, span.length as usize));
    Span { length: length.map_or(span.length, |length| length as u32), ..span }
}

/// Whether the code is some part of one use of a macro with arguments, and so has no text of its own.
pub fn is_within_macro(files: &[SourceFile], span: Span) -> bool {
    let whole = completed(files, span);
    let text = files.get(span.file.index()).and_then(|file| file.text.get(span.offset as usize..));
    let use_length = |text: &[u8]| {
        completed_length(text, text.iter().take_while(|&&byte| is_in_name(byte)).count())
    };
    whole != span && text.and_then(use_length) == Some(whole.length as usize)
}

fn completed_length(text: &[u8], length: usize) -> Option<usize> {
    let ends_in_name = is_in_name(*text.get(length.checked_sub(1)?)?);
    let gap = text[length..].iter().take_while(|&&byte| byte == b' ').count();
    let is_followed = ends_in_name && text.get(length + gap) == Some(&b'(');
    let least = if is_followed { length + gap + 1 } else { length };
    let mut brackets = Brackets::default();
    for (at, &byte) in text.iter().enumerate().take(length + LONGEST_USE) {
        brackets.read(byte);
        if at + 1 >= least && brackets.depth <= 0 {
            return Some(at + 1);
        }
    }
    None
}

fn is_in_name(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

/// Counts the round brackets that are open, outside literals.
#[derive(Default)]
struct Brackets {
    depth: i32,
    quote: Option<u8>,
    is_escaped: bool,
}

impl Brackets {
    fn read(&mut self, byte: u8) {
        match (self.quote, byte) {
            (Some(_), _) if self.is_escaped => self.is_escaped = false,
            (Some(_), b'\\') => self.is_escaped = true,
            (Some(quote), _) if byte == quote => self.quote = None,
            (None, b'"' | b'\'') => self.quote = Some(byte),
            (None, b'(') => self.depth += 1,
            (None, b')') => self.depth -= 1,
            _ => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::completed_length;

    fn completion<'t>(text: &'t str, start: &str) -> &'t str {
        &text[..completed_length(text.as_bytes(), start.len()).unwrap()]
    }

    #[test]
    fn a_use_is_completed_to_its_last_bracket() {
        assert_eq!(completion("HAS(p, f(1)) && q)", "HAS"), "HAS(p, f(1))");
        assert_eq!(completion("IS(c, ')') || d", "IS(c"), "IS(c, ')')");
        assert_eq!(completion("x < MAX (a, b)) {", "x < MAX"), "x < MAX (a, b)");
    }

    #[test]
    fn whole_code_stays_as_it_is() {
        assert_eq!(completion("f(x) > n) (void)g();", "f(x) > n"), "f(x) > n");
        assert_eq!(completion("c == '(') {", "c == '('"), "c == '('");
    }
}
