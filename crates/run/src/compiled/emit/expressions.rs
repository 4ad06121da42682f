//! Expressions. A value is the lowest 64 bits of the interpreter's, and its type says how to read
//! them. What needs more bits than that is left to the interpreter.

use super::emitter::Emitter;
use crate::compiled::runtime::Service;
use base::numbers::{Float, FloatOp, IntType};
use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F32, F64, I32, I64};
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Type, Value};
use module::{Arith, Compare, Expr, Overflow};

const U64: IntType = IntType::unsigned(64);

/// How the words of two values are read so that both keep their meaning.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reading {
    Signed,
    Unsigned,
}

impl Emitter<'_> {
    /// A type that holds the expression's value.
    fn type_of(&self, expr: &Expr) -> IntType {
        match *expr {
            Expr::Const(value @ 0..) => {
                IntType::unsigned((128 - value.leading_zeros()).max(1) as u8)
            }
            Expr::Const(value) => IntType::signed(129 - value.leading_ones() as u8),
            Expr::Var(variable) => self.function[variable].ty,
            Expr::Compare(..) | Expr::Arith(_, _, Overflow::Tested, _) => IntType::BOOL,
            Expr::Arith(_, ty, ..) | Expr::Cast(ty, _) => ty,
            Expr::Float(op, _) => op.result(),
        }
    }

    fn reading(&self, operands: &[Expr; 2]) -> Option<Reading> {
        let types = operands.each_ref().map(|operand| self.type_of(operand));
        if types.iter().all(|&ty| U64.includes(ty)) {
            Some(Reading::Unsigned)
        } else if types.iter().all(|&ty| IntType::I64.includes(ty)) {
            Some(Reading::Signed)
        } else {
            None
        }
    }

    /// The value in one word or two.
    pub fn words_of(&mut self, expr: &Expr, count: usize) -> Vec<Value> {
        let ty = self.type_of(expr);
        match *expr {
            _ if count == 1 => vec![self.value(expr)],
            _ if ty.bits <= 64 => {
                let lower = self.value(expr);
                vec![lower, self.upper_word(lower, ty)]
            }
            Expr::Var(variable) => {
                self.variables[variable.index()].iter().map(|&it| self.out.use_var(it)).collect()
            }
            Expr::Const(value) => {
                vec![self.constant(value as i64), self.constant((value >> 64) as i64)]
            }
            Expr::Cast(_, ref operand) if ty.bits == 128 => self.words_of(operand, 2),
            _ => vec![self.interpreted(expr), self.result(1)],
        }
    }

    pub fn upper_word(&mut self, lower: Value, ty: IntType) -> Value {
        if ty.signed { self.out.ins().sshr_imm_u(lower, 63) } else { self.constant(0) }
    }

    pub fn is_zero(&mut self, value: Value) -> Value {
        self.out.ins().icmp_imm_s(IntCC::Equal, value, 0)
    }

    /// A value that is zero just where the expression is.
    pub fn truth(&mut self, expr: &Expr) -> Value {
        match expr {
            Expr::Compare(op, _, operands) if let Some(reading) = self.reading(operands) => {
                let (a, b) = (self.value(&operands[0]), self.value(&operands[1]));
                self.out.ins().icmp(condition_code(*op, reading), a, b)
            }
            Expr::Compare(op, ty, operands) => self.compare_wide(*op, *ty, operands),
            _ if self.type_of(expr).bits > 64 => {
                let words = self.words_of(expr, 2);
                self.out.ins().bor(words[0], words[1])
            }
            _ => self.value(expr),
        }
    }

    fn compare_wide(&mut self, op: Compare, ty: IntType, operands: &[Expr; 2]) -> Value {
        let (a, b) = (self.words_of(&operands[0], 2), self.words_of(&operands[1], 2));
        let reading =
            if ty == IntType::unsigned(128) { Reading::Unsigned } else { Reading::Signed };
        let by_lower = self.out.ins().icmp(condition_code(op, Reading::Unsigned), a[0], b[0]);
        let by_upper = self.out.ins().icmp(condition_code(op, reading), a[1], b[1]);
        let is_tie = self.out.ins().icmp(IntCC::Equal, a[1], b[1]);
        self.out.ins().select(is_tie, by_lower, by_upper)
    }

    pub fn value(&mut self, expr: &Expr) -> Value {
        match *expr {
            Expr::Const(value) => self.constant(value as i64),
            Expr::Var(variable) => self.out.use_var(self.variables[variable.index()][0]),
            Expr::Cast(ty, ref operand) => {
                let value = self.value(operand);
                self.wrap(value, ty)
            }
            Expr::Compare(..) => {
                let holds = self.truth(expr);
                self.out.ins().uextend(I64, holds)
            }
            Expr::Arith(op, ty, overflow, ref operands)
                if self.is_inline(op, ty, overflow, operands) =>
            {
                self.arithmetic(op, ty, overflow, operands)
            }
            Expr::Float(op, ref operands) if let Some(value) = self.float(op, operands) => value,
            Expr::Arith(..) | Expr::Float(..) => self.interpreted(expr),
        }
    }

    fn interpreted(&mut self, expr: &Expr) -> Value {
        let mut read = Vec::new();
        expr.add_variables(&mut read);
        self.spill(read);
        let address = self.constant(std::ptr::from_ref(expr).expose_provenance() as i64);
        let point = self.point();
        let is_unwinding = self.ask(Service::Evaluate, point, [address; 2]);
        self.leave_if(is_unwinding);
        self.result(0)
    }

    pub fn wrap(&mut self, value: Value, ty: IntType) -> Value {
        if ty.bits >= 64 {
            return value;
        } else if let Some(narrow) = Type::int(ty.bits.into()) {
            let value = self.out.ins().ireduce(narrow, value);
            let out = self.out.ins();
            return if ty.signed { out.sextend(I64, value) } else { out.uextend(I64, value) };
        } else if !ty.signed {
            return self.out.ins().band_imm_u(value, (u64::MAX >> (64 - ty.bits)) as i64);
        }
        let raised = self.out.ins().ishl_imm_u(value, i64::from(64 - ty.bits));
        self.out.ins().sshr_imm_u(raised, i64::from(64 - ty.bits))
    }

    fn is_inline(&self, op: Arith, ty: IntType, overflow: Overflow, operands: &[Expr; 2]) -> bool {
        let types = operands.each_ref().map(|operand| self.type_of(operand));
        let is_checked = matches!(overflow, Overflow::Undefined | Overflow::Tested);
        let is_exact = ty.bits <= 32 && types.iter().all(|it| it.bits <= 32);
        let has_flag = ty.bits == 64
            && matches!(op, Arith::Add | Arith::Sub | Arith::Mul)
            && types.iter().all(|&it| ty.includes(it));
        let is_division = matches!(op, Arith::Div | Arith::Rem);
        ty.bits <= 64
            && types.iter().all(|it| it.bits <= 64)
            && (!is_checked || is_exact || has_flag)
            && (!is_division || self.reading(operands).is_some())
    }

    fn arithmetic(
        &mut self,
        op: Arith,
        ty: IntType,
        overflow: Overflow,
        operands: &[Expr; 2],
    ) -> Value {
        let (a, b) = (self.value(&operands[0]), self.value(&operands[1]));
        let (result, fits) = match overflow {
            Overflow::Impossible => return self.word_operation(op, operands, a, b),
            Overflow::Wraps => {
                let result = self.word_operation(op, operands, a, b);
                return self.wrap(result, ty);
            }
            Overflow::Undefined | Overflow::Tested if ty.bits == 64 => {
                let out = self.out.ins();
                let (result, overflows) = match (op, ty.signed) {
                    (Arith::Add, true) => out.sadd_overflow(a, b),
                    (Arith::Add, false) => out.uadd_overflow(a, b),
                    (Arith::Sub, true) => out.ssub_overflow(a, b),
                    (Arith::Sub, false) => out.usub_overflow(a, b),
                    (_, true) => out.smul_overflow(a, b),
                    (_, false) => out.umul_overflow(a, b),
                };
                (result, self.is_zero(overflows))
            }
            Overflow::Undefined | Overflow::Tested => {
                let result = self.word_operation(op, operands, a, b);
                let wrapped = self.wrap(result, ty);
                (result, self.out.ins().icmp(IntCC::Equal, result, wrapped))
            }
        };
        if overflow == Overflow::Tested {
            let overflows = self.is_zero(fits);
            return self.out.ins().uextend(I64, overflows);
        }
        self.require(fits, Service::Overflow);
        result
    }

    fn word_operation(&mut self, op: Arith, operands: &[Expr; 2], a: Value, b: Value) -> Value {
        let is_signed = self.reading(operands) == Some(Reading::Signed);
        let shifts_sign = self.type_of(&operands[0]).signed;
        if matches!(op, Arith::Div | Arith::Rem) && operands[1].constant().is_none_or(|it| it <= 0)
        {
            self.require_divisible(a, b, is_signed);
        }
        let out = self.out.ins();
        match op {
            Arith::Add => out.iadd(a, b),
            Arith::Sub => out.isub(a, b),
            Arith::Mul => out.imul(a, b),
            Arith::Div if is_signed => out.sdiv(a, b),
            Arith::Div => out.udiv(a, b),
            Arith::Rem if is_signed => out.srem(a, b),
            Arith::Rem => out.urem(a, b),
            Arith::And => out.band(a, b),
            Arith::Or => out.bor(a, b),
            Arith::Xor => out.bxor(a, b),
            Arith::Shl => out.ishl(a, b),
            Arith::Shr if shifts_sign => out.sshr(a, b),
            Arith::Shr => out.ushr(a, b),
        }
    }

    /// The module has checked this before. A processor's trap would end this process, so it is not trusted.
    fn require_divisible(&mut self, a: Value, b: Value, is_signed: bool) {
        self.require(b, Service::Overflow);
        if is_signed {
            let above_least = self.out.ins().bxor_imm_s(a, i64::MIN);
            let above_minus_one = self.out.ins().bnot(b);
            let is_other = self.out.ins().bor(above_least, above_minus_one);
            self.require(is_other, Service::Overflow);
        }
    }

    /// `None`, with nothing emitted, for an operation that is not inline.
    fn float(&mut self, op: FloatOp, operands: &[Expr]) -> Option<Value> {
        let number = match op {
            FloatOp::Add(float)
            | FloatOp::Sub(float)
            | FloatOp::Mul(float)
            | FloatOp::Div(float) => {
                let ty = float_type(float)?;
                let (a, b) = (self.number(&operands[0], ty), self.number(&operands[1], ty));
                let out = self.out.ins();
                match op {
                    FloatOp::Add(_) => out.fadd(a, b),
                    FloatOp::Sub(_) => out.fsub(a, b),
                    FloatOp::Mul(_) => out.fmul(a, b),
                    _ => out.fdiv(a, b),
                }
            }
            FloatOp::Less(float) => return self.order(FloatCC::LessThan, float, operands),
            FloatOp::AtMost(float) => return self.order(FloatCC::LessThanOrEqual, float, operands),
            FloatOp::Equal(float) => return self.order(FloatCC::Equal, float, operands),
            FloatOp::FromInt(float) if IntType::I64.includes(self.type_of(&operands[0])) => {
                let ty = float_type(float)?;
                let whole = self.value(&operands[0]);
                self.out.ins().fcvt_from_sint(ty, whole)
            }
            FloatOp::Convert(Float::Single, Float::Double) => {
                let single = self.number(&operands[0], F32);
                self.out.ins().fpromote(F64, single)
            }
            FloatOp::Convert(Float::Double, Float::Single) => {
                let double = self.number(&operands[0], F64);
                self.out.ins().fdemote(F32, double)
            }
            _ => return None,
        };
        if self.out.func.dfg.value_type(number) == F64 {
            return Some(self.out.ins().bitcast(I64, MemFlagsData::new(), number));
        }
        let bits = self.out.ins().bitcast(I32, MemFlagsData::new(), number);
        Some(self.out.ins().uextend(I64, bits))
    }

    fn order(&mut self, code: FloatCC, float: Float, operands: &[Expr]) -> Option<Value> {
        let ty = float_type(float)?;
        let (a, b) = (self.number(&operands[0], ty), self.number(&operands[1], ty));
        let holds = self.out.ins().fcmp(code, a, b);
        Some(self.out.ins().uextend(I64, holds))
    }

    fn number(&mut self, bits: &Expr, ty: Type) -> Value {
        let mut bits = self.value(bits);
        if ty == F32 {
            bits = self.out.ins().ireduce(I32, bits);
        }
        self.out.ins().bitcast(ty, MemFlagsData::new(), bits)
    }
}

fn float_type(float: Float) -> Option<Type> {
    match float {
        Float::Single => Some(F32),
        Float::Double => Some(F64),
        Float::Extended | Float::Quad => None,
    }
}

fn condition_code(op: Compare, reading: Reading) -> IntCC {
    match (op, reading) {
        (Compare::Equal, _) => IntCC::Equal,
        (Compare::NotEqual, _) => IntCC::NotEqual,
        (Compare::Less, Reading::Signed) => IntCC::SignedLessThan,
        (Compare::Less, Reading::Unsigned) => IntCC::UnsignedLessThan,
        (Compare::AtMost, Reading::Signed) => IntCC::SignedLessThanOrEqual,
        (Compare::AtMost, Reading::Unsigned) => IntCC::UnsignedLessThanOrEqual,
    }
}
