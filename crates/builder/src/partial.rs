//! The operations that have no value for some operands: division, shifts, and the conversion of a float
//! to an integer. With such operands a proof goes on with any value, and a run with the machine's.

use crate::builder::Builder;
use crate::types::{Lowered, Type};
use crate::value::Value;
use base::numbers::{Float, FloatOp, IntType};
use module::{Arith, Assumption, Compare, Emitter, Expr, Instruction, Overflow, Step, Undefined};

/// An operation whose operands are cheap to use twice.
struct Partial {
    ty: IntType,
    kind: Undefined,
    is_defined: Expr,
    value: Expr,
    /// What this machine gives where it is not defined, if that is known.
    native: Option<Expr>,
}

impl Builder {
    fn partial(&mut self, Partial { ty, kind, is_defined, value, native }: Partial) -> Expr {
        let Some(defined) = self.go_on_unless(is_defined, kind) else { return value };
        let (result, done) = (self.variable("tmp", ty), self.node());
        if let Some(native) = native {
            self.assign(result, native);
            let is_unusual = self.is_unusual();
            self.end_if(is_unusual.negated(), Step::Do(Instruction::Skip, done));
        }
        self.unmodelled(vec![result], format!("the result of the {}", kind.description()), true);
        self.goto(done);
        self.move_to(defined);
        self.assign(result, value);
        self.enter(done);
        result.into()
    }

    pub fn divide(&mut self, remainder: bool, ty: IntType, a: Value, b: Value) -> Lowered<Value> {
        let op = if remainder { Arith::Rem } else { Arith::Div };
        let divisor = self.simple(b).scalar()?;
        let is_harmless = divisor.constant().is_some_and(|divisor| divisor != 0 && divisor != -1);
        let dividend = if is_harmless { a.scalar()? } else { self.simple(a).scalar()? };

        let (result, done) = (self.variable("tmp", ty), self.node());
        let mut may_trap = false;
        if ty.signed && !is_harmless {
            let is_above_least = dividend.clone().is(Compare::NotEqual, ty.word_of(&ty.lowest()));
            let fits = is_above_least.or(divisor.clone().is(Compare::NotEqual, -1));
            may_trap = !self.module.ends_at_overflow() && is_open(&fits);
            if may_trap {
                // Like a division by zero, this ends a run, and not every machine traps it.
                let after = self.when(fits.negated());
                self.require(Expr::Const(0), Undefined::Overflow);
                self.unmodelled(vec![result], "a quotient that overflows", true);
                self.goto(done);
                self.move_to(after);
            } else {
                self.require(fits, Undefined::Overflow);
            }
        }
        let mut quotient = self.partial(Partial {
            ty,
            kind: Undefined::Division,
            is_defined: Expr::compare(Compare::NotEqual, ty, divisor.clone(), Expr::Const(0)),
            value: Expr::arith(op, ty, Overflow::Impossible, dividend, divisor),
            native: None,
        });
        if may_trap {
            self.assign(result, quotient);
            self.enter(done);
            quotient = result.into();
        }
        Ok(Value::of(Type::Int(ty), quotient))
    }

    pub fn shift(&mut self, left: bool, ty: IntType, a: Value, b: Value) -> Lowered<Value> {
        let count = self.simple(b).scalar()?;
        let width = i128::from(ty.bits);
        let is_defined = Expr::Const(0)
            .is(Compare::AtMost, count.clone())
            .and(count.clone().is(Compare::Less, width));
        let asks_of_sign = left
            && ty.signed
            && !self.dialect.signed_wraps
            && (self.checks(Undefined::Shift) || self.criteria.shifts_overflow);
        let shifted = if is_open(&is_defined) || asks_of_sign {
            self.simple(a).scalar()?
        } else {
            a.scalar()?
        };
        let (op, overflow) =
            if left { (Arith::Shl, Overflow::Wraps) } else { (Arith::Shr, Overflow::Impossible) };
        let by = |count: Expr| Expr::arith(op, ty, overflow, shifted.clone(), count);
        // A compiler folds a constant count in its own way.
        let is_masked = self.is_x86() && count.constant().is_none() && ty.bits <= 64;
        let low_bits = count.clone().cast(IntType::unsigned(ty.bits.ilog2() as u8));
        let native = is_masked.then(|| by(low_bits));
        let value = by(count.clone());
        let result = self.partial(Partial {
            ty,
            kind: Undefined::Shift,
            is_defined: is_defined.clone(),
            value,
            native,
        });
        if asks_of_sign {
            let after = self.when(is_defined);
            self.check_signed_shift(ty, shifted, count);
            self.enter(after);
        }
        Ok(Value::of(Type::Int(ty), result))
    }

    /// Compilers define a signed left shift as wrapping, so its overflow counts only on request.
    fn check_signed_shift(&mut self, ty: IntType, shifted: Expr, count: Expr) {
        let overflows = Expr::arith(Arith::Shl, ty, Overflow::Tested, shifted.clone(), count);
        let (fails, kind) = if self.checks(Undefined::Shift) {
            (overflows.or(shifted.is(Compare::Less, 0)), Undefined::Shift)
        } else {
            (overflows, Undefined::Overflow)
        };
        if self.assumes(Assumption::Defined) {
            self.require(fails.negated(), kind);
        } else {
            self.flag_if(fails, kind);
        }
    }

    pub fn float_to_integer(&mut self, value: Value, float: Float, ty: IntType) -> Lowered<Expr> {
        let bits = self.simple(value).scalar()?;
        let fits = |ty| Expr::float(FloatOp::FitsInt(float, ty), vec![bits.clone()]);
        let converted = |ty| Expr::float(FloatOp::ToInt(float, ty), vec![bits.clone()]);
        // SSE converts to a signed word, and gives the least one for what does not fit that.
        let word = if IntType::INT.includes(ty) { IntType::INT } else { IntType::I64 };
        let is_sse = self.is_x86() && self.pointer_bytes() == 8 && !float.is_wide();
        let native = (is_sse && word.includes(ty) && bits.constant().is_none()).then(|| {
            let least = fits(word).negated().exact(Arith::Mul, word.word_of(&word.lowest()));
            fits(word).exact(Arith::Mul, converted(word)).plus(least).cast(ty)
        });
        let kind = Undefined::Conversion;
        Ok(self.partial(Partial { ty, kind, is_defined: fits(ty), value: converted(ty), native }))
    }

    /// Only its `long double` has 64 digits.
    fn is_x86(&self) -> bool {
        self.dialect.machine.long_double_digits == 64
    }
}

/// Whether a condition may fail.
fn is_open(condition: &Expr) -> bool {
    condition.constant().is_none_or(|value| value == 0)
}
