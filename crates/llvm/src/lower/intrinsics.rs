//! The closed list of LLVM's intrinsics, beside those that the parser turns into instructions.

use super::calls::Invocation;
use super::lowerer::Lowerer;
use super::values::{type_of, wrapped};
use crate::ir::{Operand, Scalar};
use base::numbers::{Float, IntType};
use builder::{Lowered, Number, Type, Value, unsupported};
use module::{Arith, Compare, Emitter, Expr, Overflow, Undefined};
use surroundings::{Call, Surroundings, Variant};

/// Each is the function of `math.h` of its name.
const MATHEMATICS: &str = "fabs copysign floor ceil trunc round rint nearbyint sqrt sin cos tan asin acos atan atan2 sinh cosh tanh \
    exp exp2 log log2 log10 pow fma ldexp lround llround lrint llrint";

impl Lowerer<'_> {
    pub fn intrinsic(&mut self, full_name: &str, invocation: &Invocation) -> Lowered<Vec<Value>> {
        let (arguments, results) = (invocation.arguments, &invocation.instruction.results);
        let words: Vec<_> = full_name.split('.').collect();
        let result = results.first().map_or(Type::Void, |&it| self.local_type(it));
        let value = match (&words[..], arguments, results.len()) {
            (
                [
                    name @ ("sadd" | "uadd" | "ssub" | "usub" | "smul" | "umul"),
                    "with",
                    "overflow",
                    _,
                ],
                &[a, b],
                2,
            ) => {
                return self.with_overflow(name, a, b);
            }
            (_, _, 0) => return self.effect_of_intrinsic(&words, arguments).map(|()| Vec::new()),
            (_, _, 2..) => return unsupported(format!("the intrinsic `llvm.{full_name}`")),
            ([name @ ("smax" | "smin" | "umax" | "umin"), _], &[a, b], _) => {
                let ty = IntType { bits: self.bits(a)?, signed: name.starts_with('s') };
                let [a, b] = [self.simple_integer(a, ty)?, self.simple_integer(b, ty)?];
                let is_less = Expr::compare(Compare::Less, ty, a.scalar()?, b.scalar()?);
                self.choice(is_less, if name.ends_with("min") { [a, b] } else { [b, a] })
            }
            (["abs", _], &[operand, _], _) => {
                let name = if self.bits(operand)? <= 32 { "abs" } else { "llabs" };
                let number = self.fitted(operand, &type_of(self.scalar(operand), true))?;
                self.library(name, vec![number], result)?
            }
            (
                [name @ ("ctlz" | "cttz" | "ctpop" | "bswap" | "bitreverse"), _],
                &[operand, ref rest @ ..],
                _,
            ) => self.on_bits(name, operand, rest, result)?,
            ([name @ ("fshl" | "fshr"), _], &[high, low, count], _) => {
                self.funnel_shift(*name == "fshl", [high, low, count])?
            }
            (["is", "constant", _], &[operand], _) => {
                let value = self.value(operand)?;
                let is_constant = self.library("__builtin_constant_p", vec![value], Type::INT)?;
                self.out.convert(is_constant, &result)?
            }
            (["is", "fpclass", _], &[operand, Operand::Int(_, classes)], _) => {
                self.is_of_classes(operand, classes)?
            }
            (["objectsize", ..], &[_, Operand::Int(_, is_least), ..], _) => {
                let variables = self.out.variables_for("tmp", &result);
                let unknown = self.fitted(Operand::Int(64, is_least - 1), &result)?;
                self.out.assign_parts(&variables, &unknown.parts);
                let after = self.out.unusually();
                self.out.unmodelled(
                    variables.clone(),
                    "what an optimiser knows of an object's size",
                    false,
                );
                self.out.enter(after);
                Value::stored_in(result, &variables)
            }
            (["ptrmask", ..], &[pointer, mask], _) => {
                let (pointer, word) = (self.value(pointer)?, IntType::unsigned(self.bits(mask)?));
                let number = self.out.address_as_number(pointer)?.scalar()?;
                let masked = Expr::arith(
                    Arith::And,
                    word,
                    Overflow::Impossible,
                    number,
                    wrapped(&self.value(mask)?, word)?,
                );
                self.out.number_as_address(Value::of(Type::Int(word), masked), &result)?
            }
            // `passes/lives.rs` has ended the arrays of variable length.
            (["stacksave", ..], [], _) => self.value(Operand::NULL)?,
            (["frameaddress" | "returnaddress", ..], ..) => {
                self.out.arbitrary(&result, "an address on the stack", false)
            }
            ([name, ..], &[first, ..], _)
                if let (Scalar::Float(float), Some(name)) =
                    (self.scalar(first), mathematical(name)) =>
            {
                let suffix = match float {
                    Float::Single => "f",
                    Float::Double => "",
                    Float::Extended | Float::Quad => "l",
                };
                let arguments =
                    arguments.iter().map(|&it| self.whole(it)).collect::<Lowered<_>>()?;
                self.library(&format!("{name}{suffix}"), arguments, result)?
            }
            _ => return unsupported(format!("the intrinsic `llvm.{full_name}`")),
        };
        Ok(vec![value])
    }

    fn effect_of_intrinsic(&mut self, words: &[&str], arguments: &[Operand]) -> Lowered<()> {
        match (words[0], arguments) {
            ("va_start", &[list]) if !self.frame.variable_arguments.is_empty() => {
                let list = self.pointer(list)?;
                self.start_list(&list)?;
            }
            ("va_copy", &[to, from]) => {
                let (to, from) = (self.pointer(to)?, self.pointer(from)?);
                self.copy_list(&to, &from)?;
            }
            ("va_end" | "stackrestore", _) => {}
            ("assume", &[condition]) => {
                let holds = wrapped(&self.value(condition)?, IntType::BOOL)?;
                self.out.require(holds, Undefined::Other);
            }
            ("trap" | "debugtrap", []) => drop(self.library("abort", Vec::new(), Type::Void)?),
            _ => return unsupported(format!("the intrinsic `llvm.{}`", words.join("."))),
        }
        Ok(())
    }

    /// Calls what the surroundings know by this name.
    fn library(&mut self, name: &str, arguments: Vec<Value>, result: Type) -> Lowered<Value> {
        let call = Call {
            name: name.into(),
            arguments: arguments.into_iter().map(|it| self.out.simple(it)).collect(),
            written: Vec::new(),
            declaration: None,
            variant: Variant::Plain,
            never_returns: false,
            naming: None,
            is_only_tested: false,
            is_discarded: false,
            result,
        };
        let value = Surroundings::of(self).call_undefined(&call)?;
        self.out.convert(value, &call.result)
    }

    fn simple_integer(&mut self, operand: Operand, ty: IntType) -> Lowered<Value> {
        let value = self.fitted(operand, &Type::Int(ty))?;
        Ok(self.out.simple(value))
    }

    fn with_overflow(&mut self, name: &str, a: Operand, b: Operand) -> Lowered<Vec<Value>> {
        let ty = IntType { bits: self.bits(a)?, signed: name.starts_with('s') };
        let arith = match &name[1..] {
            "add" => Arith::Add,
            "sub" => Arith::Sub,
            _ => Arith::Mul,
        };
        let [a, b] = [self.simple_integer(a, ty)?.scalar()?, self.simple_integer(b, ty)?.scalar()?];
        Ok(vec![
            Value::of(Type::Int(ty), Expr::arith(arith, ty, Overflow::Wraps, a.clone(), b.clone())),
            Value::of(Type::Int(IntType::BOOL), Expr::arith(arith, ty, Overflow::Tested, a, b)),
        ])
    }

    /// `flags` may say that a count of zeros is undefined for zero.
    fn on_bits(
        &mut self,
        name: &str,
        operand: Operand,
        flags: &[Operand],
        result: Type,
    ) -> Lowered<Value> {
        let bits = self.bits(operand)?;
        if bits > 64 {
            return unsupported(format!("the intrinsic `llvm.{name}` on 128 bits"));
        }
        let number = self.simple_integer(operand, IntType::unsigned(bits))?;
        let (stem, surplus) = match name {
            "bswap" | "bitreverse" => {
                return self.library(&format!("__builtin_{name}{bits}"), vec![number], result);
            }
            "ctpop" => return self.library("__builtin_popcountll", vec![number], result),
            "ctlz" => ("__builtin_clzll", 64 - bits),
            "cttz" => ("__builtin_ctzll", 0),
            _ => return unsupported(format!("the intrinsic `llvm.{name}`")),
        };
        let count = self.out.variable("tmp", IntType::BYTE);
        self.out.assign(count, i128::from(bits));
        let takes_zero = flags == [Operand::truth(false)];
        let after = self.out.when(if takes_zero {
            number.scalar()?.is(Compare::NotEqual, 0)
        } else {
            Expr::Const(1)
        });
        let zeros = self.library(stem, vec![number], Type::BYTE)?.scalar()?;
        self.out.assign(count, zeros.exact(Arith::Sub, i128::from(surplus)).cast(IntType::BYTE));
        self.out.enter(after);
        Ok(Value::of(Type::BYTE, count))
    }

    /// Shifts two integers as one, and gives the high half or the low.
    fn funnel_shift(&mut self, is_left: bool, operands: [Operand; 3]) -> Lowered<Value> {
        let ty = IntType::unsigned(self.bits(operands[0])?);
        if !ty.bits.is_power_of_two() || ty.bits < 8 {
            return unsupported("a rotation of such a width");
        }
        let [high, low, count] =
            operands.map(|it| self.simple_integer(it, ty).and_then(|it| it.scalar()));
        let count = count?.cast(IntType::unsigned(ty.bits.ilog2() as u8));
        let rest = Expr::Const(i128::from(ty.bits) - 1).exact(Arith::Sub, count.clone());
        let left = |number, by| Expr::arith(Arith::Shl, ty, Overflow::Wraps, number, by);
        let right = |number, by| Expr::arith(Arith::Shr, ty, Overflow::Impossible, number, by);
        // The other half goes in two steps, since no count may be the whole width.
        let (high, low) = match is_left {
            true => (left(high?, count), right(right(low?, 1.into()), rest)),
            false => (left(left(high?, 1.into()), rest), right(low?, count)),
        };
        Ok(Value::of(Type::Int(ty), Expr::arith(Arith::Or, ty, Overflow::Impossible, high, low)))
    }

    /// The bits of `classes` stand for the two kinds of NaN, and then for the classes from −∞ to +∞.
    fn is_of_classes(&mut self, operand: Operand, classes: i128) -> Lowered<Value> {
        let value = self.value(operand)?;
        let Some(number) = Number::of(&self.out.simple(value)) else {
            return unsupported("the class of what is no float");
        };
        let [is_nan, is_infinite, is_normal, is_subnormal, is_zero] = number.classes();
        let bits = number.float.bits();
        let magnitude = Expr::arith(
            Arith::And,
            bits,
            Overflow::Impossible,
            number.bits.clone(),
            number.magnitudes(),
        );
        let is_positive = Expr::compare(Compare::Equal, bits, magnitude, number.bits.clone());
        let has = |bit: u32| classes >> bit & 1 == 1;
        let pairs = [
            (is_nan, number.is_signalling(), 0, 1),
            (is_infinite, is_positive.clone(), 9, 2),
            (is_normal, is_positive.clone(), 8, 3),
            (is_subnormal, is_positive.clone(), 7, 4),
            (is_zero, is_positive, 6, 5),
        ];
        let tests = pairs.into_iter().filter_map(|(class, side, with, without)| {
            match (has(with), has(without)) {
                (true, true) => Some(class),
                (true, false) => Some(class.and(side)),
                (false, true) => Some(class.and(side.negated())),
                (false, false) => None,
            }
        });
        Ok(Value::of(Type::Int(IntType::BOOL), tests.fold(Expr::Const(0), Expr::or)))
    }
}

fn mathematical(intrinsic: &str) -> Option<&str> {
    match intrinsic {
        "minnum" => Some("fmin"),
        "maxnum" => Some("fmax"),
        _ => MATHEMATICS.split_ascii_whitespace().find(|&name| name == intrinsic),
    }
}
