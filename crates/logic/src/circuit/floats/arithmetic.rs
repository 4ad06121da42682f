//! Sums, products, quotients, roots and comparisons of floats.

use super::format::{Format, Parts, clamped, joined, normalised, shifted_with_sticky};
use crate::circuit::{Word, Words};
use base::numbers::Int;

/// The digits past the precision that a difference needs to round rightly.
const GUARD_DIGITS: usize = 3;

impl Format {
    pub fn sum(self, words: &mut Words, a: Word, b: Word) -> Word {
        let (first, second) = (self.rank(words, a), self.rank(words, b));
        let swaps = words.less(first, second);
        let (large, small) = (words.choice(swaps, b, a), words.choice(swaps, a, b));
        let (large, small) = (self.unpack(words, large), self.unpack(words, small));
        let gap = words.sub(large.exponent, small.exponent);
        let gap = clamped(words, gap, self.precision + GUARD_DIGITS);
        let [upper, lower] = [large, small].map(|it| words.up(it.significand, GUARD_DIGITS));
        let lower = shifted_with_sticky(words, lower, gap);
        let subtracts = words.xor(large.sign, small.sign);
        let (difference, total) = (words.sub(upper, lower), words.add(upper, lower));
        let exact = words.choice(subtracts, difference, total);
        let significand = words.low(exact, self.precision + GUARD_DIGITS + 1);

        let is_zero = words.is(significand, 0);
        let are_negative = words.and(large.sign, small.sign);
        let is_undefined = words.all([large.is_infinite, small.is_infinite, subtracts]);
        let parts = Parts {
            is_nan: words.any([large.is_nan, small.is_nan, is_undefined]),
            is_infinite: large.is_infinite,
            sign: words.choice(is_zero, are_negative, large.sign),
            significand,
            exponent: words.plus(large.exponent, -(GUARD_DIGITS as i64)),
        };
        self.pack(words, &parts)
    }

    pub fn product(self, words: &mut Words, a: Word, b: Word) -> Word {
        let (a, b) = (self.unpack(words, a), self.unpack(words, b));
        let is_infinite = words.or(a.is_infinite, b.is_infinite);
        let zeros = [a, b].map(|factor| words.is(factor.significand, 0));
        let has_zero = words.any(zeros);
        let is_undefined = words.and(is_infinite, has_zero);
        let parts = Parts {
            is_nan: words.any([a.is_nan, b.is_nan, is_undefined]),
            is_infinite,
            sign: words.xor(a.sign, b.sign),
            significand: words.mul(a.significand, b.significand),
            exponent: words.add(a.exponent, b.exponent),
        };
        self.pack(words, &parts)
    }

    pub fn quotient(self, words: &mut Words, a: Word, b: Word) -> Word {
        let (a, b) = (self.unpack_normalised(words, a), self.unpack_normalised(words, b));
        let [is_of_zero, is_by_zero] = [a, b].map(|parts| words.is(parts.significand, 0));
        let extra = self.precision + 2;
        let dividend = words.up(a.significand, extra);
        // The leading digit is set already, but this tells the bounds so.
        let divisor = joined(words, Word::ONE, b.significand, self.precision - 1);
        let (quotient, rest) = (words.div(dividend, divisor), words.rem(dividend, divisor));
        let sticky = words.is_not_zero(rest);
        let quotient = words.or(quotient, sticky);
        let exponent = words.sub(a.exponent, b.exponent);
        let of_zeros = words.and(is_of_zero, is_by_zero);
        let of_infinities = words.and(a.is_infinite, b.is_infinite);
        let parts = Parts {
            is_nan: words.any([a.is_nan, b.is_nan, of_zeros, of_infinities]),
            is_infinite: words.or(a.is_infinite, is_by_zero),
            sign: words.xor(a.sign, b.sign),
            significand: words.choice(b.is_infinite, Word::ZERO, quotient),
            exponent: words.plus(exponent, -(extra as i64)),
        };
        self.pack(words, &parts)
    }

    pub fn square_root(self, words: &mut Words, a: Word) -> Word {
        let a = self.unpack_normalised(words, a);
        let extra = (self.precision + 4) / 2;
        let (is_odd, doubled) = (words.low(a.exponent, 1), words.up(a.significand, 1));
        let significand = words.choice(is_odd, doubled, a.significand);
        let square = words.up(significand, 2 * extra);
        let (mut root, mut rest) = (Word::ZERO, Word::ZERO);
        for (done, place) in (0..words.bounds(square).width() / 2).rev().enumerate() {
            let pair = words.down(square, 2 * place);
            let pair = words.low(pair, 2);
            let raised = joined(words, rest, pair, 2);
            let trial = joined(words, root, Word::ONE, 2);
            let digit = words.at_most(trial, raised);
            let reduced = words.sub(raised, trial);
            let left = words.choice(digit, reduced, raised);
            rest = words.low(left, done + 2);
            root = joined(words, root, digit, 1);
        }
        let sticky = words.is_not_zero(rest);
        let is_nonzero = words.is_not_zero(a.significand);
        let is_negative = words.and(a.sign, is_nonzero);
        let halved = words.down(a.exponent, 1);
        let parts = Parts {
            is_nan: words.or(a.is_nan, is_negative),
            significand: words.or(root, sticky),
            exponent: words.plus(halved, -(extra as i64)),
            ..a
        };
        self.pack(words, &parts)
    }

    pub fn is_less(self, words: &mut Words, a: Word, b: Word) -> Word {
        let (first, second) = (self.rank(words, a), self.rank(words, b));
        let (is_smaller, is_larger) = (words.less(first, second), words.less(second, first));
        let (a, b) = (self.unpack(words, a), self.unpack(words, b));
        let either = words.or(first, second);
        let is_one_nonzero = words.is_not_zero(either);
        let if_negative = words.choice(b.sign, is_larger, is_one_nonzero);
        let if_positive = words.choice(b.sign, Word::FALSE, is_smaller);
        let is_less = words.choice(a.sign, if_negative, if_positive);
        unless_nan(words, [a, b], is_less)
    }

    pub fn is_equal(self, words: &mut Words, a: Word, b: Word) -> Word {
        let (first, second) = (self.rank(words, a), self.rank(words, b));
        let (a, b) = (self.unpack(words, a), self.unpack(words, b));
        let is_zero = words.is(first, Int::ZERO);
        let have_one_sign = words.equal(a.sign, b.sign);
        let signs_agree = words.or(is_zero, have_one_sign);
        let ranks_agree = words.equal(first, second);
        let is_equal = words.and(signs_agree, ranks_agree);
        unless_nan(words, [a, b], is_equal)
    }

    fn unpack_normalised(self, words: &mut Words, float: Word) -> Parts {
        let parts = self.unpack(words, float);
        let (significand, shift) = normalised(words, parts.significand, self.precision);
        Parts { significand, exponent: words.sub(parts.exponent, shift), ..parts }
    }
}

fn unless_nan(words: &mut Words, [a, b]: [Parts; 2], truth: Word) -> Word {
    let is_unordered = words.or(a.is_nan, b.is_nan);
    words.choice(is_unordered, Word::FALSE, truth)
}
