//! The operations on values. One on vectors is one for each lane.

use super::constants::{Typed, integer};
use super::context::leaves;
use super::cursor::{Cursor, Read, unknown};
use super::writer::{Form, Writer};
use crate::ir::{Cast, Kind, Op, Operand, Orders, Scalar, Signs, Ty};
use module::{Arith, Compare};

/// Each promises something of a result, and is not relied on. Only `nsw` stands for a rule of the source.
const PROMISES: [&str; 7] = ["nuw", "exact", "disjoint", "nneg", "samesign", "inbounds", "nusw"];

/// Passes the flags of an operation, and tells whether `nsw` is among them.
pub fn read_flags(cursor: &mut Cursor) -> bool {
    let mut is_signed = false;
    loop {
        if cursor.eat_word("nsw") {
            is_signed = true;
        } else if !PROMISES.into_iter().any(|flag| cursor.eat_word(flag))
            && !cursor.eat_word("contract")
        {
            return is_signed;
        }
    }
}

impl<'t> Writer<'_, 't> {
    pub fn operation(
        &mut self,
        name: &str,
        form: Form,
        cursor: &mut Cursor<'t>,
    ) -> Read<Vec<Operand>> {
        let is_signed = read_flags(cursor);
        if cursor.eat_word("inrange") {
            cursor.bracketed()?;
        }
        let predicate = if name.ends_with("cmp") { cursor.word() } else { "" };
        if form == Form::Constant {
            cursor.expect('(')?;
        }
        let values = match name {
            "getelementptr" => vec![self.element_address(cursor)?],
            "icmp" => {
                let (relation, signs, is_swapped) = integer_relation(predicate)?;
                let (mut a, mut b) = self.pair(form, cursor)?;
                if is_swapped {
                    std::mem::swap(&mut a, &mut b);
                }
                self.each_lane(&Op::Compare(relation, signs), &[a, b], Some(Scalar::Int(1)))
            }
            "fcmp" => {
                let (a, b) = self.pair(form, cursor)?;
                self.each_lane(
                    &Op::FloatCompare(float_orders(predicate)?),
                    &[a, b],
                    Some(Scalar::Int(1)),
                )
            }
            "fneg" => {
                let operand = self.typed(cursor)?.parts;
                self.each_lane(&Op::FloatNegate, &[operand], None)
            }
            "freeze" => self.typed(cursor)?.parts,
            "select" => self.select(cursor)?,
            "extractvalue" | "insertvalue" => self.member(name == "insertvalue", cursor)?,
            "extractelement" | "insertelement" => self.lane(name == "insertelement", cursor)?,
            "shufflevector" => self.shuffle(cursor)?,
            _ if let Some(op) = binary(name, is_signed) => {
                let (a, b) = self.pair(form, cursor)?;
                self.each_lane(&op, &[a, b], None)
            }
            _ => self.conversion(name, cursor)?,
        };
        if form == Form::Constant {
            cursor.expect(')')?;
        }
        Ok(values)
    }

    fn pair(&mut self, form: Form, cursor: &mut Cursor<'t>) -> Read<(Vec<Operand>, Vec<Operand>)> {
        let Typed { ty, parts } = self.typed(cursor)?;
        cursor.expect(',')?;
        if form == Form::Constant {
            self.ty(cursor)?;
        }
        Ok((parts, self.value(&ty, cursor)?))
    }

    /// Without a `result`, that has the type of the last operand. The operands have as many lanes.
    fn each_lane(
        &mut self,
        op: &Op,
        operands: &[Vec<Operand>],
        result: Option<Scalar>,
    ) -> Vec<Operand> {
        let last = &operands[operands.len() - 1];
        let lane = |(place, &own): (usize, &Operand)| {
            let lanes = operands.iter().map(|operand| operand[place]).collect();
            self.compute(op.clone(), lanes, result.unwrap_or(self.body.scalar(own)))
        };
        last.iter().enumerate().map(lane).collect()
    }

    fn select(&mut self, cursor: &mut Cursor<'t>) -> Read<Vec<Operand>> {
        let mut condition = self.typed(cursor)?.parts;
        cursor.expect(',')?;
        let (then, otherwise) = self.pair(Form::Constant, cursor)?;
        if let [only] = condition[..] {
            condition = vec![only; then.len()];
        }
        if condition.len() != then.len() {
            return cursor.fail();
        }
        Ok(self.each_lane(&Op::Select, &[condition, then, otherwise], None))
    }

    fn member(&mut self, is_inserted: bool, cursor: &mut Cursor<'t>) -> Read<Vec<Operand>> {
        let Typed { ty: whole, mut parts } = self.typed(cursor)?;
        let inserted =
            if is_inserted && cursor.eat(',') { Some(self.typed(cursor)?.parts) } else { None };
        let (mut ty, mut offset) = (&whole, 0);
        while cursor.eat_operand_comma() {
            let Some((own, part)) = ty.part(cursor.number()?) else { return cursor.fail() };
            (ty, offset) = (part, offset + own);
        }
        let first = leaves(&whole)?.partition_point(|leaf| leaf.offset < offset);
        let range = first..first + leaves(ty)?.len();
        let Some(inserted) = inserted else { return Ok(parts[range].to_vec()) };
        parts.splice(range, inserted);
        Ok(parts)
    }

    fn lane(&mut self, is_inserted: bool, cursor: &mut Cursor<'t>) -> Read<Vec<Operand>> {
        let mut lanes = self.typed(cursor)?.parts;
        let inserted =
            if is_inserted && cursor.eat(',') { Some(self.single(cursor)?) } else { None };
        cursor.expect(',')?;
        let place = self.single(cursor)?.number().and_then(|place| usize::try_from(place).ok());
        let Some(lane) = place.and_then(|place| lanes.get_mut(place)) else {
            return Err("a lane of a vector that is chosen at run time".into());
        };
        let Some(inserted) = inserted else { return Ok(vec![*lane]) };
        *lane = inserted;
        Ok(lanes)
    }

    fn shuffle(&mut self, cursor: &mut Cursor<'t>) -> Read<Vec<Operand>> {
        let (a, b) = self.pair(Form::Constant, cursor)?;
        cursor.expect(',')?;
        let lanes = [a, b].concat();
        let Some(&first) = lanes.first() else { return cursor.fail() };
        let none = Operand::Undefined(self.body.scalar(first));
        let chosen =
            |place: Operand| place.number().and_then(|place| lanes.get(place as usize).copied());
        Ok(self
            .typed(cursor)?
            .parts
            .into_iter()
            .map(|place| chosen(place).unwrap_or(none))
            .collect())
    }

    fn conversion(&mut self, name: &str, cursor: &mut Cursor<'t>) -> Read<Vec<Operand>> {
        let cast = match name {
            "trunc" if matches!(self.stem(), "tobool" | "loadedv") => Cast::Truth,
            "trunc" | "bitcast" | "ptrtoint" | "ptrtoaddr" | "inttoptr" => Cast::Bits,
            "sext" | "sitofp" | "fptosi" => Cast::Value(Signs::Signed),
            "zext" | "uitofp" | "fptoui" => Cast::Value(Signs::Unsigned),
            "fpext" | "fptrunc" => Cast::Value(Signs::Either),
            _ => return unknown("instruction", name),
        };
        let Typed { ty: from, parts } = self.typed(cursor)?;
        cursor.expect_word("to")?;
        let to = self.ty(cursor)?;
        let lanes = leaves(&to)?;
        let Some(scalar) = lanes.first().map(|leaf| leaf.scalar) else { return cursor.fail() };
        match (&parts[..], scalar) {
            (&[Operand::Int(_, number)], Scalar::Pointer) => Ok(vec![Operand::Fixed(number)]),
            (&[Operand::Fixed(number)], Scalar::Int(bits)) => Ok(vec![integer(bits, number)]),
            (&[only], _) if lanes.len() == 1 && self.body.scalar(only) == scalar => Ok(parts),
            // The count of a shift keeps its high bits, which may make the shift invalid.
            (&[_], _) if name == "trunc" && self.stem() == "sh_prom" => {
                let narrowed =
                    self.each_lane(&Op::Cast(cast), std::slice::from_ref(&parts), Some(scalar));
                self.wide_counts.extend(narrowed[0].local().map(|local| (local, parts[0])));
                Ok(narrowed)
            }
            _ if parts.len() == lanes.len() => {
                Ok(self.each_lane(&Op::Cast(cast), &[parts], Some(scalar)))
            }
            _ => self.regroup(&from, parts, &to),
        }
    }

    /// The same bits, in another number of lanes.
    fn regroup(&mut self, from: &Ty, parts: Vec<Operand>, to: &Ty) -> Read<Vec<Operand>> {
        let lane_of = |ty: &Ty| match &ty.kind {
            Kind::Elements(element, _) => element.scalar(),
            Kind::Scalar(scalar) => Some(*scalar),
            Kind::Members(_) | Kind::Union(_) => None,
        };
        let width = |scalar| match scalar {
            Some(Scalar::Int(bits)) => Ok(bits),
            Some(Scalar::Float(float)) => Ok(float.bits().bits),
            Some(Scalar::Pointer) | None => unknown("conversion", "bitcast"),
        };
        let (old, new) = (width(lane_of(from))?, width(lane_of(to))?);
        if old % new != 0 && new % old != 0 {
            return unknown("conversion", "bitcast");
        }
        let numbers = self.each_lane(&Op::Cast(Cast::Bits), &[parts], Some(Scalar::Int(old)));
        let wide = old.max(new);
        let shift = |this: &mut Self, arith, number, count: u8| {
            let operands = vec![number, integer(wide, count.into())];
            this.compute(Op::Binary(arith, Signs::Unsigned), operands, Scalar::Int(wide))
        };
        let mut lanes = Vec::new();
        for group in numbers.chunks(usize::from(wide / old)) {
            let mut whole = Operand::Int(wide, 0);
            for (place, &number) in (0..).zip(group) {
                let widened = self.compute(
                    Op::Cast(Cast::Value(Signs::Unsigned)),
                    vec![number],
                    Scalar::Int(wide),
                );
                let placed = shift(self, Arith::Shl, widened, place * old);
                whole = self.compute(
                    Op::Binary(Arith::Or, Signs::Either),
                    vec![whole, placed],
                    Scalar::Int(wide),
                );
            }
            for place in 0..wide / new {
                lanes.push(shift(self, Arith::Shr, whole, place * new));
            }
        }
        let lanes = self.each_lane(&Op::Cast(Cast::Bits), &[lanes], Some(Scalar::Int(new)));
        Ok(self.each_lane(&Op::Cast(Cast::Bits), &[lanes], lane_of(to)))
    }
}

fn binary(name: &str, is_signed: bool) -> Option<Op> {
    let signs = if is_signed { Signs::Signed } else { Signs::Either };
    Some(match name {
        "add" => Op::Binary(Arith::Add, signs),
        "sub" => Op::Binary(Arith::Sub, signs),
        "mul" => Op::Binary(Arith::Mul, signs),
        "sdiv" => Op::Binary(Arith::Div, Signs::Signed),
        "udiv" => Op::Binary(Arith::Div, Signs::Unsigned),
        "srem" => Op::Binary(Arith::Rem, Signs::Signed),
        "urem" => Op::Binary(Arith::Rem, Signs::Unsigned),
        "and" => Op::Binary(Arith::And, Signs::Either),
        "or" => Op::Binary(Arith::Or, Signs::Either),
        "xor" => Op::Binary(Arith::Xor, Signs::Either),
        "shl" => Op::Binary(Arith::Shl, Signs::Either),
        "ashr" => Op::Binary(Arith::Shr, Signs::Signed),
        "lshr" => Op::Binary(Arith::Shr, Signs::Unsigned),
        "fadd" => Op::FloatBinary(Arith::Add),
        "fsub" => Op::FloatBinary(Arith::Sub),
        "fmul" => Op::FloatBinary(Arith::Mul),
        "fdiv" => Op::FloatBinary(Arith::Div),
        "frem" => Op::FloatBinary(Arith::Rem),
        _ => return None,
    })
}

/// With whether the operands change places.
fn integer_relation(predicate: &str) -> Read<(Compare, Signs, bool)> {
    let signs = if predicate.starts_with('s') { Signs::Signed } else { Signs::Unsigned };
    Ok(match predicate {
        "eq" => (Compare::Equal, Signs::Either, false),
        "ne" => (Compare::NotEqual, Signs::Either, false),
        "slt" | "ult" => (Compare::Less, signs, false),
        "sle" | "ule" => (Compare::AtMost, signs, false),
        "sgt" | "ugt" => (Compare::Less, signs, true),
        "sge" | "uge" => (Compare::AtMost, signs, true),
        _ => return unknown("comparison", predicate),
    })
}

fn float_orders(predicate: &str) -> Read<Orders> {
    let (less, equal, greater) = match predicate {
        "uno" => (false, false, false),
        "oeq" | "ueq" => (false, true, false),
        "olt" | "ult" => (true, false, false),
        "ole" | "ule" => (true, true, false),
        "ogt" | "ugt" => (false, false, true),
        "oge" | "uge" => (false, true, true),
        "one" | "une" => (true, false, true),
        "ord" => (true, true, true),
        _ => return unknown("comparison", predicate),
    };
    Ok(Orders { less, equal, greater, unordered: predicate.starts_with('u') })
}
