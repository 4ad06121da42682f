//! The checker of facts, after regalloc2's checker of allocations.
//!
//! Each solver-free prover ends with claims about all executions: the abstract interpreter ([`ranges`], for the
//! whole program and for each function alone), [`typestate`] and the [`survey`]. The checker interprets
//! one input, and tests those claims at the nodes that the run comes to. It uses none of a prover's
//! transfer functions, joins or inclusion tests, and it does not care whether a verdict is at stake.
//!
//! **Guarantee.** A [`Violation`] is an execution of the module that a prover has left out, so the prover,
//! the interpreter or a model of the library is wrong, or the program breaks an assumption that the prover
//! states. Silence shows only that the claims hold for these inputs, as far as they were tested:
//!
//! - That a node is passed, that a hazard is met and what the survey knows are tested at each step.
//!   Abstract states are tested at a node's first visits, and at a seeded sample of the later ones.
//! - Proofs take the other side of an `IsRun`, so no claim is about the code on this side. The claims hold
//!   again where the two sides meet.
//! - A run goes on after an overflow, a bad shift or a bad conversion wherever proofs do. It ends at any
//!   other undefined behaviour, and once it has long come to no new node.

mod admission;
mod claims;
mod ranges;
mod sampling;
mod survey;
mod symbols;
#[cfg(test)]
mod tests;
mod typestate;

use ::ranges::{Manner, Scope};
use base::Budget;
use claims::{Arrival, Claims, Held, Visit};
use module::{Function, Input, Instruction, Module, Point, Sequel, Step, Undefined};
use run::{Stepped, Stepper};
use sampling::Sampling;

/// A run ends after so many nodes of which none is new to it. One that parses a text gets more.
const PATIENCE: u64 = 20_000;
const PATIENCE_WITH_A_TEXT: u64 = 1_000_000;

pub struct Checker<'a> {
    module: &'a Module,
    /// The same nodes, as a run takes them past undefined behaviour.
    lenient: &'a Module,
    run: Stepper<'a>,
    provers: Vec<Box<dyn Claims + 'a>>,
    /// For each node of each function.
    is_run_only: Vec<Vec<bool>>,
    sampling: Sampling,
}

/// A claim that a run has refuted.
#[derive(Debug)]
pub struct Violation {
    pub prover: &'static str,
    pub point: Point,
    pub claim: String,
}

/// Those of each prover that comes to an end on this module.
pub fn claims<'a>(
    module: &'a Module,
    manner: Manner,
    budget: &'a Budget,
) -> Vec<Box<dyn Claims + 'a>> {
    let mut all: Vec<Box<dyn Claims + 'a>> = Vec::new();
    // Proofs and runs make different objects for the pointers within the entry's arguments.
    let has_same_objects = !module.interface.has_links();
    for scope in [Scope::Alone].into_iter().chain(has_same_objects.then_some(Scope::Whole)) {
        if let Some(claims) = ranges::Ranges::of(module, scope, manner, budget) {
            all.push(Box::new(claims));
        }
    }
    if let Some(claims) = typestate::Typestate::of(module, budget) {
        all.push(Box::new(claims));
    }
    if has_same_objects {
        all.push(Box::new(survey::Surveying::of(module)));
    }
    all
}

impl<'a> Checker<'a> {
    /// `lenient` is the module for runs that wrap.
    pub fn new(
        module: &'a Module,
        lenient: &'a Module,
        provers: Vec<Box<dyn Claims + 'a>>,
    ) -> Self {
        Self {
            module,
            lenient,
            run: Stepper::new(module),
            provers,
            is_run_only: module.functions.iter().map(run_only_nodes).collect(),
            sampling: Sampling::new(module),
        }
    }

    /// Each prover, with how many of its states have admitted a concrete one.
    pub fn tally(&self) -> impl Iterator<Item = (&'static str, u64)> {
        self.provers.iter().map(|claims| (claims.prover(), claims.tested()))
    }

    pub fn check(&mut self, input: &Input) -> Result<(), Violation> {
        let patience = if input.texts.is_empty() { PATIENCE } else { PATIENCE_WITH_A_TEXT };
        self.run.start(input);
        self.sampling.start_run();
        let mut arrival = Arrival::Start;
        let mut follows_failed_test = false;
        while self.sampling.since_new_node() < patience {
            let point = self.run.point();
            let is_run_only = self.is_run_only[point.function.index()][point.node.index()];
            let visit =
                Visit { point, arrival, is_run_only, is_sampled: self.sampling.visit(point) };
            self.ask(point, |claims, run| claims.visit(&visit, run))?;
            let (depth, call) = (self.run.depth(), self.run.call());
            // An operation whose test of overflow has failed wraps only in the lenient module.
            let module = if follows_failed_test { self.lenient } else { self.module };
            follows_failed_test = false;
            let mut stepped = self.run.step(&module[point.function]);
            if let Stepped::Undefined(kind) = stepped {
                self.ask(point, |claims, _| claims.meet(&visit, kind))?;
                if self.goes_on_after(point, kind) {
                    stepped = self.run.step(&self.lenient[point.function]);
                    follows_failed_test = kind == Undefined::Overflow
                        && matches!(module.step(point), Step::Do(Instruction::Require(..), _));
                }
            }
            if stepped != Stepped::Onward {
                break;
            }
            arrival = match (self.module.step(point), call) {
                (Step::Return, Some(call)) => Arrival::After(call),
                (Step::Do(Instruction::LongJump { .. }, _), _) => Arrival::Landed,
                _ if self.run.depth() > depth => {
                    Arrival::Called { from: point, by_run_only_code: is_run_only }
                }
                _ => Arrival::After(point),
            };
        }
        Ok(())
    }

    fn goes_on_after(&self, point: Point, kind: Undefined) -> bool {
        use Undefined::{Conversion, Division, Overflow, Shift};
        matches!(kind, Overflow | Division | Shift | Conversion)
            && self.module.sequel(point, kind) == Sequel::GoesOn
    }

    fn ask(
        &mut self,
        point: Point,
        question: impl Fn(&mut dyn Claims, &mut Stepper) -> Held,
    ) -> Result<(), Violation> {
        self.provers.iter_mut().try_for_each(|claims| {
            question(claims.as_mut(), &mut self.run).map_err(|claim| Violation {
                prover: claims.prover(),
                point,
                claim,
            })
        })
    }
}

impl Violation {
    pub fn describe(&self, module: &Module) -> String {
        let Self { prover, point, claim } = self;
        let place = module.place(module.span_of(*point));
        let function = &module[point.function].name;
        let node = point.node.index();
        format!("a run refutes {prover} at {place} (node {node} of {function}): {claim}")
    }
}

/// The test of an `IsRun` counts too, since its variable differs from a proof's.
fn run_only_nodes(function: &Function) -> Vec<bool> {
    let mut is_run_only: Vec<_> = function.nodes_for_proofs().into_iter().map(|it| !it).collect();
    for node in &function.nodes {
        if let Step::Do(Instruction::IsRun { .. }, test) = node.step {
            is_run_only[test.index()] = true;
        }
    }
    is_run_only
}
