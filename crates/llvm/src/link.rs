//! Joins files into one program, as a linker does.

use crate::ir::{Architecture, Global, GlobalId, GlobalKind, Linkage, Operand, PathId, Unit};
use crate::runtime::OLD_ASSERTION;
use crate::source::Path;
use base::Error;
use base::names::readable;
use builder::Dialect;
use module::Cause;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;
use std::sync::Arc;
use typed_index_collections::TiVec;

pub struct Input {
    pub unit: Unit,
    pub file: File,
}

/// What is known of a file beside its IR.
pub struct File {
    pub role: Role,
    pub path: String,
    pub text: Arc<[u8]>,
    pub dialect: Dialect,
    pub is_cxx: bool,
    /// Those of its [`Unit::paths`] that are headers of the compiler or of the system.
    pub system_paths: FxHashSet<Arc<str>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    /// The models of the C library. The surroundings choose when a call means one.
    Models,
    /// What libstdc++ keeps out of line.
    Runtime,
    User,
}

/// What the globals and the paths of one file are in the whole program.
type Renaming = (TiVec<GlobalId, GlobalId>, TiVec<PathId, PathId>);

#[derive(Default)]
pub struct Linked {
    pub globals: TiVec<GlobalId, Global>,
    /// For each global, the place of its file.
    pub homes: TiVec<GlobalId, usize>,
    pub files: Vec<File>,
    pub paths: TiVec<PathId, Path>,
    pub external: FxHashMap<Arc<str>, GlobalId>,
    pub models: FxHashMap<Arc<str>, GlobalId>,
    /// In the order in which they run.
    pub constructors: Vec<GlobalId>,
    pub destructors: Vec<GlobalId>,
    pub architecture: Architecture,
    pub unmodelled: Option<Cause>,
}

impl Unit {
    /// Of the files that hold its code.
    pub fn paths(&self) -> impl Iterator<Item = &Arc<str>> {
        self.paths.iter()
    }

    pub fn rename_path(&mut self, old: &str, new: &str) {
        for path in self.paths.iter_mut().filter(|it| ***it == *old) {
            *path = new.into();
        }
    }

    /// The names that it defines, and that no other file may.
    pub fn sole_definitions(&self) -> impl Iterator<Item = &str> {
        let sole =
            self.globals.iter().filter(|it| it.linkage == Linkage::External && it.is_defined());
        sole.map(|it| &*it.name).filter(|name| !name.starts_with("llvm."))
    }

    pub fn definitions(&self) -> impl Iterator<Item = &str> {
        let is_exported =
            |it: &&Global| !matches!(it.linkage, Linkage::Internal | Linkage::Borrowed);
        self.globals.iter().filter(is_exported).filter(|it| it.is_defined()).map(|it| &*it.name)
    }

    /// Whether code of the user's runs without a call. `<iostream>` adds some to each file.
    pub fn has_unbidden_code(&self, is_system: impl Fn(&str) -> bool) -> bool {
        let listed =
            self.constructors.iter().chain(&self.destructors).map(|&(_, id)| &self.globals[id]);
        let called = listed.clone().flat_map(Global::mentioned).map(|id| &self.globals[id]);
        let mut code =
            listed.chain(called).filter_map(Global::body).flat_map(|body| body.instructions());
        code.any(|it| it.at.line > 0 && !is_system(&self.paths[it.at.path]))
    }
}

/// What some files leave to others.
#[derive(Default)]
pub struct Needs {
    pub names: BTreeSet<Arc<str>>,
    /// The functions that only print, and whose results are never used.
    pub idle_names: BTreeSet<Arc<str>>,
}

impl Needs {
    /// All of the first `named` units may run. Of the others, what is used and what runs without a call.
    pub fn of(units: &[&Unit], named: usize) -> Self {
        let (mut defined, mut pending) = (FxHashMap::default(), Vec::new());
        for (place, unit) in units.iter().enumerate() {
            pending.extend(
                unit.constructors.iter().chain(&unit.destructors).map(|&(_, id)| (place, id)),
            );
            for (id, global) in unit.globals.iter_enumerated().filter(|(_, it)| it.is_defined()) {
                match global.linkage {
                    Linkage::External => drop(defined.insert(&*global.name, (place, id))),
                    Linkage::Shared | Linkage::Weak => {
                        defined.entry(&*global.name).or_insert((place, id));
                    }
                    Linkage::Internal | Linkage::Borrowed => {}
                }
                pending.extend(
                    (place < named && global.linkage != Linkage::Borrowed).then_some((place, id)),
                );
            }
        }
        let (mut needs, mut seen) = (Self::default(), FxHashSet::default());
        while let Some((place, id)) = pending.pop() {
            let globals = &units[place].globals;
            if !seen.insert((place, id)) {
                continue;
            }
            let mut idle = idle_callees(&globals[id], globals);
            for used in globals[id].mentioned() {
                let Global { name, linkage, .. } = &globals[used];
                if let Some(&definition) =
                    defined.get(&**name).filter(|_| *linkage != Linkage::Internal)
                {
                    pending.push(definition);
                } else if let Some(call) = idle.iter().position(|&it| it == used) {
                    idle.swap_remove(call);
                    needs.idle_names.insert(name.clone());
                } else {
                    pending.push((place, used));
                    let is_missing = !globals[used].is_defined()
                        || *linkage == Linkage::Borrowed && !is_mangled(name);
                    needs.names.extend(is_missing.then(|| name.clone()));
                }
            }
        }
        needs
    }
}

/// One for each call of a function that only prints, and whose result is not used.
fn idle_callees(function: &Global, globals: &TiVec<GlobalId, Global>) -> Vec<GlobalId> {
    let Some(body) = function.body() else { return Vec::new() };
    let counts = body.use_counts();
    let discarded =
        body.instructions().filter(|it| it.results.iter().all(|&result| counts[result] == 0));
    discarded
        .filter_map(|it| it.callee())
        .filter(|&id| surroundings::is_output(&globals[id].name))
        .collect()
}

pub fn is_mangled(name: &str) -> bool {
    name.starts_with("_Z")
}

/// Of several globals with one name, the greatest is taken.
fn rank(global: &Global, role: Role) -> (bool, bool, Role, bool, bool) {
    let is_own = global.is_defined() && global.linkage != Linkage::Borrowed;
    (global.is_defined(), is_own, role, global.linkage == Linkage::External, global.at.is_some())
}

impl Linked {
    pub fn of(inputs: Vec<Input>) -> Result<Self, Error> {
        let mut linked = Self::default();
        let mut path_ids = FxHashMap::default();
        let mut renamings = Vec::new();
        let (mut constructors, mut destructors) = (Vec::new(), Vec::new());
        for Input { unit, file } in inputs {
            let paths: TiVec<PathId, PathId> = unit
                .paths
                .iter()
                .map(|name| {
                    let is_system = file.role != Role::User || file.system_paths.contains(name);
                    let text = (**name == *file.path).then(|| file.text.clone());
                    let add =
                        || linked.paths.push_and_get_key(Path::new(name.clone(), is_system, text));
                    *path_ids.entry((name.clone(), is_system)).or_insert_with(add)
                })
                .collect();
            let role = file.role;
            linked.files.push(file);
            let mut ids = TiVec::<GlobalId, GlobalId>::new();
            for mut global in unit.globals {
                global.at = global.at.map(|at| crate::ir::Location { path: paths[at.path], ..at });
                ids.push(linked.add(global)?);
            }
            // The library's own come first.
            constructors
                .extend(unit.constructors.iter().map(|&(priority, id)| (role, priority, ids[id])));
            destructors
                .extend(unit.destructors.iter().map(|&(priority, id)| (role, priority, ids[id])));
            linked.architecture = unit.architecture;
            linked.unmodelled = linked.unmodelled.or(unit.unmodelled);
            renamings.push((ids, paths));
        }
        linked.rename(&renamings);
        for (mut listed, own) in
            [(constructors, &mut linked.constructors), (destructors, &mut linked.destructors)]
        {
            listed.sort_by_key(|&(role, priority, _)| (role, priority));
            // That of an inline variable stands in each file, and has a guard.
            own.extend(listed.into_iter().map(|(.., id)| id));
        }
        Ok(linked)
    }

    /// It belongs to the last file.
    fn add(&mut self, mut global: Global) -> Result<GlobalId, Error> {
        let home = self.files.len() - 1;
        let role = self.files[home].role;
        let is_of_c_library =
            !is_mangled(&global.name) && global.at.is_none_or(|at| self.paths[at.path].is_system);
        if let GlobalKind::Function(function) = &mut global.kind
            && !matches!(function.body, Some(Err(_)))
            && (global.linkage == Linkage::Borrowed && is_of_c_library
                || role == Role::User && *global.name == *OLD_ASSERTION)
        {
            // Its model says it more plainly.
            function.body = None;
            global.linkage = Linkage::External;
        }
        let next = self.globals.next_key();
        let id = if global.linkage == Linkage::Internal
            || global.name.starts_with("llvm.") && global.is_defined()
        {
            next
        } else if role == Role::Models && global.is_defined() {
            self.models.insert(global.name.clone(), next);
            next
        } else {
            *self.external.entry(global.name.clone()).or_insert(next)
        };
        if id == next {
            self.globals.push(global);
            self.homes.push(home);
            return Ok(id);
        }
        let (old, old_file) = (&self.globals[id], &self.files[self.homes[id]]);
        let is_sole = |it: &Global| it.is_defined() && it.linkage == Linkage::External;
        if is_sole(old) && is_sole(&global) && old_file.role == role {
            let (name, first, second) =
                (readable(&global.name), &old_file.path, &self.files[home].path);
            return Err(Error::Usage(format!(
                "both {first} and {second} define `{name}`; list only the files of one program"
            )));
        } else if rank(&global, role) > rank(old, old_file.role) {
            self.globals[id] = global;
            self.homes[id] = home;
        }
        Ok(id)
    }

    /// Has all code name the program's globals and paths in place of its file's.
    fn rename(&mut self, renamings: &[Renaming]) {
        let meant = |mut id: GlobalId| {
            // A cycle of aliases means nothing.
            for _ in 0..self.files.len() + 2 {
                if let GlobalKind::Alias(other) = self.globals[id].kind {
                    id = renamings[self.homes[id]].0[other];
                }
            }
            let global = &self.globals[id];
            let is_lacking = !global.is_defined() && global.variable().is_some();
            self.models.get(&global.name).copied().filter(|_| is_lacking).unwrap_or(id)
        };
        let meanings: TiVec<GlobalId, GlobalId> = self.globals.keys().map(meant).collect();
        for id in self.globals.keys() {
            let (ids, paths) = &renamings[self.homes[id]];
            let rename = |operand: &mut Operand| {
                if let Operand::Address(global, _) = operand {
                    *global = meanings[ids[*global]];
                }
            };
            let is_library = self.is_library(id);
            if let GlobalKind::Alias(other) = &mut self.globals[id].kind {
                *other = meanings[id];
            } else if let GlobalKind::Variable(variable) = &mut self.globals[id].kind
                && let Some(Ok(data)) = &mut variable.initial
            {
                data.addresses.iter_mut().for_each(|(_, address)| rename(address));
            }
            for instruction in
                self.globals[id].body_mut().into_iter().flat_map(|body| body.instructions_mut())
            {
                instruction.operands.iter_mut().for_each(rename);
                instruction.owner = id;
                instruction.is_library = is_library;
                if instruction.at.line > 0 {
                    instruction.at.path = paths[instruction.at.path];
                    instruction.is_library |= self.paths[instruction.at.path].is_system;
                }
                if instruction.is_library {
                    instruction.at.line = 0;
                }
            }
        }
    }

    pub fn file_of(&self, id: GlobalId) -> &File {
        &self.files[self.homes[id]]
    }

    /// Whether the user did not write it.
    pub fn is_library(&self, id: GlobalId) -> bool {
        let global = &self.globals[id];
        self.file_of(id).role != Role::User
            || match global.at {
                Some(at) => self.paths[at.path].is_system,
                None => global.linkage != Linkage::External || !global.is_defined(),
            }
    }

    pub fn named(&self, name: &str) -> Option<GlobalId> {
        let id = *self.external.get(name)?;
        Some(if let GlobalKind::Alias(other) = self.globals[id].kind { other } else { id })
    }
}
