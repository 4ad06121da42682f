//! What the tests on the way to an access say about the integers that the entry is given.

use super::forms::{Atom, Factor, Form, Root, product};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Guard {
    /// `atom * step` stays below about `limit * scale`.
    Below {
        atom: Atom,
        step: Factor,
        limit: Root,
        scale: Factor,
    },
    AtLeast(Root, i128),
    /// A counter stays below a constant.
    Small(Atom),
    /// A counter that starts at `limit` has not come down to zero.
    Remains {
        counter: Atom,
        limit: Root,
    },
}

impl Guard {
    /// If it bounds `atom * factor`: the limit, and how much the product grows with each unit of that.
    pub fn bound_of(self, of: Atom, factor: Factor) -> Option<(Root, Factor)> {
        let Self::Below { atom, step, limit, scale } = self else { return None };
        let unit = product(factor, scale).zip(step).and_then(|(all, step)| all.checked_div(step));
        (atom == of).then_some((limit, unit))
    }
}

/// What follows from `a + gap <= b`.
pub fn at_most(a: &Form, b: &Form, gap: i128) -> Vec<Guard> {
    let (minus_a, minus_b) = (a.times(Some(-1)), b.times(Some(-1)));
    let rising = |forms: [&Form; 2]| -> Vec<(Atom, Factor)> {
        let added = forms[0].terms.iter().filter(|(_, factor)| factor.is_none_or(|it| it > 0));
        let moved = forms[1].terms.iter().filter(|(_, factor)| factor.is_some_and(|it| it > 0));
        added.chain(moved).map(|(&atom, &factor)| (atom, factor)).collect()
    };
    let (lesser, greater) = (rising([a, &minus_b]), rising([b, &minus_a]));
    let mut guards = Vec::new();
    if greater.is_empty() {
        let counters = lesser.iter().filter(|(atom, _)| matches!(atom, Atom::Counter(_)));
        guards.extend(counters.map(|&(atom, _)| Guard::Small(atom)));
    }
    for &(limit, scale) in &greater {
        let Atom::Given(limit) = limit else { continue };
        let others = lesser.iter().filter(|(atom, _)| *atom != Atom::Given(limit));
        guards.extend(others.map(|&(atom, step)| Guard::Below { atom, step, limit, scale }));
        let counters = greater.iter().filter(|(atom, _)| matches!(atom, Atom::Counter(_)));
        guards.extend(counters.map(|&(counter, _)| Guard::Remains { counter, limit }));
        if lesser.is_empty() && scale == Some(1) {
            let least = a.constant.saturating_add(gap).saturating_sub(b.constant);
            guards.push(Guard::AtLeast(limit, least));
        }
    }
    guards
}

pub fn equal(a: &Form, b: &Form) -> Vec<Guard> {
    let mut guards = [at_most(a, b, 0), at_most(b, a, 0)].concat();
    guards.retain(|guard| matches!(guard, Guard::AtLeast(..)));
    guards
}

/// A counter that is not yet at a limit is taken to be below it, and a number that is not zero above that.
pub fn unequal(a: &Form, b: &Form) -> Vec<Guard> {
    let mut guards = Vec::new();
    for (a, b) in [(a, b), (b, a)] {
        if a.as_constant() == Some(0) || a.terms.keys().any(|it| matches!(it, Atom::Counter(_))) {
            guards.extend(at_most(a, b, 1));
        }
    }
    guards
}
