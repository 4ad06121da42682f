//! Finds the targets in all code, called or not, and marks them as that code is lowered.

use crate::TargetSpec;
use crate::ast::{Kind, Node, Syntax};
use crate::lower::computing::literals::string_text;
use crate::lower::lowerer::Lowerer;
use base::Error;
use module::{Instruction, NodeId, Step, Target, TargetId, TargetKind};
use rustc_hash::FxHashMap;
use std::path::Path;
use surroundings::{
    BuiltIn, ERROR_FUNCTIONS, failure_description, no_code_at, no_target, place_of_failed_text,
};

impl<'a> Lowerer<'a> {
    pub fn find_targets(&mut self) -> Result<(), Error> {
        let options = self.options;
        let by_default = options.asks_for_assertions();
        let named = options.targets.iter().filter_map(|spec| {
            if let TargetSpec::Call(name) = spec { Some(name.as_str()) } else { None }
        });
        self.targets.watched = named.map(String::from).collect();
        if by_default {
            self.targets.watched.extend(ERROR_FUNCTIONS.iter().copied().map(String::from));
        }
        self.each_declaration(|this, declaration| {
            this.scan_calls(
                declaration,
                by_default && !ERROR_FUNCTIONS.contains(&declaration.name()),
            )
        });

        for spec in &options.targets {
            match spec {
                TargetSpec::Line { file, line } => self.find_line(file, *line)?,
                TargetSpec::Label(name) => self.find_label(name)?,
                TargetSpec::Call(name)
                    if !options.criteria.is_one_question
                        && self
                            .units
                            .iter()
                            .all(|(_, index)| !index.values.contains_key(name.as_str()))
                        && self.targets.calls.is_empty() =>
                {
                    return Err(Error::Usage(format!(
                        "the program neither declares nor calls `{name}`; check the spelling"
                    )));
                }
                TargetSpec::Call(_) => {}
            }
        }
        if options.names_no_target() && self.out.module.targets.is_empty() {
            return Err(no_target());
        }
        Ok(())
    }

    pub fn each_declaration(&mut self, mut work: impl FnMut(&mut Self, &'a Node)) {
        for unit in 0..self.units.len() {
            self.enter_unit(unit);
            for declaration in self.units[unit].0.root.inner.iter().filter(|declaration| {
                declaration.body().is_some() || declaration.kind.init.is_some()
            }) {
                self.out.function_name = declaration.name().into();
                work(self, declaration);
            }
        }
    }

    /// One target for each place, though a header's code stands in many files.
    fn target(&mut self, node: &Node, description: String, kind: TargetKind) -> TargetId {
        let span = self.span(node);
        let targets = &mut self.out.module.targets;
        *self.targets.by_place.entry((span, description.clone())).or_insert_with(|| {
            targets.push(Target {
                span,
                function: self.out.function_name.clone(),
                description,
                kind,
            });
            TargetId::new(targets.len() - 1)
        })
    }

    fn scan_calls(&mut self, node: &'a Node, assertions: bool) {
        if let Some(name) = node.callee() {
            let has_no_body = !self.linked(name).is_some_and(|function| function.defined);
            let target = if self.targets.watches(name) {
                Some(self.target(node, format!("{name}()"), TargetKind::Call))
            } else if assertions
                && has_no_body
                && (place_of_failed_text(name).is_some()
                    || BuiltIn::named(name).is_some_and(BuiltIn::is_assertion))
            {
                let place = 1 + place_of_failed_text(name).unwrap_or(0);
                let span = node.inner.get(place).map(|condition| self.span(condition));
                let condition = node
                    .inner
                    .get(place)
                    .and_then(string_text)
                    .or_else(|| self.out.module.text(span?))
                    .unwrap_or_default();
                let description = failure_description(name, &condition);
                Some(self.target(node, description, TargetKind::Assertion))
            } else {
                None
            };
            self.targets.calls.extend(target.map(|target| ((self.unit, node.id), target)));
        } else if let Some(named) =
            node.reference().filter(|named| named.kind == Kind::FunctionDecl)
        {
            let name = named.name.to_string();
            if self.targets.watches(&name) && !self.targets.pointer_calls.contains_key(&name) {
                let target =
                    self.target(node, format!("{name}() through a pointer"), TargetKind::Call);
                self.targets.pointer_calls.insert(name.clone(), target);
            }

            self.targets.addressed_functions.insert((self.unit, name));
        }
        if !node.is(Kind::UnaryExprOrTypeTraitExpr) {
            for part in node
                .inner
                .iter()
                .skip(usize::from(node.callee().is_some()))
                .chain(&node.kind.array_filler)
            {
                self.scan_calls(part, assertions);
            }
        }
    }

    fn find_label(&mut self, name: &str) -> Result<(), Error> {
        let before = self.targets.marks.values().flatten().count();
        self.each_declaration(|this, function| {
            function.visit(&mut |part| {
                if part.is(Kind::LabelStmt) && part.name() == name {
                    let target = this.target(part, format!("the label {name}"), TargetKind::Line);
                    this.targets.marks.entry((this.unit, part.id)).or_default().push(target);
                }
                true
            })
        });
        if self.targets.marks.values().flatten().count() > before {
            Ok(())
        } else {
            Err(Error::Usage(format!("the program has no label `{name}`; check the spelling")))
        }
    }

    fn find_line(&mut self, file: &str, line: u32) -> Result<(), Error> {
        let canonical = Path::new(file).canonicalize().ok();
        let mut verdicts: FxHashMap<String, bool> = FxHashMap::default();
        let (mut lines, mut found) = (Vec::new(), Vec::new());
        self.each_declaration(|this, function| {
            for node in function.body().map(code_within).unwrap_or_default() {
                let at = &node.kind.range.0;
                let path = at
                    .file
                    .as_deref()
                    .filter(|_| at.included)
                    .unwrap_or(&this.units[this.unit].0.path);
                let is_meant = || {
                    Path::new(path).ends_with(file)
                        || canonical.is_some() && Path::new(path).canonicalize().ok() == canonical
                };
                if *verdicts.entry(path.into()).or_insert_with(is_meant) {
                    lines.push(at.line);
                    found.extend((at.line == line).then_some((this.unit, function, node)));
                }
            }
        });
        let mut meant: Vec<_> = verdicts
            .iter()
            .filter(|(_, meant)| **meant)
            .map(|(path, _)| Path::new(path).canonicalize().unwrap_or(path.into()))
            .collect();
        meant.sort();
        meant.dedup();
        if let [first, second, ..] = &meant[..] {
            return Err(Error::Usage(format!(
                "`{file}` may mean {} or {}; give more of its path",
                first.display(),
                second.display()
            )));
        }
        let Some(&(unit, function, first)) = found.first() else {
            return Err(no_code_at(file, line, lines));
        };
        self.enter_unit(unit);
        self.out.function_name = function.name().into();
        let target = self.target(first, format!("line {line}"), TargetKind::Line);
        for (unit, _, node) in found {
            self.targets.marks.entry((unit, node.id)).or_default().push(target)
        }
        Ok(())
    }

    /// Emits the targets that are reached where this node's code starts.
    pub fn mark(&mut self, node: &Node) {
        if self.targets.marks.is_empty() {
            return;
        }
        // Lowering looks through parentheses, so what they hold is marked with them.
        let bare = node.bare();
        node.visit(&mut |part| {
            if !std::ptr::eq(part.bare(), bare) && !part.kind.flag {
                return false;
            }
            for &target in self.targets.marks.get(&(self.unit, part.id)).into_iter().flatten() {
                self.out.emit(Instruction::Target(target));
            }
            !std::ptr::eq(part, bare)
        });
    }

    /// Where a branch should lead so that it covers one `side` of a test on its way to `next`.
    pub fn covering(&mut self, test: &Node, side: &'static str, next: NodeId) -> NodeId {
        if !self.options.cover || self.out.in_model || self.out.initialising {
            return next;
        }
        let key = ((self.unit, test.id), side);
        let target = self.targets.branches.get(&key).copied().unwrap_or_else(|| {
            let span = self.span(test);
            let place = (span, self.out.function_name.clone(), side);
            let at_place = self.targets.branches_by_place.entry(place).or_default();
            // Copies of a header's function share their targets; the tests of one macro do not.
            let shared = at_place.iter().find(|it| !self.out.made_targets.contains(it)).copied();
            shared.unwrap_or_else(|| {
                let target = self.out.add_target(span, side, TargetKind::Branch);
                at_place.push(target);
                target
            })
        });
        self.out.made_targets.push(target);
        self.targets.branches.insert(key, target);
        self.out.add_node(Step::Do(Instruction::Target(target), next))
    }
}

/// The statements of a body that do something, and the expressions that start a line within one.
fn code_within(body: &Node) -> Vec<&Node> {
    fn gather<'a>(node: &'a Node, line_before: u32, code: &mut Vec<&'a Node>) {
        let line = node.kind.range.0.line;
        let is_expression = node.kind.ty.is_some();
        let runs = |declaration: &Node| {
            declaration.kind.init.is_some() && declaration.opcode() != "static"
        };
        let counts = match node.kind.kind {
            Kind::VarDecl if !runs(node) => return,
            Kind::Other(name) if name.ends_with("Decl") => return,
            Kind::RecordDecl
            | Kind::EnumDecl
            | Kind::TypedefDecl
            | Kind::FunctionDecl
            | Kind::ConstantExpr => return,
            Kind::CompoundStmt
            | Kind::NullStmt
            | Kind::Absent
            | Kind::VarDecl
            | Kind::InitListExpr
            | Kind::ImplicitValueInitExpr => false,
            Kind::DeclStmt => node.inner.iter().any(runs),
            _ => !is_expression || line != line_before,
        };
        code.extend(counts.then_some(node));
        let is_sequence = matches!(node.kind.kind, Kind::CompoundStmt | Kind::InitListExpr);
        if !node.is(Kind::UnaryExprOrTypeTraitExpr) {
            for part in node.parts().chain(&node.kind.array_filler) {
                gather(part, if is_sequence { 0 } else { line }, code);
            }
        }
    }
    let mut code = vec![body];
    gather(body, 0, &mut code);
    code
}
