//! Scopes, linkage by name between files, and the library models as one more file.

use crate::Options;
use crate::ast::{Id, Kind, Node, Syntax};
use crate::lower::Lowerer;
use crate::lower::computing::places::Place;
use crate::lower::control::lifetimes::BlockObject;
use crate::signatures::Signature;
use crate::types::Type;
use crate::unit::Declared;
use base::Error;
use rustc_hash::FxHashMap;

/// What one block declares.
#[derive(Default)]
pub struct Scope<'a> {
    pub typedefs: FxHashMap<&'a str, Type>,
    pub tags: FxHashMap<&'a str, Type>,
    pub values: FxHashMap<&'a str, Named>,
    /// The block or the `for`; none for a function's parameters.
    pub statement: Option<&'a Node>,
    pub objects: Vec<BlockObject>,
    /// Whether each of its variables has been written, where a jump may enter it past their declarations.
    pub written_flags: Vec<module::VarId>,
    pub cleanups: Vec<crate::lower::control::cleanups::Cleanup<'a>>,
}

#[derive(Clone)]
pub enum Named {
    Variable(Place),
    Enumerator(Id),
    /// A variable whose declaration is not modelled.
    Unmodelled,
}

/// A function or a variable at file scope.
#[derive(Clone, Copy)]
pub struct Linked<'a> {
    pub unit: usize,
    pub node: &'a Node,
    pub defined: bool,
}

impl<'a> Lowerer<'a> {
    pub fn in_file_scope<T>(&mut self, unit: usize, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = (std::mem::replace(&mut self.unit, unit), std::mem::take(&mut self.scopes));
        let result = work(self);
        (self.unit, self.scopes) = outer;
        result
    }

    /// What a name means at file scope: the best definition among the user's files, else a declaration.
    pub fn linked(&self, name: &str) -> Option<Linked<'a>> {
        let found = self.linked_by_name(name);
        if found.is_some_and(|it| it.defined && !is_replaceable(it.node)) {
            return found;
        }
        self.aliased(name).or(found)
    }

    fn linked_by_name(&self, name: &str) -> Option<Linked<'a>> {
        let found =
            |unit: usize| self.units[unit].1.values.get(name).map(|&declared| (unit, declared));
        let own = found(self.unit);
        let is_visible = |&(unit, declared): &(usize, Declared)| {
            !declared.is_static && !self.units[unit].0.model
        };
        let rank = |&(unit, declared): &(usize, Declared)| {
            (
                declared.strength,
                !is_replaceable(declared.node),
                declared.strength == 0 && unit == self.unit,
            )
        };
        let best = match own {
            Some((_, declared))
                if declared.is_static || self.in_model() && declared.strength > 0 =>
            {
                own
            }
            _ => {
                (0..self.units.len()).filter_map(found).filter(is_visible).max_by_key(rank).or(own)
            }
        };
        best.map(|(unit, declared)| Linked {
            unit,
            node: declared.node,
            defined: declared.strength > 0,
        })
    }

    /// The library's definition of a name. Clang reads the models only when one is needed.
    pub fn modelled(&mut self, name: &str) -> Option<Linked<'a>> {
        if !self.library.serves(name) {
            return None;
        } else if !self.units.last().is_some_and(|(unit, _)| unit.model) {
            let models = self.library.unit().map_err(|error| self.failure = Some(error)).ok()?;
            self.add_unit(models);
        }
        let unit = self.units.len() - 1;
        let declared = self.units[unit]
            .1
            .values
            .get(name)
            .filter(|declared| declared.strength > 0 && !declared.is_static)?;
        Some(Linked { unit, node: declared.node, defined: true })
    }

    /// Two files that define one name are two programs, and either choice could give a wrong verdict.
    pub fn check_linkage(&self) -> Result<(), Error> {
        let mut defined = FxHashMap::default();
        for (unit, index) in &self.units {
            let is_strong = |declared: &&Declared| {
                declared.strength == 2
                    && !declared.is_static
                    && !is_replaceable(declared.node)
                    && !declared.node.kind.loc.included
            };
            for declared in index.values.values().filter(is_strong) {
                if let Some(other) = defined.insert(declared.node.name(), &unit.path) {
                    return Err(Error::Usage(format!(
                        "`{}` is defined in both {other} and {}; list only the files of one program",
                        declared.node.name(),
                        unit.path
                    )));
                }
            }
        }
        Ok(())
    }
}

/// Whether the linker may take another definition in the place of this one.
pub fn is_replaceable(definition: &Node) -> bool {
    let only_inlines = match definition.opcode() {
        "" => !definition.has(Kind::GNUInlineAttr),
        "extern" => definition.has(Kind::GNUInlineAttr),
        _ => false,
    };
    definition.has(Kind::WeakAttr) || definition.kind.flag && only_inlines
}

const BUILT_IN_PREFIXES: [&str; 4] = ["__builtin", "__sync_", "__atomic_", "__c11_"];

/// Whether the system's libraries, and not the user, own a name that the program does not define.
pub fn is_library(name: &str, declaration: Option<&Node>, options: &Options) -> bool {
    let in_system_header = declaration
        .filter(|node| node.kind.loc.included)
        .and_then(|node| node.kind.loc.file.as_deref())
        .is_some_and(|file| options.is_system_header(file));
    // SAFETY: the name is a valid C string, and the result is only compared with null.
    let is_loaded = |name: std::ffi::CString| unsafe {
        !libc::dlsym(libc::RTLD_DEFAULT, name.as_ptr()).is_null()
    };
    in_system_header
        || BUILT_IN_PREFIXES.iter().any(|prefix| name.starts_with(prefix))
        || declaration.is_some_and(|node| node.has(Kind::BuiltinAttr))
        || Signature::of(name).is_some()
        || std::ffi::CString::new(name).is_ok_and(is_loaded)
}
