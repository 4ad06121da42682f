//! Objects of static duration: globals, static locals, string literals and functions.

use super::declarations::initialiser;
use super::names::{Linked, is_library};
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

/// Whether a defined variable of static duration may be written.
pub fn storage_kind(declaration: &Node) -> Lowered<SiteKind> {
    if declaration.has(Kind::SectionAttr) && declaration.kind.init.is_none() {
        // Start-up code clears only the sections that it knows.
        return unsupported(format!("the first value of `{}` in its section", declaration.name()));
    }
    let is_constant = declaration.kind.ty.as_ref().is_some_and(|ty| ty.is_qualified("const"));
    Ok(if is_constant { SiteKind::ReadOnly } else { SiteKind::Global })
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
            (_, true) if self.units[unit].0.model && is_stream(node) => SiteKind::Stream,
            (_, true) => storage_kind(node)?,
            _ if is_library(name, Some(node), self.options) => {
                return unsupported(format!("the library's variable `{name}`"));
            }
            _ => refuse_reserved(name).map(|()| SiteKind::External)?,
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

    /// Only `main` is sure to be entered once, before anything else has run.
    pub(super) fn note_initial_values(&mut self) {
        const MOST_NAMED: usize = 5;
        let entry = self.out.program.interface.entry.clone();
        if entry == "main" || self.variables.is_empty() {
            return;
        }
        let named = self.variables.iter().take(MOST_NAMED).map(|name| format!("`{name}`"));
        let mut names = named.collect::<Vec<_>>().join(", ");
        if self.variables.len() > MOST_NAMED {
            names += &format!(" and {} more", self.variables.len() - MOST_NAMED);
        }
        self.out.note_assumption(format!(
            "each global has its initial value when {entry} is called ({names})"
        ));
    }
}

fn is_stream(variable: &Node) -> bool {
    variable.kind.ty.as_ref().is_some_and(|ty| &*ty.qual_type == "FILE")
}
