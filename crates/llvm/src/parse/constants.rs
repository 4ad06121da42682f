//! Operands. A constant expression becomes instructions, unless it is an address.

use super::context::leaves;
use super::cursor::{Cursor, Read, unescaped};
use super::writer::{Form, Writer};
use crate::ir::{Op, Operand, Scalar, Ty};
use base::numbers::{Float, FloatOp, IntType};

/// A value with its type.
pub struct Typed {
    pub ty: Ty,
    pub parts: Vec<Operand>,
}

impl<'t> Writer<'_, 't> {
    pub fn typed(&mut self, cursor: &mut Cursor<'t>) -> Read<Typed> {
        let ty = self.ty(cursor)?;
        Ok(Typed { parts: self.value(&ty, cursor)?, ty })
    }

    /// A scalar with its type.
    pub fn single(&mut self, cursor: &mut Cursor<'t>) -> Read<Operand> {
        match self.typed(cursor)?.parts[..] {
            [only] => Ok(only),
            _ => Err("a vector in place of a scalar".into()),
        }
    }

    pub fn pointer(&mut self, cursor: &mut Cursor<'t>) -> Read<Operand> {
        let operand = self.single(cursor)?;
        if self.body.scalar(operand) == Scalar::Pointer { Ok(operand) } else { cursor.fail() }
    }

    pub fn value(&mut self, ty: &Ty, cursor: &mut Cursor<'t>) -> Read<Vec<Operand>> {
        if cursor.is_at('%') {
            return Ok(self
                .named(cursor.name('%')?, ty)?
                .into_iter()
                .map(Operand::Local)
                .collect());
        }
        let parts = cursor.nested(|cursor| self.constant(ty, cursor))?;
        let scalars = parts.iter().map(|&part| self.body.scalar(part));
        if scalars.eq(leaves(ty)?.iter().map(|leaf| leaf.scalar)) {
            Ok(parts)
        } else {
            cursor.fail()
        }
    }

    fn constant(&mut self, ty: &Ty, cursor: &mut Cursor<'t>) -> Read<Vec<Operand>> {
        if cursor.is_at('@') {
            return Ok(vec![Operand::Address(self.context.global(cursor)?, 0)]);
        } else if cursor.next_word().is_empty() {
            let parts = members(cursor, |cursor| Ok(self.typed(cursor)?.parts))?;
            return Ok(parts.concat());
        }
        let each = |make: fn(Scalar) -> Operand| {
            Ok(leaves(ty)?.iter().map(|leaf| make(leaf.scalar)).collect())
        };
        match (cursor.word(), ty.scalar()) {
            ("zeroinitializer" | "null" | "false", _) => each(Operand::zero),
            ("undef" | "poison", scalar) => {
                if scalar.is_some() {
                    self.emit(
                        Op::Doubt("a constant expression that has no value".into()),
                        Vec::new(),
                        Vec::new(),
                    );
                }
                each(Operand::Undefined)
            }
            ("true", _) => Ok(vec![Operand::truth(true)]),
            ("c", _) => Ok(unescaped(cursor.string()?)
                .into_iter()
                .map(|byte| integer(8, byte.into()))
                .collect()),
            ("splat", _) => {
                cursor.expect('(')?;
                let lane = self.single(cursor)?;
                cursor.expect(')')?;
                Ok(vec![lane; leaves(ty)?.len()])
            }
            (word, Some(Scalar::Int(bits))) if let Ok(value) = word.parse() => {
                Ok(vec![integer(bits, value)])
            }
            (word, Some(Scalar::Float(float))) if let Some(bits) = float_bits(word, float) => {
                Ok(vec![Operand::Float(float, bits)])
            }
            (word, _) => self.operation(word, Form::Constant, cursor),
        }
    }
}

pub fn integer(bits: u8, value: i128) -> Operand {
    Operand::Int(bits, IntType { bits, signed: bits > 1 }.wrap_word(value))
}

/// The members of a constant array, vector or struct.
pub fn members<'t, T>(
    cursor: &mut Cursor<'t>,
    member: impl FnMut(&mut Cursor<'t>) -> Read<T>,
) -> Read<Vec<T>> {
    let is_angled = cursor.eat('<');
    if cursor.eat('[') {
        return cursor.list(']', member);
    } else if !cursor.eat('{') {
        return if is_angled { cursor.list('>', member) } else { cursor.fail() };
    }
    let members = cursor.list('}', member)?;
    if is_angled {
        cursor.expect('>')?;
    }
    Ok(members)
}

fn float_bits(word: &str, float: Float) -> Option<i128> {
    let hexadecimal = |digits| u128::from_str_radix(digits, 16).ok();
    let bits = if let Some(digits) = word.strip_prefix("f0x").or(word.strip_prefix("0xK")) {
        hexadecimal(digits)? as i128
    } else if let Some(digits) = word.strip_prefix("0xL") {
        hexadecimal(digits)?.rotate_left(64) as i128
    } else if let Some(digits) = word.strip_prefix("0x") {
        let double = (hexadecimal(digits)? as u64).into();
        if float == Float::Double {
            double
        } else {
            FloatOp::Convert(Float::Double, float).apply(double, 0)
        }
    } else {
        match word.trim_start_matches('+') {
            "inf" => float.encode(f64::INFINITY),
            "-inf" => float.encode(f64::NEG_INFINITY),
            "qnan" => float.encode(f64::NAN),
            "-qnan" => float.encode(-f64::NAN),
            digits => digits.parse::<f64>().ok().and(float.parse(digits))?,
        }
    };
    Some(float.bits().wrap_word(bits))
}
