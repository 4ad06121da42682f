//! Arrays, indexed by an object and an offset. A read reduces them to integer terms.

use super::{Op, Substitution, Symbol, Term};
use base::{Work, burn};
use rustc_hash::FxHashMap;
use std::sync::LazyLock;

impl Term {
    /// The paper's χ: the object and the offset that a lambda binds.
    pub fn cell() -> [Symbol; 2] {
        static CELL: LazyLock<[Symbol; 2]> =
            LazyLock::new(|| [Symbol::lasting(0, "o", None), Symbol::lasting(1, "χ", None)]);
        *CELL
    }

    pub fn lambda(body: Term) -> Term {
        match body.op() {
            Op::Apply(array) if body.args() == Term::cell().map(Term::from) => (*array).into(),
            _ => Term::raw(Op::Lambda, &[body]),
        }
    }

    /// This array's cell at [`Self::cell`].
    pub fn body(self) -> Term {
        self.select(Term::cell().map(Term::from))
    }

    pub fn store(self, index: [Term; 2], value: Term) -> Term {
        let overwritten = *self.op() == Op::Store && self.args()[1..3] == index;
        Term::raw(
            Op::Store,
            &[if overwritten { self.arg(0) } else { self }, index[0], index[1], value],
        )
    }

    /// This array, with the cells of `object` taken from `body`.
    pub fn with_object(self, object: Term, body: Term) -> Term {
        Term::lambda(Term::ite(object.equals(Term::cell()[0]), body, self.body()))
    }

    pub fn select(self, index: [Term; 2]) -> Term {
        self.select_once(index, &mut FxHashMap::default())
    }

    fn select_once(self, index: [Term; 2], known: &mut FxHashMap<Term, Term>) -> Term {
        let mut candidates = Vec::new();
        let mut array = self;
        let oldest = loop {
            let differ = |a: Term, b: Term| a != b && a.as_int().is_some() && b.as_int().is_some();
            while *array.op() == Op::Store
                && (differ(array.arg(2), index[1]) || differ(array.arg(1), index[0]))
            {
                burn(Work::TermVisit, 1);
                array = array.arg(0);
            }
            if let Some(&value) = known.get(&array) {
                break value;
            }
            match (array.op(), array.args()) {
                (Op::Store, &[older, object, offset, value]) => {
                    let hit = object.equals(index[0]) & offset.equals(index[1]);
                    if hit.is_true() {
                        break value;
                    } else if !hit.is_false() {
                        candidates.push((hit, value));
                    }
                    array = older;
                }
                (Op::ArrayIte, &[condition, then, otherwise]) => {
                    let value = Term::ite(
                        condition,
                        then.select_once(index, known),
                        otherwise.select_once(index, known),
                    );
                    known.insert(array, value);
                    break value;
                }
                (Op::Lambda, &[body]) => {
                    break Substitution::of(Term::cell().into_iter().zip(index)).apply(body);
                }
                _ => break array.as_symbol().map_or(array, |symbol| Term::apply(symbol, &index)),
            }
        };
        let value = candidates
            .into_iter()
            .rev()
            .fold(oldest, |older, (hit, value)| Term::ite(hit, value, older));
        known.insert(self, value);
        value
    }
}
