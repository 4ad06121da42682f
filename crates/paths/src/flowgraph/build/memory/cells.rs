//! Loads and stores of one cell, in a region of that cell's type or of bytes.

use super::resolver::Resolver;
use crate::flowgraph::build::regions::Region;
use crate::flowgraph::{Arith, Compare, Expr, Instruction, Overflow, VarId};
use base::numbers::IntType;
use module::{Cell, Emitter, Pointer};

impl Resolver<'_, '_> {
    pub(super) fn size_of(&self, cell: Cell) -> i128 {
        cell.bytes(self.out.module.interface.pointer_bytes).into()
    }

    pub(super) fn read(&mut self, variable: VarId, at: &Pointer) -> Expr {
        if self.out.program[variable].array.is_none() {
            return variable.into();
        }
        let value = self.out.variable("tmp", self.out.program[variable].ty);
        self.out.emit(Instruction::Load(value, variable, [at.object.clone(), at.offset.clone()]));
        value.into()
    }

    pub(super) fn write(&mut self, variable: VarId, at: &Pointer, value: Expr) {
        match self.out.program[variable].array {
            None => self.out.assign(variable, value),
            Some(_) => self.out.emit(Instruction::Store(
                variable,
                [at.object.clone(), at.offset.clone()],
                value,
            )),
        }
    }

    pub(super) fn load(&mut self, region: &Region, at: &Pointer, cell: Cell, to: &[VarId]) {
        let size = self.size_of(cell);
        let (bytes, pointers) = match region {
            Region::Bytes { bytes, pointers } => (*bytes, *pointers),
            Region::Typed(variables) => {
                for (&to, &variable) in to.iter().zip(variables) {
                    let (wanted, stored) = (self.out.program[to].ty, self.out.program[variable].ty);
                    if wanted == stored && self.out.program[variable].array.is_some() {
                        self.out.emit(Instruction::Load(
                            to,
                            variable,
                            [at.object.clone(), at.offset.clone()],
                        ));
                    } else {
                        let value = self.read(variable, at);
                        self.out
                            .assign(to, if wanted == stored { value } else { value.cast(wanted) });
                    }
                }
                return;
            }
        };
        let whole = IntType::unsigned(8 * size as u8);
        let combine = |op, a, b| Expr::arith(op, whole, Overflow::Impossible, a, b);
        let value = (0..size).fold(Expr::Const(0), |sum, byte| {
            combine(
                Arith::Add,
                sum,
                combine(Arith::Mul, self.read(bytes, &at.plus(byte)), Expr::Const(1 << (8 * byte))),
            )
        });
        let Some([objects, offsets, tags]) = pointers else {
            return self.out.assign(to[0], value.cast(self.out.program[to[0]].ty));
        };
        let tags: Vec<_> = (0..size).map(|byte| self.read(tags, &at.plus(byte))).collect();
        let tagged = |tag: fn(i128) -> i128| {
            (0..).zip(&tags).fold(Expr::Const(1), |all, (byte, found)| {
                all.and(found.clone().is(Compare::Equal, tag(byte)))
            })
        };
        let after = self.out.node();
        if cell == Cell::Pointer {
            let otherwise = self.out.when(tagged(|byte| byte + 1));
            self.load(&Region::Typed(vec![objects, offsets]), at, cell, to);
            self.out.goto(after);
            self.out.cursor = otherwise;
            let is_null = tagged(|_| 0).and(value.is(Compare::Equal, 0));
            self.out.escape_if(is_null.negated(), "a pointer that is made of bytes");
            for &part in to.iter() {
                self.out.assign(part, 0);
            }
        } else {
            self.out.assign(to[0], value.cast(self.out.program[to[0]].ty));
            let plain = self.out.when(tagged(|_| 0).negated());
            self.out.unmodelled(to.to_vec(), "the bytes of a pointer", false);
            self.out.enter(plain);
        }
        self.out.enter(after);
    }

    pub(super) fn store(&mut self, region: &Region, at: &Pointer, cell: Cell, parts: Vec<Expr>) {
        let size = self.size_of(cell);
        match (region, cell) {
            (Region::Typed(variables), _) => {
                for (&variable, value) in variables.iter().zip(parts) {
                    let stored = self.out.program[variable].ty;
                    self.write(
                        variable,
                        at,
                        if cell == Cell::Pointer || cell == Cell::Int(stored) {
                            value
                        } else {
                            value.cast(stored)
                        },
                    );
                }
            }
            (&Region::Bytes { bytes, pointers: Some([objects, offsets, tags]) }, Cell::Pointer) => {
                let is_zero = |part: &Expr| part.clone().is(Compare::Equal, 0);
                let is_null =
                    self.out.held(is_zero(&parts[0]).and(is_zero(&parts[1])), IntType::BOOL);
                self.store(&Region::Typed(vec![objects, offsets]), at, cell, parts);
                // A null pointer is plain bytes, which are all zero.
                for byte in 0..size {
                    let tag = is_null.clone().negated().exact(Arith::Mul, byte + 1);
                    self.write(tags, &at.plus(byte), tag);
                    self.write(bytes, &at.plus(byte), Expr::Const(0));
                }
            }
            (&Region::Bytes { bytes, pointers }, _) => {
                let whole = IntType::unsigned(8 * size as u8);
                let value = self.out.held(parts[0].clone().cast(whole), whole);
                for byte in 0..size {
                    let shifted = Expr::arith(
                        Arith::Shr,
                        whole,
                        Overflow::Impossible,
                        value.clone(),
                        Expr::Const(8 * byte),
                    );
                    self.write(bytes, &at.plus(byte), shifted.cast(IntType::BYTE));
                    if let Some([.., tags]) = pointers {
                        self.write(tags, &at.plus(byte), Expr::Const(0));
                    }
                }
            }
        }
    }
}
