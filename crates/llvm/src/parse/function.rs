//! A function: its head, its blocks and the jumps between them.

use super::context::{Context, debug_node, leaves};
use super::cursor::{Cursor, Read, unknown};
use super::instructions::read_flags;
use super::memory::pass_orderings;
use super::writer::{Form, Writer};
use crate::ir::{
    BlockId, Body, Clauses, Function, Global, GlobalId, GlobalKind, Op, Operand, Origin, Parameter,
    Scalar, Ty,
};
use module::Arith;

/// How Clang's labels start for the parts of the source's own tests.
const SOURCE_LABELS: [&str; 7] = ["if.", "for.", "while.", "do.", "cond.", "land.", "lor."];

pub fn read<'t>(
    head: &'t str,
    lines: &'t str,
    id: GlobalId,
    global: &mut Global,
    context: &mut Context<'t>,
) -> Read<GlobalKind> {
    let mut cursor = Cursor::new(head);
    let is_definition = cursor.word() == "define";
    let node = debug_node(head);
    global.at = node.and_then(|node| context.debug.location(node));
    while cursor.is_at('!') {
        cursor.name('!')?;
        cursor.name('!')?;
    }
    let mut qualities = context.qualities(&mut cursor)?;
    global.linkage = qualities.linkage.unwrap_or(global.linkage);
    let mut function = Function::default();
    if global.name.starts_with("llvm.") {
        // The lowering knows each intrinsic by its name, and some take what is no value.
        function.attributes.never_throws = true;
        return Ok(GlobalKind::Function(function.into()));
    }
    function.results =
        leaves(&context.types.read(&mut cursor)?)?.iter().map(|leaf| leaf.scalar).collect();
    cursor.name('@')?;
    let mut writer = Writer::new(context, id);
    writer.at = global.at.unwrap_or_default();
    let copies = writer.parameters(&mut cursor, &mut function)?;
    let understood = writer.context.more_qualities(&mut cursor, &mut qualities).and_then(|()| {
        let is_over = cursor.is_at_end()
            || cursor.is_at('!')
            || cursor.is_at('{')
            || cursor.next_word() == "personality";
        if is_over { Ok(()) } else { unknown("attribute", cursor.next_word()) }
    });
    function.attributes = qualities.attributes;
    global.has_section = qualities.has_section;
    if let Some(prototype) = node.and_then(|node| writer.context.debug.prototype(node)) {
        function.shown_result = Some(prototype.result)
            .filter(|it| matches!(function.results[..], [only] if it.fits(only)));
        function.shown_parameters = Some(prototype.parameters.clone());
        let pairs = || function.parameters.iter().zip(&prototype.parameters);
        if prototype.parameters.len() == function.parameters.len()
            && pairs().all(|(own, shown)| shown.fits(own.scalar))
        {
            for (own, shown) in function.parameters.iter_mut().zip(prototype.parameters) {
                own.shown = Some(shown);
            }
        }
    }
    function.body = match understood {
        Ok(()) => is_definition.then(|| writer.blocks(copies, lines)),
        Err(cause) => Some(Err(cause)),
    };
    if global.at.is_some_and(|at| at.line == 0) {
        // Clang has made it, to initialise variables. It is whose its code is.
        let code = function.body.iter().flatten().flat_map(Body::instructions);
        global.at = code.map(|it| it.at).find(|at| at.line > 0);
    }
    Ok(GlobalKind::Function(function.into()))
}

/// A parameter that points to what its function takes a copy of.
struct Copied<'t> {
    name: &'t str,
    original: Operand,
    ty: Ty,
    alignment: u64,
}

impl<'t> Writer<'_, 't> {
    fn parameters(
        &mut self,
        cursor: &mut Cursor<'t>,
        function: &mut Function,
    ) -> Read<Vec<Copied<'t>>> {
        let mut copies = Vec::new();
        cursor.expect('(')?;
        cursor.list(')', |cursor| {
            if cursor.eat_word("...") {
                function.is_variadic = true;
                return Ok(());
            }
            let ty = self.ty(cursor)?;
            let qualities = self.context.qualities(cursor)?;
            self.name = if cursor.is_at('%') { cursor.name('%')? } else { "" };
            let locals = self.fresh(&ty)?;
            function.result_object = function.result_object.take().or(qualities.result);
            for &local in &locals {
                let scalar = self.body.locals[local].scalar;
                function.parameters.push(Parameter { name: self.name.into(), scalar, shown: None });
            }
            match (qualities.copied, &locals[..]) {
                (Some(ty), &[original]) => {
                    let alignment = qualities.alignment.unwrap_or(ty.alignment);
                    copies.push(Copied {
                        name: self.name,
                        original: original.into(),
                        ty,
                        alignment,
                    });
                }
                _ if self.name.is_empty() => {}
                _ => self.bind(locals.into_iter().map(Operand::Local).collect()),
            }
            Ok(())
        })?;
        self.body.parameter_count = self.body.locals.len();
        Ok(copies)
    }

    fn blocks(mut self, copies: Vec<Copied<'t>>, text: &'t str) -> Read<Body> {
        for Copied { name, original, ty, alignment } in copies {
            self.name = name;
            let bytes = Operand::Int(64, ty.size.into());
            let copy = self.local_object(ty, None, alignment);
            self.emit(Op::CopyBytes { may_overlap: true }, vec![copy, original, bytes], Vec::new());
            self.bind(vec![copy]);
        }
        let mut takes_from_stack = false;
        for (number, line) in logical_lines(text).enumerate() {
            let mut cursor = Cursor::new(line);
            if !line.starts_with(' ') {
                let name = if cursor.is_at('"') { cursor.string()? } else { cursor.word() };
                if number == 0 {
                    self.labels.insert(name, Body::ENTRY);
                }
                self.block = self.label(name);
                takes_from_stack = name.starts_with("vaarg.in_mem");
            } else if cursor.is_at('#') {
                let kind = cursor.name('#')?.trim_start_matches("dbg_");
                self.note_debug_record(kind, cursor.bracketed()?);
            } else {
                self.at = debug_node(line)
                    .and_then(|node| self.context.debug.location(node))
                    .unwrap_or_default();
                // A call may pass it as two words, and does not show that they are aligned as one.
                if takes_from_stack && line.contains(" -16") {
                    let what = "a variable argument that is aligned to 16 bytes".into();
                    self.emit(Op::Unsupported(what), Vec::new(), Vec::new());
                }
                self.line(&mut cursor)?;
                let is_over = cursor.is_at_end() || cursor.eat(',') && cursor.is_at('!');
                if !is_over {
                    return cursor.fail();
                }
            }
        }
        self.finish()
    }

    fn finish(mut self) -> Read<Body> {
        for (block, assignment) in self.assignments {
            self.body.blocks[block].append(assignment);
        }
        for instruction in self.body.instructions_mut() {
            match (&mut instruction.op, &mut instruction.operands[..]) {
                (Op::Alloca(alloca), _) => {
                    alloca.declared = self.declared.remove(&instruction.results[0])
                }
                (Op::Binary(Arith::Shl | Arith::Shr, _), [_, count]) => {
                    *count = count
                        .local()
                        .and_then(|it| self.wide_counts.get(&it).copied())
                        .unwrap_or(*count);
                }
                _ => {}
            }
        }
        let ends = |op: &Op| {
            use Op::{Branch, Goto, Resume, Return, Switch, Unreachable, Unwind};
            matches!(op, Goto | Branch(_) | Switch(..) | Unwind | Resume | Return | Unreachable)
        };
        let is_whole = self.body.blocks.iter().all(|block| {
            let end = block.instructions.iter().position(|it| ends(&it.op));
            end.is_some_and(|end| end + 1 == block.instructions.len())
                && !block.next.contains(&Body::ENTRY)
        });
        if is_whole { Ok(self.body) } else { Err("a block that does not end in one jump".into()) }
    }

    fn line(&mut self, cursor: &mut Cursor<'t>) -> Read<()> {
        self.name = if cursor.is_at('%') { cursor.name('%')? } else { "" };
        cursor.eat('=');
        let mut name = cursor.word();
        if matches!(name, "tail" | "musttail" | "notail") {
            name = cursor.word();
        }
        let values = match name {
            "br" | "switch" | "ret" | "resume" | "unreachable" => return self.jump(name, cursor),
            "store" => return self.store(cursor),
            "fence" => return pass_orderings(cursor),
            "alloca" => vec![self.alloca(cursor)?],
            "load" => self.load(cursor)?,
            "cmpxchg" | "atomicrmw" => self.update(name, cursor)?,
            "call" | "invoke" => self.call(cursor)?,
            "landingpad" => self.landing(cursor)?,
            "phi" => self.phi(cursor)?,
            _ => self.operation(name, Form::Line, cursor)?,
        };
        if !self.name.is_empty() {
            self.bind(values);
        }
        if name == "invoke" {
            cursor.expect_word("to")?;
            let (_, returned) = self.destination(cursor)?;
            cursor.expect_word("unwind")?;
            let (_, thrown) = self.destination(cursor)?;
            self.end(Op::Unwind, Vec::new(), vec![returned, thrown]);
        }
        Ok(())
    }

    fn end(&mut self, op: Op, operands: Vec<Operand>, next: Vec<BlockId>) {
        self.emit(op, operands, Vec::new());
        self.body.blocks[self.block].next = next;
    }

    fn destination(&mut self, cursor: &mut Cursor<'t>) -> Read<(&'t str, BlockId)> {
        cursor.eat(',');
        cursor.expect_word("label")?;
        let name = cursor.name('%')?;
        Ok((name, self.label(name)))
    }

    fn origin(&mut self, is_of_source: bool) -> Origin {
        self.source_tests += 1;
        self.has_tested |= is_of_source;
        if is_of_source { Origin::Source(self.source_tests) } else { Origin::Compiler }
    }

    fn jump(&mut self, name: &str, cursor: &mut Cursor<'t>) -> Read<()> {
        let (op, operands, next) = match name {
            "unreachable" => (Op::Unreachable, Vec::new(), Vec::new()),
            "ret" if cursor.rest().split(',').next() == Some("void") && cursor.eat_word("void") => {
                (Op::Return, Vec::new(), Vec::new())
            }
            "ret" => (Op::Return, self.typed(cursor)?.parts, Vec::new()),
            "resume" => (Op::Resume, self.typed(cursor)?.parts, Vec::new()),
            "br" if cursor.next_word() == "label" => {
                (Op::Goto, Vec::new(), vec![self.destination(cursor)?.1])
            }
            "br" => {
                let condition = self.single(cursor)?;
                let sides = [self.destination(cursor)?, self.destination(cursor)?];
                let is_of_source = sides
                    .iter()
                    .any(|(name, _)| SOURCE_LABELS.iter().any(|it| name.starts_with(it)));
                (
                    Op::Branch(self.origin(is_of_source)),
                    vec![condition],
                    vec![sides[0].1, sides[1].1],
                )
            }
            _ => {
                let operand = self.single(cursor)?;
                let (label, otherwise) = self.destination(cursor)?;
                let (mut values, mut next) = (Vec::new(), Vec::new());
                cursor.expect('[')?;
                while !cursor.eat(']') {
                    let Some(value) = self.single(cursor)?.number() else { return cursor.fail() };
                    values.push(value);
                    next.push(self.destination(cursor)?.1);
                }
                next.push(otherwise);
                (
                    Op::Switch(values.into(), self.origin(label.starts_with("sw."))),
                    vec![operand],
                    next,
                )
            }
        };
        self.end(op, operands, next);
        Ok(())
    }

    fn phi(&mut self, cursor: &mut Cursor<'t>) -> Read<Vec<Operand>> {
        read_flags(cursor);
        let ty = self.ty(cursor)?;
        let slots: Vec<_> = leaves(&ty)?.iter().map(|leaf| self.body.slot(leaf.scalar)).collect();
        let values = slots
            .iter()
            .map(|&slot| self.compute(Op::Get(slot), Vec::new(), self.body.slots[slot].scalar))
            .collect();
        loop {
            cursor.expect('[')?;
            // A constant expression is computed where it is assigned.
            let before = self.body.blocks[self.block].instructions.len();
            let parts = self.value(&ty, cursor)?;
            let mut code = self.body.blocks[self.block].instructions.split_off(before);
            code.extend(
                slots
                    .iter()
                    .zip(parts)
                    .map(|(&slot, part)| self.instruction(Op::Set(slot), vec![part], Vec::new())),
            );
            cursor.expect(',')?;
            let from = self.label(cursor.name('%')?);
            self.assignments.extend(code.into_iter().map(|instruction| (from, instruction)));
            cursor.expect(']')?;
            if !cursor.eat_operand_comma() {
                return Ok(values);
            }
        }
    }

    fn landing(&mut self, cursor: &mut Cursor<'t>) -> Read<Vec<Operand>> {
        self.ty(cursor)?;
        cursor.eat_word("cleanup");
        let mut operands = Vec::new();
        while cursor.eat_word("catch") {
            operands.push(self.pointer(cursor)?);
        }
        let clauses = Clauses { caught: operands.len(), has_filter: cursor.eat_word("filter") };
        if clauses.has_filter {
            operands.extend(self.typed(cursor)?.parts);
        }
        let results = vec![self.body.local(Scalar::Pointer), self.body.local(Scalar::Int(32))];
        self.emit(Op::Land(clauses.into()), operands, results.clone());
        Ok(results.into_iter().map(Operand::Local).collect())
    }
}

/// A line that is indented further than an instruction goes on with the one before, unless it is a record for debuggers.
fn logical_lines(mut text: &str) -> impl Iterator<Item = &str> {
    let lines = std::iter::from_fn(move || {
        let goes_on = |next: &str| {
            next.starts_with("   ") && !next.starts_with("    #") || next.starts_with("  ]")
        };
        let end =
            memchr::memchr_iter(b'\n', text.as_bytes()).find(|&end| !goes_on(&text[end + 1..]));
        let line = &text[..end.unwrap_or(text.len())];
        let is_over = text.is_empty();
        text = text.get(line.len() + 1..).unwrap_or_default();
        (!is_over).then_some(line)
    });
    lines.filter(|line| !line.is_empty() && !line.trim_ascii_start().starts_with(';'))
}
