//! What is known of one number: its bounds, and whether it is zero.

use base::numbers::{FAR, IntType, Range};
use module::{Arith, Compare, Overflow};

/// Where a bound that keeps moving comes to rest.
const STOPS: [i128; 5] = [-FAR, -1, 0, 1, FAR];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Value {
    bounds: Range,
    pub may_be_zero: bool,
}

impl std::ops::Deref for Value {
    type Target = Range;

    fn deref(&self) -> &Range {
        &self.bounds
    }
}

impl Value {
    pub const ANY: Self = Self::between(-FAR, FAR);
    pub const ZERO: Self = Self::between(0, 0);
    pub const NOT_ZERO: Self = Self { may_be_zero: false, ..Self::ANY };
    pub const POSITIVE: Self = Self::between(1, FAR);
    pub const TRUTH: Self = Self::between(0, 1);

    pub const fn between(low: i128, high: i128) -> Self {
        Self::within(Range { low, high })
    }

    const fn within(bounds: Range) -> Self {
        Self { bounds, may_be_zero: bounds.low <= 0 && bounds.high >= 0 }
    }

    pub fn exactly(value: i128) -> Self {
        if value.unsigned_abs() < FAR as u128 { Self::between(value, value) } else { Self::ANY }
    }

    pub fn of_type(ty: IntType) -> Self {
        Self::within(Range::of_words(ty))
    }

    pub fn includes(self, other: Self) -> bool {
        self.bounds.includes(other.bounds) && (self.may_be_zero || !other.may_be_zero)
    }

    pub fn join(self, other: Self) -> Self {
        Self {
            bounds: self.bounds.join(other.bounds),
            may_be_zero: self.may_be_zero || other.may_be_zero,
        }
    }

    /// As [`Self::join`], but a bound that moves goes on to a stop.
    pub fn widen(self, other: Self) -> Self {
        let wider = self.join(other);
        Self { bounds: self.bounds.widen(wider.bounds, &STOPS), ..wider }
    }

    /// `None` where they have no number in common.
    pub fn meet(self, other: Self) -> Option<Self> {
        let Range { mut low, mut high } = self.bounds.meet(other.bounds);
        let may_be_zero = self.may_be_zero && other.may_be_zero;
        if !may_be_zero {
            low += i128::from(low == 0);
            high -= i128::from(high == 0);
        }
        (low <= high).then_some(Self { bounds: Range { low, high }, may_be_zero })
    }

    pub fn cast(self, ty: IntType) -> Self {
        let all = Self::of_type(ty);
        if ty.bits >= 100 {
            all
        } else if all.includes(self) {
            self
        } else {
            self.single().map_or(all, |value| Self::exactly(ty.wrap_word(value)))
        }
    }

    pub fn arithmetic(op: Arith, ty: IntType, overflow: Overflow, a: Self, b: Self) -> Self {
        let all = if overflow == Overflow::Tested { Self::TRUTH } else { Self::of_type(ty) };
        if ty.bits >= 100 || a.bounds().is_none() || b.bounds().is_none() {
            return all;
        } else if let (Some(a), Some(b)) = (a.single(), b.single()) {
            return op.apply(ty, overflow, a, b).map_or(all, Self::exactly);
        }
        let exact = match op {
            _ if overflow == Overflow::Tested => return all,
            Arith::Add => Self::within(a.plus(b.bounds)),
            Arith::Sub => Self::between(a.low - b.high, a.high - b.low),
            Arith::And if a.low >= 0 && b.low >= 0 => Self::between(0, a.high.min(b.high)),
            Arith::Or if ty == IntType::BOOL => Self::between(a.low.max(b.low), 1),
            _ => return all,
        };
        match overflow {
            Overflow::Undefined => exact.meet(all).unwrap_or(all),
            _ => exact.cast(ty),
        }
    }

    /// The values of both operands for which the comparison holds; `None` if there are none.
    pub fn satisfying(relation: Compare, a: Self, b: Self) -> Option<[Self; 2]> {
        let gap = match relation {
            Compare::Equal => return a.meet(b).map(|both| [both; 2]),
            Compare::NotEqual => return Some([a.without(b)?, b.without(a)?]),
            Compare::Less => 1,
            Compare::AtMost => 0,
        };
        let most = if b.high < FAR { b.high - gap } else { FAR };
        let least = if a.low > -FAR { a.low + gap } else { -FAR };
        Some([a.meet(Self::between(-FAR, most))?, b.meet(Self::between(least, FAR))?])
    }

    fn without(self, other: Self) -> Option<Self> {
        match other.single() {
            Some(0) => self.meet(Self::NOT_ZERO),
            Some(value) if value == self.low => self.meet(Self::between(value + 1, FAR)),
            Some(value) if value == self.high => self.meet(Self::between(-FAR, value - 1)),
            _ => Some(self),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;
    use proptest::sample::select;

    /// A number of the type, and a value that holds it.
    fn around(ty: IntType, words: [i8; 2]) -> (i128, Value) {
        let [number, other] = words.map(|word| ty.wrap_word(word.into()));
        (number, Value::exactly(number).join(Value::exactly(other)))
    }

    proptest! {
        #[test]
        fn a_result_is_among_those_foretold(
            op in select(vec![Arith::Add, Arith::Sub, Arith::Mul, Arith::And, Arith::Or]),
            overflow in select(vec![Overflow::Wraps, Overflow::Undefined, Overflow::Tested]),
            signed: bool,
            words: [[i8; 2]; 2],
        ) {
            let ty = IntType { bits: 8, signed };
            let [(x, a), (y, b)] = words.map(|words| around(ty, words));
            if let Some(result) = op.apply(ty, overflow, x, y) {
                prop_assert!(Value::arithmetic(op, ty, overflow, a, b).includes(Value::exactly(result)));
            }
        }

        #[test]
        fn numbers_that_pass_a_comparison_are_kept(
            relation in select(vec![Compare::Equal, Compare::NotEqual, Compare::Less, Compare::AtMost]),
            words in [[-3_i8..4, -3..4], [-3..4, -3..4]],
        ) {
            let [(x, a), (y, b)] = words.map(|words| around(IntType::INT, words));
            if relation.apply(IntType::INT, x, y) {
                let [a, b] = Value::satisfying(relation, a, b).expect("values");
                prop_assert!(a.includes(Value::exactly(x)) && b.includes(Value::exactly(y)));
            }
        }
    }
}
