//! Objects of static duration: variables, literals and functions.

use super::lowerer::Lowerer;
use crate::ir::{GlobalId, GlobalKind, Kind, Linkage, Operand, Variable};
use base::names::{plain, readable};
use builder::{Lowered, Unsupported, unsupported};
use module::{
    Cause, Construct, Content, Emitter, Image, OBJECT, Pointer, Relocation, SiteId, SiteKind,
    TargetKind,
};
use surroundings::{is_library, refuse_reserved};

impl Lowerer<'_> {
    pub fn address_of(&mut self, id: GlobalId) -> Lowered<Pointer> {
        let global = &self.program.globals[id];
        if let GlobalKind::Unreadable(cause) = &global.kind {
            return unsupported(cause);
        }
        let site = self.site_of_global(id);
        if global.linkage != Linkage::Weak || self.program.is_library(id) && global.is_defined() {
            return Ok(Pointer::to(site));
        }
        let name = readable(&global.name);
        if global.is_defined() {
            self.out.note_assumption(format!("no other file replaces `{name}`"));
        } else if !is_library(&global.name, false) {
            // In a run it is null. For a proof, some other file may define it.
            let object = self.out.variable(&format!("object({name})"), OBJECT);
            self.out.assign(object, 0);
            self.out.module.interface.absent.push(global.name.to_string());
            let after = self
                .out
                .perhaps_unusually(format!("whether another file defines the weak `{name}`"))?;
            self.out.assign(object, site);
            self.out.enter(after);
            return Ok(Pointer::to(object));
        }
        Ok(Pointer::to(site))
    }

    /// Makes it on first use, with those that its first value leads to.
    pub fn site_of_global(&mut self, id: GlobalId) -> SiteId {
        let mut unfilled = Vec::new();
        let site = self.bare_site(id, &mut unfilled);
        while let Some((id, site)) = unfilled.pop() {
            for &(at, address) in
                self.program.globals[id].data().into_iter().flat_map(|it| &it.addresses)
            {
                let (object, offset) = match address {
                    Operand::Address(other, bytes) => {
                        (self.bare_site(other, &mut unfilled).object().into(), bytes.into())
                    }
                    Operand::Fixed(number) => (Pointer::object_of_number(number), number),
                    _ => continue,
                };
                let is_unsure = address
                    .global()
                    .map(|it| &self.program.globals[it])
                    .is_some_and(|it| it.linkage == Linkage::Weak && !it.is_defined());
                if let Some(image) = &mut self.out.module.site_mut(site).image {
                    image.relocations.push(Relocation { at, object, offset });
                    if is_unsure {
                        image.content =
                            Content::Unmodelled("a weak symbol in an initialiser".into());
                    }
                }
            }
        }
        site
    }

    fn bare_site(&mut self, id: GlobalId, unfilled: &mut Vec<(GlobalId, SiteId)>) -> SiteId {
        if let Some(&known) = self.sites.get(&id) {
            return known;
        }
        let global = &self.program.globals[id];
        let site = match &global.kind {
            GlobalKind::Variable(variable) => self.variable_site(id, variable),
            GlobalKind::Function(_) => self.function_site(id),
            GlobalKind::Alias(_) => self.unmodelled_site(id, "a cycle of aliases".into()),
            GlobalKind::Unreadable(cause) => self.unmodelled_site(id, cause.clone()),
        };
        self.sites.insert(id, site);
        unfilled.push((id, site));
        site
    }

    fn unmodelled_site(&mut self, id: GlobalId, what: Cause) -> SiteId {
        let site = self.out.site(&readable(&self.program.globals[id].name), SiteKind::Global, None);
        let content = Content::Unmodelled(self.out.located(what));
        self.out.module.site_mut(site).image = Some(Image::new(1 << 16, content));
        site
    }

    fn function_site(&mut self, id: GlobalId) -> SiteId {
        let global = &self.program.globals[id];
        let name = readable(&global.name);
        let site = self.out.site(&name, SiteKind::Function, None);
        if global.is_defined() {
            let level = std::mem::take(&mut self.out.current.level);
            self.out.module.site_mut(site).function = self.instance(id).ok();
            self.out.current.level = level;
        }
        if self.targets.watched.contains(&id) {
            let target = self.targets.at(
                self.user_span(),
                format!("{name}() through a pointer"),
                TargetKind::Call,
                &mut self.out,
            );
            self.targets.pointer_calls.insert(id, target);
            self.out.module.site_mut(site).call_target = Some(target);
        }
        site
    }

    fn variable_site(&mut self, id: GlobalId, variable: &Variable) -> SiteId {
        let global = &self.program.globals[id];
        let literal = self.program.literal(Operand::Address(id, 0));
        let name = variable.source_name.clone().unwrap_or(readable(&global.name).into());
        let (kind, content) = match self.storage(id, variable, &name) {
            Ok(storage) => storage,
            Err(Unsupported(what)) => return self.unmodelled_site(id, what),
        };
        let element_bytes =
            matches!(variable.ty.kind, Kind::Elements(..)).then(|| variable.ty.innermost().size);
        let site = self.out.site(
            if global.name.starts_with(".str") { "string" } else { &name },
            kind,
            element_bytes,
        );
        let own = self.out.module.site_mut(site);
        let bytes = global.data().map(|it| it.bytes.clone()).unwrap_or_default();
        own.image = Some(Image { bytes, ..Image::new(variable.ty.size, content) });
        own.alignment = variable.alignment.max(1);
        own.is_empty = variable.ty.size == 0;
        own.is_library = self.program.is_model(id) && kind == SiteKind::Global;
        own.is_declared_constant = kind == SiteKind::External && variable.is_constant;
        if let Some(text) = literal.filter(|_| self.out.called_from.is_none()) {
            self.out.module.interface.note_word(text.iter().map(|&byte| byte.into()).collect());
        }
        site
    }

    fn storage(
        &self,
        id: GlobalId,
        variable: &Variable,
        name: &str,
    ) -> Lowered<(SiteKind, Content)> {
        let global = &self.program.globals[id];
        let is_stream = self.program.is_model(id) && variable.type_name.as_deref() == Some("FILE");
        let kind = match &variable.initial {
            Some(Err(cause)) => return unsupported(cause),
            Some(Ok(data))
                if global.has_section && data.bytes.is_empty() && data.addresses.is_empty() =>
            {
                return unsupported(format!("the first value of `{name}` in its section"));
            }
            Some(Ok(_)) if is_stream => SiteKind::StandardStream,
            Some(Ok(_)) if variable.is_constant => SiteKind::ReadOnly,
            Some(Ok(_)) => SiteKind::Global,
            // A declaration has no debug information, so a variable of C++ may be any library's.
            None if is_library(&global.name, false) || plain(&global.name).starts_with("_Z") => {
                return unsupported(Construct::LibraryVariable(name.into()));
            }
            None if variable.ty.size == 0 => {
                return unsupported(format!("`{name}`, whose size no file tells,"));
            }
            None => return refuse_reserved(name).map(|()| (SiteKind::External, Content::Foreign)),
        };
        Ok((kind, Content::Known))
    }
}
