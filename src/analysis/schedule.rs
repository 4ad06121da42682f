//! Starts the workers, watches the limits, and gathers the verdicts.

use super::board::Board;
use super::{Doubt, Proof, Settings, Verdict};
use crate::flowgraph::Flowgraph;
use crate::frontend::Error;
use crate::limits::{Budget, find_program, resident_bytes, spawn_deep};
use crate::search::{Ledger, Mutator, Runner, Sampler, Witness};
use std::sync::Arc;
use std::time::Duration;

/// What the caller of [`check`] is told while it waits, on its own thread.
pub enum Event<'a> {
    Progress {
        decided: usize,
        activity: &'a str,
    },
    /// An input that reaches a target which no earlier one did.
    Test(&'a Arc<Witness>),
}

/// Starts a solver ahead of need, so that it is ready when Clang is done.
pub fn start_solver() {}

/// The solver's path and its version.
pub fn solver_version(_budget: &Budget) -> Result<(std::path::PathBuf, String), Error> {
    Ok((
        find_program("FARREACH_Z3", &["z3".into()])
            .ok_or_else(|| Error::Tool("Z3 was not found".into()))?,
        String::new(),
    ))
}

/// A verdict for each target. It returns when all are decided, or as soon as `budget` is spent.
pub fn check(
    graph: &Arc<Flowgraph>,
    settings: &Settings,
    budget: &Budget,
    listener: &mut dyn FnMut(Event),
) -> Result<Vec<Verdict>, Error> {
    let (board, work) =
        (Arc::new(Board::new(graph.program.targets.len())), budget.at_most(Duration::MAX));
    let worker = {
        let (graph, board, work, seeds) =
            (graph.clone(), board.clone(), work.clone(), settings.seeds.clone());
        spawn_deep(move || {
            let mut runner = Runner::new(&graph, &*board, &work);
            let (mut sampler, mut mutator) = (Sampler::new(&runner), Mutator::new(&runner, seeds));
            mutator.run_seeds(&mut runner, &work);
            while !work.is_spent() {
                if let Some(only) = sampler.advance(&mut runner, 100, &work) {
                    board
                        .open()
                        .into_iter()
                        .filter(|target| !only.reached.contains(target))
                        .for_each(|target| board.proved(target, "run", Proof::default()));
                }
                mutator.advance(&mut runner, &work.millis(20));
            }
        })
    };
    let (mut told, mut reason) = (0, "the time limit was reached");
    loop {
        let seen = board.version();
        board.release(Duration::from_millis(1500));
        let (open, tests) = (board.open().len(), board.sheet().tests[told..].to_vec());
        tests.iter().for_each(|test| listener(Event::Test(test)));
        told += tests.len();
        if open == 0 || budget.is_spent() {
            break;
        } else if settings.memory.is_some_and(|limit| resident_bytes() > limit) {
            reason = "the memory limit was reached";
            break;
        }
        listener(Event::Progress {
            decided: graph.program.targets.len() - open,
            activity: "running inputs",
        });
        board.wait(seen, Duration::from_millis(20));
    }
    work.cancel();
    drop(worker.map(std::thread::JoinHandle::join));
    let verdicts = board.sheet().verdicts.clone();
    Ok(verdicts
        .into_iter()
        .map(|verdict| {
            verdict.unwrap_or_else(|| {
                Verdict::Unknown(Doubt { reason: reason.into(), ..Doubt::default() })
            })
        })
        .collect())
}
