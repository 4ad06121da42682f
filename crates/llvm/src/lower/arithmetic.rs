//! Arithmetic, comparisons and conversions.

use super::lowerer::Lowerer;
use super::values::{type_of, wrapped};
use crate::ir::{Cast, Instruction, LocalId, Op, Operand, Orders, Scalar, Signs};
use base::numbers::{Float, FloatOp, IntType, MathFunction};
use builder::{Lowered, Number, Origin, Type, Value, unsupported};
use module::{Arith, Cause, Compare, Emitter, Expr, Overflow, Undefined};
use surroundings::Surroundings;

fn truth(holds: Expr) -> Value {
    Value::of(Type::Int(IntType::BOOL), holds)
}

impl Lowerer<'_> {
    /// No proof gets further, and a run gives these locals the plainest values.
    pub fn guess(&mut self, results: &[LocalId], what: Cause) {
        let mut writes = Vec::new();
        for &result in results {
            let ty = self.local_type(result);
            let variables = self.out.variables_for("tmp", &ty);
            self.frame.values[result] = Some(Value::stored_in(ty, &variables));
            writes.extend(variables);
        }
        self.out.escape_or_guess(writes, what, false);
    }

    pub fn bits(&self, operand: Operand) -> Lowered<u8> {
        if let Scalar::Int(bits) = self.scalar(operand) {
            Ok(bits)
        } else {
            unsupported("a value that is used as an integer")
        }
    }

    fn float(&self, operand: Operand) -> Lowered<Float> {
        if let Scalar::Float(float) = self.scalar(operand) {
            Ok(float)
        } else {
            unsupported("a value that is used as a float")
        }
    }

    /// Where either sign will do, it is one that needs no conversion, or else the `preferred`.
    fn common_type(
        &self,
        bits: u8,
        signs: Signs,
        values: &[Value],
        prefers_signed: bool,
    ) -> IntType {
        let with = |signed| IntType { bits, signed };
        let fits = |ty: IntType| {
            values.iter().all(|it| {
                it.parts[0].constant().is_some()
                    || matches!(it.ty, Type::Int(own) if ty.includes(own))
            })
        };
        match signs {
            Signs::Either if bits == 1 => IntType::BOOL,
            Signs::Either => {
                with(prefers_signed == (fits(with(prefers_signed)) || !fits(with(!prefers_signed))))
            }
            Signs::Signed | Signs::Unsigned => with(signs == Signs::Signed),
        }
    }

    pub fn binary(
        &mut self,
        arith: Arith,
        signs: Signs,
        [a, b]: [Operand; 2],
        result: LocalId,
    ) -> Lowered<Value> {
        let values = [self.value(a)?, self.value(b)?];
        let is_shift = matches!(arith, Arith::Shl | Arith::Shr);
        let ty = self.common_type(
            self.bits(a)?,
            signs,
            &values[..if is_shift { 1 } else { 2 }],
            self.frame.signs.of_local(result),
        );
        let x = wrapped(&values[0], ty)?;
        let own = |number| Value::of(Type::Int(ty), number);
        if is_shift {
            // No valid count has its highest bit set.
            let count = self.whole(b)?;
            let wraps = std::mem::replace(&mut self.out.dialect.signed_wraps, true);
            let shifted = self.out.shift(arith == Arith::Shl, ty, own(x), count);
            self.out.dialect.signed_wraps = wraps;
            return shifted;
        }
        let y = wrapped(&values[1], ty)?;
        let number = match (arith, &y) {
            (Arith::Div | Arith::Rem, _) => {
                return self.out.divide(arith == Arith::Rem, ty, own(x), own(y));
            }
            (Arith::Xor, Expr::Const(1)) if ty == IntType::BOOL => x.negated(),
            (Arith::Xor, _) if b.number() == Some(-1) => Expr::arith(
                Arith::Sub,
                ty,
                if ty.signed { Overflow::Impossible } else { Overflow::Wraps },
                Expr::Const(-1),
                x,
            ),
            (Arith::And | Arith::Or | Arith::Xor, _) => {
                Expr::arith(arith, ty, Overflow::Impossible, x, y.clone())
            }
            _ if signs == Signs::Signed => self.signed(arith, ty, x, y.clone()),
            // Clang writes `n--` as a sum with -1.
            (Arith::Add, _) if let Some(step @ -0x7fff..0) = b.number() => {
                Expr::arith(Arith::Sub, ty, Overflow::Wraps, x, Expr::Const(-step).cast(ty))
            }
            _ => Expr::arith(arith, ty, Overflow::Wraps, x, y.clone()),
        };
        // The address that a sum was computed from is likely its object's.
        let origin = match (arith, &values[0].origin, &values[1].origin) {
            (Arith::Add | Arith::Sub | Arith::And | Arith::Or, Some(origin), None)
            | (Arith::Add, None, Some(origin)) => y
                .constant()
                .filter(|_| arith == Arith::Add)
                .map(|_| origin.plus(y.clone().cast(IntType::I64))),
            _ => None,
        };
        Ok(Value { origin, ..own(number) })
    }

    fn signed(&mut self, arith: Arith, ty: IntType, a: Expr, b: Expr) -> Expr {
        let is_checked = self.out.checks(Undefined::Overflow);
        // The engines take it that nothing overflows in what is lowered for its caller, which holds for the models alone.
        if self.out.called_from.is_some()
            && !self.out.in_model
            && !is_checked
            && !self.out.module.ends_at_overflow()
        {
            let [a, b] = [a, b].map(|operand| self.out.held(operand, ty));
            let result = self.out.variable("tmp", ty);
            self.out.assign(result, Expr::arith(arith, ty, Overflow::Wraps, a.clone(), b.clone()));
            let after = self.out.unusually();
            let fits = self.out.when(Expr::arith(arith, ty, Overflow::Tested, a, b));
            self.out.unmodelled(vec![result], "a signed overflow within the library", false);
            self.out.enter(fits);
            self.out.enter(after);
            return result.into();
        }
        let result = Expr::arith(arith, ty, Overflow::Undefined, a, b);
        if !is_checked || !matches!(result, Expr::Arith(_, _, Overflow::Undefined, _)) {
            return result;
        }
        // It is computed at its own place, which is the target's.
        self.out.check_target(Undefined::Overflow);
        self.out.held(result, ty)
    }

    pub fn compare(
        &mut self,
        relation: Compare,
        signs: Signs,
        [a, b]: [Operand; 2],
        at: &Instruction,
    ) -> Lowered<Value> {
        let values = [self.value(a)?, self.value(b)?];
        if self.scalar(a) == Scalar::Pointer {
            if signs == Signs::Signed {
                return unsupported("a signed comparison of pointers");
            }
            let [a, b] = values.map(|it| self.out.simple(it));
            // The library's pointers stay near their objects.
            let in_model = self.out.in_model;
            self.out.in_model |= at.is_library;
            let holds = self.out.compare_pointers(relation, a.address()?, b.address()?);
            self.out.in_model = in_model;
            return Ok(truth(holds?));
        }
        let prefers_signed =
            a.local().or(b.local()).is_some_and(|it| self.frame.signs.of_local(it));
        let ty = self.common_type(self.bits(a)?, signs, &values, prefers_signed);
        Ok(truth(Expr::compare(relation, ty, wrapped(&values[0], ty)?, wrapped(&values[1], ty)?)))
    }

    pub fn float_binary(&mut self, arith: Arith, a: Operand, b: Operand) -> Lowered<Value> {
        let float = self.float(a)?;
        let operands = vec![self.value(a)?.scalar()?, self.value(b)?.scalar()?];
        let op = match (arith, float) {
            (Arith::Add, _) => FloatOp::Add(float),
            (Arith::Sub, _) => FloatOp::Sub(float),
            (Arith::Mul, _) => FloatOp::Mul(float),
            (Arith::Div, _) => FloatOp::Div(float),
            (_, Float::Single | Float::Double)
                if let Some((op, ..)) =
                    MathFunction::named(if float == Float::Single { "fmodf" } else { "fmod" }) =>
            {
                return Ok(Value::of(Type::Float(float), self.out.mathematical(op, operands)));
            }
            _ => return unsupported("the remainder of a `long double`"),
        };
        Ok(Value::of(Type::Float(float), self.out.float_arithmetic(op, operands)))
    }

    pub fn float_negation(&mut self, operand: Operand) -> Lowered<Value> {
        let float = self.float(operand)?;
        Ok(Value::of(
            Type::Float(float),
            Expr::float(FloatOp::Negate(float), vec![self.value(operand)?.scalar()?]),
        ))
    }

    pub fn float_compare(&mut self, orders: Orders, a: Operand, b: Operand) -> Lowered<Value> {
        let float = self.float(a)?;
        let [a, b] = [self.value(a)?, self.value(b)?];
        let [a, b] = [self.out.simple(a).scalar()?, self.out.simple(b).scalar()?];
        let test = |op: fn(Float) -> FloatOp, a: &Expr, b: &Expr| {
            Expr::float(op(float), vec![a.clone(), b.clone()])
        };
        // One that holds of a NaN is the opposite of one that does not.
        let has = |order: bool| order != orders.unordered;
        let ordered = match (has(orders.less), has(orders.equal), has(orders.greater)) {
            (false, false, false) => Expr::Const(0),
            (false, true, false) => test(FloatOp::Equal, &a, &b),
            (true, false, false) => test(FloatOp::Less, &a, &b),
            (true, true, false) => test(FloatOp::AtMost, &a, &b),
            (false, false, true) => test(FloatOp::Less, &b, &a),
            (false, true, true) => test(FloatOp::AtMost, &b, &a),
            (true, false, true) => test(FloatOp::Less, &a, &b).or(test(FloatOp::Less, &b, &a)),
            (true, true, true) => {
                Number { float, bits: a }.is_nan().or(Number { float, bits: b }.is_nan()).negated()
            }
        };
        Ok(truth(if orders.unordered { ordered.negated() } else { ordered }))
    }

    /// Whether this is C's `signbit` as a number, for which GCC gives another than one.
    fn is_loose_sign(&self, truth: Operand, number: LocalId) -> bool {
        let Some(Instruction {
            op: Op::Compare(Compare::Less, Signs::Signed),
            operands,
            owner,
            ..
        }) = self.definition(truth)
        else {
            return false;
        };
        let is_of_float = matches!(self.definition(operands[0]), Some(Instruction { op: Op::Cast(Cast::Bits), operands, .. }) if self.float(operands[0]).is_ok());
        let is_test = |it: &Instruction| {
            matches!(
                (&it.op, &it.operands[..]),
                (Op::Compare(_, Signs::Either), [_, Operand::Int(_, 0)])
            )
        };
        is_of_float
            && !self.program.file_of(*owner).is_cxx
            && !self.frame.users[number].iter().all(is_test)
    }

    pub fn cast(&mut self, cast: Cast, operand: Operand, result: LocalId) -> Lowered<Value> {
        let (from, to) = (self.scalar(operand), self.scalar(result.into()));
        let value = self.value(operand)?;
        let wanted = self.local_type(result);
        Ok(match (cast, from, to, &wanted) {
            (Cast::Truth, ..) if value.ty == Type::Int(IntType::BOOL) => value,
            (Cast::Truth, ..) => truth(self.out.truth(value)?),
            (Cast::Bits, Scalar::Int(_), Scalar::Int(bits), &Type::Int(ty)) => match value.ty {
                Type::Int(own) if own.bits <= bits && (bits > 1 || !own.signed) => {
                    Value { origin: None, ..value }
                }
                _ => Value::of(wanted.clone(), wrapped(&value, ty)?),
            },
            (Cast::Bits, Scalar::Float(float), _, _) if to == Scalar::Int(float.bits().bits) => {
                Value::of(Type::Int(float.bits()), value.scalar()?)
            }
            (Cast::Bits, Scalar::Int(bits), Scalar::Float(float), _)
                if bits == float.bits().bits =>
            {
                Value::of(wanted, wrapped(&value, float.bits())?)
            }
            (Cast::Bits, Scalar::Pointer, Scalar::Int(bits), &Type::Int(ty)) => {
                let pointer = self.lasting(value);
                let number = self.out.address_as_number(pointer)?;
                let is_whole = u64::from(bits) >= 8 * self.out.pointer_bytes();
                if is_whole { number } else { Value::of(wanted.clone(), wrapped(&number, ty)?) }
            }
            (Cast::Bits, Scalar::Int(_), Scalar::Pointer, _) => {
                let origin: Option<Origin> = value.origin.clone();
                let number = self.fitted(operand, &type_of(from, false))?;
                self.out.number_as_address(Value { origin, ..number }, &wanted)?
            }
            (Cast::Value(Signs::Signed), Scalar::Int(1), Scalar::Int(_), _) => Value::of(
                Type::Int(IntType::signed(8)),
                Expr::Const(0).exact(Arith::Sub, wrapped(&value, IntType::BOOL)?),
            ),
            (Cast::Value(_), Scalar::Int(1), Scalar::Int(32), _)
                if self.is_loose_sign(operand, result) =>
            {
                Surroundings::of(self).any_truth(value.scalar()?, "signbit")?
            }
            (Cast::Value(signs), Scalar::Int(bits), Scalar::Int(_) | Scalar::Float(_), _) => {
                let ty = IntType { bits, signed: signs == Signs::Signed };
                let own = match value.ty {
                    Type::Int(own) if ty.includes(own) && value.parts[0].constant().is_none() => {
                        own
                    }
                    _ => ty,
                };
                let number = Value::of(Type::Int(own), wrapped(&value, ty)?);
                if matches!(to, Scalar::Int(_)) {
                    number
                } else {
                    self.out.convert(number, &wanted)?
                }
            }
            (Cast::Value(signs), Scalar::Float(_), Scalar::Int(2..) | Scalar::Float(_), _) => {
                self.out.convert(value, &type_of(to, signs == Signs::Signed))?
            }
            _ => return unsupported("a conversion between these types"),
        })
    }
}
