//! The searches that execute the whole flowgraph on unknown inputs.

use crate::desk::Desk;
use crate::shares::Progress;
use base::Fuel;
use logic::solver::Depth;
use paths::flowgraph::Flowgraph;
use search::{Exhaustive, Exploration, Leaping, States};

/// To unfold the condition that steers the search.
const FOR_STEERING: Fuel = Fuel::milli(100);

/// Executes some paths, and leaps over their loops.
pub fn leap(desk: &Desk, graph: &Flowgraph) {
    let mut runner = desk.runner(graph);
    let mut solver = desk.context.solver();
    let mut search = Leaping::new(&mut runner);
    let mut progress = Progress::Usual;
    while let Some(turn) = desk.next_turn_to_search(progress) {
        search.advance(&mut runner, &mut solver, &turn);
        if search.is_over() {
            return;
        }
        // The exhaustive search steps too, and can end in a proof.
        progress = if search.only_steps() { Progress::Losing } else { Progress::Usual };
    }
}

/// Executes every path, steered by the first condition.
pub fn follow_paths(desk: &Desk, graph: &Flowgraph) {
    let mut runner = desk.runner(graph);
    let mut solver = desk.context.solver();
    let mut search = Exhaustive::new(&mut runner);
    let mut is_steered = false;
    let mut progress = Progress::Usual;
    while let Some(turn) = desk.next_turn(progress) {
        if !is_steered && let Some(condition) = desk.known().condition.clone() {
            let query = condition.query(&condition.nodes(graph, runner.open()), false);
            let query = query.unfold(Depth::ENDS, &desk.budget().at_most(FOR_STEERING));
            search.steer_by(&query, desk.context.solver());
            is_steered = true;
        }
        if let Some(exhausted) = search.advance(&mut runner, &mut solver, &turn) {
            desk.exhausted(&exhausted);
        }
        let may_prove = runner.open().iter().any(|&target| search.may_prove(target));
        if desk.has_failed(&solver)
            || search.is_over()
            || !may_prove && !desk.known().may_runs_gain()
        {
            return;
        }
        progress = if search.is_sprawling() {
            Progress::Losing
        } else {
            Progress::gaining_if(search.is_closing_in())
        };
    }
}

/// Visits all states of a control program: first with its large numbers in bands, and then exactly.
pub fn visit_states(desk: &Desk, graph: &Flowgraph) {
    let mut runner = desk.runner(graph);
    let exact = States::new(&mut runner);
    for mut search in States::coarse(&mut runner).into_iter().chain([exact]) {
        while let Some(turn) = desk.next_turn(Progress::Usual) {
            match search.advance(&mut runner, &turn) {
                Exploration::UnderWay => continue,
                Exploration::Done(exhausted) => desk.exhausted(&exhausted),
                Exploration::GivenUp => tracing::debug!("a search of the states gives up"),
            }
            break;
        }
    }
}
