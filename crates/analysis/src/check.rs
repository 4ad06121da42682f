//! Decides the targets, and keeps the proofs whose obligations are settled.

use super::context::{Context, Subject};
use super::doubts::explain_doubts;
use super::obligations::judge;
use super::settings::Settings;
use super::verdict::Verdict;
use super::watch::{Event, Outcome, run_engines};
use base::{Budget, Deadline, Error};
use logic::solver;
use module::Module;
use paths::flowgraph::{Abandoned, Flowgraph};
use search::OwnLedger;
use std::sync::Arc;

/// Starts a solver ahead of need, so that it is ready when Clang is done.
pub fn start_solver() {
    solver::start_spare();
}

/// The solver's path and its version.
pub fn solver_version(deadline: &Deadline) -> Result<(std::path::PathBuf, String), Error> {
    Ok((
        solver::find_solver().map_err(Error::Tool)?,
        solver::version(deadline).map_err(Error::Tool)?,
    ))
}

/// A verdict for each target. It returns when all are decided, or at a limit.
pub fn check(
    module: &Arc<Module>,
    settings: &Settings,
    deadline: &Deadline,
    listener: &mut dyn FnMut(Event),
) -> Result<Vec<Verdict>, Error> {
    solver::find_solver().map_err(Error::Tool)?;
    let asked = module.target_ids().collect();
    let context = Context::new(module.clone(), asked, Subject::Targets, settings.clone(), deadline);
    let context = Arc::new(context);
    let Outcome { mut verdicts, sheet, covered } = run_engines(&context, listener)?;
    tracing::debug!("the engines are done");
    if module.is_for_coverage() && sheet.known.open_count > 0 {
        let ledger = OwnLedger::new(sheet.known.statuses.iter().map(|it| it.is_open()).collect());
        listener(Event::Blockers(&covered.blockers(module, &ledger)));
    }
    explain_doubts(&context, &sheet, &covered, &mut verdicts);
    judge(&context, &sheet.known, &mut verdicts);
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
