//! The paper's third and fourth rules: a variable that is overwritten holds what the last
//! iteration to write it wrote.

use super::closing::close_each;
use crate::summary::{Iteration, Summaries, Tools};
use base::numbers::Int;
use logic::term::{Op, Role, Symbol, Term};

/// `x = v(t)` in every iteration.
pub fn always(iteration: &mut Iteration, tools: &mut Tools) -> bool {
    close_each(iteration, "overwrite", |iteration, open| {
        let fits = !open.next.mentions(open.placeholder)
            && (tools.level > Summaries::Light || !has_inner_counter(iteration, open.next));
        fits.then(|| {
            Term::ite(
                iteration.now().at_least(1),
                iteration.at(open.next, iteration.now() - 1),
                open.entry,
            )
        })
    })
}

/// `if (c(t)) x = v(t)`. The last such iteration is a function of time; it is −1 where there is none.
pub fn sometimes(iteration: &mut Iteration, tools: &mut Tools) -> bool {
    close_each(iteration, "conditional overwrite", |iteration, open| {
        let (when, value) = written(open.next, open.placeholder, 6)?;
        let value = value.filter(|&value| {
            tools.level > Summaries::Light || !has_inner_counter(iteration, value)
        })?;
        let function = Symbol::new("last", Role::Counter, 1, (Some(Int::NEG_ONE), None));
        let last = Term::apply(function, &[iteration.now()]);
        let index = iteration.index();
        let happened = last.at_least(0);
        let none_later = Term::forall(
            index,
            iteration.now(),
            iteration.at(when, index.into()).implies(last.at_least(index)),
        );
        let it_wrote = last.below(iteration.now())
            & happened.implies(iteration.at(when & iteration.closed_part(iteration.guard), last));
        iteration.always.extend([it_wrote, none_later]);
        Some(Term::ite(happened, iteration.at(value, last), open.entry))
    })
}

/// When a choice is not the placeholder itself, and what it is then.
fn written(next: Term, own: Symbol, depth: usize) -> Option<(Term, Option<Term>)> {
    match (next.op(), next.args()) {
        _ if next.as_symbol() == Some(own) => Some((Term::bool(false), None)),
        _ if !next.mentions(own) => Some((Term::bool(true), Some(next))),
        (Op::Ite, &[test, then, otherwise]) if depth > 0 && !test.mentions(own) => {
            let (then, otherwise) =
                (written(then, own, depth - 1)?, written(otherwise, own, depth - 1)?);
            let value = then
                .1
                .zip(otherwise.1)
                .map(|(a, b)| Term::ite(test, a, b))
                .or(then.1)
                .or(otherwise.1);
            Some((Term::ite(test, then.0, otherwise.0), value))
        }
        _ => None,
    }
}

/// The lightweight rules know nothing of how often an inner loop runs.
fn has_inner_counter(iteration: &Iteration, value: Term) -> bool {
    let is_own = |symbol: Symbol| iteration.counters.iter().any(|path| path.counter == symbol);
    value.any(|part| {
        part.head().is_some_and(|symbol| symbol.role() == Role::Counter && !is_own(symbol))
            && part.mentions(iteration.time)
    })
}
