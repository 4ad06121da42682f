//! The paper's second rule: where each backbone adds its own constant, `x + Σ dᵢ·κᵢ`.
//!
//! Backbones are not listed from the flowgraph. They are the cases of the tests that the
//! increments depend on, so all paths with the same effect share one counter.

use crate::summary::increment::Increment;
use crate::summary::iteration::PathCounter;
use crate::summary::{Iteration, Recurrence, Tools, closed_sum};
use base::numbers::Int;
use logic::term::{Op, Role, Symbol, Term};

const MOST_BACKBONES: usize = 16;

struct Backbone {
    condition: Term,
    steps: Vec<Term>,
}

/// Where the tests are closed, a counter is the count of its backbone's condition.
pub fn as_counts(iteration: &mut Iteration, _: &mut Tools) -> bool {
    let counted = counted(iteration, |step| iteration.is_closed(step));
    let Some(backbones) = backbones(iteration, &counted) else { return false };
    let counts: Vec<_> = backbones
        .iter()
        .map(|backbone| {
            closed_sum::total(iteration.time, iteration.now(), backbone.condition.indicator())
        })
        .collect();
    iteration.always.push(Term::sum(counts.iter().copied()).equals(iteration.now()));
    close(iteration, &counted, &backbones, &counts)
}

/// Elsewhere it is a symbol, which the looping condition constrains.
pub fn as_symbols(iteration: &mut Iteration, _: &mut Tools) -> bool {
    let counted = counted(iteration, |_| iteration.counters.is_empty());
    let Some(backbones) = backbones(iteration, &counted) else { return false };
    let counter = |backbone: &Backbone| PathCounter {
        counter: Symbol::new("κ", Role::Counter, 1, (Some(Int::ZERO), None)),
        backbone: backbone.condition,
    };
    iteration.counters = backbones.iter().map(counter).collect();
    let counts: Vec<_> = iteration
        .counters
        .iter()
        .map(|path| Term::apply(path.counter, &[iteration.now()]))
        .collect();
    close(iteration, &counted, &backbones, &counts)
}

fn counted(iteration: &Iteration, admits: impl Fn(Term) -> bool) -> Vec<(Recurrence, Increment)> {
    let increments =
        iteration.open.iter().filter_map(|open| Some((open.clone(), Increment::of(open)?)));
    increments
        .filter(|(_, increment)| {
            admits(increment.step) && cases(iteration, &[increment.step]).is_some()
        })
        .collect()
}

fn backbones(iteration: &Iteration, counted: &[(Recurrence, Increment)]) -> Option<Vec<Backbone>> {
    let steps: Vec<_> = counted.iter().map(|(_, increment)| increment.step).collect();
    cases(iteration, &steps).filter(|_| !counted.is_empty())
}

/// The cases in which every step is invariant, with those of the same effect merged.
fn cases(iteration: &Iteration, steps: &[Term]) -> Option<Vec<Backbone>> {
    let mut pending = vec![Backbone { condition: Term::bool(true), steps: steps.to_vec() }];
    let mut found: Vec<Backbone> = Vec::new();
    for _ in 0..8 * MOST_BACKBONES {
        let Some(case) = pending.pop() else {
            return (found.len() <= MOST_BACKBONES).then_some(found);
        };
        let Some(varying) = case.steps.iter().find(|&&step| !iteration.is_invariant(step)) else {
            match found.iter_mut().find(|known| known.steps == case.steps) {
                Some(known) => known.condition = known.condition | case.condition,
                None => found.push(case),
            }
            continue;
        };
        let parts = Term::subterms_within(&[*varying], |part| {
            matches!(part.op(), Op::Sum { .. } | Op::Product)
        });
        let test = parts
            .into_iter()
            .find(|&part| *part.op() == Op::Ite && !iteration.is_invariant(part))?
            .arg(0);
        let sides = [!test, test].into_iter().filter(|&side| !(case.condition & side).is_false());
        pending.extend(sides.map(|side| Backbone {
            condition: case.condition & side,
            steps: case.steps.iter().map(|step| step.given(side)).collect(),
        }));
    }
    None
}

fn close(
    iteration: &mut Iteration,
    counted: &[(Recurrence, Increment)],
    backbones: &[Backbone],
    counts: &[Term],
) -> bool {
    let total = |place: usize| {
        Term::sum(
            backbones.iter().zip(counts).map(|(backbone, &count)| backbone.steps[place] * count),
        )
    };
    let values: Vec<_> = counted
        .iter()
        .enumerate()
        .map(|(place, (open, increment))| (open.placeholder, increment.after(open, total(place))))
        .collect();
    iteration.close(&values, "path counters");
    true
}
