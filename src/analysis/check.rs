//! Decides the targets, and then finds out what the proofs rest on.

use super::audit::audit;
use super::board::Board;
use super::engines::run_engines;
use super::{Event, Settings, Verdict};
use crate::flowgraph::Flowgraph;
use crate::frontend::Error;
use crate::limits::Budget;
use crate::solver;
use std::sync::Arc;
use std::time::Instant;

/// Starts the solvers ahead of need, so that they are ready when Clang is done.
pub fn start_solver() {
    (0..2).for_each(|_| solver::start_spare());
}

/// The solver's path and its version.
pub fn solver_version(budget: &Budget) -> Result<(std::path::PathBuf, String), Error> {
    Ok((solver::find_solver().map_err(Error::Tool)?, solver::version(budget).map_err(Error::Tool)?))
}

/// A verdict for each target. It returns when all are decided, or as soon as `budget` is spent.
pub fn check(
    graph: &Arc<Flowgraph>,
    settings: &Settings,
    budget: &Budget,
    listener: &mut dyn FnMut(Event),
) -> Result<Vec<Verdict>, Error> {
    solver::find_solver().map_err(Error::Tool)?;
    let (start, board) = (Instant::now(), Board::new(graph.program.targets.len()));
    let mut verdicts = run_engines(graph, settings, board, budget, listener)?;
    audit(graph, &mut verdicts, settings, start.elapsed(), budget);
    Ok(verdicts)
}
