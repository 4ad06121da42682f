//! What the linker and the loader do behind the source's back: names that stand for other symbols or
//! for several, and code that runs without a call.

use super::names::is_library;
use super::{Lowerer, contains};
use crate::frontend::ast::{Kind, Node, Syntax};
use crate::frontend::types::{Lowered, unsupported};
use rustc_hash::FxHashSet;

#[derive(Default)]
pub struct Symbols<'a> {
    /// The names that linking by name would get wrong.
    indirect: FxHashSet<&'a str>,
    /// What may run code before or after the entry.
    pub uncalled_code: Option<&'static str>,
}

impl<'a> Lowerer<'a> {
    pub(super) fn find_symbols(&mut self) {
        for unit in self.units.iter().map(|(unit, _)| *unit).collect::<Vec<_>>() {
            let mut bodies = FxHashSet::default();
            for declaration in &unit.root.inner {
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
                    self.note_other_symbol(node);
                }
                self.symbols.uncalled_code = self.symbols.uncalled_code.or(uncalled_code(node));
                true
            });
        }
    }

    /// Fails unless the name means the one function or variable that bears it.
    pub(super) fn require_direct(&self, name: &str) -> Lowered<()> {
        if self.symbols.indirect.contains(name) {
            return unsupported(format!("`{name}`, which is an alias or has several versions,"));
        }
        Ok(())
    }

    fn note_other_symbol(&mut self, declaration: &'a Node) {
        let name = declaration.name();
        let is_defined = |name: &str| {
            self.units
                .iter()
                .any(|(_, index)| index.values.get(name).is_some_and(|it| it.strength > 0))
        };
        let symbol = declaration.kind.mangled_name.as_deref().unwrap_or_default();
        if [Kind::AliasAttr, Kind::IFuncAttr, Kind::OverloadableAttr]
            .into_iter()
            .any(|attribute| declaration.has(attribute))
        {
            self.symbols.indirect.insert(name);
        } else if declaration.has(Kind::AsmLabelAttr) && symbol != name {
            if is_defined(name) || is_defined(symbol) {
                self.symbols.indirect.extend([name, symbol]);
            } else if !is_variant(declaration, symbol) {
                self.symbols.indirect.insert(name);
            }
        }
    }
}

/// Whether a library's header chooses a variant of its own function, such as `__isoc99_scanf`.
fn is_variant(declaration: &Node, symbol: &str) -> bool {
    let (name, symbol) = (declaration.name().replace("64", ""), symbol.replace("64", ""));
    declaration.is(Kind::FunctionDecl)
        && is_library(declaration.name(), Some(declaration))
        && (symbol == name || symbol.starts_with("__") && symbol.ends_with(&format!("_{name}")))
}

fn uncalled_code(node: &Node) -> Option<&'static str> {
    let is_function =
        |part: &Node| part.reference().is_some_and(|it| it.kind == Kind::FunctionDecl);
    let has_section =
        || node.inner.iter().any(|part| part.kind.kind.as_str().ends_with("SectionAttr"));
    match node.kind.kind {
        Kind::ConstructorAttr | Kind::DestructorAttr => {
            Some("a constructor or destructor attribute")
        }
        Kind::FileScopeAsmDecl => Some("assembly at file scope"),
        Kind::VarDecl if has_section() && contains(node, is_function) => {
            Some("a function's address in a named section")
        }
        _ => None,
    }
}
