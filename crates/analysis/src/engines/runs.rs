//! Concrete runs of inputs that are made for a small program.

use crate::desk::Desk;
use crate::shares::Progress;
use paths::flowgraph::Flowgraph;
use search::{Climber, Sampler};

/// Runs the whole flowgraph on inputs that cost nothing to make.
pub fn sample(desk: &Desk, graph: &Flowgraph) {
    let mut runner = desk.runner(graph);
    let mut sampler = Sampler::new(&runner);
    // A run is not cut short by its turn, or a long one would never end.
    let overall = desk.budget();
    loop {
        let is_urgent = sampler.is_starting() || sampler.is_getting_through();
        // The one run of a program that reads nothing is a proof.
        let progress = Progress::gaining_if(is_urgent || !sampler.has_read);
        let Some(turn) = desk.next_turn_to_search(progress) else { return };
        while !turn.is_spent() && !runner.open().is_empty() {
            if let Some(exhausted) = sampler.advance(&mut runner, &overall) {
                return desk.exhausted(&exhausted);
            }
        }
    }
}

/// Tunes an input towards the open targets.
pub fn climb(desk: &Desk, graph: &Flowgraph) {
    let mut runner = desk.runner(graph);
    let mut climber = Climber::new(&runner);
    let mut progress = Progress::Usual;
    while let Some(turn) = desk.next_turn_to_search(progress)
        && !climber.is_over()
    {
        progress = Progress::gaining_if(climber.advance(&mut runner, &turn));
    }
}
