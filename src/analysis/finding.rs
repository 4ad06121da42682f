//! The worker that looks for inputs. Its engines take turns, and the turns grow.

use super::Engine;
use super::schedule::Shared;
use crate::limits::Budget;
use crate::search::{Climber, Exhaustive, Leaping, Mutator, Runner, Sampler};
use crate::solver::{Depth, Solver};
use std::time::{Duration, Instant};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Turn {
    Sampling,
    Leaping,
    Exhaustive,
    Mutation,
    Climbing,
}

const FIRST_RUNS: usize = 24;
const SHORTEST_TURN: Duration = Duration::from_millis(8);
const LONGEST_TURN: Duration = Duration::from_secs(2);

pub fn find(shared: &Shared) {
    let (engine, budget) = (shared.settings.engine, &shared.budget);
    let mut runner = Runner::new(&shared.graph, &shared.board, budget);
    let (mut sampler, mut mutator) =
        (Sampler::new(&runner), Mutator::new(&runner, shared.settings.seeds.clone()));
    let mut solver = Solver::new(budget, shared.settings.dump_queries.clone());
    mutator.run_seeds(&mut runner, budget);
    if let Some(exhausted) = sampler.advance(
        &mut runner,
        if engine == Engine::Auto { FIRST_RUNS } else { 0 },
        &budget.millis(2),
    ) {
        shared.exhausted(&exhausted, "run");
    }
    let (mut leaping, mut exhaustive) = (Leaping::new(&mut runner), Exhaustive::new(&mut runner));
    // Each with the share of the time that it is due, and the time that it has had.
    let mut turns: Vec<_> = match engine {
        Engine::Auto => vec![
            (Turn::Leaping, 5),
            (Turn::Sampling, if sampler.has_read { 2 } else { 12 }),
            (Turn::Exhaustive, 3),
            (Turn::Mutation, if runner.open().len() > 8 { 4 } else { 1 }),
            (Turn::Climbing, if runner.open().len() > 8 { 1 } else { 3 }),
        ],
        Engine::Search => vec![(Turn::Leaping, 1), (Turn::Exhaustive, 1)],
        _ => vec![(Turn::Exhaustive, 1)],
    }
    .into_iter()
    .map(|(turn, share)| (turn, share, Duration::ZERO))
    .collect();
    let (mut climber, mut is_steered) = (Climber::new(&runner), false);
    while !budget.is_spent() && !runner.open().is_empty() {
        // The race takes both solvers.
        let permit = shared.second_solver.try_lock().ok();
        let is_ready =
            |turn: Turn| permit.is_some() || !matches!(turn, Turn::Leaping | Turn::Exhaustive);
        let Some((turn, share, had)) = turns
            .iter_mut()
            .filter(|(turn, ..)| is_ready(*turn))
            .min_by_key(|(_, share, had)| *had / *share)
        else {
            break;
        };
        let _permit = permit.filter(|_| matches!(turn, Turn::Leaping | Turn::Exhaustive));
        let (start, part) = (
            Instant::now(),
            budget.at_most((*had / 4).clamp(
                SHORTEST_TURN * *share,
                if *turn == Turn::Sampling { LONGEST_TURN } else { LONGEST_TURN / 16 },
            )),
        );
        let mut is_gaining = false;
        let is_over = match turn {
            // A run is not cut short by its turn, or a long one would never end.
            Turn::Sampling => (0..).take_while(|_| !part.is_spent()).any(|_: u64| {
                sampler
                    .advance(&mut runner, 1, budget)
                    .inspect(|exhausted| shared.exhausted(exhausted, "run"))
                    .is_some()
                    || runner.open().is_empty()
            }),
            Turn::Leaping => {
                leaping.advance(&mut runner, &mut solver, &part);
                leaping.is_over()
            }
            Turn::Exhaustive => {
                if let (false, Some(condition)) = (is_steered, shared.condition.get()) {
                    let query = condition
                        .query(&condition.nodes(&shared.graph, runner.open()), false)
                        .unfold(Depth::ENDS, &budget.millis(100));
                    exhaustive.steer_by(&query, solver.sibling(budget));
                    is_steered = true;
                }
                exhaustive
                    .advance(&mut runner, &mut solver, &part)
                    .inspect(|exhausted| shared.exhausted(exhausted, "search"));
                exhaustive.is_over()
            }
            Turn::Climbing => {
                // A turn that gains ground is nearly free.
                is_gaining = climber.advance(&mut runner, &part);
                climber.is_over()
            }
            Turn::Mutation => {
                adopt(shared, &mut mutator, &mut runner, &part);
                mutator.advance(&mut runner, &part);
                false
            }
        };
        *had += start.elapsed() / if is_gaining { 8 } else { 1 };
        let turn = *turn;
        if start.elapsed() > LONGEST_TURN / 4 {
            tracing::debug!(?turn, time = ?start.elapsed(), "a long turn");
        }
        turns.retain(|(other, ..)| !is_over || *other != turn);
        shared.note_failure(&solver);
    }
}

fn adopt(shared: &Shared, mutator: &mut Mutator, runner: &mut Runner, budget: &Budget) {
    let found = std::mem::take(&mut shared.board.sheet().adoptable);
    found.iter().for_each(|witness| mutator.adopt(runner, &witness.input, budget));
}
