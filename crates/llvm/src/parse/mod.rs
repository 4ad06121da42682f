//! Reads the text that Clang 14 to 23 write. What is not understood makes one function or variable
//! unreadable, and no more.

mod attributes;
mod calls;
mod constants;
mod context;
mod cursor;
mod debug;
mod function;
mod globals;
mod instructions;
mod memory;
#[cfg(test)]
mod tests;
mod types;
mod writer;

use crate::ir::{Architecture, Global, GlobalId, GlobalKind, Linkage, Unit};
use context::Context;
use cursor::{Cursor, Read, unescaped_text, unknown};

/// The first line of a global, and the lines of its body.
struct Written<'t> {
    name: &'t str,
    head: &'t str,
    body: &'t str,
}

pub fn parse(text: &str) -> Unit {
    let (mut context, mut unit, mut written) = (Context::default(), Unit::default(), Vec::new());
    context.types.set_layout("");
    let mut rest = text;
    while !rest.is_empty() {
        let (line, after) = rest.split_once('\n').unwrap_or((rest, ""));
        let has_body = line.starts_with("define ");
        let (body, after) =
            if has_body { after.split_once("\n}").unwrap_or((after, "")) } else { ("", after) };
        rest = after;
        match sort_line(line, &mut context, &mut unit) {
            Ok(Some(name)) => {
                context.globals.insert(name, GlobalId::new(written.len()));
                written.push(Written { name, head: line, body });
            }
            Ok(None) => {}
            Err(cause) => unit.unmodelled = Some(cause),
        }
    }
    context.debug.long_bits = 8 * context.types.of_scalar(crate::ir::Scalar::Pointer).size;
    for Written { name, head, body } in written {
        let id = unit.globals.next_key();
        let mut global = Global {
            name: unescaped_text(name).trim_start_matches('\u{1}').into(),
            linkage: Linkage::External,
            at: None,
            has_section: false,
            hides_code: false,
            kind: GlobalKind::Alias(id),
        };
        let kind = match name {
            "llvm.global_ctors" => globals::read_list(head, &mut context, &mut unit.constructors),
            "llvm.global_dtors" => globals::read_list(head, &mut context, &mut unit.destructors),
            _ if head.starts_with('@') => globals::read_variable(head, &mut global, &mut context),
            _ => function::read(head, body, id, &mut global, &mut context),
        };
        if let (true, Err(cause)) = (name.starts_with("llvm.global_"), &kind) {
            unit.unmodelled = Some(cause.clone());
        }
        global.kind = kind.unwrap_or_else(GlobalKind::Unreadable);
        if global.is_defined() && (head.starts_with("declare") || head.contains(" = external ")) {
            // It is not understood, and gives way to a definition.
            global.linkage = Linkage::Borrowed;
        }
        global.hides_code = head.starts_with("define") && global.body().is_none();
        unit.globals.push(global);
    }
    unit.paths = context.debug.paths;
    unit
}

/// Gives the name of the global that the line declares, if it declares one.
fn sort_line<'t>(
    line: &'t str,
    context: &mut Context<'t>,
    unit: &mut Unit,
) -> Read<Option<&'t str>> {
    let mut cursor = Cursor::new(line);
    if cursor.is_at('!') {
        context.debug.nodes.extend(line.split_once(" = "));
        return Ok(None);
    } else if cursor.is_at('%') {
        let name = cursor.name('%')?;
        cursor.expect('=')?;
        cursor.expect_word("type")?;
        context.types.written.insert(name, cursor.rest());
        return Ok(None);
    } else if cursor.is_at('@') {
        return cursor.name('@').map(Some);
    } else if cursor.is_at_end() || cursor.is_at(';') || cursor.is_at('$') {
        return Ok(None);
    }
    match cursor.word() {
        "define" | "declare" => {
            return Cursor::new(&line[line.find('@').unwrap_or(0)..]).name('@').map(Some);
        }
        "attributes" => {
            let number = cursor.name('#')?;
            cursor.expect('=')?;
            context.groups.insert(number, cursor.bracketed()?);
        }
        "target" => {
            let key = cursor.word();
            cursor.expect('=')?;
            match (key, cursor.string()?) {
                ("datalayout", layout) => context.types.set_layout(layout),
                ("triple", triple) => unit.architecture = architecture(triple),
                _ => return unknown("line", line),
            }
        }
        "source_filename" => {}
        // Newer versions put the text on the lines that follow.
        "module" if line.starts_with("module asm(") && line.ends_with(')') => {}
        "module" => require_harmless(line.trim_start_matches("module asm"))?,
        "" if cursor.is_at('"') => require_harmless(line)?,
        _ => return unknown("line", line),
    }
    Ok(None)
}

/// libstdc++ has the linker check its version with this.
fn require_harmless(assembly: &str) -> Read<()> {
    match assembly.trim() {
        "\".globl _ZSt21ios_base_library_initv\"" => Ok(()),
        _ => Err("assembly at file scope".into()),
    }
}

fn architecture(triple: &str) -> Architecture {
    match triple.split('-').next() {
        Some("x86_64") => Architecture::X86With64Bits,
        Some("aarch64") if !triple.contains("apple") => Architecture::ArmWith64Bits,
        Some(_) | None => Architecture::Other,
    }
}
