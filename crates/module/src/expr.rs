//! Expressions over machine integers, and their concrete meaning. A truth value is 0 or 1.

use super::VarId;
use crate::indices::SiteId;
use base::numbers::{FloatOp, Int, IntType};

#[derive(Clone, Debug, PartialEq)]
pub enum Expr {
    Const(i128),
    Var(VarId),
    Arith(Arith, IntType, Overflow, Box<[Expr; 2]>),
    Compare(Compare, IntType, Box<[Expr; 2]>),
    /// Wraps to the type.
    Cast(IntType, Box<Expr>),
    Float(FloatOp, Vec<Expr>),
}

/// Division truncates. The divisor and the shift count were checked before.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arith {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    And,
    Or,
    Xor,
    Shl,
    Shr,
}

/// What becomes of a result outside its type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Overflow {
    Wraps,
    Undefined,
    Impossible,
    /// The expression's value is whether the result lies outside.
    Tested,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Compare {
    Equal,
    NotEqual,
    Less,
    AtMost,
}

impl Expr {
    pub fn arith(op: Arith, ty: IntType, overflow: Overflow, a: Expr, b: Expr) -> Expr {
        let valued = overflow != Overflow::Tested;
        match (op, &a, &b) {
            (_, &Expr::Const(x), &Expr::Const(y)) if ty.bits < 128 => {
                if let Some(value) = op.apply(ty, overflow, x, y) {
                    return Expr::Const(value);
                }
            }
            // A negative constant stands for its wrapped value, which no constant of 128 bits can hold.
            (_, &Expr::Const(..=-1), _) | (_, _, &Expr::Const(..=-1)) if !ty.signed => {}
            (Arith::Add | Arith::Sub | Arith::Or, _, Expr::Const(0))
            | (Arith::Mul | Arith::Div, _, Expr::Const(1))
                if valued =>
            {
                return a;
            }
            (Arith::Add | Arith::Or, Expr::Const(0), _) | (Arith::Mul, Expr::Const(1), _)
                if valued =>
            {
                return b;
            }
            (Arith::And, _, Expr::Const(1)) if ty == IntType::BOOL => return a,
            (Arith::And, Expr::Const(1), _) if ty == IntType::BOOL => return b,
            _ => {}
        }
        Expr::Arith(op, ty, overflow, Box::new([a, b]))
    }

    pub fn compare(op: Compare, ty: IntType, a: Expr, b: Expr) -> Expr {
        match (&a, &b) {
            (&Expr::Const(x), &Expr::Const(y)) => Expr::Const(op.apply(ty, x, y).into()),
            (Expr::Compare(..), Expr::Const(0)) if op == Compare::NotEqual => a,
            (Expr::Compare(..), Expr::Const(0)) if op == Compare::Equal => a.negated(),
            _ => Expr::Compare(op, ty, Box::new([a, b])),
        }
    }

    pub fn cast(self, ty: IntType) -> Expr {
        match self {
            Expr::Const(value) if ty.bits < 128 || value >= 0 => Expr::Const(ty.wrap_word(value)),
            _ => Expr::Cast(ty, Box::new(self)),
        }
    }

    pub fn float(op: FloatOp, args: Vec<Expr>) -> Expr {
        match args.iter().map(Expr::constant).collect::<Option<Vec<_>>>() {
            Some(values) => Expr::Const(op.apply(values[0], values.get(1).copied().unwrap_or(0)))
                .cast(op.result()),
            None => Expr::Float(op, args),
        }
    }

    /// Whether this is zero.
    pub fn negated(self) -> Expr {
        let Expr::Compare(op, ty, operands) = self else { return self.is(Compare::Equal, 0) };
        let [a, b] = *operands;
        match op.opposite() {
            (opposite, false) => Expr::compare(opposite, ty, a, b),
            (opposite, true) => Expr::compare(opposite, ty, b, a),
        }
    }

    /// A comparison of offsets, objects or other values that are not unsigned and of 128 bits.
    pub fn is(self, op: Compare, other: impl Into<Expr>) -> Expr {
        Expr::compare(op, IntType::I64, self, other.into())
    }

    /// Arithmetic on offsets and counts, which stay far within their type.
    pub fn exact(self, op: Arith, other: impl Into<Expr>) -> Expr {
        Expr::arith(op, IntType::I64, Overflow::Impossible, self, other.into())
    }

    pub fn plus(self, other: impl Into<Expr>) -> Expr {
        self.exact(Arith::Add, other)
    }

    pub fn and(self, other: Expr) -> Expr {
        Expr::arith(Arith::And, IntType::BOOL, Overflow::Impossible, self, other)
    }

    pub fn or(self, other: Expr) -> Expr {
        Expr::arith(Arith::Or, IntType::BOOL, Overflow::Impossible, self, other)
    }

    #[inline]
    pub fn constant(&self) -> Option<i128> {
        if let Expr::Const(value) = self { Some(*value) } else { None }
    }

    pub fn operands(&self) -> &[Expr] {
        match self {
            Expr::Const(_) | Expr::Var(_) => &[],
            Expr::Arith(.., operands) | Expr::Compare(.., operands) => &operands[..],
            Expr::Cast(_, operand) => std::slice::from_ref(operand),
            Expr::Float(_, operands) => operands,
        }
    }

    pub fn operands_mut(&mut self) -> &mut [Expr] {
        match self {
            Expr::Const(_) | Expr::Var(_) => &mut [],
            Expr::Arith(.., operands) | Expr::Compare(.., operands) => &mut operands[..],
            Expr::Cast(_, operand) => std::slice::from_mut(operand),
            Expr::Float(_, operands) => operands,
        }
    }

    pub fn visit_mut(&mut self, visitor: &mut impl FnMut(&mut Expr)) {
        visitor(self);
        for operand in self.operands_mut() {
            operand.visit_mut(visitor);
        }
    }

    pub fn visit(&self, visitor: &mut impl FnMut(&Expr)) {
        visitor(self);
        for operand in self.operands().iter() {
            operand.visit(visitor);
        }
    }

    pub fn add_variables(&self, variables: &mut Vec<VarId>) {
        self.visit(&mut |part| {
            if let Expr::Var(variable) = part {
                variables.push(*variable);
            }
        });
    }

    /// Whether evaluating this may end the execution.
    pub fn may_overflow(&self) -> bool {
        matches!(self, Expr::Arith(_, _, Overflow::Undefined, _))
            || self.operands().iter().any(Expr::may_overflow)
    }

    /// This expression with variables replaced, and constants folded.
    pub fn rewritten(&self, value: &impl Fn(VarId) -> Option<Expr>) -> Expr {
        let operand = |index: usize| self.operands()[index].rewritten(value);
        match *self {
            Expr::Const(_) => self.clone(),
            Expr::Var(variable) => value(variable).unwrap_or(Expr::Var(variable)),
            Expr::Arith(op, ty, overflow, _) => {
                Expr::arith(op, ty, overflow, operand(0), operand(1))
            }
            Expr::Compare(op, ty, _) => Expr::compare(op, ty, operand(0), operand(1)),
            Expr::Cast(ty, _) => operand(0).cast(ty),
            Expr::Float(op, _) => {
                Expr::float(op, (0..self.operands().len()).map(operand).collect())
            }
        }
    }
}

impl Arith {
    /// Whether C leaves a signed result undefined that does not fit.
    pub fn may_overflow(self) -> bool {
        matches!(self, Self::Add | Self::Sub | Self::Mul)
    }

    /// The result as a machine word; `None` where it is undefined.
    #[inline]
    pub fn apply(self, ty: IntType, overflow: Overflow, a: i128, b: i128) -> Option<i128> {
        let count = || u32::try_from(b).ok().filter(|&count| count < 128);
        let (word, fits) = if ty.bits < 128 {
            let (word, exact) = match self {
                Self::Add => (a.wrapping_add(b), true),
                Self::Sub => (a.wrapping_sub(b), true),
                Self::Mul => (a.wrapping_mul(b), a.checked_mul(b).is_some()),
                Self::Div => (a.checked_div(b)?, true),
                Self::Rem => (a.checked_rem(b)?, true),
                Self::And => (a & b, true),
                Self::Or => (a | b, true),
                Self::Xor => (a ^ b, true),
                Self::Shl => (a << count()?, true),
                Self::Shr => (a >> count()?, true),
            };
            (word, exact && ty.wrap_word(word) == word)
        } else {
            let (x, y) = (ty.value_of(a), ty.value_of(b));
            let value: Int = match self {
                Self::Div | Self::Rem if b == 0 => return None,
                Self::Add => x + y,
                Self::Sub => x - y,
                Self::Mul => x * y,
                Self::Div => x / y,
                Self::Rem => x % y,
                Self::And => x & y,
                Self::Or => x | y,
                Self::Xor => x ^ y,
                Self::Shl => x << count()? as usize,
                Self::Shr => x >> count()? as usize,
            };
            (ty.word_of(&value), ty.wrap(&value) == value)
        };
        match overflow {
            Overflow::Wraps => Some(ty.wrap_word(word)),
            Overflow::Undefined => fits.then_some(word),
            Overflow::Impossible => Some(word),
            Overflow::Tested => Some((!fits).into()),
        }
    }
}

impl Compare {
    /// The comparison that holds where this one fails, and whether its operands change places.
    pub fn opposite(self) -> (Self, bool) {
        match self {
            Self::Equal => (Self::NotEqual, false),
            Self::NotEqual => (Self::Equal, false),
            Self::Less => (Self::AtMost, true),
            Self::AtMost => (Self::Less, true),
        }
    }

    #[inline]
    pub fn apply(self, ty: IntType, a: i128, b: i128) -> bool {
        let order =
            if ty == IntType::unsigned(128) { (a as u128).cmp(&(b as u128)) } else { a.cmp(&b) };
        match self {
            Self::Equal => order.is_eq(),
            Self::NotEqual => order.is_ne(),
            Self::Less => order.is_lt(),
            Self::AtMost => order.is_le(),
        }
    }
}

impl From<i128> for Expr {
    fn from(value: i128) -> Self {
        Expr::Const(value)
    }
}

impl From<VarId> for Expr {
    fn from(variable: VarId) -> Self {
        Expr::Var(variable)
    }
}

impl From<SiteId> for Expr {
    fn from(site: SiteId) -> Self {
        Expr::Const(site.object().into())
    }
}
