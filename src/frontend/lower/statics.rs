//! Objects of static duration: globals, static locals, string literals and functions.

use super::declarations::initialiser;
use super::names::{Linked, is_library, is_replaceable};
use super::places::Place;
use super::tools::refuse_reserved;
use super::understood::understand_with_operands;
use super::{Key, Lowerer};
use crate::frontend::ast::{Kind, Node, Syntax};
use crate::frontend::builder::{MemoryOp, OBJECT, Pointer, SiteKind};
use crate::frontend::types::{Length, Lowered, Type, unsupported};

/// What makes two uses mean the same object.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Static {
    Defined(Key),
    /// By its name, which all files share.
    Undefined(String),
    /// By its text: compilers and linkers merge equal strings.
    String(String),
}

impl<'a> Lowerer<'a> {
    /// Whether a defined object of static duration may be written.
    pub(super) fn storage_kind(&self, unit: usize, declaration: &Node) -> Lowered<SiteKind> {
        if declaration.has(Kind::SectionAttr) && declaration.kind.init.is_none() {
            // Start-up code clears only the sections that it knows.
            return unsupported(format!(
                "the first value of `{}` in its section",
                declaration.name()
            ));
        }
        Ok(if self.is_constant(unit, declaration) { SiteKind::ReadOnly } else { SiteKind::Global })
    }

    /// Clang does not look through the typedef of an array's element.
    fn is_constant(&self, unit: usize, declaration: &Node) -> bool {
        let Some(ty) = &declaration.kind.ty else { return false };
        let element = ty.meant().split_once('[').map(|(element, _)| element.trim());
        let typedef = element.and_then(|name| self.units[unit].1.typedefs.get(name));
        let is_local =
            element.is_some_and(|name| self.scopes.iter().any(|it| it.typedefs.contains_key(name)));
        ty.is_qualified("const")
            || !is_local && typedef.is_some_and(|typedef| self.is_constant(unit, typedef))
    }

    /// The one object that `key` stands for. It is made and initialised before the entry runs.
    pub(super) fn static_object(
        &mut self,
        key: Static,
        name: &str,
        kind: SiteKind,
        ty: Type,
        initial: Option<&'a Node>,
    ) -> Lowered<Place> {
        if let Some(place) = self.statics.get(&key) {
            return Ok(Place { ty, ..place.clone() });
        }
        let (bytes, site) = (self.size_of(&ty)?, self.site(name, kind, &ty));
        let place = Place::at(ty, Pointer::to(site as i128));
        if kind == SiteKind::Global && !self.in_model() {
            self.variables.push(name.into());
        }
        self.statics.insert(key, place.clone());
        if kind != SiteKind::Function {
            self.in_prologue(|this| {
                let (object, zeroed) =
                    (this.out.variable(name, OBJECT), kind != SiteKind::External);
                this.out.memory(MemoryOp::Allocate { object, site, bytes, zeroed });
                if let Some(value) = initial {
                    this.or_escape(|this| {
                        understand_with_operands(value)?;
                        this.initialise(&place, value)
                    });
                }
            });
        }
        Ok(place)
    }

    pub(super) fn global_type(&mut self, global: Linked<'a>) -> Lowered<Type> {
        self.in_file_scope(global.unit, |this| this.written_type(global.node))
    }

    /// The variable or the function of that name at file scope.
    pub(super) fn global(&mut self, name: &str) -> Lowered<Place> {
        self.require_direct(name)?;
        let Some(mut global) = self.linked(name) else {
            return unsupported(format!("`{name}`, which no file declares at file scope"));
        };
        let is_function = global.node.is(Kind::FunctionDecl);
        if !global.defined && !is_function {
            global = self.modelled(name).unwrap_or(global);
        }
        let Linked { unit, node, defined } = global;
        let kind = match (is_function, defined) {
            (_, false) if node.has(Kind::WeakAttr) => {
                return unsupported(format!("the weak symbol `{name}`"));
            }
            (true, _) => SiteKind::Function,
            (_, true) if self.units[unit].0.model && is_stream(node) => SiteKind::StandardStream,
            (_, true) => self.storage_kind(unit, node)?,
            _ if is_library(name, Some(node), self.options) => {
                return unsupported(format!("the library's variable `{name}`"));
            }
            _ => refuse_reserved(name).map(|()| SiteKind::External)?,
        };
        if defined && is_replaceable(node) {
            self.out.note_assumption(format!("no other file replaces `{name}`"));
        }
        let ty = match self.global_type(global)? {
            Type::Array(element, Length::Unknown) if defined => {
                Type::Array(element, Length::Fixed(1))
            }
            ty => ty,
        };
        let key =
            if defined { Static::Defined((unit, node.id)) } else { Static::Undefined(name.into()) };
        let place = self.in_file_scope(unit, |this| {
            this.static_object(key.clone(), name, kind, ty, initialiser(node))
        })?;
        if let (SiteKind::External, Some(site)) = (kind, self.site_of_static(&key)) {
            self.out.sites[site - 1].is_foreign_constant = self.is_constant(unit, node);
        }
        Ok(place)
    }

    pub(super) fn site_of_static(&self, key: &Static) -> Option<usize> {
        let object = self.statics.get(key)?.address().ok()?.object;
        Some(object.constant()? as usize)
    }
}

fn is_stream(variable: &Node) -> bool {
    variable.kind.ty.as_ref().is_some_and(|ty| &*ty.qual_type == "FILE")
}
