//! Decides the targets, and keeps the proofs whose obligations are settled.

use super::board::Board;
use super::context::{Context, Subject};
use super::doubts::explain_doubts;
use super::obligations::judge;
use super::schedule::run_engines;
use super::{Event, Settings, Verdict};
use crate::flowgraph::{Abandoned, Flowgraph};
use crate::frontend::Error;
use crate::limits::Budget;
use crate::module::Module;
use crate::search::Frontier;
use crate::solver;
use std::sync::Arc;

/// Starts a solver ahead of need, so that it is ready when Clang is done.
pub fn start_solver() {
    solver::start_spare();
}

/// The solver's path and its version.
pub fn solver_version(budget: &Budget) -> Result<(std::path::PathBuf, String), Error> {
    Ok((solver::find_solver().map_err(Error::Tool)?, solver::version(budget).map_err(Error::Tool)?))
}

/// A verdict for each target. It returns when all are decided, or as soon as `budget` is spent.
pub fn check(
    module: &Arc<Module>,
    settings: &Settings,
    budget: &Budget,
    listener: &mut dyn FnMut(Event),
) -> Result<Vec<Verdict>, Error> {
    solver::find_solver().map_err(Error::Tool)?;
    let board = Board::new(module.targets.len());
    let context = Arc::new(Context::new(module, Subject::Targets, settings.clone(), board, budget));
    let mut verdicts = run_engines(&context, listener)?;
    tracing::debug!("the engines are done");
    if let Some(corpus) = context.corpus.get().filter(|_| module.is_for_coverage()) {
        listener(Event::Blockers(&Frontier::new(corpus, &*context).blockers));
    }
    explain_doubts(&context, &mut verdicts);
    judge(&context, &mut verdicts);
    Ok(verdicts)
}

/// The flowgraph of a whole program, for those who ask to see it or its conditions.
pub fn whole_flowgraph(
    module: &Module,
    settings: &Settings,
    budget: &Budget,
) -> Result<Flowgraph, Error> {
    Flowgraph::of_whole(module, settings.copy_budget, budget).map_err(|cause| match cause {
        Abandoned::OutOfTime => Error::OutOfTime,
        Abandoned::TooLarge => Error::Usage(
            "the program is too large for one flowgraph; choose an inner function with --entry"
                .into(),
        ),
    })
}
