//! What is known of a target.

pub use crate::condition::Remark;
use crate::module::{Span, Undefined};
use crate::search::{Fault, Witness};
use std::sync::Arc;

/// `by` names the engine that decided. `schema/report.schema.json` lists the names.
#[derive(Clone, Debug)]
pub enum Verdict {
    /// Targets that one input reaches share its witness.
    Reachable {
        by: &'static str,
        witness: Arc<Witness>,
    },
    Unreachable {
        by: &'static str,
        proof: Proof,
    },
    Unknown(Doubt),
}

#[derive(Clone, Debug, Default)]
pub struct Proof {
    /// The few facts that prove it, in the order of the source. Each is a clause without a full stop.
    pub reasons: Vec<Remark>,
    /// Where the proof rests on undefined behaviour, or on assumptions that contradict each other.
    pub warnings: Vec<Remark>,
    pub invariants: Vec<LoopInvariant>,
    pub definedness: Definedness,
    pub fault: Option<Fault>,
    /// Whether it was made on the module, and not on the whole flowgraph.
    pub is_of_module: bool,
}

/// What a proof itself tells of the undefined behaviour before its target.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Definedness {
    #[default]
    Assumed,
    /// The argument holds too where integers are unbounded, and no access ends an execution.
    Unneeded,
    /// Without that assumption, the same argument fails.
    Needed,
    /// The argument holds too where an execution goes on after an invalid access, unless that writes
    /// some other object.
    Tolerated,
    /// There is none.
    Shown,
}

#[derive(Clone, Debug, Default)]
pub struct Doubt {
    /// Why the work on it ended.
    pub reason: String,
    pub obstacle: Obstacle,
    /// The constructs that are not modelled, and the loops and variables that lost precision.
    pub causes: Vec<Remark>,
    /// The necessary condition found so far, as lines that hold together.
    pub condition: Vec<String>,
    pub fault: Option<Fault>,
}

/// The one thing that would have to change first, for a target to be decided.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Obstacle {
    /// Some prover was still at work on it.
    #[default]
    Time,
    Memory,
    Interruption,
    /// The question is answered by another target.
    Answered,
    /// A solver failed, or Farreach did.
    Failure(String),
    /// A construct that proofs do not get past, or whose value they do not know.
    Unmodelled {
        construct: Remark,
        function: String,
    },
    /// A memory error that may come before it.
    EarlierFault {
        span: Span,
        kind: Undefined,
    },
    /// A loop that lost a variable, or a recursive call.
    Repetition(Remark),
    /// Each attempt at a proof has failed, and no run has entered its function.
    Unvisited,
    /// Each attempt at a proof has failed, and so have the runs.
    Unproved,
}

/// A C expression over the source's variables that holds whenever the loop's test is evaluated.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LoopInvariant {
    pub span: Span,
    pub expression: String,
}
