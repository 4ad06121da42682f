//! The classes of floats, and their comparisons that raise no exception: as Clang's built-ins, and as
//! the functions that glibc's macros call.

use super::values::Value;
use crate::lower::Lowerer;
use crate::lower::control::calls::Call;
use crate::types::{Lowered, Type};
use base::numbers::{Float, FloatOp};
use module::{Arith, Compare, Expr, Overflow};

/// glibc's numbers for a NaN, an infinity, a normal number, a subnormal one and zero.
const GLIBC_CLASSES: [i128; 5] = [0, 1, 4, 3, 2];

pub struct Number {
    pub float: Float,
    pub bits: Expr,
}

impl Lowerer<'_> {
    /// `None` for any other function.
    pub fn float_class(&mut self, name: &str, call: &Call) -> Lowered<Option<Value>> {
        let Some(number) = call.arguments.last().and_then(Number::of) else { return Ok(None) };
        let stem = name.strip_prefix("__").map(|stem| match number.float {
            Float::Single => stem.strip_suffix('f').unwrap_or(stem),
            Float::Double => stem,
            Float::Extended | Float::Quad => stem.strip_suffix('l').unwrap_or(stem),
        });
        let [is_nan, is_infinite, is_normal, ..] = number.classes();
        let infinite_sign =
            number.is(f64::INFINITY).exact(Arith::Sub, number.is(f64::NEG_INFINITY));
        // The second says whether a truth may be any number but zero.
        let (value, is_loose) = match (stem, name) {
            (None, "isnan") => (is_nan, false),
            (Some("isnan"), _) => (is_nan, true),
            (None, "isinf") => (is_infinite, true),
            (Some("isinf"), _) => (infinite_sign, true),
            (None, "isinf_sign") => (infinite_sign, false),
            (None, "isfinite") => (is_nan.or(is_infinite).negated(), false),
            (Some("finite"), _) => (is_nan.or(is_infinite).negated(), true),
            (None, "isnormal") => (is_normal, false),
            (None, "signbit" | "signbitf" | "signbitl") | (Some("signbit"), _) => {
                let magnitudes = number.magnitudes();
                let bits = number.float.bits();
                (Expr::compare(Compare::Less, bits, magnitudes, number.bits), true)
            }
            (Some("fpclassify"), _) => (number.by_class(GLIBC_CLASSES.map(Expr::Const)), false),
            (None, "fpclassify") => {
                let [a, b, c, d, e] = [0, 1, 2, 3, 4].map(|place| call.argument(place)?.scalar());
                (number.by_class([a?, b?, c?, d?, e?]), false)
            }
            _ => match call.arguments.first().and_then(Number::of) {
                Some(first) if let Some(holds) = first.compared(name, &number) => (holds, false),
                _ => return Ok(None),
            },
        };
        if is_loose && !call.is_only_tested {
            return self.any_truth(value, name).map(Some);
        }
        Ok(Some(Value::of(Type::INT, value)))
    }
}

impl Number {
    fn of(value: &Value) -> Option<Self> {
        let Type::Float(float) = value.ty else { return None };
        Some(Self { float, bits: value.scalar().ok()? })
    }

    pub fn is(&self, number: f64) -> Expr {
        let other = Expr::Const(self.float.encode(number)).cast(self.float.bits());
        Expr::float(FloatOp::Equal(self.float), vec![self.bits.clone(), other])
    }

    pub fn is_nan(&self) -> Expr {
        Expr::float(FloatOp::Equal(self.float), vec![self.bits.clone(); 2]).negated()
    }

    pub fn is_signalling(&self) -> Expr {
        let quiet_bit = self.float.encode(f64::NAN) ^ self.float.encode(f64::INFINITY);
        let ty = self.float.bits();
        let own =
            Expr::arith(Arith::And, ty, Overflow::Impossible, self.bits.clone(), quiet_bit.into());
        self.is_nan().and(own.is(Compare::Equal, 0))
    }

    /// All bits but the sign.
    fn magnitudes(&self) -> Expr {
        Expr::Const(i128::MAX >> (128 - self.float.bits().bits))
    }

    /// Whether it is a NaN, infinite, normal, subnormal, or zero.
    pub fn classes(&self) -> [Expr; 5] {
        let least_normal: i128 = match self.float {
            Float::Single => 1 << 23,
            Float::Double => 1 << 52,
            Float::Extended => 3 << 63,
            Float::Quad => 1 << 112,
        };
        let bits = self.bits.clone();
        let ty = self.float.bits();
        let size = Expr::arith(Arith::And, ty, Overflow::Impossible, bits, self.magnitudes());
        let is_small =
            Expr::float(FloatOp::Less(self.float), vec![size, Expr::Const(least_normal)]);
        let is_infinite = self.is(f64::INFINITY).or(self.is(f64::NEG_INFINITY));
        let is_normal = self.is_nan().or(is_infinite.clone()).or(is_small.clone()).negated();
        [self.is_nan(), is_infinite, is_normal, is_small.and(self.is(0.0).negated()), self.is(0.0)]
    }

    fn by_class(&self, results: [Expr; 5]) -> Expr {
        let parts = self.classes().into_iter().zip(results);
        parts.fold(Expr::Const(0), |sum, (is_own, result)| {
            sum.plus(is_own.exact(Arith::Mul, result))
        })
    }

    fn compared(&self, name: &str, other: &Self) -> Option<Expr> {
        let holds = |op, a: &Self, b: &Self| Expr::float(op, vec![a.bits.clone(), b.bits.clone()]);
        let (less, at_most) = (FloatOp::Less(self.float), FloatOp::AtMost(self.float));
        Some(match name {
            _ if self.float != other.float => return None,
            "isless" => holds(less, self, other),
            "islessequal" => holds(at_most, self, other),
            "isgreater" => holds(less, other, self),
            "isgreaterequal" => holds(at_most, other, self),
            "islessgreater" => holds(less, self, other).or(holds(less, other, self)),
            "isunordered" => self.is_nan().or(other.is_nan()),
            _ => return None,
        })
    }
}
