//! KLEE's `.ktest` files, version 3. KLEE matches objects to its symbolic ones by position.

use crate::report::arguments::{Argument, Table};
use crate::report::surroundings::own_calls;
use crate::report::{Task, Unwritable, exchange::raw};
use analysis::Witness;
use module::{Module, SourceId, SourceKind, StubBehaviour};

/// The entry's parameters, and then an object for each call that gives input.
pub fn ktest(task: &Task, witness: &Witness) -> Result<Vec<u8>, Unwritable> {
    let module = &*task.module;
    let mut objects = Vec::new();
    for parameter in &module.interface.parameters {
        let content = match Argument::of(module, &witness.input, parameter) {
            Argument::Scalar(ty, word) => word.to_le_bytes()[..ty.bytes() as usize].to_vec(),
            Argument::Array(table) => image(&table)?,
            _ => return Err(Unwritable(format!("KLEE has no object for `{}`", parameter.name))),
        };
        objects.push((parameter.name.clone(), content));
    }
    raw::within_limit(witness.calls.len().saturating_mul(32))?;
    objects.extend(called(module, witness));
    objects.retain(|(_, content)| !content.is_empty());

    let mut file = b"KTEST".to_vec();
    let number = |file: &mut Vec<u8>, number: usize| file.extend((number as u32).to_be_bytes());
    let string = |file: &mut Vec<u8>, bytes: &[u8]| {
        number(file, bytes.len());
        file.extend(bytes);
    };
    // The version, and one argument.
    for count in [3, 1] {
        number(&mut file, count);
    }
    string(&mut file, b"program");
    // No symbolic arguments, of no length.
    for count in [0, 0, objects.len()] {
        number(&mut file, count);
    }
    for (name, content) in &objects {
        string(&mut file, if name.is_empty() { b"unnamed" } else { name.as_bytes() });
        string(&mut file, content);
    }
    Ok(file)
}

fn image(table: &Table) -> Result<Vec<u8>, Unwritable> {
    let length = if table.is_sized { table.length } else { table.length.max(1) };
    raw::within_limit(length.saturating_mul(table.element_bytes))?;
    let mut bytes = vec![0; (length * table.element_bytes) as usize];
    for column in &table.columns {
        let offset = column.offset as usize;
        let size = column.ty.bytes() as usize;
        for (element, cell) in
            bytes.chunks_mut(table.element_bytes as usize).zip(column.cells.iter())
        {
            element[offset..offset + size].copy_from_slice(&cell.to_le_bytes()[..size]);
        }
    }
    Ok(bytes)
}

/// The log does not say where one call's values end. They do when the place of the call changes,
/// or when as many have come as that place reads each time.
fn called(module: &Module, witness: &Witness) -> Vec<(String, Vec<u8>)> {
    let mut objects: Vec<(String, Vec<u8>)> = Vec::new();
    let mut current = None;
    let mut taken = 0;
    for (id, word) in own_calls(module, witness).iter() {
        let source = &module[id];
        let site = match source.kind {
            SourceKind::Effect(stub) if is_symbolic(module, stub) => Some(call_of(module, id)),
            SourceKind::Result(_) => None,
            _ => continue,
        };
        if site.is_none()
            || site != current
            || site.and_then(|it| values_per_call(module, it)) == Some(taken)
        {
            let variable = source.name.split(['.', '[', '(']).next().unwrap_or_default();
            let name = source.object_name.as_deref().unwrap_or(variable);
            objects.push((name.into(), Vec::new()));
            current = site;
            taken = 0;
        }
        taken += 1;
        let bytes = &i128::from(word).to_le_bytes()[..source.ty.bytes() as usize];
        if let Some((_, content)) = objects.last_mut() {
            content.extend(bytes);
        }
    }
    objects
}

fn is_symbolic(module: &Module, stub: usize) -> bool {
    module.interface.stubs[stub].behaviour == StubBehaviour::Symbolic
}

/// The first of the sources that one call fills. They are numbered in a row, with distinct names.
fn call_of(module: &Module, source: SourceId) -> usize {
    let sources = &module.sources;
    let span = sources[source.index()].span;
    let in_row = sources[..source.index()].iter().rev().take_while(|other| other.span == span);
    source.index() - in_row.count()
}

/// `None` where a loop reads them.
fn values_per_call(module: &Module, first: usize) -> Option<u64> {
    let in_row =
        module.sources[first..].iter().take_while(|other| other.span == module.sources[first].span);
    in_row.map(|source| source.reads_per_call).sum()
}
