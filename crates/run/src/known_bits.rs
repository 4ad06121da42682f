//! How much of a value is the same in every execution that has come the same way.

use super::values::Registers;
use base::numbers::IntType;
use module::{Arith, Compare, Expr, Overflow, VarId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KnownBits {
    AllBut(i128),
    /// The base of this object, plus a number that is known.
    Address(i64),
}

/// The same for a byte of memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KnownInByte {
    AllBut(u8),
    /// The byte of an address at this place in it.
    Address(u8),
}

/// A word, and how much of it is known.
#[derive(Clone, Copy, Debug)]
pub struct PartlyKnown {
    pub word: i128,
    pub known: KnownBits,
}

/// What the known bits of addresses depend on.
pub trait Bases {
    fn word_bits(&self) -> u8;
    /// How many of the lowest bits of an object's base are zero.
    fn aligned_bits(&self, object: i64) -> u32;
    /// Whether the address lies in the object, or at its end.
    fn is_within(&self, object: i64, address: i128) -> bool;
}

pub struct Evaluator<'e> {
    pub registers: &'e Registers,
    /// One for each register.
    pub known_bits: &'e [KnownBits],
    pub bases: &'e dyn Bases,
    /// Whether an operation on what is not known might have overflowed.
    pub may_overflow: bool,
}

impl KnownBits {
    pub const KNOWN: Self = Self::AllBut(0);
    pub const UNKNOWN: Self = Self::AllBut(-1);

    pub fn is_known(self) -> bool {
        self == Self::KNOWN
    }

    /// With the bits past the type's as its values have them.
    pub fn of_type(bits: i128, ty: IntType) -> Self {
        Self::AllBut(ty.wrap_word(bits))
    }
}

impl KnownInByte {
    pub const KNOWN: Self = Self::AllBut(0);
    pub const UNKNOWN: Self = Self::AllBut(0xFF);

    pub fn starts_address(self) -> bool {
        self == Self::Address(0)
    }
}

impl Evaluator<'_> {
    pub fn variable(&self, variable: VarId) -> PartlyKnown {
        PartlyKnown {
            word: self.registers.get(variable),
            known: self.known_bits[self.registers.base + variable.index()],
        }
    }

    /// `None` where known operands overflow.
    pub fn value(&mut self, expr: &Expr) -> Option<PartlyKnown> {
        Some(match expr {
            &Expr::Const(word) => PartlyKnown { word, known: KnownBits::KNOWN },
            &Expr::Var(variable) => self.variable(variable),
            &Expr::Arith(op, ty, overflow, ref operands) => {
                let (a, b) = (self.value(&operands[0])?, self.value(&operands[1])?);
                if a.known.is_known() && b.known.is_known() {
                    return Some(PartlyKnown {
                        word: op.apply(ty, overflow, a.word, b.word)?,
                        known: KnownBits::KNOWN,
                    });
                }
                self.may_overflow |= overflow == Overflow::Undefined;
                self.arithmetic(op, ty, overflow, a, b)
            }
            Expr::Compare(op, ty, operands) => {
                let (a, b) = (self.value(&operands[0])?, self.value(&operands[1])?);
                let known = KnownBits::AllBut((!self.is_decided(*op, a, b)).into());
                PartlyKnown { word: op.apply(*ty, a.word, b.word).into(), known }
            }
            &Expr::Cast(ty, ref operand) => {
                let value = self.value(operand)?;
                let keeps_address = matches!(value.known, KnownBits::Address(_))
                    && ty.bits == self.bases.word_bits();
                let known = if keeps_address {
                    value.known
                } else {
                    KnownBits::of_type(self.unknown_bits(value), ty)
                };
                PartlyKnown { word: ty.wrap_word(value.word), known }
            }
            Expr::Float(op, operands) => {
                let first = self.value(&operands[0])?;
                let second = operands.get(1).map_or(Some(first), |operand| self.value(operand))?;
                let is_known = first.known.is_known() && second.known.is_known();
                let known =
                    if is_known { KnownBits::KNOWN } else { KnownBits::of_type(-1, op.result()) };
                PartlyKnown { word: op.apply(first.word, second.word), known }
            }
        })
    }

    pub fn unknown_bits(&self, value: PartlyKnown) -> i128 {
        match value.known {
            KnownBits::AllBut(bits) => bits,
            KnownBits::Address(object) => -1 << self.bases.aligned_bits(object),
        }
    }

    /// Whether the value is zero, if that is known.
    pub fn is_zero(&self, value: PartlyKnown) -> Option<bool> {
        let zero = PartlyKnown { word: 0, known: KnownBits::KNOWN };
        self.is_decided(Compare::Equal, value, zero).then_some(value.word == 0)
    }

    fn is_decided(&self, op: Compare, a: PartlyKnown, b: PartlyKnown) -> bool {
        let is_equality = matches!(op, Compare::Equal | Compare::NotEqual);
        let is_within = |value: PartlyKnown| matches!(value.known, KnownBits::Address(object) if self.bases.is_within(object, value.word));
        let is_null = |value: PartlyKnown| value.known.is_known() && value.word == 0;
        let unknown = self.unknown_bits(a) | self.unknown_bits(b);
        match (a.known, b.known) {
            (KnownBits::Address(one), KnownBits::Address(other)) if one == other => is_equality,
            _ if is_equality && (is_within(a) && is_null(b) || is_null(a) && is_within(b)) => true,
            _ => unknown == 0 || is_equality && (a.word ^ b.word) & !unknown != 0,
        }
    }

    fn arithmetic(
        &self,
        op: Arith,
        ty: IntType,
        overflow: Overflow,
        a: PartlyKnown,
        b: PartlyKnown,
    ) -> PartlyKnown {
        if overflow == Overflow::Tested {
            return PartlyKnown { word: 0, known: KnownBits::AllBut(1) };
        }
        let word = op.apply(ty, Overflow::Wraps, a.word, b.word).unwrap_or(0);
        let is_word = ty.bits == self.bases.word_bits();
        let known = match (op, a.known, b.known) {
            (Arith::Add | Arith::Sub, KnownBits::Address(_), KnownBits::KNOWN) if is_word => {
                a.known
            }
            (Arith::Add, KnownBits::KNOWN, KnownBits::Address(_)) if is_word => b.known,
            (Arith::Sub, KnownBits::Address(one), KnownBits::Address(other))
                if is_word && one == other =>
            {
                KnownBits::KNOWN
            }
            (Arith::And | Arith::Or | Arith::Xor, KnownBits::Address(_), KnownBits::KNOWN)
                if is_word && self.is_low_change(op, ty, a, b.word) =>
            {
                a.known
            }
            _ => KnownBits::of_type(
                spread(op, (a.word, self.unknown_bits(a)), (b.word, self.unknown_bits(b))),
                ty,
            ),
        };
        PartlyKnown { word, known }
    }

    /// Whether the operation with this mask leaves all the bits of an address that are not known.
    fn is_low_change(&self, op: Arith, ty: IntType, address: PartlyKnown, mask: i128) -> bool {
        let changed = if op == Arith::And { !mask } else { mask };
        ty.wrap_word(changed & self.unknown_bits(address)) == 0
    }
}

/// The bits of a result that are not known, from each operand's word and such bits.
fn spread(op: Arith, (a, in_a): (i128, i128), (b, in_b): (i128, i128)) -> i128 {
    let upwards = |bits: i128| bits | bits.wrapping_neg();
    let is_power_of_two = in_b == 0 && b > 0 && b.count_ones() == 1;
    let count = u32::try_from(b).ok().filter(|&count| in_b == 0 && count < 128);
    match (op, count) {
        (Arith::And, _) => (in_a | in_b) & (a | in_a) & (b | in_b),
        (Arith::Or, _) => (in_a | in_b) & (!a | in_a) & (!b | in_b),
        (Arith::Xor, _) => in_a | in_b,
        (Arith::Add, _) if (a | in_a) & (b | in_b) == 0 => in_a | in_b,
        (Arith::Mul, _) if is_power_of_two => in_a << b.trailing_zeros(),
        (Arith::Add | Arith::Sub | Arith::Mul, _) => upwards(in_a | in_b),
        (Arith::Shl, Some(count)) => in_a << count,
        (Arith::Shr, Some(count)) => in_a >> count,
        (Arith::Rem, _) if is_power_of_two && in_a & (b - 1) == 0 && a & (b - 1) == 0 => 0,
        (Arith::Shl | Arith::Shr | Arith::Div | Arith::Rem, _) => -1,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #[test]
        fn a_bit_that_is_called_known_does_not_depend_on_the_others(
            op in proptest::sample::select(vec![
                Arith::Add, Arith::Sub, Arith::Mul, Arith::Div, Arith::Rem,
                Arith::And, Arith::Or, Arith::Xor, Arith::Shl, Arith::Shr,
            ]),
            signed: bool,
            words: [u8; 6],
            is_second_known: bool,
        ) {
            let ty = IntType { bits: 8, signed };
            let [a, in_a, flips_a, b, in_b, flips_b] = words.map(|word| ty.wrap_word(word.into()));
            let (b, in_b) = if is_second_known { (b & 7, 0) } else { (b, in_b) };
            let one = op.apply(ty, Overflow::Wraps, a, b);
            let other = op.apply(ty, Overflow::Wraps, a ^ flips_a & in_a, b ^ flips_b & in_b);
            if let (Some(one), Some(other)) = (one, other) {
                prop_assert_eq!((one ^ other) & !ty.wrap_word(spread(op, (a, in_a), (b, in_b))), 0);
            }
        }
    }
}
