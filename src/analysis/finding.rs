//! The two workers that look for inputs: one executes symbolically, and one makes concrete runs.
//! Within each, the engines take turns.

use super::Engine;
use super::engines::Shared;
use crate::limits::Budget;
use crate::search::{Climber, Exhaustive, Leaping, Mutator, Runner, Sampler};
use crate::solver::{Depth, Solver};
use std::sync::PoisonError;
use std::time::{Duration, Instant};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Progress {
    Usual,
    /// Such a turn is nearly free.
    Gaining,
    /// Such a turn is dear.
    Losing,
    Over,
}

/// An engine, and the share of the time that it is due.
type Turn<'a, 'b> = (u32, &'a mut dyn FnMut(&mut Runner<'b>, &Budget) -> Progress);

const FIRST_RUNS: usize = 24;
const SHORTEST_TURN: Duration = Duration::from_millis(4);
const LONGEST_TURN: Duration = Duration::from_millis(120);
/// With more targets than this, most are shallow, and mutation finds them soonest.
const FEW_TARGETS: usize = 8;

pub fn execute(shared: &Shared) {
    let (budget, dump) = (&shared.budget, &shared.settings.dump_queries);
    let mut runner = Runner::new(&shared.graph, &shared.board, budget);
    if shared.settings.engine != Engine::Auto {
        Mutator::new(&runner, shared.settings.seeds.clone()).run_seeds(&mut runner, budget);
    }
    let (mut leaping, mut exhaustive) = (Leaping::new(&mut runner), Exhaustive::new(&mut runner));
    let solver = std::cell::RefCell::new(Solver::new(budget, dump.clone()));
    // The race takes both solvers.
    let permit = || shared.second_solver.lock().unwrap_or_else(PoisonError::into_inner);
    let mut leap = |runner: &mut Runner, part: &Budget| {
        let _permit = permit();
        leaping.advance(runner, &mut solver.borrow_mut(), part);
        over_if(leaping.is_over())
    };
    let mut is_steered = false;
    let mut step = |runner: &mut Runner, part: &Budget| {
        if let (false, Some(condition)) = (is_steered, shared.condition.get()) {
            let query = condition.query(&condition.nodes(&shared.graph, runner.open()), false);
            exhaustive.steer_by(
                &query.unfold(Depth::ENDS, &budget.millis(100)),
                Solver::new(budget, dump.clone()),
            );
            is_steered = true;
        }
        let _permit = permit();
        if let Some(exhausted) = exhaustive.advance(runner, &mut solver.borrow_mut(), part) {
            shared.exhausted(&exhausted, "search");
        }
        shared.note_failure(&solver.borrow());
        if exhaustive.is_over() {
            Progress::Over
        } else if exhaustive.is_sprawling() {
            Progress::Losing
        } else {
            gaining_if(exhaustive.is_closing_in())
        }
    };
    let mut turns: Vec<Turn> = vec![(5, &mut leap), (3, &mut step)];
    turns.drain(..usize::from(shared.settings.engine == Engine::Unguided));
    take_turns(shared, &mut runner, turns);
}

pub fn run(shared: &Shared) {
    let budget = &shared.budget;
    let mut runner = Runner::new(&shared.graph, &shared.board, budget);
    let (mut sampler, mut climber) = (Sampler::new(&runner), Climber::new(&runner));
    let mut mutator = Mutator::new(&runner, shared.settings.seeds.clone());
    mutator.run_seeds(&mut runner, budget);
    if let Some(exhausted) = sampler.advance(&mut runner, FIRST_RUNS, budget) {
        return shared.exhausted(&exhausted, "run");
    }
    let shares = match (sampler.has_read, runner.open().len() > FEW_TARGETS) {
        (false, _) => [30, 1, 1],
        (true, false) => [3, 1, 4],
        (true, true) => [1, 16, 1],
    };
    // A run is not cut short by its turn, or a long one would never end.
    let mut sample = |runner: &mut Runner, part: &Budget| loop {
        match sampler.advance(runner, 1, budget) {
            Some(exhausted) => shared.exhausted(&exhausted, "run"),
            None if part.is_spent() || runner.open().is_empty() => return Progress::Usual,
            None => continue,
        }
        return Progress::Over;
    };
    let mut mutate = |runner: &mut Runner, part: &Budget| {
        let found = std::mem::take(&mut shared.board.sheet().adoptable);
        found.iter().for_each(|witness| mutator.adopt(runner, &witness.input, part));
        gaining_if(mutator.advance(runner, part))
    };
    let mut climb = |runner: &mut Runner, part: &Budget| {
        if climber.advance(runner, part) { Progress::Gaining } else { over_if(climber.is_over()) }
    };
    take_turns(
        shared,
        &mut runner,
        vec![(shares[0], &mut sample), (shares[1], &mut mutate), (shares[2], &mut climb)],
    );
}

fn gaining_if(has_gained: bool) -> Progress {
    if has_gained { Progress::Gaining } else { Progress::Usual }
}

fn over_if(is_over: bool) -> Progress {
    if is_over { Progress::Over } else { Progress::Usual }
}

/// The engine that has had the least of its share goes next, and the turns grow.
fn take_turns<'a>(shared: &Shared, runner: &mut Runner<'a>, turns: Vec<Turn<'_, 'a>>) {
    let mut turns: Vec<_> = turns.into_iter().map(|turn| (Duration::ZERO, turn)).collect();
    while !shared.budget.is_spent() && !runner.open().is_empty() {
        let Some(next) = (0..turns.len()).min_by_key(|&at| turns[at].0 / turns[at].1.0) else {
            return;
        };
        let (had, (share, engine)) = &mut turns[next];
        let (start, time) =
            (Instant::now(), (*had / 4).max(SHORTEST_TURN * *share).min(LONGEST_TURN));
        let progress = engine(runner, &shared.budget.at_most(time));
        tracing::trace!(share, ?progress, time = ?start.elapsed(), "turn");
        match progress {
            Progress::Usual => *had += start.elapsed(),
            Progress::Gaining => *had += start.elapsed() / 8,
            Progress::Losing => *had += start.elapsed() * 4,
            Progress::Over => drop(turns.remove(next)),
        }
    }
}
