//! IEEE 754 arithmetic, rounded to nearest, as integer arithmetic on bit patterns.
//!
//! Machines differ in which NaN an operation gives, and in which of two zeros is the least. There
//! the result is free, so a proof covers them all.

mod arithmetic;
mod format;
mod whole_numbers;

use super::exact::Exact;
use super::{Word, Words};
use base::numbers::{FloatOp, IntType};
use format::Format;

/// The operation's result, as a word with no float in it.
pub fn as_integers(words: &mut Words, op: FloatOp, operands: &[Word]) -> Word {
    let a = operands[0];
    let b = operands[operands.len() - 1];
    match op {
        FloatOp::Add(float) => Format::of(float).sum(words, a, b),
        FloatOp::Sub(float) => {
            let negated = Format::of(float).negated(words, b);
            Format::of(float).sum(words, a, negated)
        }
        FloatOp::Mul(float) => Format::of(float).product(words, a, b),
        FloatOp::Div(float) => Format::of(float).quotient(words, a, b),
        FloatOp::Negate(float) => Format::of(float).negated(words, a),
        FloatOp::Less(float) => Format::of(float).is_less(words, a, b),
        FloatOp::Equal(float) => Format::of(float).is_equal(words, a, b),
        FloatOp::AtMost(float) => {
            let is_less = Format::of(float).is_less(words, a, b);
            let is_equal = Format::of(float).is_equal(words, a, b);
            words.or(is_less, is_equal)
        }
        FloatOp::FromInt(float) => Format::of(float).nearest_to(words, a),
        FloatOp::ToInt(float, ty) => Format::of(float).truncated(words, a, ty).value,
        FloatOp::FitsInt(float, ty) => Format::of(float).truncated(words, a, ty).fits,
        FloatOp::Convert(from, to) => {
            let parts = Format::of(from).unpack(words, a);
            Format::of(to).pack(words, &parts)
        }
        FloatOp::Math(float, function) if let Some(exact) = Exact::of(function) => {
            math(words, Format::of(float), exact, [a, b])
        }
        FloatOp::Math(..) | FloatOp::Decimal => words.free(op.result()),
    }
}

fn math(words: &mut Words, format: Format, function: Exact, [a, b]: [Word; 2]) -> Word {
    match function {
        Exact::Magnitude => format.with_sign(words, a, Word::FALSE),
        Exact::CopySign => {
            let sign = format.unpack(words, b).sign;
            format.with_sign(words, a, sign)
        }
        Exact::SquareRoot => format.square_root(words, a),
        Exact::Least => extreme(words, format, [a, b], [a, b]),
        Exact::Greatest => extreme(words, format, [a, b], [b, a]),
        Exact::Rounded(direction) => format.rounded_to_whole(words, a, direction),
    }
}

/// The first of `results` if `a` is less than `b`, and the second if it is greater.
fn extreme(words: &mut Words, format: Format, [a, b]: [Word; 2], results: [Word; 2]) -> Word {
    let either = words.free(IntType::BOOL);
    let nan = format.any_nan(words);
    let mut result = words.choice(either, a, b);
    for (operands, chosen) in [([a, b], results[0]), ([b, a], results[1])] {
        let is_less = format.is_less(words, operands[0], operands[1]);
        result = words.choice(is_less, chosen, result);
    }
    let [is_first_nan, is_second_nan] = [a, b].map(|float| format.unpack(words, float).is_nan);
    result = words.choice(is_first_nan, b, result);
    result = words.choice(is_second_nan, a, result);
    // Some libraries answer a signalling NaN with a quiet one.
    let signals = [a, b].map(|float| format.is_signalling(words, float));
    let signals = words.any(signals);
    let (is_quietened, are_both) =
        (words.and(signals, either), words.and(is_first_nan, is_second_nan));
    let is_nan = words.or(is_quietened, are_both);
    words.choice(is_nan, nan, result)
}
