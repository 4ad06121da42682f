//! Finds the targets in all code, called or not, and marks them as that code is lowered.

use crate::TargetSpec;
use crate::ast::{Kind, Node, Syntax, TypeName};
use crate::lower::computing::float_uses::FloatUses;
use crate::lower::computing::literals::string_text;
use crate::lower::control::jumps::is_set_jump;
use crate::lower::provided::formats::{counts, format_text, may_pass_count};
use crate::lower::provided::given::scanned_numbers;
use crate::lower::provided::tools::BuiltIn;
use crate::lower::surroundings::interrupts::INSTALLERS;
use crate::lower::{Key, Lowerer, contains};
use crate::signatures::{Signature, plain_name};
use crate::type_effects::names_in_lengths;
use crate::types::Position;
use base::Error;
use module::{Instruction, NodeId, Span, Step, Target, TargetId, TargetKind};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::path::Path;

pub const ERROR_FUNCTIONS: &[&str] = &["reach_error", "__VERIFIER_error"];
const READERS: &str = "getchar getc _IO_getc fgetc fgets fread read feof ferror ungetc gets getline getdelim \
    getc_unlocked fgetc_unlocked getchar_unlocked scanf fscanf vscanf vfscanf";
const FAILURES: &[&str] = &[
    "__assert_fail",
    "__assert_perror_fail",
    "__assert_rtn",
    "__assert_func",
    "klee_report_error",
];

#[derive(Default)]
pub struct Targets {
    calls: FxHashMap<Key, TargetId>,
    /// For each watched function whose address is taken, the target of calls through pointers.
    pointer_calls: FxHashMap<String, TargetId>,
    watched: Vec<String>,
    marks: FxHashMap<Key, Vec<TargetId>>,
    branches: FxHashMap<(Key, &'static str), TargetId>,
    /// By place, function and side.
    branches_by_place: FxHashMap<(Span, String, &'static str), Vec<TargetId>>,
    by_place: FxHashMap<(Span, String), TargetId>,
    pub uses: Uses,
}

/// What the search for targets also finds out about the whole program.
#[derive(Default)]
pub struct Uses {
    /// With the unit that takes each address.
    pub addressed_functions: BTreeSet<(usize, String)>,
    pub errno: bool,
    pub standard_input: bool,
    /// Whether `scanf` reads numbers alone, in some call that does not count as `standard_input`.
    pub scanned_numbers: bool,
    pub va_arg: bool,
    pub set_jump: bool,
    pub installs_handlers: bool,
    /// Whether some cast makes a number of a pointer, and a pointer of a number that is not zero.
    pub addresses_as_numbers: bool,
    pub numbers_as_addresses: bool,
    /// Whether a cast of a pointer, or a union, may give the bytes of one type to another.
    pub reinterprets_memory: bool,
    /// Whether some string has `%n`.
    pub counting_format: bool,
    /// Whether a `va_list` may hold a place for the `%n` of a format that is built at run time.
    pub counting_list: bool,
    pub floats: FloatUses,
}

impl Targets {
    pub fn of_call(&self, unit: usize, call: &Node) -> Option<TargetId> {
        self.calls.get(&(unit, call.id)).copied()
    }

    pub fn of_pointer_call(&self, name: &str) -> Option<TargetId> {
        self.pointer_calls.get(name).copied()
    }

    pub fn through_pointers(&self) -> impl Iterator<Item = TargetId> {
        self.pointer_calls.values().copied()
    }

    /// The calls, lines and labels that are targets in this code.
    pub fn within(&self, unit: usize, code: &[Node]) -> Vec<TargetId> {
        let mut found = Vec::new();
        if self.calls.is_empty() && self.marks.is_empty() {
            return found;
        }
        for node in code {
            node.visit(&mut |part| {
                found.extend(self.calls.get(&(unit, part.id)));
                found.extend(self.marks.get(&(unit, part.id)).into_iter().flatten());
                true
            });
        }
        found
    }

    pub fn watches(&self, name: &str) -> bool {
        self.watched.iter().any(|watched| watched == name)
    }
}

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
        for declaration in self.units.iter().flat_map(|(unit, _)| &unit.root.inner) {
            self.targets.uses.floats.add(declaration, options);
        }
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
            return Err(Error::Usage(
                "the program has no target: no `assert` and no call of `reach_error`; \
                 to look for undefined behaviour, try --check all, or name a line with --target FILE:LINE"
                    .into(),
            ));
        }
        Ok(())
    }

    fn each_declaration(&mut self, mut work: impl FnMut(&mut Self, &'a Node)) {
        for unit in 0..self.units.len() {
            self.unit = unit;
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
        self.targets.uses.va_arg |= node.is(Kind::VAArgExpr);
        self.targets.uses.addresses_as_numbers |= node.opcode() == "PointerToIntegral";
        self.targets.uses.numbers_as_addresses |= node.opcode() == "IntegralToPointer";
        self.targets.uses.reinterprets_memory |=
            matches!(node.opcode(), "BitCast" | "IntegralToPointer")
                || node.is(Kind::MemberExpr)
                    && self
                        .field(node.kind.referenced_member_decl)
                        .is_ok_and(|it| it.position == Position::InUnion);
        self.targets.uses.counting_format |=
            node.is(Kind::StringLiteral) && format_text(node).is_some_and(|text| counts(&text));
        for name in names_in_lengths(node) {
            self.targets.uses.errno |= plain_name(name) == "__errno_location";
            self.targets.uses.standard_input |= is_reader(name);
        }
        if let Some(name) = node.callee() {
            let has_no_body = !self.linked(name).is_some_and(|function| function.defined);
            let target = if self.targets.watches(name) {
                Some(self.target(node, format!("{name}()"), TargetKind::Call))
            } else if assertions
                && has_no_body
                && (FAILURES.contains(&name)
                    || BuiltIn::named(name).is_some_and(BuiltIn::is_assertion))
            {
                // Newlib's and KLEE's reports start with the place.
                let place = match name {
                    "__assert_func" => 4,
                    "klee_report_error" => 3,
                    _ => 1,
                };
                let span = node.inner.get(place).map(|condition| self.span(condition));
                let condition = node
                    .inner
                    .get(place)
                    .and_then(string_text)
                    .or_else(|| self.out.module.text(span?))
                    .unwrap_or_default();
                let description = match name {
                    "__assert_perror_fail" => "failure of assert_perror".into(),
                    _ => format!("failure of assert({condition})"),
                };
                Some(self.target(node, description, TargetKind::Assertion))
            } else {
                None
            };
            self.targets.calls.extend(target.map(|target| ((self.unit, node.id), target)));
            self.targets.uses.errno |= plain_name(name) == "__errno_location";
            self.targets.uses.set_jump |= is_set_jump(name);
            self.targets.uses.installs_handlers |=
                has_no_body && INSTALLERS.split(' ').any(|it| it == name);
            let defined = self.linked(name).filter(|function| function.defined);
            self.targets.uses.counting_list |=
                defined.is_some_and(|it| may_pass_count(node, it.node));
            let scans_numbers = has_no_body && scanned_numbers(node).is_some();
            self.targets.uses.scanned_numbers |= scans_numbers;
            self.targets.uses.standard_input |= has_no_body && is_reader(name) && !scans_numbers;
            self.targets.uses.va_arg |=
                name == "__builtin_va_start" && self.library.serves("vsprintf");
            self.targets.uses.va_arg |= has_no_body
                && Signature::of(name).is_none()
                && !name.starts_with("__builtin_")
                && node.inner.iter().skip(1).any(is_argument_list);
        } else if let Some(named) =
            node.reference().filter(|named| named.kind == Kind::FunctionDecl)
        {
            let name = named.name.to_string();
            if self.targets.watches(&name) && !self.targets.pointer_calls.contains_key(&name) {
                let target =
                    self.target(node, format!("{name}() through a pointer"), TargetKind::Call);
                self.targets.pointer_calls.insert(name.clone(), target);
            }
            self.targets.uses.errno |= plain_name(&name) == "__errno_location";
            self.targets.uses.standard_input |= is_reader(&name);
            self.targets.uses.addressed_functions.insert((self.unit, name));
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
            return Err(Error::Usage(
                match lines.into_iter().min_by_key(|other| (other.abs_diff(line), *other < line)) {
                    Some(nearest) => format!(
                        "line {line} of {file} has no code; the nearest that has is {file}:{nearest}"
                    ),
                    None => {
                        format!("no function of the program stands in `{file}`; check the name")
                    }
                },
            ));
        };
        self.unit = unit;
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
        if !self.options.cover || self.in_model() || self.initialising {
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

/// Whether an argument is a `va_list`, or the address of one. A typedef's name is kept in its type.
fn is_argument_list(argument: &Node) -> bool {
    let is_list =
        |ty: &TypeName| ty.qual_type.contains("va_list") || ty.meant().contains("va_list");
    contains(argument, |part| part.kind.ty.as_deref().is_some_and(is_list))
}

pub fn is_reader(name: &str) -> bool {
    READERS.split_ascii_whitespace().any(|reader| reader == plain_name(name))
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
