//! What one iteration adds to a variable.

use super::Recurrence;
use logic::term::{Op, Polynomial, Term};
use rustc_hash::FxHashMap;

#[derive(Clone, Copy)]
pub struct Increment {
    /// It may still test the variable.
    pub step: Term,
    /// Whether it is added modulo the variable's type.
    pub wraps: bool,
}

impl Increment {
    pub fn of(recurrence: &Recurrence) -> Option<Self> {
        let mut wraps = false;
        let step = (!recurrence.is_array())
            .then(|| step(recurrence.next, recurrence, &mut wraps, &mut FxHashMap::default()))??;
        Some(Self { step, wraps })
    }

    /// The variable's value once steps that come to `total` are added.
    pub fn after(self, recurrence: &Recurrence, total: Term) -> Term {
        if self.wraps {
            (recurrence.entry + total).wrap(recurrence.ty)
        } else {
            recurrence.entry + total
        }
    }
}

fn step(
    value: Term,
    of: &Recurrence,
    wraps: &mut bool,
    known: &mut FxHashMap<Term, Option<Term>>,
) -> Option<Term> {
    if let Some(&known) = known.get(&value) {
        return known;
    }
    let found = match value.op() {
        _ if value == of.current() => Some(Term::int(0)),
        _ if !value.mentions(of.placeholder) => None,
        Op::Ite => step(value.arg(1), of, wraps, known).and_then(|then| {
            Some(Term::merge(value.arg(0), then, step(value.arg(2), of, wraps, known)?))
        }),
        Op::Wrap(ty) if ty.bits >= of.ty.bits => {
            step(value.arg(0), of, wraps, known).inspect(|_| *wraps = true)
        }
        Op::Sum { denominator, .. } => {
            let mut units =
                Polynomial::of(value).monomials.into_iter().filter(|(_, c)| c == denominator);
            units.find_map(|(part, _)| Some(step(part, of, wraps, known)? + (value - part)))
        }
        _ => None,
    };
    known.insert(value, found);
    found
}
