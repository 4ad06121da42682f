//! Intervals of singles and doubles.

use crate::circuit::Bounds;
use crate::circuit::exact::Exact;
use base::numbers::{Float, FloatOp, Int, small};

/// The floats from `low` to `high`, with both zeros if either; none where `low` is the greater.
#[derive(Clone, Copy)]
pub struct Floats {
    pub float: Float,
    low: f64,
    high: f64,
    has_nan: bool,
}

impl Floats {
    /// `None` unless each of the value's integers is a pattern of this format.
    pub fn exactly(float: Float, value: &Value) -> Option<Self> {
        let bounds = match value {
            Value::Floats(floats) if floats.float == float => return Some(*floats),
            other => other.integers(),
        };
        if float.is_wide() || !bounds.fits(float.bits()) {
            return None;
        }
        let (low, high) = (small(&bounds.low)?, small(&bounds.high)?);
        let mut floats = Self::none(float);
        for sign in [1.0, -1.0] {
            let [zero, infinity] = [0.0, f64::INFINITY].map(|end| float.encode(sign * end));
            let last_nan = zero + float.encode(-0.0) - 1;
            if low <= infinity && high >= zero {
                floats.include(float.decode(low.max(zero)));
                floats.include(float.decode(high.min(infinity)));
            }
            floats.has_nan |= low <= last_nan && high > infinity;
        }
        Some(floats)
    }

    pub fn patterns(&self) -> Bounds {
        let [low, high] = [self.low, self.high].map(|end| Int::from(self.float.encode(end)));
        match self {
            Self { has_nan: false, .. } if self.low > 0.0 => Bounds { low, high },
            Self { has_nan: false, .. } if self.high < 0.0 => Bounds { low: high, high: low },
            _ => Bounds::of_type(self.float.bits()),
        }
    }

    pub fn join(self, other: Self) -> Self {
        Self {
            low: self.low.min(other.low),
            high: self.high.max(other.high),
            has_nan: self.has_nan || other.has_nan,
            ..self
        }
    }

    fn none(float: Float) -> Self {
        Self { float, low: f64::INFINITY, high: f64::NEG_INFINITY, has_nan: false }
    }

    fn all(float: Float) -> Self {
        Self { float, low: f64::NEG_INFINITY, high: f64::INFINITY, has_nan: true }
    }

    fn include(&mut self, number: f64) {
        (self.low, self.high) = (self.low.min(number), self.high.max(number));
        self.has_nan |= number.is_nan();
    }

    fn has_numbers(self) -> bool {
        self.low <= self.high
    }

    fn has_zero(self) -> bool {
        self.low <= 0.0 && 0.0 <= self.high
    }

    fn is_finite(self) -> bool {
        self.low.is_finite() && self.high.is_finite()
    }

    /// The ends, and zero if it lies between them.
    fn landmarks(self) -> impl Iterator<Item = i128> + Clone {
        let ends = [self.low, self.high].into_iter().filter(move |_| self.has_numbers());
        ends.chain(self.has_zero().then_some(0.0)).map(move |number| self.float.encode(number))
    }
}

pub fn apply(op: FloatOp, operands: &[&Value]) -> Value {
    within_reach(op, operands).unwrap_or_else(|| Value::Integers(Bounds::of_type(op.result())))
}

/// `None` where nothing is known of the result.
fn within_reach(op: FloatOp, operands: &[&Value]) -> Option<Value> {
    let first = |float| Floats::exactly(float, operands[0]);
    let last = |float| Floats::exactly(float, operands[operands.len() - 1]);
    Some(match op {
        FloatOp::Div(float) if last(float)?.has_zero() => Value::Floats(Floats::all(float)),
        FloatOp::Add(float)
        | FloatOp::Sub(float)
        | FloatOp::Mul(float)
        | FloatOp::Div(float)
        | FloatOp::Negate(float) => at_landmarks(op, float, first(float)?, last(float)?),
        FloatOp::Math(float, function) if Exact::of(function)? != Exact::CopySign => {
            let (a, b) = (first(float)?, last(float)?);
            if operands.len() > 1 && (a.has_nan || b.has_nan) {
                return None;
            }
            at_landmarks(op, float, a, b)
        }
        FloatOp::Convert(from, to) if !to.is_wide() => {
            at_landmarks(op, to, first(from)?, first(from)?)
        }
        FloatOp::FromInt(float) if !float.is_wide() => {
            let bounds = operands[0].integers();
            let mut floats = Floats::none(float);
            floats.include(float.decode(op.apply(small(&bounds.low)?, 0)));
            floats.include(float.decode(op.apply(small(&bounds.high)?, 0)));
            Value::Floats(floats)
        }
        FloatOp::Less(float) | FloatOp::AtMost(float) | FloatOp::Equal(float) => {
            let (a, b) = (first(float)?, last(float)?);
            let (is_sure, is_possible) = match op {
                FloatOp::Less(_) => (a.high < b.low, a.low < b.high),
                FloatOp::AtMost(_) => (a.high <= b.low, a.low <= b.high),
                _ if std::ptr::eq(operands[0], operands[1]) => (true, true),
                _ => (a.high <= b.low && b.high <= a.low, a.low <= b.high && b.low <= a.high),
            };
            let is_possible = is_possible && a.has_numbers() && b.has_numbers();
            Value::Integers(Bounds::truth(is_sure && !a.has_nan && !b.has_nan, is_possible))
        }
        FloatOp::FitsInt(float, ty) | FloatOp::ToInt(float, ty) => {
            let a = first(float)?;
            let whole = Bounds { low: (a.low as i128).into(), high: (a.high as i128).into() };
            let all_fit = !a.has_nan && a.is_finite() && whole.fits(ty);
            let any_fits =
                a.has_numbers() && whole.low <= ty.highest() && whole.high >= ty.lowest();
            Value::Integers(match op {
                FloatOp::FitsInt(..) => Bounds::truth(all_fit, any_fits),
                _ if all_fit => whole,
                _ => return None,
            })
        }
        FloatOp::Math(..) | FloatOp::Convert(..) | FloatOp::FromInt(_) | FloatOp::Decimal => {
            return None;
        }
    })
}

/// For an operation that is monotone in each operand on either side of zero.
fn at_landmarks(op: FloatOp, result: Float, a: Floats, b: Floats) -> Value {
    let mut floats = Floats::none(result);
    for first in a.landmarks() {
        for second in b.landmarks() {
            floats.include(result.decode(op.apply(first, second)));
        }
    }
    // Next to `inf / inf` and its like lie results that no landmark gives.
    if floats.has_nan {
        floats = Floats::all(result);
    }
    floats.has_nan |= a.has_nan || b.has_nan;
    Value::Floats(floats)
}

#[derive(Clone)]
pub enum Value {
    Integers(Bounds),
    Floats(Floats),
}
