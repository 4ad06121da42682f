//! A ⋆ that never falls, or never rises, bounds all its earlier values; with its steps that gives
//! the maxima and minima of cells. One whose steps are bounded is bounded by their number.

use super::LOST;
use crate::summary::{Iteration, Tools};
use logic::term::{Role, Symbol, Term};

pub fn apply(iteration: &mut Iteration, tools: &mut Tools) {
    let lost = iteration
        .solved
        .iter()
        .filter(|solved| solved.rule == LOST && !solved.recurrence.is_array());
    let bounds = |solved| {
        [1, -1]
            .into_iter()
            .flat_map(move |sign: i128| [1, 0, -1].map(|least: i128| (solved, sign, least)))
    };
    let claims: Vec<_> = lost.take(12).flat_map(bounds).collect();
    let goals: Vec<_> = claims
        .iter()
        .map(|(solved, sign, least)| {
            ((solved.recurrence.next - solved.value) * *sign).at_least(*least)
        })
        .collect();
    let answers = tools.consequences(&iteration.during(), &goals);
    let now = iteration.now();
    let mut facts = Vec::new();
    for (claims, answers) in claims.chunks(3).zip(answers.chunks(3)) {
        let Some(&(solved, sign, least)) =
            answers.iter().position(|&holds| holds).map(|place| &claims[place])
        else {
            continue;
        };
        let value = solved.value;
        let entry = solved.recurrence.entry;
        facts.push(((value - entry) * sign).at_least(now * least));
        if least >= 0 {
            let index = iteration.index();
            facts.push(Term::forall(
                index,
                now,
                ((value - iteration.at(value, Term::from(index) + 1)) * sign).at_least(0),
            ));
        }
        if least == 0 {
            let last =
                Term::apply(Symbol::new("last", Role::Counter, 1, (Some(0.into()), None)), &[now]);
            facts.push(
                value.equals(entry)
                    | (last.below(now)
                        & !iteration.at(value, last).equals(value)
                        & iteration.at(value, last + 1).equals(value)),
            );
        }
    }
    iteration.always.extend(facts);
}
