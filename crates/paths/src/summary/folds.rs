//! Two loops that fold the same cells in another order end with the same value.
//!
//! It serves `&`, `|`, `^`, minima and maxima, but knows no operator: the solver is asked whether the
//! steps agree, and whether those that change places commute. The cells may be rotated by one,
//! reversed, or exchanged at either end.

use super::Tools;
use base::numbers::{Int, IntType};
use logic::solver::relevant;
use logic::term::{Op, Role, Substitution, Symbol, Term};

/// So many steps of each fold are taken apart from the others.
const PEELED: i128 = 2;

/// A scalar whose next value depends on nothing open but itself, and is within its type.
#[derive(Clone, Copy)]
pub struct Fold {
    pub accumulator: Symbol,
    pub time: Symbol,
    pub entry: Term,
    pub step: Term,
}

/// A fold, as one crossing of its loop has made it.
#[derive(Clone, Copy)]
pub struct Folded {
    pub fold: Fold,
    pub count: Term,
    pub result: Term,
    /// When the loop is crossed.
    pub path: Term,
}

impl Fold {
    fn after(self, value: Term, time: Term) -> Term {
        Substitution::of([(self.accumulator, value), (self.time, time)]).apply(self.step)
    }

    fn after_all(self, times: impl Iterator<Item = Term>) -> Term {
        times.fold(self.entry, |value, time| self.after(value, time))
    }

    fn arrays(self) -> Vec<Symbol> {
        let parts = Term::subterms(&[self.step]).into_iter();
        parts.filter(|part| matches!(part.op(), Op::Apply(_))).filter_map(Term::head).collect()
    }
}

impl Folded {
    /// Whether the results are equal, where both loops are crossed and `context` holds.
    pub fn agrees_with(&self, earlier: &Self, context: &[Term], tools: &mut Tools) -> bool {
        let (ours, theirs, count) = (self.fold, earlier.fold, self.count);
        let Some(most) = count.range().high().filter(|&most| most > PEELED) else { return false };
        if count != earlier.count
            || ours.accumulator.bounds() != theirs.accumulator.bounds()
            || !ours.arrays().iter().any(|array| theirs.arrays().contains(array))
        {
            return false;
        }
        let any_time =
            || Symbol::new("t", Role::Placeholder, 0, (Some(Int::ZERO), Some(most.into())));
        let (time, other) = (Term::from(any_time()), Term::from(any_time()));
        let value = Term::from(ours.accumulator.sibling(Role::Placeholder, 0));
        let mut holds = |premise: Term, a: Term, b: Term| {
            let (a, b) = where_they_differ(a, b);
            let differ = premise & !a.equals(b);
            let query = [relevant(context, &[differ]), vec![differ]].concat();
            let answer = tools.solver.decide_bits_first(&query, &tools.moment());
            tracing::trace!(?differ, answer = answer.name(), "two folds are compared");
            answer.is_unsat()
        };
        let commutes =
            [[time, other], [other, time]].map(|[a, b]| ours.after(ours.after(value, a), b));
        let commutes = with_any_cells(commutes, value);
        let first = |fold: Fold, steps: i128| fold.after_all((0..steps).map(Term::int));
        let is_long = count.at_least(PEELED);
        let in_core = time.below(count - PEELED);
        // Of our steps, so many first ones are taken apart, and the rest of those from the end.
        let is_shifted = [PEELED, PEELED - 1].into_iter().any(|front| {
            let back = (1..=PEELED - front).map(|steps| count - steps);
            let peeled = ours.after_all((0..front).map(Term::int).chain(back));
            holds(in_core, ours.after(value, time + front), theirs.after(value, time + PEELED))
                && holds(is_long, peeled, first(theirs, PEELED))
                && (front == PEELED
                    || holds(time.below(count) & other.below(count), commutes[0], commutes[1]))
        });
        if is_shifted {
            return (0..PEELED)
                .all(|steps| holds(count.equals(steps), first(ours, steps), first(theirs, steps)));
        }
        holds(time.below(count), ours.after(value, time), theirs.after(value, count - 1 - time))
            && holds(Term::bool(true), ours.entry, theirs.entry)
            && holds(time.below(count) & other.below(count), commutes[0], commutes[1])
    }
}

/// Where two bit operations share one operand, the others. They are equal if those are.
fn where_they_differ(a: Term, b: Term) -> (Term, Term) {
    match (a.op(), a.args(), b.args()) {
        (Op::Bits(..), &[first, second], &[left, right]) if a.op() == b.op() => {
            let pairs = [[first, second], [second, first]]
                .into_iter()
                .flat_map(|ours| [(ours, [left, right]), (ours, [right, left])]);
            let mut shared = pairs.filter(|(ours, theirs)| ours[0] == theirs[0]);
            shared.next().map_or((a, b), |(ours, theirs)| (ours[1], theirs[1]))
        }
        _ => (a, b),
    }
}

/// The terms with any value for each operand of a bit operation that does not depend on `value`.
fn with_any_cells(terms: [Term; 2], value: Term) -> [Term; 2] {
    let depends = |term: Term| term.any(|part| part == value);
    let mut any = Substitution::default();
    for part in Term::subterms_within(&terms, depends) {
        let Op::Bits(_, width) = *part.op() else { continue };
        for &operand in part.args().iter().filter(|it| !depends(**it) && it.as_int().is_none()) {
            let cell = Symbol::typed("cell", Role::Placeholder, 0, IntType::unsigned(width));
            any.replace(operand, cell.into());
        }
    }
    terms.map(|term| any.apply(term))
}
