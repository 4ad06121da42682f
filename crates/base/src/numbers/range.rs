//! Machine integer types, and the interval that every term carries.

use super::{Int, div_mod, small};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct IntType {
    pub bits: u8,
    pub signed: bool,
}

impl IntType {
    pub const BOOL: Self = Self::unsigned(1);
    pub const BYTE: Self = Self::unsigned(8);
    pub const INT: Self = Self::signed(32);
    pub const I64: Self = Self::signed(64);

    pub const fn signed(bits: u8) -> Self {
        Self { bits, signed: true }
    }

    pub const fn unsigned(bits: u8) -> Self {
        Self { bits, signed: false }
    }

    pub fn modulus(self) -> Int {
        Int::ONE << usize::from(self.bits)
    }

    pub fn lowest(self) -> Int {
        if self.signed { -(self.modulus() >> 1) } else { Int::ZERO }
    }

    pub fn highest(self) -> Int {
        self.lowest() + self.modulus() - 1
    }

    pub fn wrap(self, value: &Int) -> Int {
        div_mod(&(value - self.lowest()), &self.modulus()).1 + self.lowest()
    }

    /// [`Self::wrap`] on a machine word; 128-bit values stay bit patterns.
    #[inline]
    pub fn wrap_word(self, value: i128) -> i128 {
        if self.bits <= 64 {
            let shift = 64 - self.bits;
            return if self.signed {
                (((value as i64) << shift) >> shift).into()
            } else {
                (((value as u64) << shift) >> shift).into()
            };
        }
        let shift = 128 - self.bits;
        if self.signed {
            (value << shift) >> shift
        } else {
            (((value as u128) << shift) >> shift) as i128
        }
    }

    /// The value that a machine word of this type stands for.
    pub fn value_of(self, word: i128) -> Int {
        if self == Self::unsigned(128) { Int::from(word as u128) } else { Int::from(word) }
    }

    pub fn word_of(self, value: &Int) -> i128 {
        self.wrap_word(small(value).or_else(|| small(&Self::signed(128).wrap(value))).unwrap_or(0))
    }

    pub fn includes(self, other: Self) -> bool {
        if self.signed == other.signed {
            self.bits >= other.bits
        } else {
            self.signed && self.bits > other.bits
        }
    }

    pub fn range(self) -> Range {
        Range::between(Some(&self.lowest()), Some(&self.highest()))
    }
}

/// An interval, rounded outwards: a bound beyond ±2¹²⁵ counts as none.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Range {
    low: i128,
    high: i128,
}

const FAR: i128 = 1 << 125;

impl Range {
    pub const ALL: Self = Self { low: -FAR, high: FAR };
    pub const NATURAL: Self = Self { low: 0, high: FAR };

    pub fn new(low: i128, high: i128) -> Self {
        Self { low: low.clamp(-FAR, FAR - 1), high: high.clamp(1 - FAR, FAR) }
    }

    pub fn between(low: Option<&Int>, high: Option<&Int>) -> Self {
        let near =
            |value: &Int| small(value).unwrap_or(if *value < Int::ZERO { -FAR } else { FAR });
        Self::new(low.map_or(-FAR, near), high.map_or(FAR, near))
    }

    pub fn exactly(value: &Int) -> Self {
        Self::between(Some(value), Some(value))
    }

    pub fn low(self) -> Option<i128> {
        (self.low > -FAR).then_some(self.low)
    }

    pub fn high(self) -> Option<i128> {
        (self.high < FAR).then_some(self.high)
    }

    pub fn bounds(self) -> Option<(i128, i128)> {
        self.low().zip(self.high())
    }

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
        let whole = ty.range();
        self.bounds().is_some_and(|(low, high)| whole.low <= low && high <= whole.high)
    }

    pub fn join(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    pub fn meet(self, other: Self) -> Self {
        Self { low: self.low.max(other.low), high: self.high.min(other.high) }
    }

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
        .map(|(a, b)| a.saturating_mul(b));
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
