//! Objects of static duration: globals, static locals, string literals and functions.

use super::declarations::initialiser;
use super::names::{Linked, is_library};
use super::places::Place;
use super::{Key, Lowerer};
use crate::frontend::ast::{Kind, Node, Syntax, TypeName};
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

/// Whether a variable of static duration may be written.
pub fn storage_kind(declaration: &Node) -> SiteKind {
    let is_constant = |ty: &str| ty.starts_with("const ") && !ty.contains(['*', '(']);
    match &declaration.kind.ty {
        Some(ty) if is_constant(&ty.qual_type) => SiteKind::ReadOnly,
        _ => SiteKind::Global,
    }
}

impl<'a> Lowerer<'a> {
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
        self.statics.insert(key, place.clone());
        if kind != SiteKind::Function {
            self.in_prologue(|this| {
                let (object, zeroed) =
                    (this.out.variable(name, OBJECT), kind != SiteKind::External);
                this.out.memory(MemoryOp::Allocate { object, site, bytes, zeroed });
                if let Some(value) = initial {
                    this.or_escape(|this| this.initialise(&place, value));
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
        let is_volatile = || {
            let spelt =
                |ty: &TypeName| ty.desugared_qual_type.clone().unwrap_or(ty.qual_type.clone());
            node.kind.ty.as_deref().is_some_and(|ty| spelt(ty).contains("volatile"))
        };
        let kind = match (is_function, defined) {
            (_, false) if node.has(Kind::WeakAttr) => {
                return unsupported(format!("the weak symbol `{name}`"));
            }
            (true, _) => SiteKind::Function,
            (_, true) => storage_kind(node),
            _ if is_library(name, Some(node)) => {
                return unsupported(format!("the library's variable `{name}`"));
            }
            _ if is_volatile() => return unsupported(format!("the volatile external `{name}`")),
            _ => SiteKind::External,
        };
        let ty = match self.global_type(global)? {
            Type::Array(element, Length::Unknown) if defined => {
                Type::Array(element, Length::Fixed(1))
            }
            ty => ty,
        };
        let key =
            if defined { Static::Defined((unit, node.id)) } else { Static::Undefined(name.into()) };
        self.in_file_scope(unit, |this| this.static_object(key, name, kind, ty, initialiser(node)))
    }
}
