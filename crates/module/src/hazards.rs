//! The places where behaviour may be undefined, and what a proof has to make of each.

use super::{Assumption, Instruction, MemoryOp, Module, Point, Span, Step, Undefined};

/// One kind of undefined behaviour at one place of the source.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Hazard {
    pub span: Span,
    pub kind: Undefined,
}

/// What becomes of an execution that meets a hazard, as far as a proof is concerned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sequel {
    /// It ends. That is assumed, or the hazard is a target, or the module spells out the other way.
    Ends,
    /// It goes on with any value; after an overflow, with the wrapped or the unbounded one. A proof
    /// covers that, or shows that the hazard is never met.
    GoesOn,
    /// It may do anything, so a proof has to show that the hazard is never met.
    Obligation,
}

impl Hazard {
    /// The parts of one expression that start at the same place count as one.
    pub fn new(span: Span, kind: Undefined) -> Self {
        Self { span: Span { length: 0, ..span }, kind }
    }
}

impl Module {
    pub fn hazard_at(&self, point: Point, kind: Undefined) -> Hazard {
        Hazard::new(self.span_of(point), kind)
    }

    /// Whether a proof may take it that no signed operation overflows, unless that is a target.
    pub fn ends_at_overflow(&self) -> bool {
        self.assumes(Assumption::NoOverflow) || self.assumes(Assumption::Defined)
    }

    pub fn sequel(&self, point: Point, kind: Undefined) -> Sequel {
        let hazard = self.hazard_at(point, kind);
        if self.assumes(Assumption::Defined)
            || self.check_targets.contains_key(&hazard)
            || self.relaxed.contains(&hazard)
        {
            return Sequel::Ends;
        }
        let function = &self[point.function];
        let may_corrupt = match kind {
            // The library's models do not overflow.
            Undefined::Overflow if self.ends_at_overflow() || function.called_from.is_some() => {
                return Sequel::Ends;
            }
            // These exist only as checks.
            Undefined::Stack
            | Undefined::Alignment
            | Undefined::Leak
            | Undefined::Uninitialised
            | Undefined::Wrap => return Sequel::Ends,
            Undefined::Overflow
            | Undefined::Division
            | Undefined::Shift
            | Undefined::Conversion
            | Undefined::Null
            | Undefined::ReadOnly => false,
            Undefined::Bounds => !only_reads(&function[point.node].step),
            // A string that is copied into itself may never come to its end.
            Undefined::Overlap => {
                matches!(function[point.node].step, Step::Do(Instruction::Apart(_), _))
            }
            Undefined::Call | Undefined::Length | Undefined::Other => true,
        };
        if may_corrupt && !self.assumes(Assumption::NoCorruption) {
            Sequel::Obligation
        } else {
            Sequel::GoesOn
        }
    }
}

/// A requirement on an index counts as such. The access that follows it has its own hazard.
fn only_reads(step: &Step) -> bool {
    match step.instruction() {
        Some(Instruction::Require(..)) => true,
        Some(Instruction::Memory(operation)) => match &**operation {
            MemoryOp::Load(..) => true,
            MemoryOp::Touch(touch) => !touch.writes,
            _ => false,
        },
        _ => false,
    }
}
