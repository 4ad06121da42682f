//! Decides a question about a few floats by splitting their ranges.
//!
//! Each word is evaluated over a box of values of the free words. A box in which the question is
//! false throughout is dropped, and any other is halved. Rounding is monotone, so the ends of a
//! result come from the ends of its operands. Where a bound holds with some room to spare this takes
//! milliseconds, and the gates of a few products take minutes.

mod floats;

use super::{Bounds, Op, Outcome, Valuation, Word, Words};
use base::numbers::Int;
use base::{Budget, Work, burn};
use dashu_base::BitTest;
use floats::{Floats, Value};
use std::collections::VecDeque;

/// With more free words, there are too many boxes.
const MOST_FREES: usize = 6;
const MOST_BOXES: usize = 100_000;
const MOST_STEPS: usize = 20_000;

pub struct Splitting {
    steps: Vec<Step>,
    /// The free words, with their places among the steps.
    frees: Vec<(Word, usize)>,
    /// The boxes that are left.
    boxes: VecDeque<Vec<Bounds>>,
    values: Vec<Value>,
}

struct Step {
    op: Op,
    operands: Vec<usize>,
}

impl Splitting {
    /// `None` where the question is not of that kind.
    pub fn new(words: &Words, truth: Word) -> Option<Self> {
        let cone = words.cone(&[truth]);
        let places = cone.iter().copied().zip(0..);
        let frees: Vec<_> = places.filter(|&(word, _)| words.op(word) == Op::Free).collect();
        let has_floats = cone.iter().any(|&word| matches!(words.op(word), Op::Float(_)));
        if !has_floats || frees.len() > MOST_FREES || cone.len() > MOST_STEPS {
            return None;
        }
        let place = |word: &Word| cone.partition_point(|other| other < word);
        let step = |&word: &Word| Step {
            op: words.op(word),
            operands: words.operands(word).iter().map(place).collect(),
        };
        Some(Self {
            steps: cone.iter().map(step).collect(),
            boxes: [frees.iter().map(|&(word, _)| words.bounds(word).clone()).collect()].into(),
            values: cone.iter().map(|&word| Value::Integers(words.bounds(word).clone())).collect(),
            frees,
        })
    }

    /// `None` when the time runs out, or a single point is left in doubt.
    pub fn go_on(&mut self, budget: &Budget) -> Option<Outcome> {
        while !budget.is_spent() {
            // The largest goes first, so a solution is found well within its region.
            let next = if self.boxes.len() < MOST_BOXES {
                self.boxes.pop_front()
            } else {
                self.boxes.pop_back()
            };
            let Some(mut lower) = next else { return Some(Outcome::Impossible) };
            let truth = self.truth_within(&lower);
            if truth.high.is_zero() {
                continue;
            }
            let sizes = lower.iter().map(|side| (&side.high - &side.low).bit_len());
            let widest = sizes.zip(0..).max().filter(|&(size, _)| size > 0 && truth.low.is_zero());
            let Some((_, place)) = widest else {
                let mut valuation = Valuation::default();
                for (&(word, _), side) in self.frees.iter().zip(&lower) {
                    valuation.set(word, (&side.low + &side.high) >> 1);
                }
                self.boxes.push_front(lower);
                return truth.low.is_one().then_some(Outcome::Possible(valuation));
            };
            let mut upper = lower.clone();
            lower[place].high = (&lower[place].low + &lower[place].high) >> 1;
            upper[place].low = &lower[place].high + Int::ONE;
            self.boxes.extend([upper, lower]);
        }
        None
    }

    fn truth_within(&mut self, sides: &[Bounds]) -> Bounds {
        burn(Work::Interval, self.steps.len() as u64);
        for (&(_, place), side) in self.frees.iter().zip(sides) {
            self.values[place] = Value::Integers(side.clone());
        }
        for (place, step) in self.steps.iter().enumerate() {
            let operands: Vec<_> = step.operands.iter().map(|&at| &self.values[at]).collect();
            if !operands.is_empty() {
                self.values[place] = Value::of(step.op, &operands);
            }
        }
        self.values[self.values.len() - 1].integers()
    }
}

impl Value {
    fn of(op: Op, operands: &[&Self]) -> Self {
        match (op, operands) {
            (Op::Float(op), _) => floats::apply(op, operands),
            (Op::Choice, &[condition, then, otherwise]) => match condition.integers().single() {
                Some(truth) if truth.is_zero() => otherwise.clone(),
                Some(_) => then.clone(),
                None => then.join(otherwise),
            },
            _ => {
                let operands: Vec<_> = operands.iter().map(|value| value.integers()).collect();
                Self::Integers(Bounds::of(op, &operands.iter().collect::<Vec<_>>()))
            }
        }
    }

    fn integers(&self) -> Bounds {
        match self {
            Self::Integers(bounds) => bounds.clone(),
            Self::Floats(floats) => floats.patterns(),
        }
    }

    fn join(&self, other: &Self) -> Self {
        match (self, other) {
            (Self::Floats(floats), value) | (value, Self::Floats(floats))
                if let Some(others) = Floats::exactly(floats.float, value) =>
            {
                Self::Floats(floats.join(others))
            }
            _ => Self::Integers(self.integers().join(&other.integers())),
        }
    }
}
