//! The least and the greatest value of a word, and what each operation makes of them.

use super::Op;
use base::numbers::{Int, IntType, abs, small};
use dashu_base::BitTest;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bounds {
    pub low: Int,
    pub high: Int,
}

impl Bounds {
    pub fn exactly(value: Int) -> Self {
        Self { low: value.clone(), high: value }
    }

    pub fn of_type(ty: IntType) -> Self {
        Self { low: ty.lowest(), high: ty.highest() }
    }

    pub fn single(&self) -> Option<&Int> {
        (self.low == self.high).then_some(&self.low)
    }

    pub fn is_natural(&self) -> bool {
        self.low >= Int::ZERO
    }

    pub fn is_truth(&self) -> bool {
        self.is_natural() && self.high <= Int::ONE
    }

    pub fn holds(&self, value: &Int) -> bool {
        self.low <= *value && *value <= self.high
    }

    /// How many bits the values take in two's complement, the sign included.
    pub fn width(&self) -> usize {
        let digits =
            |value: &Int| if *value < Int::ZERO { (!value).bit_len() } else { value.bit_len() };
        digits(&self.low).max(digits(&self.high)) + 1
    }

    pub fn fits(&self, ty: IntType) -> bool {
        if ty.signed {
            self.width() <= usize::from(ty.bits)
        } else {
            self.is_natural() && self.width() <= usize::from(ty.bits) + 1
        }
    }

    /// The type with the fewest bits that holds these values, or `widest` if that is no wider.
    pub fn least_type(&self, widest: IntType) -> IntType {
        let signed = !self.is_natural();
        let bits = (self.width() - usize::from(!signed)).max(1);
        if bits < usize::from(widest.bits) { IntType { bits: bits as u8, signed } } else { widest }
    }

    pub fn join(&self, other: &Self) -> Self {
        Self {
            low: Ord::min(&self.low, &other.low).clone(),
            high: Ord::max(&self.high, &other.high).clone(),
        }
    }

    pub(super) fn truth(is_sure: bool, is_possible: bool) -> Self {
        Self { low: u8::from(is_sure).into(), high: u8::from(is_possible).into() }
    }

    /// The bounds of an operation's result. They are a single value where the operands are.
    pub fn of(op: Op, operands: &[&Self]) -> Self {
        let a = operands[0];
        let b = operands.get(1).copied().unwrap_or(a);
        if let (Some(a), Some(b), true) = (a.single(), b.single(), op != Op::Choice) {
            return Self::exactly(op.apply(a, b));
        }
        match op {
            Op::Add => Self { low: &a.low + &b.low, high: &a.high + &b.high },
            Op::Sub => Self { low: &a.low - &b.high, high: &a.high - &b.low },
            Op::Mul | Op::Shl | Op::Shr => corners(op, a, b),
            Op::Div if !b.holds(&Int::ZERO) => corners(op, a, b),
            Op::Div if a.is_natural() && b.is_natural() => a.join(&Self::exactly(Int::ZERO)),
            Op::Div => Self { low: -a.magnitude(), high: a.magnitude() },
            Op::Rem => remainder(a, b),
            Op::And | Op::Or | Op::Xor => bitwise(op, a, b),
            Op::Wrap(ty) => wrapped(a, ty),
            Op::Less => Self::truth(a.high < b.low, a.low < b.high),
            Op::Equal => Self::truth(false, a.low <= b.high && b.low <= a.high),
            Op::Choice => match a.single() {
                Some(condition) if condition.is_zero() => operands[2].clone(),
                Some(_) => b.clone(),
                None => b.join(operands[2]),
            },
            Op::Float(op) => Self::of_type(op.result()),
            Op::Constant | Op::Free => a.clone(),
        }
    }

    fn magnitude(&self) -> Int {
        abs(&self.low).max(abs(&self.high))
    }
}

impl Op {
    /// The value of an operation on one operand or two.
    pub(super) fn apply(self, a: &Int, b: &Int) -> Int {
        let count = || small(b).unwrap_or(0).max(0) as usize;
        match self {
            Self::Add => a + b,
            Self::Sub => a - b,
            Self::Mul => a * b,
            Self::Div if b.is_zero() => Int::ZERO,
            Self::Rem if b.is_zero() => a.clone(),
            Self::Div => a / b,
            Self::Rem => a % b,
            Self::And => a & b,
            Self::Or => a | b,
            Self::Xor => a ^ b,
            Self::Shl => a << count(),
            Self::Shr => a >> count(),
            Self::Wrap(ty) => ty.wrap(a),
            Self::Less => u8::from(a < b).into(),
            Self::Equal => u8::from(a == b).into(),
            Self::Float(op) => {
                let [a, b] = [a, b].map(|value| IntType::signed(128).word_of(value));
                op.result().value_of(op.apply(a, b))
            }
            Self::Constant | Self::Free | Self::Choice => a.clone(),
        }
    }
}

/// For an operation that is monotone in each operand while the other stays.
fn corners(op: Op, a: &Bounds, b: &Bounds) -> Bounds {
    let mut values = [(&a.low, &b.low), (&a.low, &b.high), (&a.high, &b.low), (&a.high, &b.high)]
        .map(|(a, b)| op.apply(a, b));
    values.sort_unstable();
    let [low, _, _, high] = values;
    Bounds { low, high }
}

fn remainder(a: &Bounds, b: &Bounds) -> Bounds {
    let towards_zero = a.join(&Bounds::exactly(Int::ZERO));
    if b.holds(&Int::ZERO) {
        return towards_zero;
    }
    let most = b.magnitude() - Int::ONE;
    Bounds { low: towards_zero.low.max(-&most), high: towards_zero.high.min(most) }
}

fn bitwise(op: Op, a: &Bounds, b: &Bounds) -> Bounds {
    let power = Int::ONE << (a.width().max(b.width()) - 1);
    let from_zero = |high: &Int| Bounds { low: Int::ZERO, high: high.clone() };
    match (op, a.is_natural(), b.is_natural()) {
        (Op::And, true, true) => from_zero(Ord::min(&a.high, &b.high)),
        (Op::And, true, false) => from_zero(&a.high),
        (Op::And, false, true) => from_zero(&b.high),
        (Op::Or, true, true) => Bounds { low: Ord::max(&a.low, &b.low).clone(), high: power - 1 },
        (_, true, true) => from_zero(&(power - 1)),
        _ => Bounds { low: -&power, high: power - 1 },
    }
}

fn wrapped(a: &Bounds, ty: IntType) -> Bounds {
    if a.fits(ty) {
        return a.clone();
    }
    let (low, high) = (ty.wrap(&a.low), ty.wrap(&a.high));
    if &high - &low == &a.high - &a.low { Bounds { low, high } } else { Bounds::of_type(ty) }
}
