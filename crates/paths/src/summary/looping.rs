//! The looping condition: each of the counted iterations could be taken.
//!
//! With one counter it is `∀t < κ. γ(t)`. With path counters it is the paper's: for each backbone,
//! `∀τᵢ < κᵢ. ∃τⱼ ≤ κⱼ. γᵢ(τ)`, where the other counters become functions of τᵢ. All κ may be zero.

use super::{Iteration, Summaries};
use crate::flowgraph::Fact;
use base::numbers::Int;
use logic::term::{Role, Substitution, Symbol, Term};

pub struct LoopingCondition {
    pub formulas: Vec<Term>,
    /// That the iterations are free of undefined behaviour.
    pub definedness: Vec<Fact>,
    /// The final value of each path counter, and when its backbone is taken.
    pub counters: Vec<(Term, Term)>,
    /// Takes a term of the iteration to the moment after the last one.
    pub at_end: Substitution,
}

impl LoopingCondition {
    /// `implied` is a conjunct of the guard that the count satisfies by itself.
    pub fn new(
        iteration: &Iteration,
        count: Term,
        implied: Option<Term>,
        name: &str,
        level: Summaries,
    ) -> Self {
        let totals: Vec<Term> = iteration
            .counters
            .iter()
            .zip('a'..)
            .map(|(_, letter)| Symbol::natural(format!("{name}{letter}"), Role::Counter).into())
            .collect();
        let mut at_end = counting(iteration, &totals, count);
        let mut in_guard = Substitution::default();
        for part in iteration.guard.conjuncts() {
            in_guard.assume(part);
        }
        let (inner, undefined): (Vec<Fact>, Vec<Fact>) = iteration
            .facts
            .iter()
            .map(|&fact| Fact { formula: in_guard.apply(fact.formula), ..fact })
            .partition(|fact| fact.excludes.is_none());
        let unquantified = iteration
            .always
            .iter()
            .copied()
            .filter(|fact| !fact.is_quantified() && !iteration.is_forgetful);
        let rest = Term::all(
            inner
                .iter()
                .map(|fact| fact.formula)
                .chain(iteration.steps.iter().copied())
                .chain(unquantified),
        );
        let mut formulas: Vec<_> =
            iteration.always.iter().map(|&fact| at_end.apply(fact)).collect();
        if totals.is_empty() {
            let guard = Term::all(
                iteration.guard.conjuncts().into_iter().filter(|&test| Some(test) != implied),
            );
            formulas.push(iteration.throughout(guard & rest, count));
        } else {
            formulas.push(Term::sum(totals.iter().copied()).equals(count));
            let each =
                if level == Summaries::Full { iteration.guard } else { iteration.guard & rest };
            formulas.extend(
                (0..totals.len()).map(|path| along_backbone(iteration, each, path, &totals)),
            );
            formulas.extend(
                (level == Summaries::Full).then(|| in_order(iteration, rest, &totals, count)),
            );
        }
        let definedness = undefined
            .into_iter()
            .map(|fact| Fact { formula: iteration.throughout(fact.formula, count), ..fact })
            .collect();
        Self {
            formulas,
            definedness,
            counters: totals
                .into_iter()
                .zip(iteration.counters.iter().map(|path| path.backbone))
                .collect(),
            at_end,
        }
    }
}

/// Puts `values` in for the path counters, and `time` for time.
fn counting(iteration: &Iteration, values: &[Term], time: Term) -> Substitution {
    let mut substitution = Substitution::of([(iteration.time, time)]);
    for (path, &value) in iteration.counters.iter().zip(values) {
        substitution.replace(Term::apply(path.counter, &[iteration.now()]), value)
    }
    substitution
}

fn along_backbone(iteration: &Iteration, formula: Term, path: usize, totals: &[Term]) -> Term {
    let index = iteration.index();
    let so_far = |(other, total): (usize, &Term)| {
        let name = format!("{}_before", total.head().map_or("", Symbol::name));
        if other == path {
            index.into()
        } else {
            Term::apply(
                Symbol::new(name, Role::Counter, 1, (Some(Int::ZERO), None)),
                &[index.into()],
            )
        }
    };
    let values: Vec<Term> = totals.iter().enumerate().map(so_far).collect();
    let within = values
        .iter()
        .zip(totals)
        .enumerate()
        .filter(|(other, _)| *other != path)
        .map(|(_, (value, &total))| value.at_most(total));
    let backbone = iteration.counters[path].backbone;
    let taken = counting(iteration, &values, Term::sum(values.iter().copied()))
        .apply(backbone & formula.given(backbone));
    Term::forall(index, totals[path], Term::all(within.chain([taken])))
}

/// The counters step by step, which the paper's condition leaves open.
fn in_order(iteration: &Iteration, rest: Term, totals: &[Term], count: Term) -> Term {
    let now = iteration.now();
    let mut ends = Vec::new();
    let mut steps = vec![iteration.guard, rest];
    for (path, &total) in iteration.counters.iter().zip(totals) {
        let at = |time: Term| Term::apply(path.counter, &[time]);
        ends.extend([at(Term::int(0)).equals(0), at(count).equals(total)]);
        steps.extend([
            at(now + 1).equals(at(now) + path.backbone.indicator()),
            at(now + 1).at_most(total),
        ]);
    }
    steps.push(
        Term::sum(iteration.counters.iter().map(|path| Term::apply(path.counter, &[now])))
            .equals(now),
    );
    Term::all(ends) & iteration.throughout(Term::all(steps), count)
}
