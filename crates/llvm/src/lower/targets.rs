//! Finds the targets in all of the user's code, called or not.

use super::places::{Extent, Places};
use super::request::Request;
use crate::ir::{GlobalId, Instruction, Location, Op, Operand};
use crate::link::Linked;
use base::Error;
use base::names::{plain, readable};
use builder::Builder;
use module::{Span, TargetId, TargetKind};
use rustc_hash::{FxHashMap, FxHashSet};
use std::path::Path;
use surroundings::{
    BuiltIn, ERROR_FUNCTIONS, TargetSpec, failure_description, place_of_failed_text,
};

#[derive(Default)]
pub struct Targets {
    /// The functions whose calls are targets.
    pub watched: FxHashSet<GlobalId>,
    pub asks_for_assertions: bool,
    /// Whether the user names just one.
    pub is_single: bool,
    by_place: FxHashMap<(Span, String), TargetId>,
    /// By the place, the number of the test in its function, and the side. The instances of a template share them.
    pub branches: FxHashMap<(Span, u32, usize), TargetId>,
    /// For each watched function whose address is taken, the target of calls through pointers.
    pub pointer_calls: FxHashMap<GlobalId, TargetId>,
    /// Those of the user's functions.
    pub in_function: FxHashMap<GlobalId, Vec<TargetId>>,
}

impl Linked {
    /// The bytes of the string literal that an operand points to, without its terminator.
    pub fn literal(&self, operand: Operand) -> Option<&[u8]> {
        let Operand::Address(id, 0) = operand else { return None };
        let global = &self.globals[id];
        let variable =
            global.variable().filter(|it| it.is_constant && it.ty.innermost().size == 1)?;
        let bytes = &global.data()?.bytes;
        let is_literal = [".str", "__func__.", "__FUNCTION__."]
            .into_iter()
            .any(|start| global.name.starts_with(start))
            && bytes.len() as u64 <= variable.ty.size;
        is_literal.then(|| bytes.strip_suffix(b"\0").unwrap_or(bytes))
    }
}

impl Targets {
    /// Puts those that are lines and labels into the code.
    pub fn find(
        program: &mut Linked,
        request: &Request,
        places: &mut Places,
        out: &mut Builder,
    ) -> Result<Self, Error> {
        let mut targets = Self {
            asks_for_assertions: request.asks_for_assertions,
            is_single: request.targets.len() == 1,
            ..Self::default()
        };
        let named = |program: &Linked, name: &str| -> Vec<_> {
            let functions = program
                .globals
                .iter_enumerated()
                .filter(|&(id, it)| it.function().is_some() && !program.is_model(id));
            let last = name.rsplit("::").next().unwrap_or(name);
            let is_meant = |own: &str| own == name || own.contains(last) && readable(own) == name;
            functions.filter(|(_, it)| is_meant(&it.name)).map(|(id, _)| id).collect()
        };
        for name in ERROR_FUNCTIONS.iter().filter(|_| request.asks_for_assertions) {
            targets.watched.extend(named(program, name));
        }
        let own: Vec<_> = program.globals.keys().filter(|&id| !program.is_library(id)).collect();
        for spec in &request.targets {
            match spec {
                TargetSpec::Call(name) => {
                    let functions = named(program, name);
                    if functions.is_empty() && !request.criteria.is_one_question {
                        return Err(Error::Usage(format!(
                            "the program neither defines nor calls `{name}`; check the spelling"
                        )));
                    }
                    targets.watched.extend(functions);
                }
                TargetSpec::Line { file, line } => {
                    targets.mark_line(program, &own, (file, *line), places, out)?
                }
                TargetSpec::Label(name) => {
                    let is_meant = |it: &Instruction, _: &Span| matches!(&it.op, Op::Label(own) if **own == **name);
                    if targets
                        .mark(program, &own, &format!("the label {name}"), places, out, is_meant)
                        .is_empty()
                    {
                        return Err(Error::Usage(format!(
                            "the program has no label `{name}`; check the spelling"
                        )));
                    }
                }
            }
        }
        for &id in &own {
            targets.find_calls(program, id, places, out);
        }
        Ok(targets)
    }

    fn find_calls(
        &mut self,
        program: &Linked,
        id: GlobalId,
        places: &mut Places,
        out: &mut Builder,
    ) {
        let global = &program.globals[id];
        out.function_name = readable(&global.name).into();
        for instruction in
            global.body().into_iter().flat_map(|it| it.instructions()).filter(|it| it.at.line > 0)
        {
            if instruction.callee().is_some() {
                let span = places.span(instruction.at, Extent::Token, program, &mut out.module);
                let target = self.of_call(instruction, span, program, out);
                self.in_function.entry(id).or_default().extend(target);
            }
        }
    }

    /// One target for each place, though a template has many instances.
    pub fn at(
        &mut self,
        span: Span,
        description: String,
        kind: TargetKind,
        out: &mut Builder,
    ) -> TargetId {
        let target = *self
            .by_place
            .entry((span, description.clone()))
            .or_insert_with(|| out.add_target(span, &description, kind));
        out.made_targets.push(target);
        target
    }

    pub fn of_call(
        &mut self,
        call: &Instruction,
        span: Span,
        program: &Linked,
        out: &mut Builder,
    ) -> Option<TargetId> {
        let id = call.callee().filter(|_| !program.is_model(call.owner))?;
        let callee = &program.globals[id];
        if self.watched.contains(&id) {
            return Some(self.at(
                span,
                format!("{}()", readable(&callee.name)),
                TargetKind::Call,
                out,
            ));
        }
        let name = plain(&callee.name);
        let is_in_error = ERROR_FUNCTIONS.contains(&plain(&program.globals[call.owner].name));
        let place = place_of_failed_text(name)
            .or(BuiltIn::named(name).filter(|it| it.is_assertion()).map(|_| 0))?;
        if !self.asks_for_assertions || callee.is_defined() || is_in_error {
            return None;
        }
        let literal = call
            .operands
            .get(1 + place)
            .and_then(|&it| program.literal(it))
            .map(|it| String::from_utf8_lossy(it).into_owned());
        let written =
            || Some(out.module.text(span)?.split_once('(')?.1.strip_suffix(')')?.to_owned());
        let description = failure_description(name, &literal.or_else(written).unwrap_or_default());
        Some(self.at(span, description, TargetKind::Assertion, out))
    }

    /// Puts a target before the first instruction of each run of those that are meant. Gives their spans.
    fn mark(
        &mut self,
        program: &mut Linked,
        functions: &[GlobalId],
        description: &str,
        places: &mut Places,
        out: &mut Builder,
        mut is_meant: impl FnMut(&Instruction, &Span) -> bool,
    ) -> Vec<Span> {
        let mut marked: Vec<Span> = Vec::new();
        for &id in functions {
            let Some(mut body) = program.globals[id].body().cloned() else { continue };
            out.function_name = readable(&program.globals[id].name).into();
            for block in &mut body.blocks {
                let mut was_meant = false;
                for instruction in std::mem::take(&mut block.instructions) {
                    let span = has_place(&instruction).then(|| {
                        places.span(instruction.at, Extent::Token, program, &mut out.module)
                    });
                    // What ends a block or a life is put at the brace.
                    let span = span.filter(|span| {
                        out.module[span.file].text.get(span.offset as usize) != Some(&b'}')
                    });
                    if let Some(span) = span {
                        let is_first = is_meant(&instruction, &span) && !was_meant;
                        was_meant = is_meant(&instruction, &span);
                        if is_first {
                            let shared = marked
                                .iter()
                                .find(|it| (it.file, it.line) == (span.file, span.line))
                                .copied();
                            let target = self.at(
                                shared.unwrap_or(span),
                                description.into(),
                                TargetKind::Line,
                                out,
                            );
                            self.in_function.entry(id).or_default().push(target);
                            block.instructions.push(instruction.beside(
                                Op::Target(target),
                                Vec::new(),
                                Vec::new(),
                            ));
                            marked.push(span);
                        }
                    }
                    block.instructions.push(instruction);
                }
            }
            if let Some(own) = program.globals[id].body_mut() {
                *own = body;
            }
        }
        marked
    }

    fn mark_line(
        &mut self,
        program: &mut Linked,
        functions: &[GlobalId],
        (file, line): (&str, u32),
        places: &mut Places,
        out: &mut Builder,
    ) -> Result<(), Error> {
        let canonical = Path::new(file).canonicalize().ok();
        let is_named = |path: &Path| {
            path.ends_with(file) || canonical.is_some() && path.canonicalize().ok() == canonical
        };
        let mut meant = Vec::new();
        for (path, _) in program
            .paths
            .iter_enumerated()
            .filter(|(_, it)| !it.is_system && is_named(Path::new(&*it.name)))
        {
            meant.push(
                places
                    .span(
                        Location { path, line, column: 1 },
                        Extent::Token,
                        program,
                        &mut out.module,
                    )
                    .file,
            );
        }
        if let Some(&other) = meant.iter().find(|&&it| it != meant[0]) {
            let (first, second) = (&out.module[meant[0]].path, &out.module[other].path);
            return Err(Error::Usage(format!(
                "`{file}` may mean {first} or {second}; give more of its path"
            )));
        }
        let mut lines = Vec::new();
        let is_meant = |_: &Instruction, span: &Span| {
            lines.extend(meant.contains(&span.file).then_some(span.line));
            meant.contains(&span.file) && span.line == line
        };
        if self.mark(program, functions, &format!("line {line}"), places, out, is_meant).is_empty()
        {
            return Err(surroundings::no_code_at(file, line, lines));
        }
        Ok(())
    }
}

/// A landing pad and what Clang adds for a variable's life have the place of other code.
fn has_place(instruction: &Instruction) -> bool {
    instruction.at.line > 0
        && instruction.at.column > 0
        && !matches!(instruction.op, Op::Land(_) | Op::Begin | Op::End | Op::Unwind | Op::Alloca(_))
        || matches!(instruction.op, Op::Label(_))
}
