//! Strided intervals: an interval, and a congruence within it.

use base::numbers::{FAR, IntType, Range};

/// A larger modulus is weakened.
const LARGEST_MODULUS: i128 = 1 << 31;

/// The numbers from `low` to `high` that leave `residue` when divided by `modulus`. It is never empty,
/// and its finite bounds belong to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Interval {
    bounds: Range,
    modulus: u32,
    residue: u32,
}

pub fn gcd(mut a: i128, mut b: i128) -> i128 {
    if a == 1 || b == 1 {
        return 1;
    }
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a.abs()
}

impl std::ops::Deref for Interval {
    type Target = Range;

    fn deref(&self) -> &Range {
        &self.bounds
    }
}

impl Interval {
    pub const ALL: Self = Self::of(Range::ALL);
    pub const NATURAL: Self = Self::of(Range::NATURAL);

    const fn of(bounds: Range) -> Self {
        Self { bounds, modulus: 1, residue: 0 }
    }

    pub fn new(low: i128, high: i128) -> Self {
        Self::of(Range::new(low, high))
    }

    pub fn exactly(value: i128) -> Self {
        Self::new(value, value)
    }

    pub fn of_type(ty: IntType) -> Self {
        Self::of(Range::of_words(ty))
    }

    /// `None` if that leaves no number. A modulus of zero says nothing.
    fn stepping(low: i128, high: i128, modulus: i128, residue: i128) -> Option<Self> {
        let mut range = Self::new(low, high);
        let modulus =
            if modulus > LARGEST_MODULUS { gcd(modulus, LARGEST_MODULUS) } else { modulus };
        // Numbers beyond the bounds are not told apart.
        if modulus > 1 && range.low < FAR / 2 && range.high > -FAR / 2 {
            if range.low > -FAR {
                range.bounds.low += (residue - range.low).rem_euclid(modulus);
            }
            if range.high < FAR {
                range.bounds.high -= (range.high - residue).rem_euclid(modulus);
            }
            if range.low < range.high {
                range.modulus = modulus as u32;
                range.residue = residue.rem_euclid(modulus) as u32;
            }
        }
        (low <= high && range.low <= range.high).then_some(range)
    }

    fn with_steps(low: i128, high: i128, modulus: i128, residue: i128) -> Self {
        Self::stepping(low, high, modulus, residue).unwrap_or(Self::new(low, high))
    }

    /// The modulus, which is zero for a single number, and the residue.
    pub fn congruence(self) -> (i128, i128) {
        match self.single() {
            Some(value) => (0, value),
            None => (self.modulus.into(), self.residue.into()),
        }
    }

    pub fn contains(self, value: i128) -> bool {
        self.includes(Self::exactly(value))
    }

    pub fn includes(self, other: Self) -> bool {
        let ((modulus, residue), (step, start)) = (self.congruence(), other.congruence());
        self.bounds.includes(other.bounds)
            && (modulus <= 1 || step % modulus == 0 && (start - residue) % modulus == 0)
    }

    pub fn join(self, other: Self) -> Self {
        if self == other {
            return self;
        }
        let ((a, a_residue), (b, b_residue)) = (self.congruence(), other.congruence());
        let modulus = gcd(gcd(a, b), a_residue - b_residue);
        Self::with_steps(self.low.min(other.low), self.high.max(other.high), modulus, a_residue)
    }

    pub fn within(self, low: i128, high: i128) -> Option<Self> {
        if low <= self.low && self.high <= high {
            return Some(self);
        }
        Self::stepping(
            self.low.max(low),
            self.high.min(high),
            self.modulus.into(),
            self.residue.into(),
        )
    }

    /// Of the two congruences, this keeps the one with the larger modulus.
    pub fn meet(self, other: Self) -> Option<Self> {
        let ((a, a_residue), (b, b_residue)) = (self.congruence(), other.congruence());
        let common = gcd(a, b);
        if common > 1 && (a_residue - b_residue) % common != 0 {
            return None;
        }
        if b > a { other.within(self.low, self.high) } else { self.within(other.low, other.high) }
    }

    /// As `next`, which includes this, but a bound that has moved goes on to one of `stops`.
    pub fn widen(self, next: Self, stops: &[i128]) -> Self {
        let Range { low, high } = self.bounds.widen(next.bounds, stops);
        Self::with_steps(low, high, next.modulus.into(), next.residue.into())
    }

    /// Those at which an access may succeed; or any, if there are none.
    pub fn of_offsets(self) -> Self {
        const LARGE: i128 = 1 << 30;
        let (modulus, residue) = self.congruence();
        match self.within(0, FAR) {
            Some(natural) if natural.high > LARGE && modulus != 0 => {
                Self::with_steps(natural.low, FAR, modulus, residue)
            }
            Some(natural) => natural,
            None => Self::NATURAL,
        }
    }

    /// The natural numbers that step as these do.
    pub fn unbounded(self) -> Self {
        const SMALL: i128 = 4096;
        match self.congruence() {
            (0, residue) if (0..SMALL).contains(&residue) => self,
            (0, residue) => Self::with_steps(0, FAR, self.evenness().min(16), residue),
            (modulus, residue) => Self::with_steps(0, FAR, modulus, residue),
        }
    }

    pub fn plus(self, other: Self) -> Self {
        let Range { low, high } = self.bounds.plus(other.bounds);
        let ((a, a_residue), (b, b_residue)) = (self.congruence(), other.congruence());
        Self::with_steps(low, high, gcd(a, b), a_residue + b_residue)
    }

    pub fn minus(self, other: Self) -> Self {
        self.plus(other.scaled(-1))
    }

    pub fn scaled(self, factor: i128) -> Self {
        if factor == 1 { self } else { self.times(Self::exactly(factor)) }
    }

    pub fn times(self, other: Self) -> Self {
        let Range { low, high } = self.bounds.times(other.bounds);
        let ((a, a_residue), (b, b_residue)) = (self.congruence(), other.congruence());
        if a_residue.abs().max(b_residue.abs()) >> 62 != 0 {
            return Self::new(low, high);
        }
        let modulus = gcd(a * b, gcd(a * b_residue, b * a_residue));
        Self::with_steps(low, high, modulus, a_residue * b_residue)
    }

    /// C's quotient, for any divisor of `other` but zero.
    pub fn divided(self, other: Self) -> Self {
        let largest = self.low.abs().max(self.high.abs());
        if other.low < 0 || largest >= FAR {
            return Self::new(-largest, largest);
        }
        let (least, most) = (other.low.max(1), other.high.max(1));
        let low = self.low / if self.low < 0 { least } else { most };
        Self::new(low, self.high / if self.high < 0 { most } else { least })
    }

    /// C's remainder.
    pub fn remainder(self, other: Self) -> Self {
        let most = (other.low.abs().max(other.high.abs()) - 1).max(0);
        let most = if most >= FAR - 1 { FAR } else { most };
        let ((a, residue), (b, b_residue)) = (self.congruence(), other.congruence());
        let modulus = gcd(a, gcd(b, b_residue));
        Self::with_steps(self.low.clamp(-most, 0), self.high.clamp(0, most), modulus, residue)
    }

    /// The floor of the quotient by a power of two.
    pub fn shifted_right(self, counts: Self) -> Self {
        let (least, most) = (counts.low.clamp(0, 127), counts.high.clamp(0, 127));
        let shifted = |bound: i128, count| if bound.abs() >= FAR { bound } else { bound >> count };
        let low = shifted(self.low, if self.low < 0 { least } else { most });
        Self::new(low, shifted(self.high, if self.high < 0 { most } else { least }))
    }

    /// The least power of two, if any, that all of these numbers lie below, and whose negation none does.
    fn magnitude(self) -> i128 {
        let largest = self.high.max(-self.low - 1).max(0);
        if largest >= FAR / 2 { 2 * FAR } else { (largest as u128 + 1).next_power_of_two() as i128 }
    }

    /// A power of two that divides them all.
    fn evenness(self) -> i128 {
        let (modulus, residue) = self.congruence();
        1 << (modulus | residue).trailing_zeros().min(31)
    }

    pub fn and(self, other: Self) -> Self {
        let step = self.evenness().max(other.evenness());
        let magnitude = self.magnitude().max(other.magnitude());
        let (low, high) = match (self.low >= 0, other.low >= 0) {
            (true, true) => (0, self.high.min(other.high)),
            (true, false) => (0, self.high),
            (false, true) => (0, other.high),
            (false, false) => (-magnitude, self.high.max(other.high)),
        };
        Self::with_steps(low, high, step, 0)
    }

    /// Holds both `|` and `^`.
    pub fn mixed_bits(self, other: Self) -> Self {
        let magnitude = self.magnitude().max(other.magnitude());
        let low = if self.low >= 0 && other.low >= 0 { 0 } else { -magnitude };
        Self::with_steps(low, magnitude - 1, self.evenness().min(other.evenness()), 0)
    }

    pub fn wrapped(self, ty: IntType) -> Self {
        let whole = Self::of_type(ty);
        if ty.bits >= 100 {
            return if self.low > -FAR && self.high < FAR { self } else { whole };
        } else if whole.low <= self.low && self.high <= whole.high {
            return self;
        }
        let turns = |bound: i128| (bound - whole.low) >> ty.bits;
        if self.low > -FAR && self.high < FAR && turns(self.low) == turns(self.high) {
            return self.plus(Self::exactly(-turns(self.low) << ty.bits));
        }
        let (modulus, residue) = self.congruence();
        Self::with_steps(whole.low, whole.high, gcd(modulus, 1 << ty.bits), residue)
    }
}

impl std::fmt::Display for Interval {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let bound = |it: i128| if it.abs() < FAR { it.to_string() } else { String::new() };
        let (low, high) = (bound(self.low), bound(self.high));
        match self.congruence() {
            (0, only) => write!(f, "{only}"),
            (1, _) => write!(f, "in {low}..{high}"),
            (modulus, residue) => write!(f, "in {low}..{high} and {residue} modulo {modulus}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    /// A range, and one of its numbers.
    fn sample() -> impl Strategy<Value = (Interval, i128)> {
        let number = prop_oneof![
            -40_i128..40,
            any::<i32>().prop_map(i128::from),
            any::<i64>().prop_map(i128::from)
        ];
        (number, 1_i128..20, 0_i128..50, 0_i128..50, 0..8).prop_map(
            |(value, step, below, above, open)| {
                let low = if open == 0 { -FAR } else { value - step * below };
                let high = if open == 1 { FAR } else { value + step * above };
                (Interval::with_steps(low, high, step, value), value)
            },
        )
    }

    proptest! {
        #[test]
        fn each_operation_holds_its_results((a, x) in sample(), (b, y) in sample(), bits in 1_u8..=64, signed: bool) {
            prop_assert!(a.contains(x) && a.join(b).contains(x) && a.join(b).contains(y));
            prop_assert!(a.widen(a.join(b), &[-7, 0, 100]).includes(a.join(b)));
            prop_assert!(a.plus(b).contains(x + y) && a.minus(b).contains(x - y));
            prop_assert!((x * y).abs() >= FAR - 1 || a.times(b).contains(x * y));
            prop_assert!(a.and(b).contains(x & y));
            prop_assert!(a.mixed_bits(b).contains(x | y) && a.mixed_bits(b).contains(x ^ y));
            let ty = IntType { bits, signed };
            prop_assert!(a.wrapped(ty).contains(ty.wrap_word(x)));
            if y != 0 {
                prop_assert!(a.divided(b).contains(x / y) && a.remainder(b).contains(x % y));
            }
            if (0..64).contains(&y) {
                prop_assert!(a.shifted_right(b).contains(x >> y));
            }
            if b.contains(x) {
                prop_assert!(a.meet(b).is_some_and(|both| both.contains(x)));
            }
        }
    }
}
