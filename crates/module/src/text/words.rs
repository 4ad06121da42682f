//! The words of the text form.

use crate::expr::{Arith, Compare, Overflow};
use crate::memory::SiteKind;
use base::numbers::IntType;

pub const OPERATIONS: [(&str, Arith); 10] = [
    ("add", Arith::Add),
    ("sub", Arith::Sub),
    ("mul", Arith::Mul),
    ("div", Arith::Div),
    ("rem", Arith::Rem),
    ("and", Arith::And),
    ("or", Arith::Or),
    ("xor", Arith::Xor),
    ("shl", Arith::Shl),
    ("shr", Arith::Shr),
];
pub const OVERFLOWS: [(&str, Overflow); 4] = [
    ("wraps", Overflow::Wraps),
    ("undefined", Overflow::Undefined),
    ("exact", Overflow::Impossible),
    ("tested", Overflow::Tested),
];
pub const RELATIONS: [(&str, Compare); 4] = [
    ("eq", Compare::Equal),
    ("ne", Compare::NotEqual),
    ("lt", Compare::Less),
    ("le", Compare::AtMost),
];
pub const SITES: [(&str, SiteKind); 3] =
    [("global", SiteKind::Global), ("local", SiteKind::Local), ("heap", SiteKind::Heap)];

pub fn meaning<T: Copy>(words: &[(&str, T)], word: &str) -> Option<T> {
    words.iter().find(|(known, _)| *known == word).map(|(_, meaning)| *meaning)
}

pub fn word<T: PartialEq>(words: &[(&'static str, T)], meaning: T) -> &'static str {
    words.iter().find(|(_, known)| *known == meaning).map_or("?", |(word, _)| word)
}

pub fn type_name(ty: IntType) -> String {
    format!("{}{}", if ty.signed { 'i' } else { 'u' }, ty.bits)
}
