//! Which names the code that may run leaves undefined.

use crate::ast::{Kind, Node, Reference, Syntax};
use crate::unit::{Index, Unit};
use rustc_hash::{FxHashMap, FxHashSet};

/// The definitions of the files taken so far, each with the names that it uses.
#[derive(Default)]
pub struct Linker {
    files: Vec<FxHashMap<String, Definition>>,
    /// For each name with external linkage, the files that define it.
    external: FxHashMap<String, Vec<usize>>,
    roots: Vec<(usize, String)>,
}

struct Definition {
    is_static: bool,
    is_weak: bool,
    uses: Vec<String>,
}

impl Linker {
    /// All of a file that the user names may run. Of any other, what is used, and what runs without a call.
    pub fn add(&mut self, unit: &Unit, is_named: bool) {
        let (file, index) = (self.files.len(), Index::of(unit));
        let mut definitions = FxHashMap::default();
        for (&name, declared) in index.values.iter().filter(|(_, it)| it.is_definition()) {
            if is_named && !declared.node.kind.loc.included
                || runs_unbidden(declared.node)
                || declared.node.has(Kind::UsedAttr)
            {
                self.roots.push((file, name.to_owned()));
            }
            if !declared.is_static {
                self.external.entry(name.to_owned()).or_default().push(file);
            }
            let is_static = declared.is_static;
            // With `-fcommon`, a tentative definition gives way too.
            let is_weak = declared.node.has(Kind::WeakAttr) || declared.strength == 1 && !is_static;
            definitions.insert(
                name.to_owned(),
                Definition { is_static, is_weak, uses: uses(declared.node, unit, &index) },
            );
        }
        self.files.push(definitions);
    }

    /// Those with no definition but perhaps a weak one. `names` count as used.
    pub fn missing<'n>(&'n self, names: impl Iterator<Item = &'n str>) -> FxHashSet<String> {
        let mut pending: Vec<_> =
            self.roots.iter().map(|(file, name)| (*file, name.as_str())).collect();
        pending.extend(names.map(|name| (0, name)));
        let (mut seen, mut missing) = (FxHashSet::default(), FxHashSet::default());
        while let Some((user, name)) = pending.pop() {
            let is_own = self.files[user].get(name).is_some_and(|it| it.is_static);
            let files = if is_own {
                &[user][..]
            } else {
                self.external.get(name).map_or(&[][..], Vec::as_slice)
            };
            if files.iter().all(|&file| self.files[file][name].is_weak) {
                missing.insert(name.to_owned());
            }
            for &file in files.iter().filter(|&&file| seen.insert((file, name))) {
                pending
                    .extend(self.files[file][name].uses.iter().map(|used| (file, used.as_str())));
            }
        }
        missing
    }
}

/// The functions and the variables at file scope that a definition names. A local may bear such a name.
fn uses(definition: &Node, unit: &Unit, index: &Index) -> Vec<String> {
    let mut names = FxHashSet::default();
    definition.visit(&mut |node| {
        let is_global =
            |it: &&Reference| it.kind == Kind::FunctionDecl || index.file_scope.contains(&it.id);
        names.extend(node.reference().filter(is_global).map(|it| &*it.name));
        names.extend((node.is(Kind::VarDecl) && node.opcode() == "extern").then(|| node.name()));
        if node.is(Kind::AliasAttr) || node.is(Kind::CleanupAttr) {
            match unit.omitted.arguments.get(&node.id) {
                Some(name) => drop(names.insert(name.as_str())),
                None => names.extend(index.values.keys()),
            }
        }
        true
    });
    names.into_iter().map(String::from).collect()
}

pub fn runs_unbidden(declaration: &Node) -> bool {
    let attributes = [Kind::ConstructorAttr, Kind::DestructorAttr, Kind::SectionAttr];
    attributes.into_iter().any(|it| declaration.has(it))
}
