//! What the source holds, whether or not the entry gets there.

use super::ast::{Kind, Node, Point, Syntax};
use super::unit::Unit;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;
use std::ops::Range;

#[derive(Default)]
pub struct Outline {
    /// Each function with a body, those of headers included.
    pub functions: Vec<Definition>,
}

pub struct Definition {
    pub name: String,
    /// As the flowgraph names it.
    pub file: String,
    /// The line of its name.
    pub line: u32,
    pub offsets: Range<u32>,
    /// The lines where a full expression or a jump starts.
    pub code_lines: BTreeSet<u32>,
    /// For each side of each test, and for each case, its line.
    pub branch_lines: Vec<u32>,
    full_expressions: Vec<FullExpression>,
}

/// An expression that is part of no other.
pub struct FullExpression {
    pub line: u32,
    pub column: u32,
    offsets: Range<u32>,
}

impl Outline {
    pub fn of(units: &[Unit]) -> Self {
        let mut functions = Vec::new();
        // A header's functions stand in each unit that includes it.
        let mut seen = FxHashSet::default();
        for unit in units {
            for node in unit.root.inner.iter().filter(|node| node.is(Kind::FunctionDecl)) {
                let Some(body) = node.body() else { continue };
                let at = &body.kind.range.0;
                let file = match &at.file {
                    Some(header) if at.included => header,
                    Some(_) | None => unit.path.as_str(),
                };
                if seen.insert((file, at.offset, node.name())) {
                    functions.push(Definition::of(node, body, file));
                }
            }
        }
        Self { functions }
    }

    /// The IR has no expressions, and a function reaches to the end of its last line.
    pub fn of_ir(inputs: &[llvm::Input]) -> Self {
        let mut line_starts = FxHashMap::default();
        let definition = |llvm::Outlined { name, file, line, code_lines, branch_lines }| {
            let starts: &Vec<u32> = line_starts.entry(file.clone()).or_insert_with(|| {
                let text = std::path::Path::new(&*file)
                    .is_file()
                    .then(|| std::fs::read(&*file).ok())
                    .flatten()
                    .unwrap_or_default();
                [0].into_iter()
                    .chain(memchr::memchr_iter(b'\n', &text).map(|end| end as u32 + 1))
                    .collect()
            });
            let start = |line: u32| starts.get(line as usize - 1).copied().unwrap_or(u32::MAX);
            let offsets = start(line)
                ..start(code_lines.last().map_or(line, |&last| last.max(line)).saturating_add(1));
            Definition {
                name,
                file: file.to_string(),
                line,
                offsets,
                code_lines,
                branch_lines,
                full_expressions: Vec::new(),
            }
        };
        Self { functions: llvm::outline(inputs).into_iter().map(definition).collect() }
    }

    /// The innermost full expression that holds these bytes of a file.
    pub fn full_expression(&self, file: &str, offsets: Range<u32>) -> Option<&FullExpression> {
        self.functions
            .iter()
            .filter(|function| function.file == file)
            .flat_map(|function| &function.full_expressions)
            .filter(|full| full.offsets.start <= offsets.start && offsets.end <= full.offsets.end)
            .min_by_key(|full| full.offsets.len())
    }
}

impl Definition {
    fn of(function: &Node, body: &Node, file: &str) -> Self {
        let whole = &function.kind.range.0;
        let mut definition = Self {
            name: function.name().into(),
            file: file.into(),
            line: function.kind.loc.line,
            offsets: whole.offset..whole.end,
            code_lines: BTreeSet::new(),
            branch_lines: Vec::new(),
            full_expressions: Vec::new(),
        };
        definition.add(body, false, &body.kind.range.0);
        definition
    }

    /// Adds `node` and all below it, as far as they stand in the file of `origin`.
    fn add(&mut self, node: &Node, is_operand: bool, origin: &Point) {
        if !is_run(node) {
            return;
        }
        let at = &node.kind.range.0;
        let is_expression = node.kind.ty.is_some() && !node.is(Kind::VarDecl);
        if at.file == origin.file {
            let is_full = is_expression && !is_operand;
            if is_full {
                self.full_expressions.push(FullExpression::of(node));
            }
            if is_full || is_jump(node) {
                self.code_lines.insert(at.line);
            }
            self.add_branches(node);
        }
        // A choice of `_Generic` is no expression itself, but stands within one.
        let holds_operands = is_expression || (is_operand && node.is(Kind::Absent));
        for part in node.inner.iter().chain(&node.kind.array_filler) {
            self.add(part, holds_operands, origin);
        }
    }

    /// The branches that `cover` would make targets of.
    fn add_branches(&mut self, node: &Node) {
        let place_of_test = match node.kind.kind {
            Kind::IfStmt | Kind::WhileStmt | Kind::ConditionalOperator => 0,
            Kind::DoStmt => 1,
            Kind::ForStmt => 2,
            Kind::SwitchStmt => return self.add_cases(node),
            Kind::BinaryOperator if is_short_circuit(node) => {
                for operand in &node.inner {
                    self.add_test(operand);
                }
                return;
            }
            // The rest of C does not branch.
            _ => return,
        };
        if let Some(test) = node.inner.get(place_of_test) {
            self.add_test(test);
        }
    }

    /// The operands of `&&` and `||` are added when their operator is met.
    fn add_test(&mut self, test: &Node) {
        let test = test.bare();
        match (test.kind.kind, test.opcode(), test.inner.first()) {
            (Kind::UnaryOperator, "!", Some(operand))
            | (Kind::ImplicitCastExpr, "IntegralToBoolean", Some(operand)) => {
                self.add_test(operand);
            }
            _ if is_short_circuit(test) || is_constant(test) => {}
            _ => self.branch_lines.extend([test.kind.range.0.line; 2]),
        }
    }

    fn add_cases(&mut self, switch: &Node) {
        let Some(body) = switch.inner.last() else { return };
        let mut has_default = false;
        body.visit(&mut |part| {
            if part.is(Kind::CaseStmt) || part.is(Kind::DefaultStmt) {
                self.branch_lines.push(part.kind.range.0.line);
            }
            has_default |= part.is(Kind::DefaultStmt);
            !part.is(Kind::SwitchStmt)
        });
        if !has_default {
            self.branch_lines.push(switch.kind.range.0.line);
        }
    }
}

impl FullExpression {
    /// A macro's own tokens stand at its name, so its arguments lie past the end of the node.
    fn of(node: &Node) -> Self {
        let whole = &node.kind.range.0;
        let mut first = whole;
        let mut end = whole.end;
        node.visit(&mut |part| {
            let at = &part.kind.range.0;
            if at.file == whole.file {
                if at.offset < first.offset {
                    first = at;
                }
                end = end.max(at.end);
            }
            true
        });
        Self { line: first.line, column: first.column, offsets: first.offset..end }
    }
}

/// Whether a node may hold code that runs when its function does.
fn is_run(node: &Node) -> bool {
    let kind = node.kind.kind;
    if kind == Kind::VarDecl {
        return node.opcode() != "static";
    }
    !kind.as_str().ends_with("Decl")
        && !kind.as_str().ends_with("Attr")
        && !matches!(kind, Kind::ConstantExpr | Kind::UnaryExprOrTypeTraitExpr)
}

fn is_jump(node: &Node) -> bool {
    matches!(
        node.kind.kind,
        Kind::ReturnStmt | Kind::BreakStmt | Kind::ContinueStmt | Kind::GotoStmt
    )
}

fn is_short_circuit(node: &Node) -> bool {
    node.is(Kind::BinaryOperator) && matches!(node.opcode(), "&&" | "||")
}

/// Whether an expression neither reads nor calls anything.
fn is_constant(expression: &Node) -> bool {
    let mut varies = false;
    expression.visit(&mut |part| {
        varies |= matches!(part.kind.kind, Kind::CallExpr | Kind::CompoundAssignOperator)
            || matches!(part.opcode(), "LValueToRValue" | "++" | "--");
        !part.is(Kind::UnaryExprOrTypeTraitExpr)
    });
    !varies
}
