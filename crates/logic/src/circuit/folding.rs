//! The constructors of words. They fold what is plain, so that equal computations are one word.

use super::{Op, Word, Words};
use base::numbers::{FloatOp, Int, IntType};

impl Words {
    pub fn add(&mut self, a: Word, b: Word) -> Word {
        let (a, b) = self.ordered(a, b);
        let Some(added) = self.as_constant(b).cloned() else {
            return self.intern(Op::Add, &[a, b]);
        };
        let (base, offset) = self.split_offset(a);
        match self.constant(offset + added) {
            Word::ZERO => base,
            total => self.intern(Op::Add, &[base, total]),
        }
    }

    pub fn plus(&mut self, a: Word, amount: impl Into<Int>) -> Word {
        let amount = self.constant(amount);
        self.add(a, amount)
    }

    pub fn sub(&mut self, a: Word, b: Word) -> Word {
        if let Some(amount) = self.as_constant(b) {
            return self.plus(a, -amount);
        }
        match self.distance(a, b) {
            Some(distance) => self.constant(distance),
            None => self.intern(Op::Sub, &[a, b]),
        }
    }

    pub fn mul(&mut self, a: Word, b: Word) -> Word {
        match self.ordered(a, b) {
            (a, Word::ONE) => a,
            (a, b) => self.intern(Op::Mul, &[a, b]),
        }
    }

    pub fn div(&mut self, a: Word, b: Word) -> Word {
        match self.as_power_of_two(b) {
            Some(0) => a,
            Some(count) if self.bounds(a).is_natural() => self.down(a, count),
            _ => self.intern(Op::Div, &[a, b]),
        }
    }

    pub fn rem(&mut self, a: Word, b: Word) -> Word {
        match self.as_power_of_two(b) {
            Some(count) if self.bounds(a).is_natural() => self.low(a, count),
            _ => self.intern(Op::Rem, &[a, b]),
        }
    }

    pub fn and(&mut self, a: Word, b: Word) -> Word {
        let (a, b) = self.ordered(a, b);
        if a == b || self.is_mask_for(b, a) {
            a
        } else if self.are_opposite(a, b) {
            Word::FALSE
        } else {
            self.intern(Op::And, &[a, b])
        }
    }

    pub fn or(&mut self, a: Word, b: Word) -> Word {
        let (a, b) = self.ordered(a, b);
        if a == b || b == Word::ZERO {
            a
        } else if self.are_opposite(a, b) {
            Word::TRUE
        } else {
            self.intern(Op::Or, &[a, b])
        }
    }

    pub fn xor(&mut self, a: Word, b: Word) -> Word {
        let (a, b) = self.ordered(a, b);
        match (self.op(a), self.operands(a)) {
            _ if a == b => Word::ZERO,
            _ if b == Word::ZERO => a,
            (Op::Xor, &[inner, same]) if same == b => inner,
            _ => self.intern(Op::Xor, &[a, b]),
        }
    }

    pub fn not(&mut self, truth: Word) -> Word {
        self.xor(truth, Word::TRUE)
    }

    pub fn all(&mut self, truths: impl IntoIterator<Item = Word>) -> Word {
        truths.into_iter().fold(Word::TRUE, |all, truth| self.and(all, truth))
    }

    pub fn any(&mut self, truths: impl IntoIterator<Item = Word>) -> Word {
        truths.into_iter().fold(Word::FALSE, |any, truth| self.or(any, truth))
    }

    pub fn shift(&mut self, op: Op, a: Word, count: Word) -> Word {
        if count == Word::ZERO { a } else { self.intern(op, &[a, count]) }
    }

    /// `a · 2^count`.
    pub fn up(&mut self, a: Word, count: usize) -> Word {
        let count = self.constant(count);
        self.shift(Op::Shl, a, count)
    }

    /// `a / 2^count`, rounded down.
    pub fn down(&mut self, a: Word, count: usize) -> Word {
        let count = self.constant(count);
        self.shift(Op::Shr, a, count)
    }

    /// The lowest `count` bits.
    pub fn low(&mut self, a: Word, count: usize) -> Word {
        let mask = self.constant((Int::ONE << count) - 1);
        self.and(a, mask)
    }

    pub fn bit(&mut self, a: Word, place: usize) -> Word {
        let shifted = self.down(a, place);
        self.low(shifted, 1)
    }

    pub fn wrap(&mut self, a: Word, ty: IntType) -> Word {
        match self.op(a) {
            _ if self.bounds(a).fits(ty) => a,
            Op::Wrap(inner) if inner.bits >= ty.bits => self.wrap(self.operands(a)[0], ty),
            _ => self.intern(Op::Wrap(ty), &[a]),
        }
    }

    pub fn fits(&mut self, a: Word, ty: IntType) -> Word {
        let wrapped = self.wrap(a, ty);
        self.equal(a, wrapped)
    }

    pub fn less(&mut self, a: Word, b: Word) -> Word {
        match self.distance(a, b) {
            Some(distance) => truth(distance < Int::ZERO),
            None => self.intern(Op::Less, &[a, b]),
        }
    }

    pub fn at_most(&mut self, a: Word, b: Word) -> Word {
        let greater = self.less(b, a);
        self.not(greater)
    }

    pub fn equal(&mut self, a: Word, b: Word) -> Word {
        if let Some(distance) = self.distance(a, b) {
            return truth(distance.is_zero());
        }
        match self.ordered(a, b) {
            (a, Word::FALSE) if self.bounds(a).is_truth() => self.not(a),
            (a, Word::TRUE) if self.bounds(a).is_truth() => a,
            (a, b) => self.intern(Op::Equal, &[a, b]),
        }
    }

    pub fn is(&mut self, a: Word, value: impl Into<Int>) -> Word {
        let value = self.constant(value);
        self.equal(a, value)
    }

    pub fn is_not_zero(&mut self, a: Word) -> Word {
        let is_zero = self.equal(a, Word::ZERO);
        self.not(is_zero)
    }

    pub fn choice(&mut self, condition: Word, then: Word, otherwise: Word) -> Word {
        if let Some(positive) = self.negated(condition) {
            return self.choice(positive, otherwise, then);
        }
        let side = |word: Word, place: usize| match (self.op(word), self.operands(word)) {
            (Op::Choice, operands) if operands[0] == condition => operands[place],
            _ => word,
        };
        match (condition, side(then, 1), side(otherwise, 2)) {
            (Word::TRUE, ..) => then,
            (Word::FALSE, ..) => otherwise,
            (_, then, otherwise) if then == otherwise => then,
            (_, Word::TRUE, Word::FALSE) => condition,
            (_, Word::FALSE, Word::TRUE) => self.not(condition),
            (_, then, otherwise) => self.intern(Op::Choice, &[condition, then, otherwise]),
        }
    }

    pub fn float(&mut self, op: FloatOp, operands: &[Word]) -> Word {
        match (op, operands) {
            // A sum does not commute: of two NaNs, it has the payload of one.
            (FloatOp::Equal(_), &[a, b]) => {
                let (a, b) = self.ordered(a, b);
                self.intern(Op::Float(op), &[a, b])
            }
            _ => self.intern(Op::Float(op), operands),
        }
    }

    /// The truth of which this one is the negation.
    pub fn negated(&self, word: Word) -> Option<Word> {
        match (self.op(word), self.operands(word)) {
            (Op::Xor, &[inner, Word::TRUE]) if self.bounds(inner).is_truth() => Some(inner),
            _ => None,
        }
    }

    pub fn are_opposite(&self, a: Word, b: Word) -> bool {
        self.negated(a) == Some(b) || self.negated(b) == Some(a)
    }

    /// `a - b`, where that is the same whatever they are.
    pub fn distance(&self, a: Word, b: Word) -> Option<Int> {
        let ((a, ours), (b, theirs)) = (self.split_offset(a), self.split_offset(b));
        (a == b).then(|| ours - theirs)
    }

    fn split_offset(&self, word: Word) -> (Word, Int) {
        match (self.op(word), self.operands(word)) {
            (Op::Add, &[base, offset]) if let Some(offset) = self.as_constant(offset) => {
                (base, offset.clone())
            }
            _ => (word, Int::ZERO),
        }
    }

    /// A constant goes last.
    fn ordered(&self, a: Word, b: Word) -> (Word, Word) {
        let rank = |word: Word| (self.op(word) == Op::Constant, word);
        if rank(a) <= rank(b) { (a, b) } else { (b, a) }
    }

    fn as_power_of_two(&self, word: Word) -> Option<usize> {
        let value = self.as_small(word).filter(|value| *value > 0 && value.count_ones() == 1)?;
        Some(value.ilog2() as usize)
    }

    fn is_mask_for(&self, mask: Word, word: Word) -> bool {
        let (Some(mask), bounds) = (self.as_constant(mask), self.bounds(word)) else {
            return false;
        };
        bounds.is_natural() && bounds.high <= *mask && (mask & (mask + Int::ONE)).is_zero()
    }
}

fn truth(holds: bool) -> Word {
    if holds { Word::TRUE } else { Word::FALSE }
}
