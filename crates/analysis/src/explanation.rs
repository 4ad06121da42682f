//! The loop summaries and the necessary conditions, in the source's names.

use super::{Settings, whole_flowgraph};
use base::{Budget, Error};
use logic::solver::{Answer, Depth, Solver, Theory, find_solver, script};
use module::Module;
use paths::condition::{Detail, NecessaryCondition, Wording};
use paths::flowgraph::{Flowgraph, Liveness, Span, TargetId};
use paths::summary::{Crossing, Summariser, Tools};
use std::time::{Duration, Instant};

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
    /// Such as "the loop at line 8".
    pub title: String,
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

/// The readable form stops here; the script has everything.
const MOST_FORMULAS: usize = 2000;

/// With `unfolded`, the conditions have `settings.unfold` instances in place of each quantifier.
/// With `solve`, each form is also given to the solver, and timed.
pub fn explain(
    module: &Module,
    settings: &Settings,
    unfolded: bool,
    solve: bool,
    budget: &Budget,
) -> Result<Explanation, Error> {
    find_solver().map_err(Error::Tool)?;
    let graph = &whole_flowgraph(module, settings, budget)?;
    let start = Instant::now();
    let mut solver = Solver::new(budget.deadline(), settings.dump_queries.clone());
    solver.takes_spare = solve;
    let wording = Wording::new(graph);
    let targets: Vec<_> = graph.program.target_ids().collect();
    let mut summariser = Summariser::new(Tools {
        solver: &mut solver,
        budget: budget.half(),
        level: settings.summaries,
    });
    let condition = NecessaryCondition::build(
        graph,
        &Liveness::sliced(&graph.program, &targets),
        &mut summariser,
    );
    let building = start.elapsed();
    let depth = Depth::unfolded(settings.unfold);
    let mut explanation = Explanation {
        loops: condition
            .crossings
            .iter()
            .map(|crossing| loop_summary(graph, &wording, crossing))
            .collect(),
        ..Explanation::default()
    };
    let mut queries = Vec::new();
    for target in targets {
        let query = condition.query(&condition.nodes(graph, &[target]), false);
        let start = Instant::now();
        let instances = if unfolded || solve {
            logic::solver::unfolded(&query.formulas, depth, &budget.quarter())
        } else {
            Vec::new()
        };
        let unfolding = start.elapsed();
        let mut timed = |ask: &dyn Fn(&mut Solver, &Budget) -> Answer| {
            let start = Instant::now();
            let part = budget.third();
            (ask(&mut solver, &part).name(), start.elapsed())
        };
        let timing = solve.then(|| Timing {
            building,
            unfolding,
            unfolded: timed(&|solver, budget| solver.decide(&instances, budget)),
            quantified: timed(&|solver, budget| solver.ask_quantified(&query.formulas, budget)),
        });
        let formulas = if unfolded { instances } else { query.formulas };
        let mut lines =
            wording.lines(&formulas[..formulas.len().min(MOST_FORMULAS)], Detail::Whole);
        if lines.is_empty() {
            lines.push("true".into());
        }
        explanation.targets.push(TargetCondition { target, lines, timing });
        queries.push(if unfolded {
            formulas
        } else {
            [&formulas[..], &logic::solver::instances(&formulas, Depth::unfolded(0), budget)]
                .concat()
        });
    }
    Ok(Explanation {
        smt2: script(&queries, if unfolded { Theory::Integers } else { Theory::Quantified }),
        ..explanation
    })
}

fn loop_summary(graph: &Flowgraph, wording: &Wording, crossing: &Crossing) -> LoopSummary {
    let whole = (wording.text(crossing.count), "iterations".to_owned());
    let paths = crossing.counters.iter().map(|&(total, backbone)| {
        (wording.text(total), format!("iterations t with {}", wording.text(backbone)))
    });
    let shown =
        crossing.state.iter().filter(|state| wording.is_shown(state.variable) && state.changes());
    let values = shown
        .map(|state| (wording.iterated(state), state.rule))
        .map(|((name, value), rule)| (name, value, rule))
        .collect();
    let span = graph.loops[crossing.id].span;
    LoopSummary {
        span: graph.program.seen(span),
        title: graph.program.loop_name(span),
        counters: [whole].into_iter().chain(paths).collect(),
        values,
        looping: wording.lines(&crossing.looping, Detail::Whole),
    }
}
