//! Gives each word its gates, when they are first needed.

use super::adders::{at, resized};
use super::gates::{Bit, Gates};
use super::{Bounds, Op, Valuation, Word, Words, floats};
use base::Budget;
use base::numbers::{Int, abs};
use dashu_base::BitTest;
use std::ops::Range;

/// The solver takes some 500 bytes for each gate that it is told of.
const MOST_GATES: usize = 5_000_000;

#[derive(Default)]
pub struct Blaster {
    pub(super) gates: Gates,
    bits: Vec<Bit>,
    /// For each word, where its bits are; empty until it has any.
    places: Vec<Range<u32>>,
    frees: Vec<Word>,
}

impl Blaster {
    pub fn is_full(&self) -> bool {
        self.gates.count() > MOST_GATES
    }

    /// The word's bits, the lowest first and the sign last. `None` when time or room runs out; what
    /// was done by then is kept.
    pub fn blast(&mut self, words: &mut Words, word: Word, budget: &Budget) -> Option<&[Bit]> {
        let cone = words.cone_beyond(&[word], |part| !self.bits_of(part).is_empty());
        for (place, part) in cone.into_iter().enumerate() {
            if place % 256 == 255 && budget.is_spent() || self.is_full() {
                return None;
            }
            let bits = match words.op(part) {
                Op::Float(op) => {
                    let operands = words.operands(part).to_vec();
                    let integer = floats::as_integers(words, op, &operands);
                    self.blast(words, integer, budget)?.to_vec()
                }
                _ => self.computed(words, part),
            };
            self.keep(part, &bits, words.bounds(part));
        }
        Some(self.bits_of(word))
    }

    pub fn truth(&mut self, words: &mut Words, word: Word, budget: &Budget) -> Option<Bit> {
        Some(self.blast(words, word, budget)?[0])
    }

    /// The free words' values, given those of their bits.
    pub fn valuation(&self, holds: impl Fn(Bit) -> bool) -> Valuation {
        let mut valuation = Valuation::default();
        for &free in &self.frees {
            let mut digits = self.bits_of(free).iter().rev().map(|&bit| u8::from(holds(bit)));
            let sign = -Int::from(digits.next().unwrap_or(0));
            valuation.set(free, digits.fold(sign, |value, digit| (value << 1) + digit));
        }
        valuation
    }

    fn bits_of(&self, word: Word) -> &[Bit] {
        match self.places.get(word.index()) {
            Some(place) => &self.bits[place.start as usize..place.end as usize],
            None => &[],
        }
    }

    fn keep(&mut self, word: Word, bits: &[Bit], bounds: &Bounds) {
        let mut bits = resized(bits, bounds.width());
        if bounds.is_natural() {
            bits[bounds.width() - 1] = Bit::FALSE;
        }
        while bits.len() > 1 && bits[bits.len() - 1] == bits[bits.len() - 2] {
            bits.pop();
        }
        let start = self.bits.len() as u32;
        self.bits.extend(bits);
        if self.places.len() <= word.index() {
            self.places.resize(word.index() + 1, 0..0);
        }
        self.places[word.index()] = start..self.bits.len() as u32;
    }

    fn computed(&mut self, words: &Words, word: Word) -> Vec<Bit> {
        let (bounds, operands) = (words.bounds(word), words.operands(word));
        let bits_of = |place: usize| match operands.get(place) {
            Some(&operand) => self.bits_of(operand).to_vec(),
            None => Vec::new(),
        };
        let [a, b, c] = [0, 1, 2].map(bits_of);
        let gates = &mut self.gates;
        let width = bounds.width();
        let mut bitwise = |gate: fn(&mut Gates, Bit, Bit) -> Bit| {
            (0..width).map(|place| gate(gates, at(&a, place), at(&b, place))).collect()
        };
        match words.op(word) {
            Op::And => bitwise(Gates::and),
            Op::Or => bitwise(Gates::or),
            Op::Xor => bitwise(Gates::xor),
            Op::Constant => {
                (0..width).map(|place| Bit::FALSE.negated_if(bounds.low.bit(place))).collect()
            }
            Op::Free | Op::Float(_) => {
                self.frees.push(word);
                (0..width).map(|_| gates.free()).collect()
            }
            Op::Add => gates.sum(&a, &b, Bit::FALSE, width),
            Op::Sub => gates.sum(&a, &b, Bit::TRUE, width),
            Op::Mul => gates.product(&a, &b, width),
            op @ (Op::Div | Op::Rem) => {
                let both = [words.bounds(operands[0]), words.bounds(operands[1])];
                let most = Bounds::of(Op::Div, &both);
                let digits = abs(&most.low).max(abs(&most.high)).bit_len();
                let [quotient, rest] = gates.division(&a, &b, digits);
                let is_by_zero = gates.is_equal(&b, &[Bit::FALSE]);
                match op {
                    Op::Div => gates.chosen(is_by_zero, &[Bit::FALSE], &quotient, width),
                    _ => gates.chosen(is_by_zero, &a, &rest, width),
                }
            }
            Op::Shl => gates.shifted_up(&a, &b, width),
            Op::Shr => gates.shifted_down(&a, &b),
            Op::Wrap(ty) => {
                let mut bits = resized(&a, ty.bits.into());
                bits.extend((!ty.signed).then_some(Bit::FALSE));
                bits
            }
            Op::Less => vec![gates.is_less(&a, &b), Bit::FALSE],
            Op::Equal => vec![gates.is_equal(&a, &b), Bit::FALSE],
            Op::Choice => gates.chosen(a[0], &b, &c, width),
        }
    }
}
