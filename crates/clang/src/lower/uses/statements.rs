//! The walk over statements. A loop's body is walked once, with a counter for each variable that it changes.

use super::walk::Walk;
use crate::ast::{Id, Kind, Node, Syntax};
use crate::lower::nodes::evaluates_effect;
use surroundings::evidence::{Atom, Factor, Form, Guard, product};

/// A variable that a loop changes.
struct Counter<'a> {
    variable: Id,
    /// An expression that names it.
    name: &'a Node,
    /// The sum of its steps.
    step: Factor,
}

impl<'a> Walk<'_, 'a> {
    pub(super) fn statement(&mut self, node: &'a Node) {
        match (node.kind.kind, &node.inner[..]) {
            (Kind::Absent, _) => {}
            (Kind::IfStmt, [condition, then, otherwise @ ..]) => {
                let fails = self.branch(condition);
                self.statement(then);
                let after = std::mem::replace(&mut self.state, fails);
                otherwise.iter().for_each(|it| self.statement(it));
                self.state.join(after);
            }
            (Kind::WhileStmt, [condition, body]) | (Kind::DoStmt, [body, condition]) => {
                self.repeat(node, condition, &[body]);
            }
            (Kind::ForStmt, [start, _, condition, step, body]) => {
                self.statement(start);
                self.repeat(node, condition, &[body, step]);
            }
            (Kind::SwitchStmt, [selector, body]) => {
                let selector = self.value(selector);
                self.compare_with_cases(&selector, body);
                self.detours.around.push(node.id);
                self.detours.switches.push(body.id);
                self.carry_variables(&[body.id]);
                let before = self.state.clone();
                for part in body.parts() {
                    if part.is(Kind::CaseStmt) || part.is(Kind::DefaultStmt) {
                        self.state.has_left = false;
                        self.state.join(before.clone());
                    }
                    self.statement(part);
                }
                self.state.has_left = false;
                self.state.join(before);
                self.detours.around.pop();
                self.detours.switches.pop();
                self.land(node.id);
            }
            (Kind::CaseStmt | Kind::DefaultStmt, _) => {
                if let Some(&body) = self.detours.switches.last() {
                    self.land(body);
                }
                node.parts().for_each(|part| self.statement(part));
            }
            // It is shared memory, as a global is.
            (Kind::VarDecl, _) if node.opcode() == "static" => {}
            (Kind::VarDecl, _) => {
                if let Some(value) = node.parts().last().filter(|_| node.kind.init.is_some()) {
                    let value = self.value(value);
                    self.state.variables.insert(node.id, value);
                } else if node.opcode() != "extern" {
                    let value = self.computed(node);
                    self.state.variables.insert(node.id, value);
                }
                self.allow_for_hidden_calls(node);
            }
            (Kind::ReturnStmt, parts) => {
                for part in parts {
                    let value = self.value(part);
                    self.result.get_or_insert_with(|| value.clone()).join(&value);
                }
                self.state.has_left = true;
            }
            (Kind::BreakStmt | Kind::ContinueStmt | Kind::GotoStmt | Kind::IndirectGotoStmt, _) => {
                node.parts().for_each(|part| drop(self.value(part)));
                let around = self.detours.around.clone();
                let is_goto = node.is(Kind::GotoStmt) || node.is(Kind::IndirectGotoStmt);
                self.carry_variables(around.get(usize::from(!is_goto)..).unwrap_or_default());
                self.state.has_left = true;
            }
            (Kind::LabelStmt, _) => {
                if let Some(&body) = self.detours.around.first() {
                    self.land(body);
                }
                self.state.has_left = false;
                node.parts().for_each(|part| self.statement(part));
            }
            (kind, _) if kind.as_str().ends_with("Stmt") => {
                node.parts().for_each(|part| self.statement(part));
            }
            (kind, _) if kind.as_str().ends_with("Decl") => {}
            _ => drop(self.value(node)),
        }
    }

    /// The syntax tree shows no call for a clean-up, nor within the length of an array.
    fn allow_for_hidden_calls(&mut self, declaration: &'a Node) {
        if declaration.has(Kind::CleanupAttr) || evaluates_effect(declaration) {
            for value in self.state.variables.values() {
                self.uses.note_comparison(value, &Form::number(0), true, &super::Type::INT);
            }
        }
    }

    fn compare_with_cases(&mut self, selector: &Form, body: &'a Node) {
        body.visit(&mut |part| {
            if let (Kind::CaseStmt, Some(label)) = (part.kind.kind, part.inner.first()) {
                let (value, ty) = (self.value(label), self.type_of(label));
                let unread = Form { read_from: Default::default(), ..selector.clone() };
                if value.as_constant().is_some() {
                    self.uses.note_comparison(&unread, &value, true, &ty);
                }
            }
            !part.is(Kind::SwitchStmt)
        });
        self.uses.note_comparison(selector, &Form::number(1), true, &super::Type::INT);
    }

    fn repeat(&mut self, whole: &'a Node, condition: &'a Node, body: &[&'a Node]) {
        self.detours.around.push(whole.id);
        self.land(whole.id);
        let mut counters = Vec::new();
        for part in body.iter().chain([&condition]) {
            self.add_counters(part, Some(1), &mut counters);
        }
        let mut steps = Vec::new();
        for Counter { variable, name, step } in counters {
            let atom = Atom::Counter(self.unknown(whole.id, variable));
            let ty = self.type_of(name);
            let stride = self.stride(&ty);
            if let Some(form) = self.state.variables.get_mut(&variable) {
                form.terms.insert(atom, stride);
                steps.push((atom, step));
            }
        }
        let before = self.state.guards.clone();
        let mut after =
            if condition.is(Kind::Absent) { self.state.clone() } else { self.branch(condition) };
        self.bound_in_step(&steps);
        for part in body {
            self.state.has_left = false;
            self.statement(part);
        }
        self.state.has_left = false;
        self.carry_variables(&[whole.id]);
        self.detours.around.pop();
        // The offsets are those at the loop's head, and the pointers all that it may assign.
        for (id, form) in &mut after.variables {
            form.pointers.extend(self.state.variables.get(id).iter().flat_map(|it| &it.pointers));
        }
        after.guards = before;
        self.state = after;
    }

    /// The limit that one counter goes up to, or comes down from, also bounds the others that go up.
    fn bound_in_step(&mut self, steps: &[(Atom, Factor)]) {
        let guards = self.state.guards.clone();
        let step_of = |counter| steps.iter().find(|(atom, _)| *atom == counter).map(|it| it.1);
        let is_tested = |counter| guards.iter().any(|it| it.bound_of(counter, None).is_some());
        for &guard in &guards {
            // `pace / scale` is how much of the limit one lap takes.
            let (counter, limit, pace, scale) = match guard {
                Guard::Remains { counter, limit } if let Some(own) = step_of(counter) => {
                    (counter, limit, product(own, Some(-1)), Some(1))
                }
                Guard::Below { atom, step, limit, scale }
                    if let Some(own @ Some(_)) = step_of(atom) =>
                {
                    (atom, limit, product(own, step), scale)
                }
                _ => continue,
            };
            for &(atom, up) in steps.iter().filter(|(it, _)| *it != counter && !is_tested(*it)) {
                let (step, scale) = match (pace, up) {
                    (None, None) => (Some(1), Some(1)),
                    (Some(1..), Some(1..)) => (pace, product(up, scale)),
                    _ => continue,
                };
                self.state.guards.insert(Guard::Below { atom, step, limit, scale });
            }
        }
    }

    /// `times` says how often the code runs in one lap.
    fn add_counters(&mut self, code: &'a Node, times: Factor, counters: &mut Vec<Counter<'a>>) {
        code.visit(&mut |node| {
            if times.is_some()
                && matches!(node.kind.kind, Kind::ForStmt | Kind::WhileStmt | Kind::DoStmt)
            {
                self.add_counters(node, None, counters);
                return false;
            }
            let mut amount = || {
                let by = node.inner.get(1).filter(|it| is_constant(it))?;
                self.value(by).as_constant()
            };
            let step = match node.opcode() {
                "++" => Some(1),
                "--" => Some(-1),
                "+=" => amount(),
                "-=" => product(amount(), Some(-1)),
                op if op == "=" || node.is(Kind::CompoundAssignOperator) => None,
                _ => return true,
            };
            let step = product(step, times);
            if let Some(name) = node.inner.first().map(Node::bare)
                && let Some(variable) = name.reference().map(|it| it.id)
            {
                match counters.iter_mut().find(|it| it.variable == variable) {
                    Some(known) => known.step = known.step.zip(step).map(|(a, b)| a + b),
                    None => counters.push(Counter { variable, name, step }),
                }
            }
            true
        });
    }
}

/// Whether the expression reads no variable.
fn is_constant(expression: &Node) -> bool {
    let node = expression.uncast();
    match node.kind.kind {
        Kind::IntegerLiteral | Kind::UnaryExprOrTypeTraitExpr => true,
        Kind::BinaryOperator => node.parts().all(is_constant),
        _ => node.reference().is_some_and(|it| it.kind == Kind::EnumConstantDecl),
    }
}
