//! From a bit pattern to a number's parts, and back with rounding.

use crate::circuit::{Op, Word, Words};
use base::numbers::{Float, Int, IntType};

#[derive(Clone, Copy)]
pub struct Format {
    exponent_bits: usize,
    /// The digits of a significand, the leading one included.
    pub precision: usize,
    /// Whether the pattern holds the leading digit, as x87's does.
    stores_leading_digit: bool,
}

/// If finite, the number's magnitude is `significand · 2^exponent`. A NaN outranks an infinity.
#[derive(Clone, Copy)]
pub struct Parts {
    pub is_nan: Word,
    pub is_infinite: Word,
    pub sign: Word,
    pub significand: Word,
    pub exponent: Word,
}

impl Format {
    pub fn of(float: Float) -> Self {
        let (exponent_bits, precision) = match float {
            Float::Single => (8, 24),
            Float::Double => (11, 53),
            Float::Extended => (15, 64),
            Float::Quad => (15, 113),
        };
        Self { exponent_bits, precision, stores_leading_digit: float == Float::Extended }
    }

    pub fn negated(self, words: &mut Words, float: Word) -> Word {
        let sign = words.bit(float, self.sign_place());
        let opposite = words.not(sign);
        self.with_sign(words, float, opposite)
    }

    pub fn with_sign(self, words: &mut Words, float: Word, sign: Word) -> Word {
        let magnitude = words.low(float, self.sign_place());
        joined(words, sign, magnitude, self.sign_place())
    }

    pub fn unpack(self, words: &mut Words, float: Word) -> Parts {
        let field = self.field(words, float);
        let fraction = words.low(float, self.precision - 1);
        let is_top = words.is(field, self.top());
        let is_normal = words.is_not_zero(field);
        let has_fraction = words.is_not_zero(fraction);
        let mut is_nan = words.and(is_top, has_fraction);
        let mut leading = is_normal;
        if self.stores_leading_digit {
            leading = words.bit(float, self.precision - 1);
            let is_invalid = words.less(leading, is_normal);
            is_nan = words.or(is_nan, is_invalid);
        }
        let biased = words.choice(is_normal, field, Word::ONE);
        Parts {
            is_nan,
            is_infinite: is_top,
            sign: words.bit(float, self.sign_place()),
            significand: joined(words, leading, fraction, self.precision - 1),
            exponent: words.plus(biased, -self.bias() - (self.precision as i64 - 1)),
        }
    }

    /// A natural number that orders the magnitudes of all but NaNs.
    pub fn rank(self, words: &mut Words, float: Word) -> Word {
        if !self.stores_leading_digit {
            return words.low(float, self.sign_place());
        }
        let parts = self.unpack(words, float);
        let above_least = words.plus(parts.exponent, self.bias() + self.precision as i64 - 2);
        let upper = words.up(above_least, self.precision - 1);
        let rank = words.add(upper, parts.significand);
        words.low(rank, self.sign_place())
    }

    /// The float nearest to the number. A significand that is not exact has at least two digits more
    /// than the precision, and its last is set if anything was cut off.
    pub fn pack(self, words: &mut Words, parts: &Parts) -> Word {
        let kept = self.precision + 2;
        let digits = (words.bounds(parts.significand).width() - 1).max(kept);
        let (significand, shift) = normalised(words, parts.significand, digits);
        let exponent = words.sub(parts.exponent, shift);
        let above_least = words.plus(exponent, digits as i64 - 2 + self.bias());
        let dropped = words.constant(digits - kept);
        let significand = shifted_with_sticky(words, significand, dropped);
        let lack = words.sub(Word::ZERO, above_least);
        let lack = clamped(words, lack, kept);
        let significand = shifted_with_sticky(words, significand, lack);

        let [sticky, half, is_odd] = [0, 1, 2].map(|place| words.bit(significand, place));
        let breaks_tie = words.or(sticky, is_odd);
        let rounds_up = words.and(half, breaks_tie);
        let truncated = words.down(significand, 2);
        let rounded = words.add(truncated, rounds_up);
        // The leading digit, and a carry out of it, add themselves to the exponent.
        let field = clamped(words, above_least, self.top());
        let field = words.up(field, self.precision - 1);
        let finite = words.add(field, rounded);
        let is_zero = words.is(parts.significand, 0);
        let finite = words.choice(is_zero, Word::ZERO, finite);

        let infinity = words.constant(Int::from(self.top()) << (self.precision - 1));
        let overflows = words.at_most(infinity, finite);
        let is_infinite = words.or(parts.is_infinite, overflows);
        let magnitude = words.choice(is_infinite, infinity, finite);
        let number = self.encoded(words, parts.sign, magnitude);
        let nan = self.any_nan(words);
        words.choice(parts.is_nan, nan, number)
    }

    pub fn any_nan(self, words: &mut Words) -> Word {
        let payload = words.free(IntType::unsigned(self.precision as u8 - 2));
        let upper = words.constant(2 * self.top() + 1);
        let sign = words.free(IntType::BOOL);
        let magnitude = joined(words, upper, payload, self.precision - 2);
        self.encoded(words, sign, magnitude)
    }

    pub fn is_signalling(self, words: &mut Words, float: Word) -> Word {
        let is_quiet = words.bit(float, self.precision - 2);
        let parts = self.unpack(words, float);
        words.less(is_quiet, parts.is_nan)
    }

    /// `magnitude` has the exponent's field right above the fraction.
    fn encoded(self, words: &mut Words, sign: Word, mut magnitude: Word) -> Word {
        if self.stores_leading_digit {
            let field = words.down(magnitude, self.precision - 1);
            let leading = words.is_not_zero(field);
            let fraction = words.low(magnitude, self.precision - 1);
            let significand = joined(words, leading, fraction, self.precision - 1);
            magnitude = joined(words, field, significand, self.precision);
        }
        self.with_sign(words, magnitude, sign)
    }

    fn field(self, words: &mut Words, float: Word) -> Word {
        let upper = words.down(float, self.sign_place() - self.exponent_bits);
        words.low(upper, self.exponent_bits)
    }

    fn sign_place(self) -> usize {
        self.exponent_bits + self.precision - usize::from(!self.stores_leading_digit)
    }

    /// The field of infinities and NaNs.
    fn top(self) -> usize {
        (1 << self.exponent_bits) - 1
    }

    fn bias(self) -> i64 {
        (1 << (self.exponent_bits - 1)) - 1
    }
}

/// The digits of `upper`, followed by the `count` of `lower`.
pub fn joined(words: &mut Words, upper: Word, lower: Word, count: usize) -> Word {
    let upper = words.up(upper, count);
    words.or(upper, lower)
}

/// The nearest number from 0 to `most`.
pub fn clamped(words: &mut Words, number: Word, most: usize) -> Word {
    let limit = words.constant(most);
    let is_below = words.less(number, Word::ZERO);
    let is_above = words.less(limit, number);
    let within = words.low(number, most.ilog2() as usize + 1);
    let at_most = words.choice(is_above, limit, within);
    words.choice(is_below, Word::ZERO, at_most)
}

/// A natural number shifted up until it has so many digits, unless it is zero; and by how far.
pub fn normalised(words: &mut Words, mut number: Word, digits: usize) -> (Word, Word) {
    let mut shift = Word::ZERO;
    for power in (0..=(digits - 1).ilog2() as usize).rev() {
        let upper = words.down(number, digits - (1 << power));
        let has_room = words.is(upper, 0);
        let moved = words.up(number, 1 << power);
        let moved = words.low(moved, digits);
        number = words.choice(has_room, moved, number);
        shift = joined(words, has_room, shift, power);
    }
    (number, shift)
}

/// A natural number shifted down, with its last digit set if a digit that was set is lost.
pub fn shifted_with_sticky(words: &mut Words, mut number: Word, count: Word) -> Word {
    for power in 0..words.bounds(count).width() - 1 {
        let lost = words.low(number, 1 << power);
        let step = words.constant(1 << power);
        let sticky = words.is_not_zero(lost);
        let moved = words.shift(Op::Shr, number, step);
        let moves = words.bit(count, power);
        let moved = words.or(moved, sticky);
        number = words.choice(moves, moved, number);
    }
    number
}
