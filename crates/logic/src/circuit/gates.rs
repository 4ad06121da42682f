//! The table of gates. Equal gates are one entry, and each comes after its inputs.

use base::{Work, burn};
use rustc_hash::FxHashMap;
use tinyvec::{ArrayVec, array_vec};

/// A gate's output, or its negation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Bit(u32);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Gate {
    False,
    Free,
    And(Bit, Bit),
    Xor(Bit, Bit),
    Choice(Bit, Bit, Bit),
    /// Whether at least two hold: the carry of their sum.
    Majority(Bit, Bit, Bit),
}

pub struct Gates {
    gates: Vec<Gate>,
    known: FxHashMap<Gate, Bit>,
}

impl Bit {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);

    pub fn gate(self) -> usize {
        (self.0 >> 1) as usize
    }

    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn negated_if(self, is_negated: bool) -> Self {
        Self(self.0 ^ u32::from(is_negated))
    }

    pub fn positive(self) -> Self {
        Self(self.0 & !1)
    }

    /// Its value, where `values` has that of each gate.
    pub fn within(self, values: &[bool]) -> bool {
        values[self.gate()] != self.is_negated()
    }
}

impl std::ops::Not for Bit {
    type Output = Self;
    fn not(self) -> Self {
        self.negated_if(true)
    }
}

impl Gate {
    pub fn inputs(self) -> ArrayVec<[Bit; 3]> {
        match self {
            Self::False | Self::Free => ArrayVec::new(),
            Self::And(a, b) | Self::Xor(a, b) => array_vec!(_ => a, b),
            Self::Choice(a, b, c) | Self::Majority(a, b, c) => array_vec!(_ => a, b, c),
        }
    }
}

impl Default for Gates {
    fn default() -> Self {
        Self { gates: vec![Gate::False], known: FxHashMap::default() }
    }
}

impl Gates {
    pub fn count(&self) -> usize {
        self.gates.len()
    }

    pub fn gate(&self, bit: Bit) -> Gate {
        self.gates[bit.gate()]
    }

    pub fn free(&mut self) -> Bit {
        self.push(Gate::Free)
    }

    pub fn and(&mut self, a: Bit, b: Bit) -> Bit {
        match (a.min(b), a.max(b)) {
            (Bit::FALSE, _) => Bit::FALSE,
            (Bit::TRUE, other) => other,
            _ if a == b => a,
            _ if a == !b => Bit::FALSE,
            (a, b) => self.intern(Gate::And(a, b)),
        }
    }

    pub fn or(&mut self, a: Bit, b: Bit) -> Bit {
        !self.and(!a, !b)
    }

    pub fn xor(&mut self, a: Bit, b: Bit) -> Bit {
        let is_negated = a.is_negated() != b.is_negated();
        let (a, b) = (a.min(b).positive(), a.max(b).positive());
        let positive = match a {
            _ if a == b => Bit::FALSE,
            Bit::FALSE => b,
            _ => self.intern(Gate::Xor(a, b)),
        };
        positive.negated_if(is_negated)
    }

    pub fn choice(&mut self, condition: Bit, then: Bit, otherwise: Bit) -> Bit {
        if condition.is_negated() {
            self.choice(!condition, otherwise, then)
        } else if condition == Bit::FALSE || then == otherwise {
            otherwise
        } else if then == Bit::TRUE || then == condition {
            self.or(condition, otherwise)
        } else if then == Bit::FALSE || then == !condition {
            self.and(!condition, otherwise)
        } else if otherwise == Bit::TRUE || otherwise == !condition {
            self.or(!condition, then)
        } else if otherwise == Bit::FALSE || otherwise == condition {
            self.and(condition, then)
        } else if then == !otherwise {
            self.xor(condition, otherwise)
        } else if then.is_negated() {
            !self.intern(Gate::Choice(condition, !then, !otherwise))
        } else {
            self.intern(Gate::Choice(condition, then, otherwise))
        }
    }

    pub fn majority(&mut self, a: Bit, b: Bit, c: Bit) -> Bit {
        let mut inputs = [a, b, c];
        inputs.sort_unstable();
        match inputs {
            [Bit::FALSE, b, c] => self.and(b, c),
            [Bit::TRUE, b, c] => self.or(b, c),
            [a, b, c] if a == b || b == c => b,
            [a, b, c] if a == !b => c,
            [a, b, c] if b == !c => a,
            [a, b, c] if a.is_negated() => !self.intern(Gate::Majority(!a, !b, !c)),
            [a, b, c] => self.intern(Gate::Majority(a, b, c)),
        }
    }

    /// Works out each gate's value from those of the free ones.
    pub fn evaluate(&self, values: &mut [bool]) {
        burn(Work::SatVariable, self.count() as u64);
        for (place, gate) in self.gates.iter().enumerate() {
            let of = |bit: Bit| bit.within(values);
            values[place] = match *gate {
                Gate::False => false,
                Gate::Free => values[place],
                Gate::And(a, b) => of(a) && of(b),
                Gate::Xor(a, b) => of(a) != of(b),
                Gate::Choice(condition, a, b) => of(if of(condition) { a } else { b }),
                Gate::Majority(a, b, c) => of(if of(a) == of(b) { a } else { c }),
            };
        }
    }

    fn intern(&mut self, gate: Gate) -> Bit {
        burn(Work::Gate, 1);
        if let Some(&known) = self.known.get(&gate) {
            return known;
        }
        let bit = self.push(gate);
        self.known.insert(gate, bit);
        bit
    }

    fn push(&mut self, gate: Gate) -> Bit {
        self.gates.push(gate);
        Bit(2 * (self.gates.len() as u32 - 1))
    }
}
