//! When a flow is taken: the tests on its way, as a list that flows share up to where they parted.

use base::numbers::Int;
use logic::circuit::{Bounds, Op, Word, Words};
use std::rc::Rc;

/// So many of the newest tests are remembered when a new one is added, or an index is bounded.
const RECENT: usize = 12;

#[derive(Clone, Default)]
pub struct Guard(Option<Rc<Link>>);

struct Link {
    test: Word,
    /// This test and all before it.
    all: Word,
    length: usize,
    before: Guard,
}

impl Guard {
    pub fn truth(&self) -> Word {
        self.0.as_ref().map_or(Word::TRUE, |link| link.all)
    }

    pub fn length(&self) -> usize {
        self.0.as_ref().map_or(0, |link| link.length)
    }

    /// The newest test, and those before it.
    pub fn split_last(&self) -> Option<(Word, &Self)> {
        self.0.as_ref().map(|link| (link.test, &link.before))
    }

    /// `None` where the test plainly fails.
    pub fn and(&self, words: &mut Words, test: Word) -> Option<Self> {
        if test == Word::TRUE || self.recent().any(|known| known == test) {
            return Some(self.clone());
        } else if test == Word::FALSE || self.recent().any(|it| words.are_opposite(it, test)) {
            return None;
        }
        let all = words.and(self.truth(), test);
        let length = self.length() + 1;
        Some(Self(Some(Rc::new(Link { test, all, length, before: self.clone() }))))
    }

    /// The bounds of a word in this flow, as far as the newest tests tell.
    pub fn bounds_of(&self, words: &Words, word: Word) -> Bounds {
        let mut bounds = words.bounds(word).clone();
        let mut tests: Vec<_> = self.recent().collect();
        for _ in 0..4 * RECENT {
            let Some(test) = tests.pop() else { break };
            let negated = words.negated(test);
            let positive = negated.unwrap_or(test);
            // The first is at most the second, less the gap.
            let (lesser, greater, gap) = match (words.op(positive), words.operands(positive)) {
                (Op::And, both) if negated.is_none() => {
                    tests.extend(both.iter().filter(|&&part| words.bounds(part).is_truth()));
                    continue;
                }
                (Op::Less, &[a, b]) if negated.is_none() => (a, b, Int::ONE),
                (Op::Less, &[a, b]) => (b, a, Int::ZERO),
                _ => continue,
            };
            if let Some(distance) = words.distance(word, lesser) {
                bounds.high = bounds.high.min(&words.bounds(greater).high - &gap + distance);
            }
            if let Some(distance) = words.distance(word, greater) {
                bounds.low = bounds.low.max(&words.bounds(lesser).low + &gap + distance);
            }
        }
        bounds
    }

    fn recent(&self) -> impl Iterator<Item = Word> {
        let links = std::iter::successors(self.split_last(), |(_, before)| before.split_last());
        links.map(|(test, _)| test).take(RECENT)
    }
}
