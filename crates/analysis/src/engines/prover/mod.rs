//! Builds necessary conditions of the whole flowgraph, ever stronger, and puts them to the solver.
//!
//! Each of the [`techniques`] gets some fuel in turn. One that runs dry is tried again later, with more.

mod refuting;
mod techniques;

use super::quantified;
use crate::attempts::Attempts;
use crate::desk::Desk;
use crate::knowledge::Post;
use crate::settings::{EngineChoice, Summaries};
use crate::shares::Progress;
use base::Fuel;
use paths::flowgraph::Flowgraph;
use refuting::Prover;
use techniques::Technique;

const FIRST_FUEL: Fuel = Fuel::milli(600);
/// Where a program has both products and cells, algebra takes several rounds.
const FIRST_FUEL_FOR_PRODUCTS: Fuel = Fuel::milli(1000);
const FUEL_FOR_A_LOOP: Fuel = Fuel::milli(10);

pub fn prove_by_conditions(desk: &Desk, graph: &Flowgraph) {
    let settings = &desk.context.settings;
    let table = match (settings.engines, settings.summaries) {
        (EngineChoice::Search, _) => techniques::FOR_STEERING,
        (EngineChoice::Auto, Summaries::Full) => techniques::OF_SUMMARIES,
        (_, Summaries::Full) => techniques::OF_CONDITIONS,
        (_, _) => techniques::OF_THE_PAPER,
    };
    let mut prover = Prover::new(desk, graph);
    prover.solver.takes_spare = true;
    attempt_all(prover, table);
}

/// What is quick where summaries are slow.
pub fn prove_by_invariants(desk: &Desk, graph: &Flowgraph) {
    if desk.context.settings.summaries == Summaries::Full {
        attempt_all(Prover::new(desk, graph), techniques::OF_GUESSES);
    }
}

fn attempt_all(mut prover: Prover, table: &[Technique]) {
    let Prover { desk, graph, .. } = prover;
    let multiplies_cells =
        graph.program.multiplies() && quantified::has_subject(graph, &prover.slice());
    let first = if multiplies_cells { FIRST_FUEL_FOR_PRODUCTS } else { FIRST_FUEL };
    let fuel = first + FUEL_FOR_A_LOOP * graph.loops.ids().count() as u32;
    let mut attempts =
        Attempts::new(table.iter().map(|technique| (technique, fuel * technique.portions)));
    while desk.next_turn(Progress::Usual).is_some()
        && let Some((technique, fuel)) = attempts.take_next()
    {
        desk.post(Post::Activity(technique.activity));
        let (start, budget) = (Fuel::burnt(), desk.budget().at_most(fuel));
        (technique.attempt)(&mut prover, &budget);
        let was_cut = prover.take_cut() || budget.remaining() < fuel / 2;
        tracing::debug!(technique.name, fuel = ?start.since(), was_cut);
        if desk.has_failed(&prover.solver) {
            return;
        } else if was_cut {
            attempts.try_again(technique, fuel);
        }
    }
}
