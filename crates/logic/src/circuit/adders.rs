//! Arithmetic out of gates. A number is its bits in two's complement, the lowest first; its last
//! bit is the sign, and repeats without end.

use super::gates::{Bit, Gates};

pub fn at(number: &[Bit], place: usize) -> Bit {
    number[place.min(number.len() - 1)]
}

pub fn sign(number: &[Bit]) -> Bit {
    number[number.len() - 1]
}

pub fn resized(number: &[Bit], width: usize) -> Vec<Bit> {
    (0..width).map(|place| at(number, place)).collect()
}

impl Gates {
    /// `a + b`, or `a - b` where `subtracts` holds.
    pub fn sum(&mut self, a: &[Bit], b: &[Bit], subtracts: Bit, width: usize) -> Vec<Bit> {
        let mut sum = Vec::with_capacity(width);
        let mut carry = subtracts;
        for place in 0..width {
            let a = at(a, place);
            let b = self.xor(at(b, place), subtracts);
            let half = self.xor(a, b);
            sum.push(self.xor(half, carry));
            carry = self.majority(a, b, carry);
        }
        sum
    }

    pub fn product(&mut self, a: &[Bit], b: &[Bit], width: usize) -> Vec<Bit> {
        let rows = |number: &[Bit]| number.iter().filter(|&&bit| bit != Bit::FALSE).count();
        let (a, b) = if rows(a) < rows(b) { (b, a) } else { (a, b) };
        let mut total = vec![Bit::FALSE; width];
        for (place, &digit) in b.iter().enumerate().take(width) {
            if digit != Bit::FALSE {
                let row: Vec<_> = a.iter().map(|&bit| self.and(bit, digit)).collect();
                let is_sign = Bit::FALSE.negated_if(place == b.len() - 1);
                let upper = self.sum(&total[place..], &row, is_sign, width - place);
                total[place..].copy_from_slice(&upper);
            }
        }
        total
    }

    /// The quotient, truncated, and the remainder, where the divisor is not zero. The quotient's
    /// magnitude is known to have at most so many `digits`.
    pub fn division(&mut self, a: &[Bit], b: &[Bit], digits: usize) -> [Vec<Bit>; 2] {
        let (dividend, divisor) = (self.negated_if(a, sign(a)), self.negated_if(b, sign(b)));
        let digits = digits.min(a.len());
        let mut quotient = vec![Bit::FALSE; digits + 1];
        let mut rest = dividend[digits..].to_vec();
        for place in (0..digits).rev() {
            rest.insert(0, dividend[place]);
            let width = rest.len().max(divisor.len()) + 1;
            let reduced = self.sum(&rest, &divisor, Bit::TRUE, width);
            quotient[place] = !sign(&reduced);
            let kept = (rest.len() - 1).min(b.len() - usize::from(sign(b) == Bit::FALSE));
            rest = self.chosen(quotient[place], &reduced, &rest, kept);
            rest.push(Bit::FALSE);
        }
        let is_negative = self.xor(sign(a), sign(b));
        [self.negated_if(&quotient, is_negative), self.negated_if(&rest, sign(a))]
    }

    pub fn is_less(&mut self, a: &[Bit], b: &[Bit]) -> Bit {
        let mut is_less = Bit::FALSE;
        for place in 0..a.len().max(b.len()) - 1 {
            is_less = self.majority(!at(a, place), at(b, place), is_less);
        }
        self.majority(sign(a), !sign(b), is_less)
    }

    pub fn is_equal(&mut self, a: &[Bit], b: &[Bit]) -> Bit {
        let mut is_equal = Bit::TRUE;
        // Comparisons of one number with small constants then share their first gates.
        for place in (0..a.len().max(b.len())).rev() {
            let differs = self.xor(at(a, place), at(b, place));
            is_equal = self.and(is_equal, !differs);
        }
        is_equal
    }

    pub fn chosen(&mut self, condition: Bit, a: &[Bit], b: &[Bit], width: usize) -> Vec<Bit> {
        (0..width).map(|place| self.choice(condition, at(a, place), at(b, place))).collect()
    }

    pub fn shifted_up(&mut self, a: &[Bit], count: &[Bit], width: usize) -> Vec<Bit> {
        let mut number = resized(a, width);
        for (power, &bit) in count.iter().enumerate().filter(|(_, bit)| **bit != Bit::FALSE) {
            let moved = [&vec![Bit::FALSE; 1 << power], &number[..]].concat();
            number = self.chosen(bit, &moved, &number, width);
        }
        number
    }

    pub fn shifted_down(&mut self, a: &[Bit], count: &[Bit]) -> Vec<Bit> {
        let mut number = a.to_vec();
        for (power, &bit) in count.iter().enumerate().filter(|(_, bit)| **bit != Bit::FALSE) {
            let moved = &number[(1_usize << power).min(a.len() - 1)..];
            number = self.chosen(bit, moved, &number, a.len());
        }
        number
    }

    fn negated_if(&mut self, number: &[Bit], condition: Bit) -> Vec<Bit> {
        self.sum(&[Bit::FALSE], number, condition, number.len() + 1)
    }
}
