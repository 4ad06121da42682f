//! A trace that takes the wanted side of some branches, whatever their conditions say. It is no
//! execution, but it shows what an input would have to be to go that way.

use super::TestKind;
use super::tracer::Tracer;
use crate::Outcome;
use crate::machine::Flow;
use module::{Compare, Expr, Point, SourceId, Step};

pub struct Steering<'s> {
    pub wanted: &'s dyn Fn(Point) -> Option<bool>,
    /// The sources that are taken as constants.
    pub fixed: &'s [SourceId],
}

/// A steered comparison that the rest of the input has no bearing on.
#[derive(Clone, Copy, Debug)]
pub struct Gate {
    pub op: Compare,
    /// The first operand less the second.
    pub difference: i128,
    pub wanted: bool,
}

impl Tracer<'_, '_> {
    /// Passes the node, if it is a branch. The trace's tests are those that were made to go the other way.
    pub(super) fn steer(&mut self, step: &Step) -> Outcome<Option<Flow>> {
        let (Some(steering), Step::Branch(condition, then, otherwise)) = (self.steering, step)
        else {
            return Ok(None);
        };
        let point = self.machine.point;
        let registers = &self.machine.registers;
        let holds = registers.value(condition)? != 0;
        let wanted = (steering.wanted)(point);
        if wanted.is_some_and(|wanted| wanted != holds) {
            self.test(condition, TestKind::Branch);
        }
        if let (Some(wanted), &Expr::Compare(op, _, ref operands)) = (wanted, condition)
            && self.formula(condition).is_none()
        {
            let registers = &self.machine.registers;
            let difference =
                registers.value(&operands[0])?.wrapping_sub(registers.value(&operands[1])?);
            self.trace.gates.insert(point, Gate { op, difference, wanted });
        }
        let next = if wanted.unwrap_or(holds) { *then } else { *otherwise };
        self.machine.point.node = next;
        Ok(Some(if next <= point.node { Flow::Turned } else { Flow::Onward }))
    }
}
