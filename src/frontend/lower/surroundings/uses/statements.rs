//! The walk over statements. A loop's body is walked once, with a counter for each variable that it changes.

use super::Walk;
use super::forms::{Atom, Factor, Form, product};
use super::guards::Guard;
use crate::frontend::ast::{Id, Kind, Node, Syntax};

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
                self.uses.note_comparison(&selector, &Form::number(1), true, &super::Type::INT);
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
            }
            (Kind::VarDecl, _) => {
                if let Some(value) = node.parts().last().filter(|_| node.kind.init.is_some()) {
                    let value = self.value(value);
                    self.state.variables.insert(node.id, value);
                } else if node.opcode() != "extern" {
                    let value = self.computed(node);
                    self.state.variables.insert(node.id, value);
                }
            }
            (Kind::ReturnStmt, parts) => {
                for part in parts {
                    let value = self.value(part);
                    self.result.get_or_insert_with(|| value.clone()).join(&value);
                }
                self.state.has_left = true;
            }
            (Kind::BreakStmt | Kind::ContinueStmt | Kind::GotoStmt, _) => {
                self.state.has_left = true;
            }
            (Kind::LabelStmt, _) => {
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

    fn repeat(&mut self, whole: &'a Node, condition: &'a Node, body: &[&'a Node]) {
        let mut counters = Vec::new();
        for part in body.iter().chain([&condition]) {
            add_counters(part, &mut counters);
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
        self.bound_by_countdown(&steps);
        for part in body {
            self.state.has_left = false;
            self.statement(part);
        }
        self.state.has_left = false;
        // The offsets are those at the loop's head, and the pointers all that it may assign.
        for (id, form) in &mut after.variables {
            form.pointers.extend(self.state.variables.get(id).iter().flat_map(|it| &it.pointers));
        }
        after.guards = before;
        self.state = after;
    }

    /// While one counter comes down from a limit, that limit bounds those that go up.
    fn bound_by_countdown(&mut self, steps: &[(Atom, Factor)]) {
        for guard in self.state.guards.clone() {
            let Guard::Remains { counter, limit } = guard else { continue };
            let falls = |(atom, step): &&(Atom, Factor)| {
                *atom == counter && step.is_none_or(|step| step < 0)
            };
            let Some(&(_, down)) = steps.iter().find(falls) else { continue };
            for &(atom, up) in steps.iter().filter(|(atom, _)| *atom != counter) {
                let (step, scale) = match (product(down, Some(-1)), up) {
                    (None, None) => (Some(1), Some(1)),
                    (Some(down), Some(up @ 1..)) => (Some(down), Some(up)),
                    _ => continue,
                };
                self.state.guards.insert(Guard::Below { atom, step, limit, scale });
            }
        }
    }
}

fn add_counters<'a>(code: &'a Node, counters: &mut Vec<Counter<'a>>) {
    code.visit(&mut |node| {
        let amount = || super::expressions::literal(node.inner.get(1)?.uncast());
        let step = match node.opcode() {
            "++" => Some(1),
            "--" => Some(-1),
            "+=" => amount(),
            "-=" => product(amount(), Some(-1)),
            op if op == "=" || node.is(Kind::CompoundAssignOperator) => None,
            _ => return true,
        };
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
