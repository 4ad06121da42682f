//! Objects of static duration: globals, static locals, string literals and functions.

use super::names::{is_of_system, is_replaceable};
use crate::ast::{Kind, Node, Syntax};
use crate::lower::control::declarations::initialiser;
use crate::lower::lowerer::Lowerer;
use crate::lower::state::symbols::{Linked, Static};
use crate::lower::understood::understand_with_operands;
use builder::{Building, Length, Lowered, Place, Sizes, Type, Unsupported, unsupported};
use module::{
    Access, Cause, Cell, Construct, Content, Emitter, Expr, FunctionId, Image, OBJECT, Pointer,
    Relocation, SiteId, SiteKind,
};
use surroundings::{is_library, refuse_reserved};

impl<'a> Lowerer<'a> {
    /// Whether a defined object of static duration may be written.
    pub fn storage_kind(&self, unit: usize, declaration: &Node) -> Lowered<SiteKind> {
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
    pub fn is_constant(&self, unit: usize, declaration: &Node) -> bool {
        let Some(ty) = &declaration.kind.ty else { return false };
        let element = ty.meant().split_once('[').map(|(element, _)| element.trim());
        let typedef = element.and_then(|name| self.units[unit].1.typedefs.get(name));
        let is_local =
            element.is_some_and(|name| self.scopes.iter().any(|it| it.typedefs.contains_key(name)));
        ty.is_qualified("const")
            || !is_local && typedef.is_some_and(|typedef| self.is_constant(unit, typedef))
    }

    /// The one object that `key` stands for.
    pub fn static_object(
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
        let size = self.fixed_size(&ty);
        if size.is_err() && kind == SiteKind::External && !self.out.initialising {
            // With no size, it may reach into any other object that no file defines.
            let what = format!("`{name}`, whose size no file tells,");
            let address = self.out.arbitrary(&ty.clone().pointer(), &what, true).address()?;
            return Ok(Place::at(ty, address));
        }
        let bytes = size? + self.flexible_bytes(&ty, kind, initial)?;
        let site = self.site(name, kind, &ty);
        let place = Place::at(ty, Pointer::to(site));
        self.statics.insert(key, place.clone());
        if kind != SiteKind::Function {
            let content =
                if kind == SiteKind::External { Content::Foreign } else { Content::Known };
            self.out.module.site_mut(site).image = Some(Image::new(bytes, content));
            self.out.module.site_mut(site).is_library =
                self.out.in_model && kind == SiteKind::Global;
        }
        if let Some(value) = initial {
            self.in_prologue(|this| this.initialise_static(site, &place, value));
        }
        Ok(place)
    }

    /// What an object has beyond the size of its type, for the flexible array that it ends in.
    fn flexible_bytes(
        &mut self,
        ty: &Type,
        kind: SiteKind,
        initial: Option<&'a Node>,
    ) -> Lowered<u64> {
        let Type::Record(_) = ty else { return Ok(0) };
        let record = self.record(ty)?;
        let list = initial.map(Syntax::bare).filter(|node| node.is(Kind::InitListExpr));
        let mut most = 0;
        for (place, member) in record.fields.iter().enumerate() {
            let is_chosen = list.and_then(|it| self.chosen_member(it)) == member.id;
            let value = match list {
                Some(list) if record.is_union => list.inner.first().filter(|_| is_chosen),
                Some(list) => list.inner.get(place),
                None => None,
            };
            let is_last = record.is_union || place + 1 == record.fields.len();
            let bytes = match (&member.ty, value) {
                _ if !is_last => 0,
                (Type::Array(_, Length::Unknown | Length::Fixed(0)), _)
                    if kind == SiteKind::External =>
                {
                    return unsupported("a struct with a flexible array, which no file defines,");
                }
                (Type::Array(_, Length::Unknown), Some(value)) => {
                    let given = self.type_of(value.bare())?;
                    if matches!(given, Type::Array(_, Length::Unknown)) {
                        0
                    } else {
                        self.fixed_size(&given)?
                    }
                }
                (inner, _) => self.flexible_bytes(inner, kind, value)?,
            };
            most = most.max(bytes);
        }
        Ok(most)
    }

    /// Constants go into the image. What is left is code that runs before the entry.
    fn initialise_static(&mut self, site: SiteId, place: &Place, value: &'a Node) {
        let depth = self.scopes.len();
        let outcome = understand_with_operands(value).and_then(|()| self.initialise(place, value));
        if let Err(Unsupported(what)) = outcome {
            self.scopes.truncate(depth);
            let what = self.out.located(&what);
            if let Some(image) = &mut self.out.module.site_mut(site).image {
                image.content = Content::Unmodelled(what);
            }
        }
    }

    /// The image that is being initialised at this pointer, and the offset in it.
    pub fn image_at(&mut self, pointer: &Pointer, bytes: u64) -> Option<(&mut Image, u64)> {
        let site =
            usize::try_from(pointer.object.constant()?).ok().filter(|_| self.out.initialising)?;
        let at = u64::try_from(pointer.offset.constant()?).ok()?;
        let image = self.out.module.sites.get_mut(site.checked_sub(1)?)?.image.as_mut()?;
        (at + bytes <= image.size).then_some((image, at))
    }

    /// Whether the store is one of constants into an image, and has been made there.
    pub fn store_in_image(&mut self, access: &Access, parts: &[Expr]) -> bool {
        let bytes = access.cell.bytes(self.out.pointer_bytes());
        let Some((image, at)) = self.image_at(&access.pointer, bytes) else { return false };
        match (access.cell, parts) {
            (Cell::Int(_), &[Expr::Const(value)]) => image.set_number(at, bytes, value),
            (Cell::Pointer, &[Expr::Const(0), Expr::Const(0)]) => {}
            (Cell::Pointer, &[Expr::Const(object), Expr::Const(offset)]) => {
                image.relocations.push(Relocation { at, object, offset });
            }
            _ => return false,
        }
        true
    }

    /// The body of a function whose address is taken. One that cannot be called escapes at once.
    fn addressed_body(&mut self, function: Linked<'a>) -> FunctionId {
        let level = std::mem::take(&mut self.out.current.level);
        let body = self.instance(function);
        self.out.current.level = level;
        body.unwrap_or_else(|Unsupported(what)| {
            let id = self.out.add_function(function.node.name());
            self.out.module[id].nodes[0].step = self.out.escape_step(&what);
            id
        })
    }

    pub fn global_type(&mut self, global: Linked<'a>) -> Lowered<Type> {
        self.in_file_scope(global.unit, |this| this.written_type(global.node))
    }

    /// The variable or the function of that name at file scope.
    pub fn global(&mut self, name: &str) -> Lowered<Place> {
        self.symbols.require_direct(name)?;
        let Some(mut global) = self.linked(name) else {
            return unsupported(format!("`{name}`, which no file declares at file scope"));
        };
        let is_function = global.node.is(Kind::FunctionDecl);
        if !global.defined && !is_function {
            global = self.modelled(name).unwrap_or(global);
        }
        let Linked { unit, node, defined } = global;
        let kind = match (is_function, defined) {
            (_, false) if node.has(Kind::WeakAttr) && (self.out.initialising || !is_function) => {
                return unsupported(format!("the weak symbol `{name}`"));
            }
            (true, _) => SiteKind::Function,
            (_, true) if self.units[unit].0.model && is_stream(node) => SiteKind::StandardStream,
            (_, true) => self.storage_kind(unit, node)?,
            _ if is_library(name, is_of_system(node, self.options)) => {
                return unsupported(Cause::from(Construct::LibraryVariable(name.into())));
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
        let is_new = !self.statics.contains_key(&key);
        let place = self.in_file_scope(unit, |this| {
            this.static_object(key.clone(), name, kind, ty, initialiser(node))
        })?;
        if is_new && !is_function && self.statics.contains_key(&key) {
            self.in_file_scope(unit, |this| this.note_alignment(node, &place))?;
        }
        if let (true, Some(site)) = (is_function && is_new, self.site_of_static(&key)) {
            self.out.module.site_mut(site).function = defined.then(|| self.addressed_body(global));
            self.out.module.site_mut(site).call_target = self.targets.of_pointer_call(name);
        }
        if let (SiteKind::External, Some(site)) = (kind, self.site_of_static(&key)) {
            self.out.module.site_mut(site).is_declared_constant = self.is_constant(unit, node);
        }
        if !defined && node.has(Kind::WeakAttr) && !is_library(name, false) {
            return self.perhaps_absent(place, name);
        }
        Ok(place)
    }

    /// A weak function that no file defines is null in a run. For a proof, some other file may define it.
    fn perhaps_absent(&mut self, function: Place, name: &str) -> Lowered<Place> {
        let object = self.out.variable(&format!("object({name})"), OBJECT);
        self.out.assign(object, 0);
        self.out.module.interface.absent.push(name.into());
        let after = self
            .out
            .perhaps_unusually(format!("whether another file defines the weak `{name}`"))?;
        self.out.assign(object, function.address()?.object);
        self.out.enter(after);
        Ok(Place::at(function.ty, Pointer::to(object)))
    }

    pub fn site_of_static(&self, key: &Static) -> Option<SiteId> {
        let object = self.statics.get(key)?.address().ok()?.object;
        Some(SiteId::of(object.constant()?))
    }
}

fn is_stream(variable: &Node) -> bool {
    variable.kind.ty.as_ref().is_some_and(|ty| &*ty.qual_type == "FILE")
}
