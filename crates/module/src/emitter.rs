//! Structured code for whatever builds a graph of nodes at a cursor.

use super::{Compare, Expr, NodeId, VarId};
use base::numbers::IntType;

/// A loop that [`Emitter::start_count`] has opened.
pub struct Counted {
    pub index: VarId,
    head: NodeId,
    after: NodeId,
}

pub trait Emitter {
    /// A new node, which halts until it is filled.
    fn node(&mut self) -> NodeId;
    /// Makes `node` the one that the next instruction fills.
    fn move_to(&mut self, node: NodeId);
    fn goto(&mut self, node: NodeId);
    /// A branch that the source does not show.
    fn branch(&mut self, condition: Expr, then: NodeId, otherwise: NodeId);
    fn halt(&mut self);
    fn start_loop(&mut self);
    fn assign(&mut self, variable: VarId, value: impl Into<Expr>);
    fn variable(&mut self, name: &str, ty: IntType) -> VarId;

    /// Falls through to `node` and goes on from there.
    fn enter(&mut self, node: NodeId) {
        self.goto(node);
        self.move_to(node);
    }

    /// Starts code that runs only if `condition` holds; [`Self::enter`] the result to end it.
    fn when(&mut self, condition: Expr) -> NodeId {
        let (then, after) = (self.node(), self.node());
        self.branch(condition, then, after);
        self.move_to(then);
        after
    }

    fn assume(&mut self, condition: Expr) {
        let after = self.when(condition.negated());
        self.halt();
        self.move_to(after);
    }

    /// `value` as it is now, evaluated once.
    fn held(&mut self, value: Expr, ty: IntType) -> Expr {
        if value.constant().is_some() {
            return value;
        }
        let variable = self.variable("tmp", ty);
        self.assign(variable, value);
        variable.into()
    }

    /// Starts a loop over `index` from zero to before `count`; [`Self::end_count`] ends it.
    fn start_count(&mut self, count: Expr) -> Counted {
        let index = self.variable("index", IntType::I64);
        let head = self.node();
        self.assign(index, 0);
        self.enter(head);
        self.start_loop();
        let after = self.when(Expr::Var(index).is(Compare::Less, count));
        Counted { index, head, after }
    }

    fn end_count(&mut self, Counted { index, head, after }: Counted) {
        self.assign(index, Expr::Var(index).plus(1));
        self.goto(head);
        self.move_to(after);
    }
}
