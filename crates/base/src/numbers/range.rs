//! The interval of integers. Every term carries one, and the abstract domains refine it.

use super::int_type::IntType;
use super::{Int, div_mod, small};

/// An interval, rounded outwards: a bound beyond ±2¹⁰⁰ counts as none.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Range {
    pub low: i128,
    pub high: i128,
}

/// A bound of this size is none.
pub const FAR: i128 = 1 << 100;

impl Range {
    pub const ALL: Self = Self { low: -FAR, high: FAR };
    pub const NATURAL: Self = Self { low: 0, high: FAR };

    #[inline]
    pub fn new(low: i128, high: i128) -> Self {
        Self { low: low.clamp(-FAR, FAR - 1), high: high.clamp(1 - FAR, FAR) }
    }

    /// The machine words of a type. Those of an unsigned type of 128 bits may be negative.
    #[inline]
    pub fn of_words(ty: IntType) -> Self {
        if ty.bits >= 100 { Self::ALL } else { Self::of_type(ty) }
    }

    #[inline]
    pub fn of_type(ty: IntType) -> Self {
        match ty {
            IntType { bits: 101.., signed: true } => Self::ALL,
            IntType { bits: 101.., signed: false } => Self::NATURAL,
            IntType { bits, signed: true } => Self::new(-1 << (bits - 1), (1 << (bits - 1)) - 1),
            IntType { bits, signed: false } => Self::new(0, (1 << bits) - 1),
        }
    }

    pub fn between(low: Option<&Int>, high: Option<&Int>) -> Self {
        let near =
            |value: &Int| small(value).unwrap_or(if *value < Int::ZERO { -FAR } else { FAR });
        Self::new(low.map_or(-FAR, near), high.map_or(FAR, near))
    }

    pub fn exactly(value: &Int) -> Self {
        Self::between(Some(value), Some(value))
    }

    #[inline]
    pub fn low(self) -> Option<i128> {
        (self.low > -FAR).then_some(self.low)
    }

    #[inline]
    pub fn high(self) -> Option<i128> {
        (self.high < FAR).then_some(self.high)
    }

    pub fn bounds(self) -> Option<(i128, i128)> {
        self.low().zip(self.high())
    }

    #[inline]
    pub fn single(self) -> Option<i128> {
        (self.low == self.high).then_some(self.low)
    }

    pub fn is_natural(self) -> bool {
        self.low >= 0
    }

    pub fn is_negative(self) -> bool {
        self.high < 0
    }

    pub fn has_zero(self) -> bool {
        self.low <= 0 && 0 <= self.high
    }

    pub fn fits(self, ty: IntType) -> bool {
        let whole = Range::of_type(ty);
        self.bounds().is_some_and(|(low, high)| whole.low <= low && high <= whole.high)
    }

    #[inline]
    pub fn includes(self, other: Self) -> bool {
        self.low <= other.low && other.high <= self.high
    }

    /// As `next`, which includes this, but a bound that has moved goes on to one of `stops`, which ascend.
    pub fn widen(self, next: Self, stops: &[i128]) -> Self {
        let mut widened = next;
        if next.low < self.low {
            widened.low = stops.iter().copied().rfind(|&stop| stop <= next.low).unwrap_or(-FAR);
        }
        if next.high > self.high {
            widened.high = stops.iter().copied().find(|&stop| stop >= next.high).unwrap_or(FAR);
        }
        widened
    }

    #[inline]
    pub fn join(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    #[inline]
    pub fn meet(self, other: Self) -> Self {
        Self { low: self.low.max(other.low), high: self.high.min(other.high) }
    }

    #[inline]
    pub fn plus(self, other: Self) -> Self {
        let low = self.low().zip(other.low()).map_or(-FAR, |(a, b)| a + b);
        Self::new(low, self.high().zip(other.high()).map_or(FAR, |(a, b)| a + b))
    }

    pub fn times(self, other: Self) -> Self {
        let corners = [
            (self.low, other.low),
            (self.low, other.high),
            (self.high, other.low),
            (self.high, other.high),
        ]
        .map(|(a, b)| product(a, b));
        Self::new(
            corners.into_iter().fold(FAR, i128::min),
            corners.into_iter().fold(-FAR, i128::max),
        )
    }

    /// The range of the floor of a quotient by a positive constant.
    pub fn divided(self, divisor: &Int) -> Self {
        let floor = |bound: Option<i128>| bound.map(|bound| div_mod(&bound.into(), divisor).0);
        Self::between(floor(self.low()).as_ref(), floor(self.high()).as_ref())
    }

    /// The smallest range that is symmetric about zero and holds this one.
    pub fn mirrored(self) -> Self {
        self.join(Self::new(-self.high, -self.low))
    }
}

fn product(a: i128, b: i128) -> i128 {
    if a.abs() >= FAR || b.abs() >= FAR {
        FAR * a.signum() * b.signum()
    } else {
        a.saturating_mul(b)
    }
}
