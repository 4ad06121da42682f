//! Fixes what may differ from lap to lap and would multiply κ, such as an inner loop's count.

use super::acceleration::Accelerator;
use super::lap::Lap;
use base::numbers::small;
use logic::term::{Op, Role, Symbol, Term};

const LARGEST_PINNED: i128 = 1 << 24;

impl Accelerator<'_, '_> {
    /// Puts in for each inner counter the value that the guard forces on it.
    pub fn without_determined(&mut self, mut lap: Lap) -> Lap {
        for local in lap.locals.clone().into_iter().filter(|local| local.role() == Role::Counter) {
            let root = |test: Term| {
                test.arg(0).affine_in(local).and_then(|(base, slope)| {
                    slope.as_small().filter(|slope| slope.abs() == 1).map(|slope| base * -slope)
                })
            };
            let mut guesses: Vec<_> = lap
                .guard
                .iter()
                .filter(|test| matches!(test.op(), Op::Zero | Op::NonNegative))
                .filter_map(|&test| root(test))
                .collect();
            guesses.retain(|guess| {
                guess.as_small().is_none_or(|value| value.abs() < (1 << 31) - 1000)
            });
            let goals: Vec<_> = guesses.iter().map(|guess| guess.equals(local)).collect();
            let answers = self.tools.consequences(&lap.guard, &goals);
            if let Some(place) = answers.iter().position(|&holds| holds) {
                lap = fixed(&lap, local, guesses[place]);
            }
        }
        lap
    }

    /// Values for the `factors`, each in turn as great or as small as the lap allows.
    pub fn extremes(
        &mut self,
        lap: &Lap,
        factors: &[Symbol],
        greatest: bool,
    ) -> Option<Vec<(Symbol, Term)>> {
        let mut formulas = lap.guard.clone();
        let mut solution = self.solution(&formulas)?;
        let mut values = Vec::new();
        for &factor in factors {
            let own = Term::from(factor);
            let mut reached = small(&solution.value(own)?)?;
            let mut refused = if greatest {
                LARGEST_PINNED
            } else {
                factor.range().low().unwrap_or(0).max(0) - 1
            };
            // What has no small bound stays as it is: a cycle needs room to repeat.
            if greatest
                && self
                    .solution(&[&formulas[..], &[own.at_least(LARGEST_PINNED)]].concat())
                    .is_some()
            {
                return None;
            }
            refused = refused.min(LARGEST_PINNED);
            for attempt in 0..26 {
                if (reached - refused).abs() <= 1 || (reached > refused) == greatest {
                    break;
                }
                let limit = match attempt {
                    0 => reached + (refused - reached).signum(),
                    1 if greatest => (reached * 2).max(256).min(refused - 1),
                    1 => refused + 1,
                    _ => (reached + refused) / 2,
                };
                match self.solution(
                    &[
                        &formulas[..],
                        &[if greatest {
                            own.at_least(limit)
                        } else {
                            own.at_most(limit) & own.at_least(refused + 1)
                        }],
                    ]
                    .concat(),
                ) {
                    Some(mut better) => (reached, solution) = (small(&better.value(own)?)?, better),
                    None => refused = limit,
                }
            }
            formulas.push(own.equals(reached));
            values.push((factor, Term::int(reached)));
        }
        Some(values)
    }
}

fn fixed(lap: &Lap, local: Symbol, value: Term) -> Lap {
    let mut lap = lap.case(value.at_least(0), local.into(), value);
    lap.locals.retain(|&other| other != local);
    lap
}
