//! The variables of the calls under way, and the values of expressions over them.

use crate::place::Place;
use crate::stop::{Outcome, Stop};
use module::{Arith, Expr, Overflow, Pointer, Undefined, VarId};

#[derive(Default)]
pub struct Registers {
    words: Vec<i128>,
    /// Where those of the current call start.
    pub base: usize,
}

impl Registers {
    /// Makes room for those before `end`.
    pub fn reserve(&mut self, end: usize) -> Outcome {
        const MOST: usize = 1 << 24;
        if end > MOST {
            return Err(Stop::TooLong);
        } else if end > self.words.len() {
            self.words.resize(end, 0);
        }
        Ok(())
    }

    #[inline]
    pub fn get(&self, variable: VarId) -> i128 {
        self.words[self.base + variable.index()]
    }

    pub fn get_in(&self, base: usize, variable: VarId) -> i128 {
        self.words[base + variable.index()]
    }

    /// Where they lie until room is made for more.
    pub fn as_mut_ptr(&mut self) -> *mut i128 {
        self.words.as_mut_ptr()
    }

    /// Zeroes so many, from the current call's first on.
    pub fn clear(&mut self, count: usize) {
        self.words[self.base..][..count].fill(0);
    }

    #[inline]
    pub fn set(&mut self, variable: VarId, value: i128) {
        self.set_in(self.base, variable, value);
    }

    /// In the call whose registers start at `base`.
    #[inline]
    pub fn set_in(&mut self, base: usize, variable: VarId, value: i128) {
        self.words[base + variable.index()] = value;
    }

    #[inline]
    pub fn set_pointer(&mut self, variables: &[VarId], place: Place) {
        self.set(variables[0], place.object.into());
        self.set(variables[1], place.offset);
    }

    #[inline]
    pub fn place(&self, pointer: &Pointer) -> Outcome<Place> {
        Ok(Place {
            object: self.value(&pointer.object)? as i64,
            offset: self.value(&pointer.offset)?,
        })
    }

    #[inline(always)]
    pub fn value(&self, expr: &Expr) -> Outcome<i128> {
        match *expr {
            Expr::Var(variable) => Ok(self.get(variable)),
            Expr::Const(value) => Ok(value),
            _ => self.compute(expr),
        }
    }

    fn compute(&self, expr: &Expr) -> Outcome<i128> {
        Ok(match expr {
            Expr::Var(_) | Expr::Const(_) => self.value(expr)?,
            &Expr::Arith(op, ty, overflow, ref operands) => {
                let (a, b) = (self.value(&operands[0])?, self.value(&operands[1])?);
                match (op, overflow) {
                    (Arith::Add, Overflow::Impossible) => a.wrapping_add(b),
                    (Arith::Mul, Overflow::Impossible) => a.wrapping_mul(b),
                    _ => {
                        op.apply(ty, overflow, a, b).ok_or(Stop::Undefined(Undefined::Overflow))?
                    }
                }
            }
            Expr::Compare(op, ty, operands) => {
                op.apply(*ty, self.value(&operands[0])?, self.value(&operands[1])?).into()
            }
            Expr::Cast(ty, operand) => ty.wrap_word(self.value(operand)?),
            Expr::Float(op, operands) => {
                let second = operands.get(1).map_or(Ok(0), |operand| self.value(operand))?;
                op.apply(self.value(&operands[0])?, second)
            }
        })
    }
}
