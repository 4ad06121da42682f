//! What the checker asks of a prover.

use module::{Point, Undefined};
use run::Stepper;

/// What one prover says of all executions.
pub trait Claims {
    fn prover(&self) -> &'static str;
    /// How many abstract states have admitted a concrete one.
    fn tested(&self) -> u64;
    /// The run is about to execute a node.
    fn visit(&mut self, visit: &Visit, run: &mut Stepper) -> Held;
    /// The node of the last visit has met undefined behaviour.
    fn meet(&mut self, visit: &Visit, kind: Undefined) -> Held;
}

/// The error tells the claim, and what the run has instead.
pub type Held<T = ()> = Result<T, String>;

pub struct Visit {
    pub(super) point: Point,
    pub(super) arrival: Arrival,
    /// Whether proofs never come to this node of its function.
    pub(super) is_run_only: bool,
    /// Whether abstract states are to be tested.
    pub(super) is_sampled: bool,
}

/// How a run has come to a node.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Arrival {
    Start,
    /// From this node of the same call, which has come to its end.
    After(Point),
    Called {
        from: Point,
        by_run_only_code: bool,
    },
    /// By a `longjmp`.
    Landed,
}

pub fn require(holds: bool, claim: impl FnOnce() -> String) -> Held {
    if holds { Ok(()) } else { Err(claim()) }
}
