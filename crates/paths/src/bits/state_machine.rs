//! Puts the program's step to property-directed reachability.

use super::step::Transition;
use super::{Argument, Finding, Search, Unreached};
use crate::flowgraph::{Flowgraph, TargetId};
use base::Budget;
use logic::circuit::{Bit, Blaster, Latch, Reach, Reachability};
use logic::solver::Solver;

pub struct StateMachine<'a> {
    graph: &'a Flowgraph,
    transition: Transition,
    reachability: Reachability,
    /// The targets that no path has come to, each with the bit that says that a step does.
    asked: Vec<(TargetId, Bit)>,
}

impl<'a> StateMachine<'a> {
    /// `None` where the program is too large.
    pub fn new(graph: &'a Flowgraph, targets: &[TargetId], budget: &Budget) -> Option<Self> {
        let mut transition = Transition::of(graph, targets, budget)?;
        let words = &mut transition.words;
        let mut blaster = Blaster::default();
        let mut latches = Vec::new();
        for register in &transition.registers {
            let now = blaster.blast(words, register.now, budget)?.to_vec();
            let next = blaster.blast(words, register.next, budget)?;
            for (place, &now) in now.iter().enumerate().take(register.ty.bits.into()) {
                latches.push(Latch { now, next: next[place.min(next.len() - 1)] });
            }
        }
        let mut asked = Vec::new();
        for &target in targets {
            let arrival = transition.record.arrival(words, &graph.program, &[target]);
            asked.push((target, blaster.truth(words, arrival, budget)?));
        }
        tracing::debug!(latches = latches.len(), words = words.count(), "the step is built");
        Some(Self { graph, transition, reachability: Reachability::new(blaster, &latches), asked })
    }
}

impl Search for StateMachine<'_> {
    fn advance(&mut self, open: &[TargetId], _: &mut Solver, budget: &Budget) -> Finding {
        self.asked.retain(|(target, _)| open.contains(target));
        let (targets, bad): (Vec<_>, Vec<_>) = self.asked.iter().copied().unzip();
        if targets.is_empty() {
            return Finding::Over;
        }
        let (program, Transition { words, record, .. }) = (&self.graph.program, &self.transition);
        match self.reachability.decide(&bad, budget) {
            Reach::OutOfTime => Finding::Nothing,
            Reach::Unchecked => Finding::Over,
            Reach::Never => {
                self.asked.clear();
                Finding::Proof(Unreached { targets, argument: Argument::Invariant })
            }
            Reach::Path(steps) => {
                let mut last = steps.last().cloned().unwrap_or_default();
                let met = record.met_by(&mut last, words, program, &targets);
                if met.is_empty() {
                    self.asked.clear();
                } else {
                    self.asked.retain(|(target, _)| !met.contains(target));
                }
                Finding::Candidate(record.input_of_steps(words, program, steps))
            }
        }
    }

    fn note_miss(&mut self) {}

    fn may_prove(&self) -> bool {
        !self.asked.is_empty()
    }
}
