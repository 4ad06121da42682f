//! Tests on the bits of a float.

use crate::types::Type;
use crate::value::Value;
use base::numbers::{Float, FloatOp};
use module::{Arith, Compare, Expr, Overflow};

pub struct Number {
    pub float: Float,
    pub bits: Expr,
}

impl Number {
    pub fn of(value: &Value) -> Option<Self> {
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
    pub fn magnitudes(&self) -> Expr {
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

    pub fn by_class(&self, results: [Expr; 5]) -> Expr {
        let parts = self.classes().into_iter().zip(results);
        parts.fold(Expr::Const(0), |sum, (is_own, result)| {
            sum.plus(is_own.exact(Arith::Mul, result))
        })
    }

    pub fn compared(&self, name: &str, other: &Self) -> Option<Expr> {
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
