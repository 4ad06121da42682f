//! Addresses, loads, stores and local objects.

use super::constants::{Typed, integer};
use super::context::leaves;
use super::cursor::{Cursor, Read, unknown};
use super::writer::Writer;
use crate::ir::{Access, Alloca, Kind, Offset, Op, Operand, Scalar, Signs, Ty};
use module::{Arith, Compare};

/// There is one thread, so these change nothing.
const ORDERINGS: [&str; 7] =
    ["unordered", "monotonic", "acquire", "release", "acq_rel", "seq_cst", "weak"];
/// What Clang calls the addresses that select no member of the source.
const NO_MEMBERS: [&str; 3] = ["", "coerce.dive", "arraydecay"];

pub fn pass_orderings(cursor: &mut Cursor) -> Read<()> {
    if cursor.eat_word("syncscope") {
        cursor.bracketed()?;
    }
    while ORDERINGS.into_iter().any(|word| cursor.eat_word(word)) {}
    Ok(())
}

fn alignment(cursor: &mut Cursor) -> Read<u64> {
    pass_orderings(cursor)?;
    cursor.expect(',')?;
    cursor.expect_word("align")?;
    cursor.number()
}

impl<'t> Writer<'_, 't> {
    pub fn element_address(&mut self, cursor: &mut Cursor<'t>) -> Read<Operand> {
        let whole = self.ty(cursor)?;
        cursor.expect(',')?;
        let mut operands = vec![self.pointer(cursor)?];
        let mut offset = Offset::default();
        let mut ty: Option<&Ty> = None;
        while cursor.eat_operand_comma() {
            cursor.eat_word("inrange");
            let index = self.single(cursor)?;
            let element = match ty.map(|ty| &ty.kind) {
                None => &whole,
                Some(Kind::Elements(element, _)) => element,
                Some(Kind::Members(members) | Kind::Union(members))
                    if let Some((bytes, member)) =
                        index.number().and_then(|it| members.get(it as usize)) =>
                {
                    offset.bytes = offset.bytes.wrapping_add(*bytes as i64);
                    offset.member =
                        (!NO_MEMBERS.contains(&self.stem())).then(|| self.stem().into());
                    ty = Some(member);
                    continue;
                }
                Some(_) => return cursor.fail(),
            };
            // A constant that could leave the address space is checked like any index.
            match index
                .number()
                .and_then(|it| i32::try_from(it.checked_mul(element.size.into())?).ok())
            {
                Some(bytes) => offset.bytes = offset.bytes.wrapping_add(bytes.into()),
                None => {
                    operands.push(index);
                    offset.scales.push(element.size);
                }
            }
            ty = Some(element);
        }
        offset.decayed = (self.stem() == "arraydecay").then_some(whole.size);
        Ok(match operands[..] {
            [Operand::Address(global, bytes)] => {
                Operand::Address(global, bytes.wrapping_add(offset.bytes))
            }
            [Operand::Fixed(number)] => Operand::Fixed(number.wrapping_add(offset.bytes.into())),
            _ => {
                let result = self.body.local(Scalar::Pointer);
                self.body.locals[result].pointee = ty.cloned();
                self.emit(Op::Offset(offset.into()), operands, vec![result]);
                result.into()
            }
        })
    }

    pub fn local_object(&mut self, ty: Ty, count: Option<Operand>, alignment: u64) -> Operand {
        let result = self.body.local(Scalar::Pointer);
        self.body.locals[result].pointee = Some(ty.clone());
        let is_temporary = self.name.contains(".tmp");
        let alloca = Alloca { ty, alignment, declared: None, is_temporary };
        self.emit(Op::Alloca(alloca.into()), count.into_iter().collect(), vec![result]);
        result.into()
    }

    pub fn alloca(&mut self, cursor: &mut Cursor<'t>) -> Read<Operand> {
        let ty = self.ty(cursor)?;
        let count = if cursor.eat_operand_comma() { Some(self.single(cursor)?) } else { None };
        Ok(self.local_object(ty, count, alignment(cursor)?))
    }

    fn access(&mut self, cursor: &mut Cursor<'t>) -> Access {
        let is_atomic = cursor.eat_word("atomic");
        Access { is_atomic, is_volatile: cursor.eat_word("volatile"), ..Access::default() }
    }

    /// The address of each scalar of a value in memory, with how it is accessed.
    fn cells(
        &mut self,
        start: Operand,
        ty: &Ty,
        access: Access,
    ) -> Read<Vec<(Operand, Scalar, Access)>> {
        let mut cells = Vec::new();
        for leaf in leaves(ty)? {
            if let (Scalar::Int(bits), None) = (leaf.scalar, ty.scalar())
                && bits % 8 != 0
            {
                return Err("a vector of bits in memory".into());
            }
            let is_raw = access.is_raw || ty.scalar().is_none();
            if leaf.offset == 0 {
                cells.push((start, leaf.scalar, Access { is_raw, ..access }));
                continue;
            }
            let offset = Offset { bytes: leaf.offset as i64, ..Offset::default() };
            let address = self.compute(Op::Offset(offset.into()), vec![start], Scalar::Pointer);
            cells.push((address, leaf.scalar, Access { is_raw, alignment: 1, ..access }));
        }
        Ok(cells)
    }

    pub fn load(&mut self, cursor: &mut Cursor<'t>) -> Read<Vec<Operand>> {
        let mut access = self.access(cursor);
        let ty = self.ty(cursor)?;
        cursor.expect(',')?;
        let start = self.pointer(cursor)?;
        access.alignment = alignment(cursor)?;
        access.is_truth = ty.size == 1 && cursor.rest().contains("!range");
        access.is_raw = self.stem() == "bf.load";
        access.is_of_this = self.stem() == "this";
        let cells = self.cells(start, &ty, access)?.into_iter();
        Ok(cells
            .map(|(address, scalar, access)| self.compute(Op::Load(access), vec![address], scalar))
            .collect())
    }

    pub fn store(&mut self, cursor: &mut Cursor<'t>) -> Read<()> {
        let mut access = self.access(cursor);
        let Typed { ty, parts } = self.typed(cursor)?;
        cursor.expect(',')?;
        let start = self.pointer(cursor)?;
        access.alignment = alignment(cursor)?;
        for ((address, _, access), part) in self.cells(start, &ty, access)?.into_iter().zip(parts) {
            self.emit(Op::Store(access), vec![address, part], Vec::new());
        }
        Ok(())
    }

    /// `cmpxchg` or `atomicrmw`.
    pub fn update(&mut self, name: &str, cursor: &mut Cursor<'t>) -> Read<Vec<Operand>> {
        cursor.eat_word("weak");
        let mut access = Access { is_atomic: true, ..self.access(cursor) };
        let operation = if name == "cmpxchg" { name } else { cursor.word() };
        let address = self.pointer(cursor)?;
        cursor.expect(',')?;
        let operand = self.single(cursor)?;
        let replacement = if cursor.eat_operand_comma() { self.single(cursor)? } else { operand };
        access.alignment = alignment(cursor)?;
        let scalar = self.body.scalar(operand);
        let old = self.compute(Op::Load(access), vec![address], scalar);
        let mut results = vec![old];
        let combined = |this: &mut Self, arith| {
            this.compute(Op::Binary(arith, Signs::Either), vec![old, operand], scalar)
        };
        let mut chosen = |this: &mut Self, relation, signs, values: [Operand; 2]| {
            let holds =
                this.compute(Op::Compare(relation, signs), vec![old, operand], Scalar::Int(1));
            results.extend((name == "cmpxchg").then_some(holds));
            this.compute(Op::Select, vec![holds, values[0], values[1]], scalar)
        };
        let new = match (operation, scalar) {
            ("cmpxchg", _) => chosen(self, Compare::Equal, Signs::Either, [replacement, old]),
            ("max", _) => chosen(self, Compare::Less, Signs::Signed, [operand, old]),
            ("min", _) => chosen(self, Compare::Less, Signs::Signed, [old, operand]),
            ("umax", _) => chosen(self, Compare::Less, Signs::Unsigned, [operand, old]),
            ("umin", _) => chosen(self, Compare::Less, Signs::Unsigned, [old, operand]),
            ("xchg", _) => operand,
            ("add", _) => combined(self, Arith::Add),
            ("sub", _) => combined(self, Arith::Sub),
            ("and", _) => combined(self, Arith::And),
            ("or", _) => combined(self, Arith::Or),
            ("xor", _) => combined(self, Arith::Xor),
            ("nand", Scalar::Int(bits)) => {
                let both = combined(self, Arith::And);
                self.compute(
                    Op::Binary(Arith::Xor, Signs::Either),
                    vec![both, integer(bits, -1)],
                    scalar,
                )
            }
            _ => return unknown("atomic operation", operation),
        };
        self.emit(Op::Store(access), vec![address, new], Vec::new());
        Ok(results)
    }
}
