//! What the linker and the loader do behind the source's back: names that stand for other symbols or
//! for several, code that runs without a call, and declarations that are not understood.

use super::names::is_of_system;
use crate::ast::{Kind, Node, Syntax};
use crate::attributes::{Bearing, bearing, is_of_interrupts, may_be_ignored};
use crate::lower::lowerer::Lowerer;
use crate::lower::nodes::contains;
use crate::lower::state::symbols::{Alias, Linked};
use crate::lower::understood::{attribute_name, understand};
use crate::{Options, TargetSpec};
use builder::Unsupported;
use module::Assumption;
use rustc_hash::FxHashSet;
use surroundings::{ERROR_FUNCTIONS, is_library};

pub const POSIX_GETOPT: &str = "__posix_getopt";
/// How glibc's names start for the functions whose meaning C23 has changed.
pub const C23_PREFIX: &str = "__isoc23_";

impl<'a> Lowerer<'a> {
    /// What a name stands for, if it is an alias here.
    pub fn aliased(&self, name: &str) -> Option<Linked<'a>> {
        let aliases = self.symbols.aliases.get(name)?;
        let is_hidden = self.units[self.unit].1.values.get(name).is_some_and(|own| own.is_static);
        let is_meant =
            |alias: &&Alias| alias.meant.unit == self.unit || !alias.is_static && !is_hidden;
        aliases.iter().find(is_meant).map(|alias| alias.meant)
    }

    /// `None` unless it names a definition of its own file, and no call of either is a target.
    fn alias_of(&self, unit: usize, declaration: &Node) -> Option<Alias<'a>> {
        let name = self.attribute_argument(unit, declaration, Kind::AliasAttr)?.ok()?;
        let values = &self.units[unit].1.values;
        let meant = values
            .get(name)
            .filter(|it| it.strength > 0 && it.node.kind.kind == declaration.kind.kind)?;
        let is_watched = |name: &str| {
            ERROR_FUNCTIONS.contains(&name)
                || self.options.targets.contains(&TargetSpec::Call(name.into()))
        };
        let is_plain = !is_watched(name)
            && !is_watched(declaration.name())
            && !declaration.has(Kind::WeakRefAttr)
            && !meant.node.has(Kind::WeakAttr);
        let is_static = values.get(declaration.name())?.is_static;
        is_plain
            .then_some(Alias { is_static, meant: Linked { unit, node: meant.node, defined: true } })
    }

    pub fn find_symbols(&mut self) {
        for number in 0..self.units.len() {
            let (unit, _) = self.units[number];
            for ignored in unit.ignored.iter().filter(|it| !may_be_ignored(&it.what)) {
                self.surroundings.settings.unmodelled.get_or_insert(ignored.cause());
            }
            if let Some(doubt) = unit.doubts.first() {
                self.surroundings.settings.doubt.get_or_insert(doubt.clone());
            }
            let mut bodies = FxHashSet::default();
            for declaration in &unit.root.inner {
                if !is_known_declaration(declaration) {
                    let what = format!("a declaration of the kind {}", declaration.kind.kind);
                    self.surroundings.settings.unmodelled.get_or_insert(what.into());
                }
                if declaration.body().is_some()
                    && (declaration.has(Kind::ConstructorAttr)
                        || declaration.has(Kind::DestructorAttr))
                {
                    self.symbols.unbidden.push(Linked {
                        unit: number,
                        node: declaration,
                        defined: true,
                    });
                }
                // A second body is a version for another processor.
                if declaration.body().is_some()
                    && !declaration.has(Kind::GNUInlineAttr)
                    && !bodies.insert(declaration.name())
                {
                    self.symbols.indirect.insert(declaration.name());
                }
            }
            unit.root.visit(&mut |node| {
                if node.is(Kind::FunctionDecl) || node.is(Kind::VarDecl) {
                    self.note_other_symbol(number, node);
                    self.note_attributes(number, node);
                }
                if let Some(what) =
                    uncalled_code(node).filter(|_| !self.is_in_idle_section(number, node))
                {
                    self.surroundings.settings.unmodelled.get_or_insert(what.into());
                }
                true
            });
        }
    }

    /// A closed world has no start-up code but the C library's, which runs only these sections.
    fn is_in_idle_section(&self, unit: usize, node: &Node) -> bool {
        const RUN: [&str; 5] = [".init_array", ".fini_array", ".preinit_array", ".ctors", ".dtors"];
        let section = self.attribute_argument(unit, node, Kind::SectionAttr).and_then(Result::ok);
        let is_run = |name: &str| {
            matches!(name, ".init" | ".fini") || RUN.iter().any(|start| name.starts_with(start))
        };
        self.out.assumes(Assumption::ClosedWorld) && section.is_some_and(|name| !is_run(name))
    }

    pub fn never_returns(&self, name: &str) -> bool {
        self.symbols.never_returning.contains(&(self.unit, name))
    }

    /// An attribute counts on whichever declaration of a name it stands.
    fn note_attributes(&mut self, unit: usize, declaration: &'a Node) {
        let name = declaration.name();
        let is_linked = declaration.is(Kind::FunctionDecl)
            || declaration.opcode() == "extern"
            || self.units[unit].1.file_scope.contains(&declaration.id);
        let is_handler = self.options.interrupts.iter().any(|handler| handler == name);
        let is_handled = |attribute: &Node| {
            !attribute.kind.kind.is_attribute()
                || is_of_interrupts(attribute.kind.kind)
                || bearing(attribute.kind.kind) == Bearing::Understood
        };
        if is_handler && declaration.inner.iter().all(is_handled) {
            return;
        }
        if is_linked && let Err(Unsupported(what)) = understand(declaration) {
            self.symbols.doubtful.insert(name, format!("`{name}`, with {what},"));
        }
        let is_definition = declaration.body().is_some() || declaration.kind.init.is_some();
        for attribute in declaration.inner.iter().map(|part| part.kind.kind) {
            if is_linked
                && is_definition
                && attribute.is_attribute()
                && bearing(attribute) == Bearing::Unknown
            {
                self.surroundings
                    .settings
                    .doubt
                    .get_or_insert(format!("{} of `{name}`", attribute_name(attribute)).into());
            }
        }
        if declaration.is(Kind::FunctionDecl) && is_declared_noreturn(declaration) {
            self.symbols.never_returning.insert((unit, name));
        }
    }

    fn note_other_symbol(&mut self, unit: usize, declaration: &'a Node) {
        let name = declaration.name();
        let is_defined = |name: &str| {
            self.units
                .iter()
                .any(|(_, index)| index.values.get(name).is_some_and(|it| it.strength > 0))
        };
        let symbol = declaration.kind.mangled_name.as_deref().unwrap_or_default();
        if let Some(alias) = self.alias_of(unit, declaration) {
            if declaration.has(Kind::WeakAttr) {
                self.out.note_assumption(format!("no other file replaces `{name}`"));
            }
            if !alias.is_static {
                self.symbols.publicly_aliased.insert((unit, alias.meant.node.id));
            }
            self.symbols.aliases.entry(name).or_default().push(alias);
        } else if [Kind::AliasAttr, Kind::IFuncAttr, Kind::OverloadableAttr]
            .into_iter()
            .any(|attribute| declaration.has(attribute))
        {
            self.symbols.indirect.insert(name);
        } else if declaration.has(Kind::AsmLabelAttr) && symbol != name {
            if is_defined(name) || is_defined(symbol) {
                self.symbols.indirect.extend([name, symbol]);
            } else if (name, symbol) == ("getopt", POSIX_GETOPT) {
                self.symbols.with_posix_getopt.insert(unit);
            } else if !is_variant(declaration, symbol, self.options) {
                self.symbols.indirect.insert(name);
            } else if symbol.starts_with(C23_PREFIX) {
                self.symbols.of_c23.insert(name);
            } else if symbol.starts_with("__xpg_") {
                self.symbols.of_x_open.insert((unit, name));
            }
        }
    }
}

/// Whether a library's header chooses a variant of its own function, such as `__isoc99_scanf`.
fn is_variant(declaration: &Node, symbol: &str, options: &Options) -> bool {
    const PREFIXES: [&str; 4] = ["__", "__isoc99_", C23_PREFIX, "__xpg_"];
    let name = declaration.name().replace("64", "");
    let symbol = symbol.replace("64", "");
    declaration.is(Kind::FunctionDecl)
        && is_library(declaration.name(), is_of_system(declaration, options))
        && (symbol == name
            || PREFIXES.iter().any(|prefix| symbol.strip_prefix(prefix) == Some(&name)))
}

fn is_known_declaration(declaration: &Node) -> bool {
    matches!(
        declaration.kind.kind,
        Kind::FunctionDecl
            | Kind::VarDecl
            | Kind::TypedefDecl
            | Kind::RecordDecl
            | Kind::EnumDecl
            | Kind::StaticAssertDecl
            | Kind::EmptyDecl
            | Kind::FileScopeAsmDecl
    )
}

fn is_declared_noreturn(function: &Node) -> bool {
    let attributes = [Kind::C11NoReturnAttr, Kind::CXX11NoReturnAttr, Kind::NoReturnAttr];
    let mut ty = function.kind.ty.as_ref().map_or("", |ty| ty.meant());
    // The function's own attributes come last; a parameter's have a bracket after them.
    while let Some((before, attribute)) = ty.rsplit_once(" __attribute__")
        && attribute.matches('(').count() == attribute.matches(')').count()
    {
        if attribute == "((noreturn))" {
            return true;
        }
        ty = before;
    }
    attributes.into_iter().any(|attribute| function.has(attribute))
}

fn uncalled_code(node: &Node) -> Option<String> {
    let is_function =
        |part: &Node| part.reference().is_some_and(|it| it.kind == Kind::FunctionDecl);
    let has_section =
        || node.inner.iter().any(|part| part.kind.kind.as_str().ends_with("SectionAttr"));
    match node.kind.kind {
        Kind::FileScopeAsmDecl => Some("assembly at file scope".into()),
        Kind::VarDecl if has_section() && contains(node, is_function) => {
            Some("a function's address in a named section".into())
        }
        _ => None,
    }
}
