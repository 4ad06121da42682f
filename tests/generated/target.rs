//! The test that guards the target, chosen at the edge of what the native runs produce.

use crate::oracle::{OBSERVED, State};
use fastrand::Rng;
use std::collections::HashMap;
use std::fmt;

/// A conjunction.
pub struct Guard(Vec<Comparison>);

struct Comparison(Measure, &'static str, i128);

/// A number that is computed from the observed variables, without overflow.
#[derive(Clone, Copy)]
enum Measure {
    Variable(usize),
    Sum(usize, usize),
    Difference(usize, usize),
    Remainder(usize, i128),
}

/// The place of the first variable that the program computes; those before it are inputs.
const COMPUTED: usize = 2;

impl Guard {
    /// Tries for a guard that some of `states` pass, or that none does. Prefers one that few pass.
    pub fn choose(states: &[State], reachable: bool, rng: &mut Rng) -> Self {
        let candidates = (0..6).map(|_| {
            let guard = Self::near(states, reachable, rng);
            let passing = states.iter().filter(|state| guard.admits(state)).count();
            (((passing > 0) != reachable, passing * 2 > states.len()), guard)
        });
        candidates.min_by_key(|(faults, _)| *faults).expect("a candidate").1
    }

    pub fn admits(&self, state: &State) -> bool {
        self.0.iter().all(|comparison| comparison.holds(state))
    }

    fn near(states: &[State], reachable: bool, rng: &mut Rng) -> Self {
        // The first and the last run have the least and the greatest inputs.
        let sample = match rng.u8(..6) {
            0 => states[0],
            1 => states[states.len() - 1],
            _ => states[rng.usize(..states.len())],
        };
        let share = rng.u8(..4);
        let pinned = (0..OBSERVED.len()).filter(|_| rng.u8(..4) < share);
        let mut guard =
            Self(pinned.map(|at| Comparison(Measure::Variable(at), "==", sample[at])).collect());
        let measure = Measure::choose(states, rng);
        guard.0.retain(|Comparison(pinned, ..)| pinned.variable() != measure.variable());
        let mut counts: HashMap<i128, usize> = HashMap::new();
        for state in states.iter().filter(|state| guard.admits(state)) {
            *counts.entry(measure.of(state)).or_default() += 1;
        }
        let own = measure.of(&sample);
        let (least, greatest) =
            counts.keys().fold((own, own), |(a, b), &at| (a.min(at), b.max(at)));
        let commonest = counts.iter().max_by_key(|&(&value, &count)| (count, value));
        // A constant must have a type that the measure can be compared with.
        let comparable =
            if least < 0 { i128::from(-i64::MAX)..=i64::MAX.into() } else { 0..=u64::MAX.into() };
        let mut nearby = (1..9).flat_map(|distance| [own + distance, own - distance]);
        let gap = nearby.find(|value| {
            !counts.contains_key(value)
                && comparable.contains(value)
                && (*value < 1 << 62 || *value <= greatest)
        });
        let (relation, constant) = match (rng.u8(..5), gap) {
            (0, _) => (if reachable { ">=" } else { ">" }, greatest),
            (1, _) => (if reachable { "<=" } else { "<" }, least),
            (2, _) => ("!=", commonest.map_or(own, |(&value, _)| value)),
            (_, Some(gap)) if !reachable => ("==", gap),
            _ => ("==", own),
        };
        guard.0.push(Comparison(measure, relation, constant));
        guard
    }
}

impl Comparison {
    fn holds(&self, state: &State) -> bool {
        let Self(measure, relation, constant) = self;
        let order = measure.of(state).cmp(constant);
        match *relation {
            "==" => order.is_eq(),
            "!=" => order.is_ne(),
            "<" => order.is_lt(),
            "<=" => order.is_le(),
            ">" => order.is_gt(),
            _ => order.is_ge(),
        }
    }
}

impl Measure {
    /// One of a variable that takes several values, if there is any.
    fn choose(states: &[State], rng: &mut Rng) -> Self {
        let varies = |&at: &usize| states.iter().any(|state| state[at] != states[0][at]);
        let varying: Vec<_> = (COMPUTED..OBSERVED.len()).filter(varies).collect();
        let first = rng.choice(varying).unwrap_or(COMPUTED);
        let second = rng.usize(..OBSERVED.len());
        let is_small = |at: usize| states.iter().all(|state| state[at].abs() < 1 << 60);
        let can_combine = first != second && is_small(first) && is_small(second);
        match rng.u8(..8) {
            0 if can_combine => Self::Sum(first, second),
            1 | 2 if can_combine => Self::Difference(first, second),
            3 => Self::Remainder(first, rng.i128(2..=4)),
            _ => Self::Variable(first),
        }
    }

    fn variable(self) -> usize {
        let (Self::Variable(at)
        | Self::Sum(at, _)
        | Self::Difference(at, _)
        | Self::Remainder(at, _)) = self;
        at
    }

    fn of(self, state: &State) -> i128 {
        match self {
            Self::Variable(at) => state[at],
            Self::Sum(a, b) => state[a] + state[b],
            Self::Difference(a, b) => state[a] - state[b],
            Self::Remainder(at, divisor) => state[at] % divisor,
        }
    }
}

impl fmt::Display for Guard {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        for (place, Comparison(measure, relation, constant)) in self.0.iter().enumerate() {
            f.write_str(if place > 0 { " && " } else { "" })?;
            match *measure {
                Measure::Variable(at) => f.write_str(OBSERVED[at]),
                Measure::Sum(a, b) => {
                    write!(f, "(long long){} + (long long){}", OBSERVED[a], OBSERVED[b])
                }
                Measure::Difference(a, b) => {
                    write!(f, "(long long){} - (long long){}", OBSERVED[a], OBSERVED[b])
                }
                Measure::Remainder(at, divisor) => write!(f, "{} % {divisor}", OBSERVED[at]),
            }?;
            match i64::try_from(*constant) {
                Ok(i64::MIN) => write!(f, " {relation} -{}LL - 1", i64::MAX),
                Ok(_) => write!(f, " {relation} {constant}LL"),
                Err(_) => write!(f, " {relation} {constant}ULL"),
            }?;
        }
        Ok(())
    }
}
