//! What the tests on the way to an access say about the integers that the entry is given.

use super::forms::{Atom, Factor, Form, Root, product};
use super::{State, Walk};
use crate::ast::{Kind, Node, Syntax};
use crate::types::Type;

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

impl<'a> Walk<'_, 'a> {
    /// Goes on where the condition holds, and gives the state where it fails.
    pub(super) fn branch(&mut self, condition: &'a Node) -> State {
        let node = condition.uncast();
        let parts: Vec<_> = node.parts().collect();
        match (node.kind.kind, node.opcode(), &parts[..]) {
            (Kind::UnaryOperator, "!", [inner]) => {
                let fails = self.branch(inner);
                std::mem::replace(&mut self.state, fails)
            }
            (Kind::CallExpr, _, [_, inner, _]) if node.callee() == Some("__builtin_expect") => {
                self.branch(inner)
            }
            (Kind::BinaryOperator, "&&", [a, b]) => {
                let mut fails = self.branch(a);
                fails.join(self.branch(b));
                fails
            }
            (Kind::BinaryOperator, "||", [a, b]) => {
                let fails = self.branch(a);
                let holds = std::mem::replace(&mut self.state, fails);
                let fails = self.branch(b);
                self.state.join(holds);
                fails
            }
            (Kind::BinaryOperator, op @ ("<" | "<=" | ">" | ">=" | "==" | "!="), [a, b]) => {
                let ty = self.type_of(a);
                let (a, b) = (self.value(a), self.value(b));
                self.compare(op, &a, &b, &ty)
            }
            _ => {
                let value = self.value(node);
                self.compare("!=", &value, &Form::number(0), &Type::INT)
            }
        }
    }

    fn compare(&mut self, op: &str, a: &Form, b: &Form, ty: &Type) -> State {
        let is_equality = matches!(op, "==" | "!=");
        self.uses.note_comparison(a, b, is_equality, ty);
        let (holds, fails) = match op {
            "<" => (at_most(a, b, 1), at_most(b, a, 0)),
            "<=" => (at_most(a, b, 0), at_most(b, a, 1)),
            ">" => (at_most(b, a, 1), at_most(a, b, 0)),
            ">=" => (at_most(b, a, 0), at_most(a, b, 1)),
            "==" => (equal(a, b), unequal(a, b)),
            _ => (unequal(a, b), equal(a, b)),
        };
        let mut otherwise = self.state.clone();
        otherwise.guards.extend(fails);
        self.state.guards.extend(holds);
        otherwise
    }
}

/// What follows from `a + gap <= b`.
fn at_most(a: &Form, b: &Form, gap: i128) -> Vec<Guard> {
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

fn equal(a: &Form, b: &Form) -> Vec<Guard> {
    let mut guards = [at_most(a, b, 0), at_most(b, a, 0)].concat();
    guards.retain(|guard| matches!(guard, Guard::AtLeast(..)));
    guards
}

/// A counter that is not yet at a limit is taken to be below it, and a number that is not zero above that.
fn unequal(a: &Form, b: &Form) -> Vec<Guard> {
    let mut guards = Vec::new();
    for (a, b) in [(a, b), (b, a)] {
        if a.as_constant() == Some(0) || a.terms.keys().any(|it| matches!(it, Atom::Counter(_))) {
            guards.extend(at_most(a, b, 1));
        }
    }
    guards
}
