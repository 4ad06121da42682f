//! Reads a module from its text form, and verifies it.

use super::words::{OPERATIONS, OVERFLOWS, RELATIONS, SITES, meaning};
use crate::Module;
use crate::expr::Expr;
use crate::function::{Function, Node, Step, Variable};
use crate::image::{Content, Image};
use crate::indices::{FunctionId, NodeId, SiteId, SourceId, TargetId, VarId};
use crate::instruction::{Call, Instruction};
use crate::interface::{Source, SourceKind, ValueType};
use crate::memory::{Access, Cell, MemoryOp, OBJECT, OFFSET, Pointer, Site, SiteKind};
use crate::source::{SourceFile, Span, Target, TargetKind};
use base::numbers::IntType;
use rustc_hash::FxHashMap;
use std::fmt;
use std::str::FromStr;

/// A line that is not understood, or the first line of a module that breaks a rule.
#[derive(Debug, PartialEq, Eq)]
pub struct SyntaxError {
    pub line: u32,
}

struct Parser<'t> {
    module: Module,
    functions: Vec<&'t str>,
    /// Those of the current function.
    labels: FxHashMap<&'t str, NodeId>,
    cursor: NodeId,
    span: Span,
    words: std::iter::Peekable<std::vec::IntoIter<&'t str>>,
}

impl FromStr for Module {
    type Err = SyntaxError;

    fn from_str(text: &str) -> Result<Self, SyntaxError> {
        let spaced = text.replace('(', "( ").replace(')', " )");
        let code = spaced.lines().map(|line| line.split('#').next().unwrap_or_default());
        let lines: Vec<Vec<_>> = code.map(|line| line.split_whitespace().collect()).collect();
        let headings = lines.iter().filter(|words| words.first() == Some(&"function"));
        let mut parser = Parser {
            module: Module::default(),
            functions: headings.filter_map(|words| words.get(1).copied()).collect(),
            labels: FxHashMap::default(),
            cursor: Function::ENTRY,
            span: Span::default(),
            words: Vec::new().into_iter().peekable(),
        };
        parser.module.interface.pointer_bytes = 8;
        parser.module.files.push(SourceFile {
            path: "module".into(),
            text: text.as_bytes().into(),
            model: false,
        });
        for (words, line) in lines.into_iter().zip(1..) {
            parser.span.line = line;
            parser.words = words.into_iter().peekable();
            parser.line().filter(|()| parser.words.peek().is_none()).ok_or(SyntaxError { line })?;
        }
        let mut module = parser.module;
        module.functions.iter_mut().for_each(Function::put_in_order);
        module.verify().map_err(|flaw| SyntaxError { line: module.span_of(flaw.at).line })?;
        Ok(module)
    }
}

impl<'t> Parser<'t> {
    fn line(&mut self) -> Option<()> {
        if let Some(label) = self.words.next_if(|word| word.ends_with(':')) {
            let node = self.label(label.trim_end_matches(':'))?;
            self.finish(Step::Do(Instruction::Skip, node))?;
            self.cursor = node;
        }
        let mut results = Vec::new();
        if self.words.clone().any(|word| word == "=") {
            while self.words.next_if_eq(&"=").is_none() {
                results.push(self.variable()?);
            }
        }
        match self.words.peek().copied() {
            None => Some(()),
            Some("site" | "function" | "let" | "parameter" | "result") => self.declaration(),
            Some("goto" | "if" | "return" | "halt") => self.jump(),
            Some(_) => {
                let instruction = self.instruction(results)?;
                let next = NodeId::new(self.function()?.nodes.len());
                self.finish(Step::Do(instruction, next))
            }
        }
    }

    fn declaration(&mut self) -> Option<()> {
        let (keyword, name) = (self.words.next()?, self.words.next()?);
        if keyword == "site" {
            let kind = meaning(&SITES, self.words.next()?)?;
            let bytes = if kind == SiteKind::Global {
                Some(self.words.next()?.parse().ok()?)
            } else {
                None
            };
            let image = bytes.map(|bytes| Image::new(bytes, Content::Known));
            self.module.sites.push(Site {
                name: name.into(),
                kind,
                alignment: 16,
                image,
                ..Site::default()
            });
        } else if keyword == "function" {
            self.module.functions.push(Function { name: name.into(), ..Function::default() });
            self.labels.clear();
            self.cursor = self.node()?;
        } else {
            let is_offset = self.words.peek() == Some(&"offset");
            let ty = self.ty()?;
            let function = self.function()?;
            let variable = function.add_variable(name, ty);
            function[variable].is_offset = is_offset;
            function.parameters.extend((keyword == "parameter").then_some(variable));
            function.results.extend((keyword == "result").then_some(variable));
        }
        Some(())
    }

    fn jump(&mut self) -> Option<()> {
        let step = match self.words.next()? {
            "goto" => Step::Do(Instruction::Skip, self.next_label()?),
            "if" => Step::Branch(self.expression()?, self.next_label()?, self.next_label()?),
            "return" => Step::Return,
            _ => Step::Halt,
        };
        self.finish(step)
    }

    fn instruction(&mut self, results: Vec<VarId>) -> Option<Instruction> {
        const KEYWORDS: [&str; 8] =
            ["loop", "target", "input", "call", "allocate", "load", "store", "free"];
        let keyword = self.words.next_if(|word| KEYWORDS.contains(word));
        let operation = match (keyword, &results[..]) {
            (None, &[to]) => return Some(Instruction::Assign(to, self.expression()?)),
            (Some("loop"), []) => return Some(Instruction::Start),
            (Some("target"), []) => return self.target(),
            (Some("input"), &[to]) => return self.input(to),
            (Some("call"), _) => return self.call(results),
            (Some("allocate"), &[object]) => {
                let site = SiteId::of(self.expression()?.constant()?);
                MemoryOp::Allocate { object, site, bytes: self.expression()?, zeroed: false }
            }
            (Some("load"), [_]) => MemoryOp::Load(results, self.access()?),
            (Some("store"), []) => MemoryOp::Store {
                access: self.access()?,
                parts: vec![self.expression()?],
                initialises: false,
            },
            (Some("free"), []) => MemoryOp::Release { pointer: self.pointer()?, is_free: true },
            _ => return None,
        };
        Some(Instruction::Memory(Box::new(operation)))
    }

    fn target(&mut self) -> Option<Instruction> {
        let (description, function) = (self.words.next()?.into(), self.function()?.name.clone());
        self.module.targets.push(Target {
            span: self.span,
            function,
            description,
            kind: TargetKind::Line,
        });
        Some(Instruction::Target(TargetId::new(self.module.targets.len() - 1)))
    }

    fn input(&mut self, to: VarId) -> Option<Instruction> {
        let Variable { name, ty, .. } = self.function()?[to].clone();
        let (ty, kind, span) = (ValueType::Int(ty), SourceKind::Device, self.span);
        self.module.sources.push(Source {
            name,
            ty,
            kind,
            span,
            object_name: None,
            reads_per_call: Some(0),
        });
        Some(Instruction::Input(to, SourceId::new(self.module.sources.len() - 1)))
    }

    fn call(&mut self, results: Vec<VarId>) -> Option<Instruction> {
        let name = self.words.next()?;
        let callee = FunctionId::new(self.functions.iter().position(|known| *known == name)?);
        let mut arguments = Vec::new();
        while self.words.peek().is_some() {
            arguments.push(self.expression()?);
        }
        Some(Instruction::Call(callee, Box::new(Call { arguments, results })))
    }

    fn access(&mut self) -> Option<Access> {
        let cell = Cell::Int(self.ty()?);
        Some(Access::plain(self.pointer()?, cell))
    }

    fn pointer(&mut self) -> Option<Pointer> {
        Some(Pointer { object: self.expression()?, offset: self.expression()? })
    }

    fn expression(&mut self) -> Option<Expr> {
        if self.words.next_if_eq(&"(").is_none() {
            return self.atom();
        }
        let (head, ty, first) = (self.words.next()?, self.ty()?, self.expression()?);
        let value = match head.split_once('.') {
            Some((op, overflow)) => Expr::arith(
                meaning(&OPERATIONS, op)?,
                ty,
                meaning(&OVERFLOWS, overflow)?,
                first,
                self.expression()?,
            ),
            None if head == "cast" => first.cast(ty),
            None => Expr::compare(meaning(&RELATIONS, head)?, ty, first, self.expression()?),
        };
        self.words.next_if_eq(&")").map(|_| value)
    }

    fn atom(&mut self) -> Option<Expr> {
        let word = *self.words.peek()?;
        let constant = match word.strip_prefix('@') {
            Some(name) => self.module.sites.iter().position(|site| site.name == name)? as i128 + 1,
            None if let Ok(number) = word.parse() => number,
            None => return self.variable().map(Expr::Var),
        };
        self.words.next().map(|_| Expr::Const(constant))
    }

    fn ty(&mut self) -> Option<IntType> {
        match self.words.next()? {
            "object" => Some(OBJECT),
            "offset" => Some(OFFSET),
            word => {
                let bits = word.strip_prefix(['i', 'u'])?.parse().ok()?;
                (1..=128).contains(&bits).then(|| IntType { bits, signed: word.starts_with('i') })
            }
        }
    }

    fn variable(&mut self) -> Option<VarId> {
        let name = self.words.next()?;
        self.function()?.variables.iter().position(|it| it.name == name).map(VarId::new)
    }

    fn next_label(&mut self) -> Option<NodeId> {
        let name = self.words.next()?;
        self.label(name)
    }

    fn label(&mut self, name: &'t str) -> Option<NodeId> {
        let node = self.node()?;
        Some(*self.labels.entry(name).or_insert(node))
    }

    fn function(&mut self) -> Option<&mut Function> {
        self.module.functions.last_mut()
    }

    fn node(&mut self) -> Option<NodeId> {
        let node = Node { step: Step::Halt, span: self.span };
        let nodes = &mut self.function()?.nodes;
        nodes.push(node);
        Some(NodeId::new(nodes.len() - 1))
    }

    fn finish(&mut self, step: Step) -> Option<()> {
        let (cursor, span) = (self.cursor, self.span);
        self.function()?[cursor] = Node { step, span };
        self.cursor = self.node()?;
        Some(())
    }
}

impl fmt::Display for SyntaxError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "line {} of the module is not understood", self.line)
    }
}
