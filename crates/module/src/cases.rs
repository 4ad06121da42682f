//! Finds a `switch` again, which the module has as a chain of tests of one variable.

use super::{Compare, Expr, Function, NodeId, Step, VarId};

#[derive(Clone, Copy)]
pub struct Case {
    pub test: NodeId,
    pub variable: VarId,
    pub value: u16,
    pub then: NodeId,
    pub otherwise: NodeId,
}

const FEWEST: usize = 4;

impl Function {
    /// The chains of at least a few different small values. Only the test before it leads to each later one.
    pub fn switches(&self) -> Vec<Vec<Case>> {
        let predecessors = self.predecessors();
        let mut switches = Vec::new();
        let mut is_listed = vec![false; self.nodes.len()];
        for first in self.node_ids().filter_map(|node| self.case(node)) {
            if is_listed[first.test.index()] {
                continue;
            }
            let mut chain = vec![first];
            let mut last = first;
            while let Some(next) = self.case(last.otherwise)
                && next.variable == first.variable
                && next.test > last.test
                && predecessors[next.test.index()].len() == 1
                && chain.iter().all(|case| case.value != next.value)
            {
                is_listed[next.test.index()] = true;
                chain.push(next);
                last = next;
            }
            if chain.len() >= FEWEST {
                switches.push(chain);
            }
        }
        switches
    }

    fn case(&self, test: NodeId) -> Option<Case> {
        const GREATEST: u16 = 1023;
        let Step::Branch(Expr::Compare(Compare::Equal, _, operands), then, otherwise) =
            &self[test].step
        else {
            return None;
        };
        let [Expr::Var(variable), Expr::Const(value)] = **operands else { return None };
        let value = u16::try_from(value)
            .ok()
            .filter(|&it| it <= GREATEST && self[variable].ty.bits <= 64)?;
        Some(Case { test, variable, value, then: *then, otherwise: *otherwise })
    }
}
