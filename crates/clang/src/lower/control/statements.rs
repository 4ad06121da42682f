//! Statements.

use crate::ast::{Id, Kind, Node, Syntax};
use crate::lower::lowerer::Lowerer;
use crate::lower::nodes::{child, contains};
use crate::lower::state::frame::Jump;
use crate::lower::state::scopes::Scope;
use crate::lower::understood::{understand, understand_with_operands};
use builder::{Lowered, Type, Value, unsupported};
use module::{Compare, Emitter, Expr, Instruction, NodeId, Step};
use surroundings::refuse_reserved;

impl<'a> Lowerer<'a> {
    pub fn statement(&mut self, node: &'a Node) {
        if node.is(Kind::Absent) {
            return;
        }
        let span = self.span(node);
        let outer = std::mem::replace(&mut self.out.span, span);
        self.or_escape(|this| this.lower_statement(node));
        self.out.span = outer;
    }

    fn lower_statement(&mut self, node: &'a Node) -> Lowered<()> {
        if matches!(node.kind.kind, Kind::LabelStmt | Kind::CaseStmt | Kind::DefaultStmt) {
            let start = self.label(node.kind.referenced_member_decl.unwrap_or(node.id));
            self.out.enter(start);
            self.revive_objects();
            self.frame.passed_labels.extend(node.kind.referenced_member_decl);
        }
        if !node.is(Kind::CompoundStmt) {
            understand_with_operands(node)?;
        }
        if node.is(Kind::LabelStmt) {
            refuse_reserved(node.name())?;
        }
        self.mark(node);
        match node.kind.kind {
            Kind::NullStmt => {}
            Kind::LabelStmt | Kind::CaseStmt | Kind::DefaultStmt | Kind::AttributedStmt => {
                if let Some(inner) = node.inner.last() {
                    self.statement(inner);
                }
            }
            Kind::CompoundStmt => drop(self.block(node, false)?),
            Kind::DeclStmt => self.declarations(node),
            Kind::IfStmt => self.in_block(node, |this| this.branch(node))?,
            Kind::WhileStmt | Kind::DoStmt | Kind::ForStmt => {
                self.in_block(node, |this| this.loop_statement(node))?;
            }
            Kind::SwitchStmt => self.in_block(node, |this| {
                this.switch(child(node, 0)?, child(node, 1)?);
                Ok(())
            })?,
            Kind::BreakStmt => self.jump(self.frame.breaks.last().copied())?,
            Kind::ContinueStmt => self.jump(self.frame.continues.last().copied())?,
            Kind::GotoStmt => {
                let Some(label) = node.kind.referenced_member_decl else { return self.jump(None) };
                let (depth, to) = (self.depth_of_label(label), self.label(label));
                self.leave_scopes(depth);
                self.run_cleanups_since(label, depth);
                self.out.goto(to);
            }
            Kind::IndirectGotoStmt => self.computed_goto(node)?,
            Kind::ReturnStmt => self.leave(node.inner.first())?,
            Kind::GCCAsmStmt => self.assembly(node)?,
            _ => {
                self.discarded_call = node.uncast().is(Kind::CallExpr).then_some(node.uncast().id);
                let value = self.value(node)?;
                self.out.discard(value);
            }
        }
        Ok(())
    }

    fn branch(&mut self, node: &'a Node) -> Lowered<()> {
        let test = child(node, 0)?;
        let sides = [self.out.node(), self.out.node()];
        let after = self.out.node();
        self.or_escape(|this| this.condition(test, sides[0], sides[1]));
        for (side, body) in sides.into_iter().zip([1, 2]) {
            self.out.cursor = side;
            if let Some(body) = node.inner.get(body) {
                self.statement(body);
            }
            self.out.enter(after);
        }
        Ok(())
    }

    fn loop_statement(&mut self, node: &'a Node) -> Lowered<()> {
        let present =
            |index| child(node, index).map(|part| (!part.is(Kind::Absent)).then_some(part));
        let (before, body, step, after) = match node.kind.kind {
            Kind::WhileStmt => (present(0)?, child(node, 1)?, None, None),
            Kind::DoStmt => (None, child(node, 0)?, None, present(1)?),
            _ => (present(2)?, child(node, 4)?, present(3)?, None),
        };
        let is_jump = |part: &Node| part.is(Kind::BreakStmt) || part.is(Kind::ContinueStmt);
        if [before, step, after].into_iter().flatten().any(|header| contains(header, is_jump)) {
            self.out.note_assumption("a jump in a loop's header belongs to that loop, as in Clang");
        }
        if node.is(Kind::ForStmt) {
            self.statement(child(node, 0)?);
        }
        self.repeat(before, body, step, after);
        Ok(())
    }

    /// Lowers a block, and gives the value of its last statement if `valued`.
    pub fn block(&mut self, node: &'a Node, valued: bool) -> Lowered<Value> {
        let is_expression = |last: &&Node| valued && last.kind.ty.is_some();
        let last = node.inner.last().filter(is_expression);
        understand(node)?;
        last.map_or(Ok(()), understand_with_operands)?;
        self.scopes.push(Scope { statement: Some(node), ..Scope::default() });
        let is_body = self.is_in_outermost_block();
        let statements = if last.is_some() { node.inner.len() - 1 } else { node.inner.len() };
        for statement in &node.inner[..statements] {
            if is_body && !valued {
                self.note_boundary();
            }
            self.statement(statement);
        }
        let value = last.map_or(Ok(Value::VOID), |last| self.value(last))?;
        self.end_block(value)
    }

    /// The node escapes until the label's own statement is lowered, which may never happen.
    pub fn label(&mut self, id: Id) -> NodeId {
        *self.frame.labels.entry(id).or_insert_with(|| {
            let escape = self.out.escape_step("a jump into code that is not understood");
            self.out.add_node(escape)
        })
    }

    pub fn jump(&mut self, jump: Option<Jump>) -> Lowered<()> {
        let Some(Jump { to, depth }) = jump else {
            return unsupported("a jump out of a loop's header");
        };
        self.leave_scopes(depth);
        self.out.goto(to);
        Ok(())
    }

    fn repeat(
        &mut self,
        before: Option<&'a Node>,
        body: &'a Node,
        step: Option<&'a Node>,
        after: Option<&'a Node>,
    ) {
        let [head, inside, next, end] = [(); 4].map(|()| self.out.node());
        self.out.enter(head);
        self.out.emit(Instruction::Start);
        self.frame.breaks.push(Jump { to: end, depth: self.scopes.len() });
        self.frame.continues.push(Jump { to: next, depth: self.scopes.len() });
        if let Some(test) = before {
            self.or_escape(|this| this.condition(test, inside, end));
        }
        self.out.enter(inside);
        self.statement(body);
        self.out.enter(next);
        if let Some(step) = step {
            self.statement(step);
        }
        if let Some(test) = after {
            self.or_escape(|this| this.condition(test, head, end));
        }
        self.out.goto(head);
        self.frame.breaks.pop();
        self.frame.continues.pop();
        self.out.cursor = end;
    }

    fn switch(&mut self, selector: &'a Node, body: &'a Node) {
        let end = self.out.node();
        self.or_escape(|this| this.dispatch(selector, body, end));
        self.frame.breaks.push(Jump { to: end, depth: self.scopes.len() });
        self.statement(body);
        self.frame.breaks.pop();
        self.out.enter(end);
    }

    fn dispatch(&mut self, selector: &'a Node, body: &'a Node, end: NodeId) -> Lowered<()> {
        let value = self.value(selector)?;
        let Type::Int(ty) = value.ty else { return unsupported("a switch on what is no integer") };
        let value = self.out.simple(value).scalar()?;
        let mut cases = Vec::new();
        body.visit(&mut |part| {
            cases.extend(
                matches!(part.kind.kind, Kind::CaseStmt | Kind::DefaultStmt).then_some(part),
            );
            !part.is(Kind::SwitchStmt)
        });
        for case in cases.iter().filter(|case| case.is(Kind::CaseStmt)) {
            let mut bound =
                |index| self.constant(child(case, index)?).map(|bound| Expr::Const(bound).cast(ty));
            let low = bound(0)?;
            let high = bound(case.inner.len().max(2) - 2)?;
            let matches = if low == high {
                Expr::compare(Compare::Equal, ty, value.clone(), low)
            } else {
                Expr::compare(Compare::AtMost, ty, low, value.clone()).and(Expr::compare(
                    Compare::AtMost,
                    ty,
                    value.clone(),
                    high,
                ))
            };
            let start = self.label(case.id);
            let next = self.out.node();
            let start = self.covering(case, "taken", start);
            self.out.branch(matches, start, next);
            self.out.cursor = next;
        }
        let default = cases.iter().find(|case| case.is(Kind::DefaultStmt));
        let start = default.map_or(end, |default| self.label(default.id));
        let start = self.covering(
            default.unwrap_or(&selector),
            if default.is_some() { "taken" } else { "no case" },
            start,
        );
        self.out.finish(Step::Do(Instruction::Skip, start));
        Ok(())
    }
}
