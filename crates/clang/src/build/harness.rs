//! Which of a project's files belong to a harness that its database does not list.
//!
//! All do, but for two kinds. A file that the harness includes is there already. A file with an
//! entry of its own is another program: it is taken only if it defines something that is needed,
//! and then without that entry.

use super::paths::identity;
use crate::Options;
use crate::ast::{Kind, Node, Syntax};
use crate::unit::{Declared, Index, Unit};
use rustc_hash::FxHashSet;
use std::path::{Path, PathBuf};

const ENTRIES: [&str; 2] = ["main", "LLVMFuzzerTestOneInput"];
/// How many files a message names.
const MOST_NAMED: usize = 8;

/// Drops from `units` what does not belong to the first `named` of them, and says what is left.
/// `included` has the files that those include. Settles the entry, if the harness has a clear one.
pub fn join(
    units: &mut Vec<Unit>,
    named: usize,
    included: &[PathBuf],
    options: &mut Options,
) -> String {
    let included: FxHashSet<_> = included.iter().map(|path| identity(path)).collect();
    let mut project = units.split_off(named);
    project.retain(|unit| !included.contains(&identity(Path::new(&unit.path))));
    if options.entry.is_none() {
        options.entry = own_entry(units, &project);
    }
    let starts_in_project = options.entry.as_deref().is_none_or(|entry| {
        ENTRIES.contains(&entry) && !units.iter().any(|unit| definitions(unit).contains(entry))
    });
    let (mut programs, parts): (Vec<_>, Vec<_>) =
        project.into_iter().partition(|unit| !starts_in_project && has_entry(unit));
    units.extend(parts);
    while !programs.is_empty() {
        let missing = missing(units, options.entry.as_deref());
        let (needed, others): (Vec<_>, Vec<_>) =
            programs.into_iter().partition(|unit| !definitions(unit).is_disjoint(&missing));
        programs = others;
        if needed.is_empty() {
            break;
        }
        units.extend(needed.into_iter().map(without_entry));
    }
    let mut message = format!("the program is {}", names(&units[..named]));
    if units.len() > named {
        message += &format!(" with the project's {}", names(&units[named..]));
    }
    if !programs.is_empty() {
        message += &format!("; left out as other programs: {}", names(&programs));
    }
    message
}

/// A usual entry, or else the harness's only function that the project does not call.
pub fn own_entry(harness: &[Unit], project: &[Unit]) -> Option<String> {
    let mut functions = Vec::new();
    for unit in harness {
        let external = definitions(unit);
        let is_own = |node: &&Node| node.body().is_some() && external.contains(node.name());
        functions.extend(unit.root.inner.iter().filter(is_own).map(Syntax::name));
    }
    if let Some(entry) = ENTRIES.into_iter().find(|entry| functions.contains(entry)) {
        return Some(entry.to_owned());
    }
    let called: FxHashSet<_> = project.iter().flat_map(references).collect();
    functions.retain(|name| !called.contains(name));
    (functions.len() == 1).then(|| functions[0].to_owned())
}

pub fn has_entry(unit: &Unit) -> bool {
    let defined = definitions(unit);
    ENTRIES.iter().any(|entry| defined.contains(*entry))
}

pub fn without_entry(mut unit: Unit) -> Unit {
    for declaration in &mut unit.root.inner {
        if ENTRIES.contains(&declaration.name()) {
            declaration.inner.retain(|part| !part.is(Kind::CompoundStmt));
        }
    }
    unit
}

/// The names that are used, and have no definition but perhaps a weak one. `roots` count as used.
pub fn missing<'u>(
    units: &'u [Unit],
    roots: impl IntoIterator<Item = &'u str>,
) -> FxHashSet<String> {
    let mut missing: FxHashSet<_> = roots.into_iter().collect();
    let mut defined = FxHashSet::default();
    for unit in units {
        let index = Index::of(unit);
        let is_external = |name: &&str| index.values.get(name).is_none_or(|it| !it.is_static);
        missing.extend(references(unit).into_iter().filter(is_external));
        for (name, declared) in &index.values {
            if declared.is_definition() && !declared.is_static && !declared.node.has(Kind::WeakAttr)
            {
                defined.insert(*name);
            }
        }
    }
    missing.difference(&defined).map(|name| (*name).to_owned()).collect()
}

/// The functions and variables that a unit defines for others.
pub fn definitions(unit: &Unit) -> FxHashSet<String> {
    let values = Index::of(unit).values.into_iter();
    let external = values.filter(|(_, declared)| declared.is_definition() && !declared.is_static);
    external.map(|(name, _)| name.to_owned()).collect()
}

/// Those of its definitions, other than an entry, that no second file of a program may have.
pub fn sole_definitions(unit: &Unit) -> FxHashSet<String> {
    let is_sole = |(name, declared): &(&str, Declared)| {
        let is_inline = declared.node.is(Kind::FunctionDecl) && declared.node.kind.flag;
        declared.strength == 2
            && !(declared.is_static || is_inline || declared.node.has(Kind::WeakAttr))
            && !ENTRIES.contains(name)
    };
    Index::of(unit).values.into_iter().filter(is_sole).map(|(name, _)| name.to_owned()).collect()
}

/// The functions and the variables other than its locals that a unit uses.
fn references(unit: &Unit) -> FxHashSet<&str> {
    let mut linked = FxHashSet::default();
    linked.extend(unit.root.inner.iter().map(|declaration| declaration.id));
    let mut names = FxHashSet::default();
    unit.root.visit(&mut |node| {
        if node.is(Kind::VarDecl) && node.opcode() == "extern" {
            linked.insert(node.id);
        }
        if let Some(used) = node.reference()
            && (used.kind == Kind::FunctionDecl
                || used.kind == Kind::VarDecl && linked.contains(&used.id))
        {
            names.insert(&*used.name);
        }
        true
    });
    names
}

pub fn names(units: &[Unit]) -> String {
    listed(units.iter().map(|unit| unit.path.as_str()))
}

pub fn listed<'p>(mut paths: impl Iterator<Item = &'p str>) -> String {
    let named: Vec<_> = paths.by_ref().take(MOST_NAMED).collect();
    match paths.count() {
        0 => named.join(", "),
        others => format!("{} and {others} more", named.join(", ")),
    }
}
