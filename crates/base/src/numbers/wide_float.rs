//! Arithmetic on the floats that are wider than a double, in software.

use super::{Float, FloatOp};
use rustc_apfloat::ieee::{Double, Quad, Single, X87DoubleExtended};
use rustc_apfloat::{Float as Soft, FloatConvert, Status};

/// `None` unless the operation computes with a wide float.
pub fn apply(op: FloatOp, a: i128, b: i128) -> Option<i128> {
    match op {
        FloatOp::Convert(from, to) => {
            (from.is_wide() || to.is_wide()).then(|| convert(from, to, a))
        }
        FloatOp::Negate(_) | FloatOp::Decimal | FloatOp::Math(..) => None,
        FloatOp::Add(float)
        | FloatOp::Sub(float)
        | FloatOp::Mul(float)
        | FloatOp::Div(float)
        | FloatOp::Less(float)
        | FloatOp::AtMost(float)
        | FloatOp::Equal(float)
        | FloatOp::FromInt(float)
        | FloatOp::ToInt(float, _)
        | FloatOp::FitsInt(float, _) => match float {
            Float::Single | Float::Double => None,
            Float::Extended => compute::<X87DoubleExtended>(op, a, b),
            Float::Quad => compute::<Quad>(op, a, b),
        },
    }
}

fn compute<F: Soft>(op: FloatOp, a: i128, b: i128) -> Option<i128> {
    if let FloatOp::FromInt(_) = op {
        return Some(word(F::from_i128(a).value));
    }
    let (x, y) = (F::from_bits(a as u128), F::from_bits(b as u128));
    Some(match op {
        FloatOp::Add(_) => word((x + y).value),
        FloatOp::Sub(_) => word((x - y).value),
        FloatOp::Mul(_) => word((x * y).value),
        FloatOp::Div(_) => word((x / y).value),
        FloatOp::Less(_) => (x < y).into(),
        FloatOp::AtMost(_) => (x <= y).into(),
        FloatOp::Equal(_) => (x == y).into(),
        FloatOp::ToInt(_, ty) => ty.wrap_word(x.to_i128(128).value),
        FloatOp::FitsInt(_, ty) => {
            let whole = x.to_i128(128);
            (!whole.status.contains(Status::INVALID_OP) && ty.wrap_word(whole.value) == whole.value)
                .into()
        }
        FloatOp::FromInt(_)
        | FloatOp::Convert(..)
        | FloatOp::Negate(_)
        | FloatOp::Decimal
        | FloatOp::Math(..) => return None,
    })
}

/// By way of the widest, which holds each of the others exactly.
pub fn convert(from: Float, to: Float, bits: i128) -> i128 {
    let widest: Quad = match from {
        Float::Single => rounded(Single::from_bits(bits as u128)),
        Float::Double => rounded(Double::from_bits(bits as u128)),
        Float::Extended => rounded(X87DoubleExtended::from_bits(bits as u128)),
        Float::Quad => Quad::from_bits(bits as u128),
    };
    match to {
        Float::Single => word::<Single>(rounded(widest)),
        Float::Double => word::<Double>(rounded(widest)),
        Float::Extended => word::<X87DoubleExtended>(rounded(widest)),
        Float::Quad => word(widest),
    }
}

pub fn parse(float: Float, text: &str) -> Option<i128> {
    let text = if text.eq_ignore_ascii_case("+inf") { "inf" } else { text };
    if float == Float::Extended {
        text.parse::<X87DoubleExtended>().ok().map(word)
    } else {
        text.parse::<Quad>().ok().map(word)
    }
}

fn rounded<From: FloatConvert<To>, To: Soft>(value: From) -> To {
    value.convert(&mut false).value
}

fn word<F: Soft>(value: F) -> i128 {
    value.to_bits() as i128
}
