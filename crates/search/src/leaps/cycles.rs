//! Finds the cycles of a loop: its laps, and short sequences of them, that can be repeated.
//!
//! A lap that cannot be repeated by itself, as when it changes a state machine's state, is
//! extended by others until it can. A leap is a step too, where it runs a counter up to the lap
//! that resets it.

use super::acceleration::Accelerator;
use super::lap::Lap;
use logic::term::{Op, Role, Substitution, Term};
use std::collections::VecDeque;

const MOST_LAPS: usize = 64;
const MOST_LEAPS: usize = 40;
const MOST_SEQUENCES: usize = 400;

/// The cases of each path, in which it has no choices left.
pub fn split(paths: Vec<Lap>, accelerator: &mut Accelerator) -> Vec<Lap> {
    let mut laps = Vec::new();
    let mut pending = VecDeque::from(paths);
    for _ in 0..16 * MOST_LAPS {
        let Some(lap) = pending
            .pop_back()
            .filter(|_| laps.len() < MOST_LAPS && !accelerator.tools.budget.is_spent())
        else {
            break;
        };
        match lap.cases(accelerator.frame) {
            None => laps.push(accelerator.with_plain_steps(lap)),
            Some(cases) => {
                pending.extend(cases.into_iter().filter(|case| {
                    !case.is_absurd() && accelerator.solution(&case.guard).is_some()
                }))
            }
        }
    }
    laps.reverse();
    laps
}

/// Leaps over sequences of at most `longest` laps, the shorter first.
pub fn leaps(laps: &[Lap], longest: usize, accelerator: &mut Accelerator) -> Vec<Lap> {
    let frame = accelerator.frame;
    let is_reset = |place: usize| laps.iter().any(|lap| lap.next[place].as_int().is_some());
    let resets: Vec<_> = (0..frame.changed.len()).filter(|&place| is_reset(place)).collect();
    let control = |lap: &Lap| resets.iter().map(|&place| lap.next[place]).collect::<Vec<_>>();
    let at_rest: Vec<Term> = resets.iter().map(|&place| frame.changed[place].1.into()).collect();
    let mut found = Found::default();
    let mut moves = Vec::new();
    let mut effects = Vec::new();
    for lap in laps {
        let own = found.add(lap, 2, accelerator);
        if own.as_ref().is_some_and(Vec::is_empty) || control(lap) != at_rest {
            moves.push((lap.clone(), false));
        }
        let counts_up = |leap: &Lap| {
            control(leap).iter().any(|value| {
                value.mentions_any(|symbol| symbol.role() == Role::Counter)
                    && *value.op() != Op::Ite
            })
        };
        moves.extend(
            own.into_iter().flatten().filter(counts_up).take(1).map(|leap| (taken(leap), true)),
        );
    }
    let mut pending: VecDeque<_> = moves
        .iter()
        .enumerate()
        .map(|(place, (lap, _))| (lap.clone(), vec![place], vec![control(lap)]))
        .collect();
    let mut tried = 0;
    while let Some((prefix, sequence, states)) =
        pending.pop_front().filter(|(_, sequence, _)| sequence.len() < longest)
    {
        for (place, (step, is_leap)) in moves.iter().enumerate() {
            if tried > MOST_SEQUENCES
                || found.leaps.len() >= MOST_LEAPS
                || accelerator.tools.budget.is_spent()
            {
                return found.leaps;
            } else if *is_leap && sequence.contains(&place) {
                continue;
            }
            let lap = prefix.then(step, frame);
            let key = (lap.scalars(), guard_on_variables(&lap));
            // A sequence that comes to a state twice holds a shorter cycle.
            let is_roundabout = control(step) != at_rest && states.contains(&control(&lap));
            if lap.is_absurd() || effects.contains(&key) || is_roundabout {
                continue;
            }
            tried += 1;
            if accelerator.solution(&lap.guard).is_some() {
                effects.push(key);
                let is_cycle =
                    !is_leap && found.add(&lap, 1, accelerator).is_none_or(|own| !own.is_empty());
                let is_closed = is_cycle
                    && control(&lap)
                        .iter()
                        .all(|value| value.as_int().is_some() || at_rest.contains(value));
                pending.extend((!is_closed).then(|| {
                    (
                        lap.clone(),
                        [&sequence[..], &[place]].concat(),
                        [&states[..], &[control(&lap)]].concat(),
                    )
                }));
            }
        }
    }
    found.leaps
}

#[derive(Default)]
struct Found {
    leaps: Vec<Lap>,
    /// What each cycle does, and under which tests of the loop's variables.
    effects: Vec<(Vec<Term>, Term)>,
}

impl Found {
    /// The lap's leaps; `None` if so many known cycles do the same.
    fn add(
        &mut self,
        lap: &Lap,
        alternatives: usize,
        accelerator: &mut Accelerator,
    ) -> Option<Vec<Lap>> {
        let sources = &accelerator.graph.program.sources;
        let frame = accelerator.frame;
        let values =
            frame.changed.iter().zip(&lap.next).filter(|((variable, _), _)| {
                sources.iter().all(|source| source.position != *variable)
            });
        let is_idle =
            values.clone().all(|(&(_, own), &next)| next == own.into() || next.as_int().is_some());
        let effect = (values.map(|(_, next)| *next).collect(), guard_on_variables(lap));
        if self.effects.iter().filter(|known| **known == effect).count() >= alternatives {
            return None;
        }
        let leaps = accelerator.leaps(lap);
        tracing::trace!(
            guard = ?lap.guard,
            next = ?lap.next,
            leaps = ?leaps.iter().map(|leap| (&leap.guard, &leap.next)).collect::<Vec<_>>(),
        );
        if !leaps.is_empty() {
            self.effects.push(effect);
        }
        // A cycle that only uses up input leads nowhere new.
        if !is_idle {
            self.leaps.extend(leaps.iter().cloned());
        }
        Some(leaps)
    }
}

/// The lap's tests that read no cell and no input.
fn guard_on_variables(lap: &Lap) -> Term {
    let reads = |test: &Term| test.any(|part| matches!(part.op(), Op::Apply(_)));
    Term::all(lap.guard.iter().copied().filter(|test| !reads(test)))
}

/// The leap, at least once.
pub fn taken(leap: Lap) -> Lap {
    let Some(&counter) = leap.locals.last() else { return leap };
    let mut known = Substitution::default();
    known.assume(Term::from(counter).at_least(1));
    let mut lap = leap.rewritten(&mut known);
    lap.guard.push(Term::from(counter).at_least(1));
    lap
}

/// Whether a leap can start from the values given, as far as its form tells.
pub fn can_start(leap: &Lap) -> bool {
    leap.locals.last().is_some_and(|&counter| {
        !Term::all(leap.guard.iter().map(|part| part.with(counter, Term::int(2)))).is_false()
    })
}
