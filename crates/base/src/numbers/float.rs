//! Floating point on bit patterns.

use super::float_kinds::{Float, FloatOp, MathFunction};
use super::wide_float;
use crate::numbers::IntType;

/// In what the results of a function differ between compilers, libraries and processors.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Latitude {
    None,
    /// In which NaN it gives. So do the following.
    Nan,
    /// In which of two operands it gives, where their order does not say.
    Operand,
    LastDigits,
}

struct MathEntry {
    name: &'static str,
    arity: usize,
    latitude: Latitude,
    single: fn(f32, f32) -> f32,
    double: fn(f64, f64) -> f64,
}

macro_rules! math_functions {
    ($($name:literal, $arity:literal, $latitude:ident, |$a:pat_param, $b:pat_param| $body:expr;)*) => {
        &[$(MathEntry { name: $name, arity: $arity, latitude: Latitude::$latitude, single: |$a, $b| $body, double: |$a, $b| $body }),*]
    };
}

const MATH: &[MathEntry] = math_functions! {
    "fabs", 1, None, |x, _| x.abs();
    "sqrt", 1, Nan, |x, _| x.sqrt();
    "floor", 1, Nan, |x, _| x.floor();
    "ceil", 1, Nan, |x, _| x.ceil();
    "trunc", 1, Nan, |x, _| x.trunc();
    "round", 1, Nan, |x, _| x.round();
    "rint", 1, Nan, |x, _| x.round_ties_even();
    "nearbyint", 1, Nan, |x, _| x.round_ties_even();
    "exp", 1, LastDigits, |x, _| x.exp();
    "exp2", 1, LastDigits, |x, _| x.exp2();
    "log", 1, LastDigits, |x, _| x.ln();
    "log2", 1, LastDigits, |x, _| x.log2();
    "log10", 1, LastDigits, |x, _| x.log10();
    "sin", 1, LastDigits, |x, _| x.sin();
    "cos", 1, LastDigits, |x, _| x.cos();
    "tan", 1, LastDigits, |x, _| x.tan();
    "asin", 1, LastDigits, |x, _| x.asin();
    "acos", 1, LastDigits, |x, _| x.acos();
    "atan", 1, LastDigits, |x, _| x.atan();
    "pow", 2, LastDigits, |x, y| x.powf(y);
    "fmod", 2, Nan, |x, y| x % y;
    "fmin", 2, Operand, |x, y| x.min(y);
    "fmax", 2, Operand, |x, y| x.max(y);
    "atan2", 2, LastDigits, |x, y| x.atan2(y);
    "hypot", 2, LastDigits, |x, y| x.hypot(y);
    "copysign", 2, None, |x, y| x.copysign(y);
};

impl MathFunction {
    pub fn name(self) -> &'static str {
        MATH[usize::from(self.0)].name
    }

    pub fn latitude(self) -> Latitude {
        MATH[usize::from(self.0)].latitude
    }

    /// The operation of that name, with its width and its number of arguments.
    pub fn named(name: &str) -> Option<(FloatOp, Float, usize)> {
        let find = |name: &str, float| {
            let place = MATH.iter().position(|entry| entry.name == name)?;
            Some((FloatOp::Math(float, Self(place as u8)), float, MATH[place].arity))
        };
        find(name, Float::Double).or_else(|| find(name.strip_suffix('f')?, Float::Single))
    }
}

impl Float {
    pub fn bits(self) -> IntType {
        IntType::unsigned(match self {
            Self::Single => 32,
            Self::Double => 64,
            Self::Extended => 80,
            Self::Quad => 128,
        })
    }

    /// Whether it has more digits than a double.
    pub fn is_wide(self) -> bool {
        matches!(self, Self::Extended | Self::Quad)
    }

    /// A wide one is rounded.
    pub fn decode(self, word: i128) -> f64 {
        match self {
            Self::Single => f32::from_bits(word as u32).into(),
            Self::Double => f64::from_bits(word as u64),
            Self::Extended | Self::Quad => {
                f64::from_bits(wide_float::convert(self, Self::Double, word) as u64)
            }
        }
    }

    pub fn encode(self, value: f64) -> i128 {
        match self {
            Self::Single => (value as f32).to_bits().into(),
            Self::Double => value.to_bits().into(),
            Self::Extended | Self::Quad => {
                wide_float::convert(Self::Double, self, value.to_bits().into())
            }
        }
    }

    /// The nearest to a decimal number.
    pub fn parse(self, text: &str) -> Option<i128> {
        match self {
            Self::Single => Some(text.parse::<f32>().ok()?.to_bits().into()),
            Self::Double => Some(text.parse::<f64>().ok()?.to_bits().into()),
            Self::Extended | Self::Quad => wide_float::parse(self, text),
        }
    }
}

impl FloatOp {
    pub fn gives_float(self) -> bool {
        use FloatOp::*;
        !matches!(self, Less(_) | AtMost(_) | Equal(_) | ToInt(..) | FitsInt(..))
    }

    /// The type of its operands, unless they are integers.
    pub fn operand(self) -> Option<Float> {
        use FloatOp::*;
        match self {
            Add(float)
            | Sub(float)
            | Mul(float)
            | Div(float)
            | Negate(float)
            | Less(float)
            | AtMost(float)
            | Equal(float)
            | Convert(float, _)
            | ToInt(float, _)
            | FitsInt(float, _)
            | Math(float, _) => Some(float),
            FromInt(_) | Decimal => None,
        }
    }

    pub fn result(self) -> IntType {
        match self {
            Self::Less(_) | Self::AtMost(_) | Self::Equal(_) | Self::FitsInt(..) => IntType::BOOL,
            Self::ToInt(_, ty) => ty,
            Self::Decimal => Float::Double.bits(),
            Self::Add(f)
            | Self::Sub(f)
            | Self::Mul(f)
            | Self::Div(f)
            | Self::Negate(f)
            | Self::FromInt(f)
            | Self::Convert(_, f)
            | Self::Math(f, _) => f.bits(),
        }
    }

    /// The four basic operations on singles round the same when done on doubles first.
    pub fn apply(self, a: i128, b: i128) -> i128 {
        if let Some(word) = wide_float::apply(self, a, b) {
            return word;
        }
        match self {
            Self::Add(f) => f.encode(f.decode(a) + f.decode(b)),
            Self::Sub(f) => f.encode(f.decode(a) - f.decode(b)),
            Self::Mul(f) => f.encode(f.decode(a) * f.decode(b)),
            Self::Div(f) => f.encode(f.decode(a) / f.decode(b)),
            Self::Negate(f) => a ^ (1 << (f.bits().bits - 1)),
            Self::Less(f) => (f.decode(a) < f.decode(b)).into(),
            Self::AtMost(f) => (f.decode(a) <= f.decode(b)).into(),
            Self::Equal(f) => (f.decode(a) == f.decode(b)).into(),
            Self::FromInt(Float::Single) => (a as f32).to_bits().into(),
            Self::FromInt(_) => (a as f64).to_bits().into(),
            Self::ToInt(f, ty) => ty.wrap_word(f.decode(a) as i128),
            Self::FitsInt(f, ty) => {
                let whole = f.decode(a) as i128;
                (f.decode(a).is_finite() && ty.wrap_word(whole) == whole).into()
            }
            Self::Convert(from, to) => to.encode(from.decode(a)),
            Self::Decimal => Float::Double.encode(format!("{a}e{b}").parse().unwrap_or(f64::NAN)),
            // A detour through a double would quieten a signalling NaN.
            Self::Math(Float::Single, MathFunction(place)) => {
                let [x, y] = [a, b].map(|word| f32::from_bits(word as u32));
                (MATH[usize::from(place)].single)(x, y).to_bits().into()
            }
            Self::Math(f, MathFunction(place)) => {
                f.encode((MATH[usize::from(place)].double)(f.decode(a), f.decode(b)))
            }
        }
    }
}
