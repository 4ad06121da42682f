//! A C expression that holds when a call has returned a given value.

use crate::report::notation;
use base::numbers::Float;
use module::ValueType;

pub fn result_is(ty: ValueType, word: i128) -> String {
    match ty {
        ValueType::Int(_) => format!("\\result == {}", integer(&notation::number(ty, word))),
        ValueType::Float(float) => result_is_float(float, float.decode(word)),
    }
}

/// A decimal constant without a suffix has no type past the range of `long long`.
fn integer(decimal: &str) -> String {
    match decimal.parse::<i64>() {
        Ok(i64::MIN) => format!("(-{} - 1)", i64::MAX),
        Ok(_) => decimal.into(),
        Err(_) => format!("{decimal}U"),
    }
}

/// C has no constants for NaN and the infinities, short of a header.
fn result_is_float(float: Float, value: f64) -> String {
    let (suffix, largest) = match float {
        Float::Single => ("f", f64::from(f32::MAX)),
        Float::Double | Float::Extended | Float::Quad => ("", f64::MAX),
    };
    if value.is_nan() {
        // The format compares only with constants, and no comparison singles out NaN.
        format!("\\result != {}{suffix}", hexadecimal(0.0))
    } else if value == f64::INFINITY {
        format!("\\result > {}{suffix}", hexadecimal(largest))
    } else if value == f64::NEG_INFINITY {
        format!("\\result < {}{suffix}", hexadecimal(-largest))
    } else {
        format!("\\result == {}{suffix}", hexadecimal(value))
    }
}

/// A finite value as `printf("%a")` spells it, which no reader has to round.
fn hexadecimal(value: f64) -> String {
    const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;
    const BIAS: i64 = 1023;
    let sign = if value.is_sign_negative() { "-" } else { "" };
    let bits = value.abs().to_bits();
    let fraction = bits & ((1 << FRACTION_BITS) - 1);
    let (unit, exponent) = match (bits >> FRACTION_BITS).cast_signed() {
        0 if fraction == 0 => (0, 0),
        0 => (0, 1 - BIAS),
        biased => (1, biased - BIAS),
    };
    let digits = format!("{unit}.{fraction:013x}");
    format!("{sign}0x{}p{exponent:+}", digits.trim_end_matches('0').trim_end_matches('.'))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_kind_of_float_has_a_constraint_that_holds() {
        for (float, value, expected) in [
            (Float::Single, 0.1, "== 0x1.99999ap-4f"),
            (Float::Double, 0.1, "== 0x1.999999999999ap-4"),
            (Float::Double, -0.0, "== -0x0p+0"),
            (Float::Double, 2.0, "== 0x1p+1"),
            (Float::Double, 5e-324, "== 0x0.0000000000001p-1022"),
            (Float::Single, f64::INFINITY, "> 0x1.fffffep+127f"),
            (Float::Double, f64::NEG_INFINITY, "< -0x1.fffffffffffffp+1023"),
            (Float::Single, f64::NAN, "!= 0x0p+0f"),
        ] {
            let constraint = result_is(ValueType::Float(float), float.encode(value));
            assert_eq!(constraint, format!("\\result {expected}"));
        }
    }

    #[test]
    fn integers_at_the_ends_of_their_range_have_a_type() {
        assert_eq!(integer("-9223372036854775808"), "(-9223372036854775807 - 1)");
        assert_eq!(integer("9223372036854775808"), "9223372036854775808U");
    }
}
