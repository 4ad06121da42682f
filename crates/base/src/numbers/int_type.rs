//! Machine integer types.

use super::integer::{Int, div_mod, small};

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
}
