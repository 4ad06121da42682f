//! The engines. Each is a function that works at a desk until it can do no more.

mod bits;
mod facts;
mod functions;
mod mutation;
mod prover;
mod quantified;
mod ranges;
mod runs;
mod survey;
mod symbolic;
#[cfg(test)]
mod tests;
mod typestate;
mod whole;

pub use mutation::first_hazard;

use super::desk::Desk;
use super::engine::Engine;
use paths::flowgraph::Flowgraph;

pub fn run(engine: Engine, desk: &Desk) {
    let on_flowgraph = |work: fn(&Desk, &Flowgraph)| {
        let graph = desk.known().graph.clone();
        graph.inspect(|graph| work(desk, graph));
    };
    match engine {
        Engine::Flowgraph => whole::build(desk),
        Engine::Seeds => mutation::run_seeds_alone(desk),
        Engine::Mutation => mutation::mutate(desk),
        Engine::Survey => survey::survey(desk),
        Engine::Typestate => typestate::exclude(desk),
        Engine::Ranges => ranges::find_facts(desk),
        Engine::Checker => facts::check(desk),
        Engine::Functions => functions::prove(desk),
        Engine::StrictRanges => ranges::prove_strictly(desk),
        Engine::Runnable => ranges::find_runnable(desk),
        Engine::Conditions => on_flowgraph(prover::prove_by_conditions),
        Engine::Invariants => on_flowgraph(prover::prove_by_invariants),
        Engine::Quantified => on_flowgraph(quantified::prove),
        Engine::Sampling => on_flowgraph(runs::sample),
        Engine::Climbing => on_flowgraph(runs::climb),
        Engine::Leaps => on_flowgraph(symbolic::leap),
        Engine::Paths => on_flowgraph(symbolic::follow_paths),
        Engine::States => on_flowgraph(symbolic::visit_states),
        Engine::Unrolling => on_flowgraph(bits::unroll),
        Engine::Induction => on_flowgraph(bits::prove_by_induction),
        Engine::Reachability => on_flowgraph(bits::decide_reachability),
    }
}
