//! The length that a parameter is declared with, as in `char name[16]`.

use crate::ast::{Node, Syntax};
use crate::lower::control::functions::parameters;
use crate::lower::lowerer::Lowerer;
use crate::tokens::Tokens;
use surroundings::ShapeLength;

impl<'a> Lowerer<'a> {
    /// The AST has the parameter as a pointer, so its brackets are read from the source.
    pub fn declared_length(&mut self, function: &Node, parameter: &Node) -> Option<ShapeLength> {
        let span = self.span(parameter);
        let text = self.out.module.text(span)?;
        let inside = text
            .split_once('[')
            .filter(|(before, _)| !before.contains(['(', ')']))?
            .1
            .split_once(']')?
            .0;
        let words: Vec<_> = inside
            .split_whitespace()
            .filter(|word| !["static", "const", "restrict"].contains(word))
            .collect();
        let [word] = words[..] else { return None };
        if parameters(function).any(|it| it.name() == word) {
            return Some(ShapeLength::Named(word.into()));
        }
        let count = match self.enumerator_named(word) {
            Some(value) => u64::try_from(value.ok()?).ok(),
            None => number(word).or_else(|| self.macro_number(word)),
        };
        count.filter(|&count| count < 1 << 32).map(ShapeLength::Fixed)
    }

    /// The value of a macro that the entry's file defines once, as a number.
    fn macro_number(&self, name: &str) -> Option<u64> {
        let text = String::from_utf8_lossy(&self.units[self.unit].0.text);
        let definitions = text.lines().filter_map(|line| {
            line.trim_start().strip_prefix('#')?.trim_start().strip_prefix("define")
        });
        let mut own = definitions
            .map(|rest| Tokens(rest.as_bytes()).collect::<Vec<_>>())
            .filter(|tokens| tokens.first() == Some(&name.as_bytes()));
        match (own.next()?.as_slice(), own.next()) {
            ([_, value] | [_, b"(", value, b")"], None) => number(str::from_utf8(value).ok()?),
            _ => None,
        }
    }
}

fn number(word: &str) -> Option<u64> {
    let digits = word.trim_end_matches(['u', 'U', 'l', 'L']);
    match digits.strip_prefix("0x") {
        Some(digits) => u64::from_str_radix(digits, 16).ok(),
        None => digits.parse().ok().filter(|_| !digits.starts_with('0')),
    }
}
