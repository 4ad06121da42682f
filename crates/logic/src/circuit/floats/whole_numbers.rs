//! Between floats and whole numbers.

use super::format::{Format, Parts, clamped, shifted_with_sticky};
use crate::circuit::exact::Direction;
use crate::circuit::{Op, Word, Words};
use base::numbers::IntType;

pub struct Truncated {
    pub fits: Word,
    /// It means nothing unless it fits.
    pub value: Word,
}

impl Format {
    pub fn nearest_to(self, words: &mut Words, integer: Word) -> Word {
        let sign = words.less(integer, Word::ZERO);
        let magnitude = negated_if(words, integer, sign);
        let parts = Parts {
            is_nan: Word::FALSE,
            is_infinite: Word::FALSE,
            sign,
            significand: words.low(magnitude, words.bounds(integer).width()),
            exponent: Word::ZERO,
        };
        self.pack(words, &parts)
    }

    pub fn truncated(self, words: &mut Words, float: Word, ty: IntType) -> Truncated {
        let parts = self.unpack(words, float);
        let bits = usize::from(ty.bits);
        // With a greater exponent the number is too large, and so is what this takes it for.
        let raised = words.up(parts.significand, bits);
        let most = words.constant(bits);
        let count = words.sub(most, parts.exponent);
        let count = clamped(words, count, bits + self.precision);
        let magnitude = words.shift(Op::Shr, raised, count);
        let whole = negated_if(words, magnitude, parts.sign);
        let is_special = words.or(parts.is_nan, parts.is_infinite);
        let fits = words.fits(whole, ty);
        Truncated {
            fits: words.choice(is_special, Word::FALSE, fits),
            value: words.wrap(whole, ty),
        }
    }

    pub fn rounded_to_whole(self, words: &mut Words, float: Word, direction: Direction) -> Word {
        let parts = self.unpack(words, float);
        let raised = words.up(parts.significand, 2);
        let count = words.sub(Word::ZERO, parts.exponent);
        let count = clamped(words, count, self.precision + 2);
        let shifted = shifted_with_sticky(words, raised, count);
        let [sticky, half, is_odd] = [0, 1, 2].map(|place| words.bit(shifted, place));
        let has_fraction = words.or(half, sticky);
        let grows = match direction {
            Direction::Down => words.and(parts.sign, has_fraction),
            Direction::Up => words.less(parts.sign, has_fraction),
            Direction::TowardsZero => Word::FALSE,
            Direction::NearestAway => half,
            Direction::NearestEven => {
                let breaks_tie = words.or(sticky, is_odd);
                words.and(half, breaks_tie)
            }
        };
        let whole = words.down(shifted, 2);
        let is_small = words.less(parts.exponent, Word::ZERO);
        let parts = Parts {
            significand: words.add(whole, grows),
            exponent: words.choice(is_small, Word::ZERO, parts.exponent),
            ..parts
        };
        self.pack(words, &parts)
    }
}

fn negated_if(words: &mut Words, number: Word, condition: Word) -> Word {
    let negated = words.sub(Word::ZERO, number);
    words.choice(condition, negated, number)
}
