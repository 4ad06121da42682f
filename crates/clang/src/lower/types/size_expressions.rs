//! The length of a variable array. Clang gives it only as text, so this parses the usual forms.

use super::type_names::Text;
use crate::ast::Node;
use crate::lower::lowerer::Lowerer;
use crate::lower::state::scopes::{Named, Scope};
use crate::type_effects::{has_effect, length_has_effect};
use base::numbers::IntType;
use builder::{Building, Length, Lowered, Place, Sizes, Type, Unsupported, Value, unsupported};
use module::{Assumption, Compare, Emitter, Expr, Undefined};

const LEVELS: [&[&str]; 3] = [&["<<", ">>"], &["+", "-"], &["*", "/", "%"]];

enum Operand {
    Place(Place),
    Value(Value),
}

fn enumerator(value: i128) -> Lowered<Operand> {
    match i32::try_from(value) {
        Ok(_) => Ok(Operand::Value(Value::of(Type::INT, value))),
        Err(_) => unsupported("so large an enumerator in an array length"),
    }
}

impl<'a> Lowerer<'a> {
    pub fn variable_length(&mut self, size: &str, node: &'a Node) -> Lowered<Length> {
        let value = self.whole_size(size, node)?;
        let value = self.convert(value, &Type::Int(IntType::I64))?.scalar()?;
        if let Some(count @ 1..) = value.constant() {
            return Ok(Length::Fixed(count as u64));
        }
        let length = self.out.variable("length", IntType::I64);
        self.out.assign(length, value);
        // An empty array does no harm natively until it is overrun, which a check of bounds is to find.
        let may_be_empty =
            self.out.checks(Undefined::Bounds) && !self.out.checks(Undefined::Length);
        let is_valid = Expr::Const((!may_be_empty).into()).is(Compare::AtMost, length);
        if self.out.checks(Undefined::Length) || self.out.assumes(Assumption::Defined) {
            self.out.require(is_valid, Undefined::Length);
        } else {
            let after = self.out.when(is_valid.negated());
            // A negative length moves the stack pointer into the caller's frame.
            if !self.out.assumes(Assumption::NoCorruption) {
                self.out.require(Expr::Var(length).is(Compare::Equal, 0), Undefined::Other);
            }
            // Proofs go on with an empty array. No sanitizer would let an input do that.
            let is_unusual = self.out.is_unusual();
            self.out.assume(is_unusual);
            self.out.assign(length, 0);
            self.out.enter(after);
        }
        Ok(Length::Variable(length))
    }

    fn whole_size(&mut self, size: &str, node: &'a Node) -> Lowered<Value> {
        let mut text = Text(size);
        let value = self.size_level(&mut text, 0, node)?;
        if text.0.trim().is_empty() {
            Ok(value)
        } else {
            unsupported(format!("the array length `{size}`"))
        }
    }

    fn size_level(&mut self, text: &mut Text, level: usize, node: &'a Node) -> Lowered<Value> {
        let Some(operators) = LEVELS.get(level) else {
            let operand = self.size_operand(text, node)?;
            return self.operand_value(operand);
        };
        let mut left = self.size_level(text, level + 1, node)?;
        while let Some(operator) = operators.iter().find(|operator| text.eat(operator)) {
            left = if has_effect(text.0) { self.out.snapshot(left) } else { left };
            let right = self.size_level(text, level + 1, node)?;
            let (Type::Int(a), Type::Int(b)) = (left.ty.promoted(), right.ty.promoted()) else {
                return unsupported("this array length");
            };
            let common =
                Type::Int(if level == 0 || a.bits > b.bits || a.bits == b.bits && !a.signed {
                    a
                } else {
                    b
                });
            let (a, b) = (self.convert(left, &common)?, self.convert(right, &common)?);
            left = self.binary(operator, a, b, &common)?;
        }
        Ok(left)
    }

    fn operand_value(&mut self, operand: Operand) -> Lowered<Value> {
        match operand {
            Operand::Place(place) if matches!(place.ty, Type::Array(..)) => {
                Ok(Value::pointer(place.ty.element()?.pointer(), place.address()?))
            }
            Operand::Place(place) => self.load(&place),
            Operand::Value(value) => Ok(value),
        }
    }

    fn size_operand(&mut self, text: &mut Text, node: &'a Node) -> Lowered<Operand> {
        if text.eat("*") {
            let pointer = self.size_level(text, LEVELS.len(), node)?;
            return Ok(Operand::Place(pointer.pointee()?));
        } else if text.eat("&") {
            let Operand::Place(place) = self.size_operand(text, node)? else {
                return unsupported("this array length");
            };
            return Ok(Operand::Value(Value::pointer(
                place.ty.clone().pointer(),
                place.address()?,
            )));
        }
        let mut operand = match text.bracketed('(', ')') {
            Some(inside) => match self.type_in_text(inside, node, false) {
                Ok(_) if has_effect(inside) => return unsupported("this array length"),
                Ok(ty) => {
                    let value = self.size_level(text, LEVELS.len(), node)?;
                    Operand::Value(self.convert(value, &ty)?)
                }
                Err(_) => Operand::Value(self.whole_size(inside, node)?),
            },
            None => self.size_word(text, node)?,
        };
        loop {
            let record = if text.eat("->") {
                self.operand_value(operand)?.pointee()?
            } else if let Some(index) = text.bracketed('[', ']') {
                let base = self.operand_value(operand)?;
                let base = self.out.snapshot(base);
                let index = self.whole_size(index, node)?;
                operand = Operand::Place(self.advance(base, index, false)?.pointee()?);
                continue;
            } else {
                match operand {
                    Operand::Place(place) if text.eat(".") => place,
                    _ => return Ok(operand),
                }
            };
            let name = text.word();
            let member =
                self.record(&record.ty)?.fields.iter().find(|member| member.name == name).cloned();
            operand = Operand::Place(
                record.member(&member.ok_or_else(|| Unsupported("this array length".into()))?)?,
            );
        }
    }

    /// The type of a variable, for `sizeof`.
    fn type_of_name(&mut self, name: &str, node: &'a Node) -> Lowered<Type> {
        let mut text = Text(name);
        if { text }.word() == name
            && let Operand::Place(place) = self.size_word(&mut text, node)?
        {
            return Ok(place.ty);
        }
        unsupported(format!("`sizeof({name})` in an array length"))
    }

    fn size_word(&mut self, text: &mut Text, node: &'a Node) -> Lowered<Operand> {
        let word = text.word();
        let digits = word.trim_end_matches(['U', 'L']);
        if word.is_empty() {
            return unsupported("this array length");
        } else if let Ok(number) = digits.parse::<i128>() {
            let long = if word.ends_with("LL") || number >> 32 != 0 {
                8
            } else if word.ends_with('L') {
                self.out.pointer_bytes()
            } else {
                4
            };
            return Ok(Operand::Value(Value::of(
                Type::Int(IntType { bits: 8 * long as u8, signed: !word.contains('U') }),
                number,
            )));
        } else if let Some(inside) = text.bracketed('(', ')') {
            if word == "sizeof" {
                if length_has_effect(inside) {
                    return unsupported("this array length");
                }
                let is_variable = |scope: &Scope| scope.values.contains_key(inside);
                let ty = match self.type_in_text(inside, node, true) {
                    Ok(ty) if !self.scopes.iter().any(is_variable) => ty,
                    _ => self.type_of_name(inside, node)?,
                };
                return Ok(Operand::Value(Value::of(self.out.word(false), self.size_of(&ty)?)));
            }
            let arguments = inside
                .split(',')
                .filter(|argument| !argument.is_empty())
                .map(|argument| {
                    self.whole_size(argument, node).map(|value| self.out.snapshot(value))
                })
                .collect::<Lowered<_>>()?;
            return self.call_by_name(word, arguments).map(Operand::Value);
        }
        match self.scopes.iter().rev().find_map(|scope| scope.values.get(word)).cloned() {
            Some(Named::Variable(place)) => Ok(Operand::Place(place)),
            Some(Named::Enumerator(id)) => self.enumerator(id).and_then(enumerator),
            Some(Named::Unmodelled) => unsupported(format!("`{word}` in an array length")),
            None => match self.enumerator_named(word) {
                Some(value) => enumerator(value?),
                None => self.global(word).map(Operand::Place),
            },
        }
    }
}
