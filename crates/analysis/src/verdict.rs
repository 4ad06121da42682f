//! What is known of a target.

use module::{Assumption, Span, Undefined};
use paths::condition::Gap;
pub use paths::condition::Remark;
use search::{Fault, Method, Witness};
use std::sync::Arc;

#[derive(Clone, Debug)]
pub enum Verdict {
    /// Targets that one input reaches share its witness.
    Reachable {
        by: Method,
        witness: Arc<Witness>,
    },
    Unreachable {
        by: Method,
        proof: Proof,
    },
    Unknown(Doubt),
}

#[derive(Clone, Debug, Default)]
pub struct Proof {
    /// The few facts that prove it, in the order of the source. Each is a clause without a full stop.
    pub reasons: Vec<Remark>,
    /// Where the proof rests on assumptions that contradict each other.
    pub warnings: Vec<Remark>,
    pub invariants: Vec<LoopInvariant>,
    pub footing: Footing,
    /// A memory error before the target that a run has met, and that the proof allows for or assumes away.
    pub fault: Option<Fault>,
}

/// What an engine's proof makes of the undefined behaviour before its target.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Footing {
    /// It leaves out each execution that has any.
    #[default]
    Strict,
    /// It covers the executions that go on, and so needs only its obligations.
    Tolerant,
    /// It shows that there is none.
    Unconditional,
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
    /// A run that comes to the target after a guess, which is then the obstacle.
    pub lead: Option<Arc<Witness>>,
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
        construct: Gap,
        function: String,
    },
    /// Undefined behaviour that may come before it.
    EarlierFault {
        span: Span,
        kind: Undefined,
        /// What takes it for granted that this does no harm.
        assumption: Assumption,
    },
    /// Undefined behaviour at which most runs end.
    EndingFault {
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
