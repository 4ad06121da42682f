//! What a pass looks at, and why it may have no result.

use module::{Cause, Span};

/// How much the pass looks at.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    /// Each function by itself, in any state.
    Alone,
    /// The executions from the entry.
    Whole,
    /// Only the executions that a run can follow to their ends.
    Runs,
}

/// Why a pass has no result.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Failure {
    OutOfTime,
    /// Code that the module does not show may run; [`Scope::Alone`] allows for that.
    UnseenCode,
    /// This construct may change what any code means.
    Pervasive(Span, Cause),
}

#[derive(Clone, Copy)]
pub struct Manner {
    /// Whether small functions are looked at anew for each call.
    pub may_copy: bool,
    /// Whether an execution ends at all undefined behaviour. A proof then stands on each hazard before it.
    pub is_strict: bool,
}
