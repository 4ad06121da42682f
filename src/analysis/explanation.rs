//! The loop summaries and the necessary conditions, in the source's names.

use super::Settings;
use crate::flowgraph::{Flowgraph, Span, TargetId};
use crate::frontend::Error;
use crate::limits::Budget;
use std::time::Duration;

#[derive(Clone, Debug, Default)]
pub struct Explanation {
    pub loops: Vec<LoopSummary>,
    pub targets: Vec<TargetCondition>,
    /// A whole SMT-LIB script, with one `check-sat` for each target.
    pub smt2: String,
}

#[derive(Clone, Debug, Default)]
pub struct LoopSummary {
    pub span: Span,
    /// Each counter's name, and what it counts: `k1`, `iterations with cells[i] == 1`.
    pub counters: Vec<(String, String)>,
    /// Each variable's name, its value after the counted iterations (`None` where that is lost),
    /// and the rule that found it.
    pub values: Vec<(String, Option<String>, &'static str)>,
    /// The looping condition, as lines that hold together.
    pub looping: Vec<String>,
}

#[derive(Clone, Debug)]
pub struct TargetCondition {
    pub target: TargetId,
    /// Lines that hold together; the one line `false` where no path leads to the target.
    pub lines: Vec<String>,
    /// Present when asked for.
    pub timing: Option<Timing>,
}

/// The columns of the paper's table. An answer is `sat`, `unsat` or `unknown`.
#[derive(Clone, Debug)]
pub struct Timing {
    pub building: Duration,
    pub unfolding: Duration,
    pub unfolded: (&'static str, Duration),
    pub quantified: (&'static str, Duration),
}

/// With `unfolded`, the conditions have `settings.unfold` instances in place of each quantifier.
/// With `solve`, each form is also given to the solver, and timed.
pub fn explain(
    _graph: &Flowgraph,
    _settings: &Settings,
    _unfolded: bool,
    _solve: bool,
    _budget: &Budget,
) -> Result<Explanation, Error> {
    Err(Error::Usage("conditions are not built yet".into()))
}
