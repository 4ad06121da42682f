//! Values for the free words, and so for all.

use super::{Op, Word, Words};
use base::numbers::Int;
use rustc_hash::FxHashMap;

/// A free word that it does not list is zero.
#[derive(Clone, Default)]
pub struct Valuation(FxHashMap<Word, Int>);

impl Valuation {
    pub fn set(&mut self, free: Word, value: Int) {
        self.0.insert(free, value);
    }

    pub fn value(&mut self, words: &Words, word: Word) -> Int {
        for part in words.cone_beyond(&[word], |part| self.0.contains_key(&part)) {
            let of = |operand: &Word| &self.0[operand];
            let value = match (words.op(part), words.operands(part)) {
                (Op::Constant, _) => words.bounds(part).low.clone(),
                (_, [condition, then, otherwise]) => {
                    of(if of(condition).is_zero() { otherwise } else { then }).clone()
                }
                (op, [a, b]) => op.apply(of(a), of(b)),
                (op, [a]) => op.apply(of(a), of(a)),
                (_, _) => Int::ZERO,
            };
            self.0.insert(part, value);
        }
        self.0[&word].clone()
    }

    pub fn holds(&mut self, words: &Words, truth: Word) -> bool {
        !self.value(words, truth).is_zero()
    }
}
