//! Expands `grammar.txt`, which explains its own notation, into a C program.

use fastrand::Rng;
use std::collections::HashMap;

/// From this depth on, each rule takes its first alternative.
const DEEPEST: usize = 8;

pub struct Grammar(HashMap<&'static str, Vec<String>>);

struct Expansion<'a> {
    grammar: &'a Grammar,
    rng: &'a mut Rng,
    /// The text of each rule that is expanded only once.
    kept: HashMap<&'a str, String>,
}

impl Grammar {
    pub fn read() -> Self {
        let mut rules: Vec<(&str, Vec<String>)> = Vec::new();
        let lines = include_str!("grammar.txt").lines();
        for line in lines.filter(|line| !line.is_empty() && !line.starts_with('#')) {
            let text = line.trim_start();
            match (line.len() - text.len(), rules.last_mut()) {
                (2, Some((_, alternatives))) => alternatives.push(text.into()),
                (4, Some((_, alternatives))) => {
                    *alternatives.last_mut().expect("an alternative") += &format!("\n{text}");
                }
                _ => rules.push((text, Vec::new())),
            }
        }
        Self(rules.into_iter().collect())
    }

    pub fn program(&self, start: &str, rng: &mut Rng) -> String {
        Expansion { grammar: self, rng, kept: HashMap::new() }.rule(start, 0)
    }
}

impl<'a> Expansion<'a> {
    fn rule(&mut self, name: &'a str, depth: usize) -> String {
        if let Some(text) = self.kept.get(name) {
            return text.clone();
        }
        let alternatives = self.grammar.0.get(name).unwrap_or_else(|| panic!("no rule `{name}`"));
        let chosen = if depth < DEEPEST { self.rng.usize(..alternatives.len()) } else { 0 };
        let text = self.text(&alternatives[chosen], depth + 1);
        if name.starts_with(char::is_uppercase) {
            self.kept.insert(name, text.clone());
        }
        text
    }

    fn text(&mut self, mut rest: &'a str, depth: usize) -> String {
        let mut text = String::new();
        while let Some(start) = rest.find(['$', '«']) {
            text += &rest[..start];
            if let Some(named) = rest[start..].strip_prefix('$') {
                let is_past = |letter: char| !letter.is_ascii_alphabetic() && letter != '_';
                let name;
                (name, rest) = named.split_at(named.find(is_past).unwrap_or(named.len()));
                text += &self.rule(name, depth);
            } else {
                let parts;
                (parts, rest) = choice(&rest[start + '«'.len_utf8()..]);
                let part = parts[self.rng.usize(..parts.len())];
                text += &match range(part) {
                    Some((low, high)) => self.rng.i32(low..=high).to_string(),
                    None => self.text(part, depth),
                };
            }
        }
        text + rest
    }
}

/// The parts of the choice that `text` is within, and what follows its end.
fn choice(text: &str) -> (Vec<&str>, &str) {
    let mut parts = Vec::new();
    let mut start = 0;
    let mut depth = 0;
    for (place, letter) in text.char_indices() {
        if depth == 0 && matches!(letter, '¦' | '»') {
            parts.push(&text[start..place]);
            start = place + letter.len_utf8();
            if letter == '»' {
                return (parts, &text[start..]);
            }
        }
        depth += i32::from(letter == '«') - i32::from(letter == '»');
    }
    panic!("a choice does not end: {text}")
}

fn range(text: &str) -> Option<(i32, i32)> {
    let (low, high) = text.split_once("..")?;
    Some((low.parse().ok()?, high.parse().ok()?))
}
