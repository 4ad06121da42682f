//! Scopes, linkage by name between files, and the library models as one more file.

use crate::Options;
use crate::ast::{Kind, Node, Syntax};
use crate::lower::lowerer::Lowerer;
use crate::lower::state::symbols::Linked;
use crate::unit::Declared;
use base::Error;
use rustc_hash::FxHashMap;

impl<'a> Lowerer<'a> {
    pub fn in_file_scope<T>(&mut self, unit: usize, work: impl FnOnce(&mut Self) -> T) -> T {
        let (outer_unit, outer_scopes) = (self.unit, std::mem::take(&mut self.scopes));
        self.enter_unit(unit);
        let result = work(self);
        self.enter_unit(outer_unit);
        self.scopes = outer_scopes;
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
                if declared.is_static || self.out.in_model && declared.strength > 0 =>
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
        if !self.library.needed.serves(name) {
            return None;
        } else if !self.units.last().is_some_and(|(unit, _)| unit.model) {
            let models = self
                .library
                .unit()
                .map_err(|error| self.surroundings.failure = Some(error))
                .ok()?;
            self.add_unit(models);
        }
        self.loaded_model(name)
    }

    pub fn loaded_model(&self, name: &str) -> Option<Linked<'a>> {
        let unit = self.units.len() - 1;
        let (_, index) = self.units.last().filter(|(file, _)| file.model)?;
        let declared = index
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

/// Whether a system header or Clang itself declares it.
pub fn is_of_system(declaration: &Node, options: &Options) -> bool {
    let at = &declaration.kind.loc;
    let is_in_system_header =
        at.included && at.file.as_deref().is_some_and(|file| options.is_system_header(file));
    is_in_system_header || declaration.has(Kind::BuiltinAttr)
}
