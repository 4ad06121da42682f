//! Declarations within a block, and initialisers.

use crate::ast::{Kind, Node, Syntax};
use crate::lower::computing::literals::code_units;
use crate::lower::lowerer::Lowerer;
use crate::lower::nodes::{child, evaluates_effect, has_effects};
use crate::lower::state::scopes::{BlockObject, Named};
use crate::lower::state::symbols::Static;
use crate::lower::types::padding::Unions;
use crate::lower::understood::understand_with_operands;
use crate::unit::owns;
use builder::{Building, Length, Lowered, Place, Sizes, Storage, Type, Value, unsupported};
use module::{
    Emitter, Expr, MemoryOp, Module, OBJECT, Pointer, SiteId, SiteKind, Undefined, VarId,
};

pub fn initialiser(declaration: &Node) -> Option<&Node> {
    declaration.kind.init.as_ref().and(declaration.parts().next_back())
}

/// Whether an initialiser leaves parts of its object to be zero.
fn zeroes(initialiser: Option<&Node>) -> bool {
    initialiser.is_some_and(|node| {
        matches!(node.bare().kind.kind, Kind::InitListExpr | Kind::StringLiteral)
    })
}

/// Clang lists the value of a range of elements once for each, and GCC evaluates it once for all.
fn repeats_effect(list: &Node) -> bool {
    let mut seen = rustc_hash::FxHashSet::default();
    let mut repeats = false;
    list.visit(&mut |part| {
        if !seen.insert(part.id) {
            repeats |= has_effects(part);
        }
        part.is(Kind::InitListExpr)
    });
    repeats
}

impl<'a> Lowerer<'a> {
    pub fn declarations(&mut self, statement: &'a Node) {
        self.units[self.unit].1.add_all(statement, false);
        for declaration in &statement.inner {
            match declaration.kind.kind {
                Kind::RecordDecl | Kind::EnumDecl => self.declare_tag(declaration),
                Kind::TypedefDecl => self.or_escape(|this| {
                    let alignment = if declaration.has(Kind::AlignedAttr) {
                        this.asked_alignment(declaration).map(Some)
                    } else {
                        this.typedef_alignment(declaration.kind.ty.as_deref())
                    };
                    let own_alignment = alignment.as_ref().ok().copied().flatten();
                    let ty = alignment.and_then(|_| this.typedef_type(declaration));
                    let lends_name = statement
                        .inner
                        .iter()
                        .any(|tag| tag.name().is_empty() && owns(declaration, tag));
                    if let Some(scope) = this.scopes.last_mut() {
                        let known = ty.as_ref().map_or(Type::Incomplete, Type::clone);
                        scope.tags.extend(lends_name.then(|| (declaration.name(), known.clone())));
                        scope.typedefs.insert(declaration.name(), known);
                        scope.alignments.extend(own_alignment.map(|it| (declaration.name(), it)));
                    }
                    ty.map(drop)
                }),
                Kind::VarDecl => {
                    self.or_escape(|this| this.at(declaration, |this| this.variable(declaration)))
                }
                Kind::FunctionDecl | Kind::LabelDecl | Kind::StaticAssertDecl | Kind::EmptyDecl => {
                }
                other => self.out.escape(format!("a declaration of the kind {other}")),
            }
        }
    }

    fn variable(&mut self, declaration: &'a Node) -> Lowered<()> {
        let name = declaration.name();
        let initial = initialiser(declaration);
        let ty = match initial.filter(|_| declaration.has(Kind::NoDebugAttr)) {
            Some(_) if evaluates_effect(declaration) => unsupported("a side effect in this type"),
            // Clang's flags mark a deduced type so. Its names and lengths are the initialiser's.
            Some(value) => self.type_of(value),
            None => self.evaluated_type(declaration),
        };
        self.bind(declaration, None);
        understand_with_operands(declaration)?;
        match declaration.opcode() {
            "extern" => {
                let place = self.global(name)?;
                self.bind(declaration, Some(place));
                Ok(())
            }
            "static" => {
                let place = self.static_object(
                    Static::Defined((self.unit, declaration.id)),
                    name,
                    self.storage_kind(self.unit, declaration)?,
                    ty?,
                    initial,
                )?;
                self.note_alignment(declaration, &place)?;
                self.bind(declaration, Some(place));
                Ok(())
            }
            "" | "auto" | "register" => {
                let place = self.local(declaration, ty?, zeroes(initial))?;
                self.prepare_for_list(&place, initial)?;
                if let Storage::Variables(variables) = &place.storage {
                    self.uninitialise(variables);
                    if self.frame.has_jumps {
                        self.on_entry(|this| this.uninitialise(variables));
                    }
                    self.note_unwritten(variables);
                }
                self.naming =
                    initial.filter(|value| value.uncast().is(Kind::CallExpr)).map(|_| name.into());
                initial.map_or(Ok(()), |value| self.initialise(&place, value))?;
                self.end_initialising(&place);
                self.note_cleanup(declaration, &place)
            }
            other => unsupported(format!("the storage class `{other}`")),
        }
    }

    /// Readies an automatic object for its list of values. Only empty braces promise that its
    /// padding is zero.
    fn prepare_for_list(&mut self, place: &Place, initial: Option<&Node>) -> Lowered<()> {
        let Some(list) = initial.map(Syntax::bare).filter(|it| it.is(Kind::InitListExpr)) else {
            return Ok(());
        };
        if repeats_effect(list) {
            return unsupported("a side effect in the initialiser of a range");
        }
        let mut values = list.inner.iter().chain(&list.kind.array_filler);
        if values.all(|value| value.is(Kind::ImplicitValueInitExpr)) {
            return Ok(());
        }
        self.soil_padding(place, Unions::HaveFirstMember)
    }

    /// Makes and binds the storage of a local variable or a parameter.
    pub fn local(&mut self, declaration: &'a Node, ty: Type, zeroed: bool) -> Lowered<Place> {
        let site = SiteId::new(self.out.module.sites.len() + 1);
        let place = if ty.is_aggregate() || self.frame.addressed.contains(&declaration.id) {
            self.automatic_object(declaration.name(), ty, zeroed)?
        } else {
            let variables = self.out.variables_for(declaration.name(), &ty);
            for &variable in variables.iter() {
                self.out.function()[variable].declared = matches!(ty, Type::Int(_))
            }
            if ty.is_pointer() {
                self.out.function().named_pointers.push(variables[0]);
            }
            Place { ty, storage: Storage::Variables(variables) }
        };
        self.note_alignment(declaration, &place)?;
        if let Ok(Pointer { object: Expr::Var(object), .. }) = place.address()
            && (self.out.checks(Undefined::ReadOnly) || self.out.covers_corruption())
            && self.is_constant(self.unit, declaration)
        {
            self.out.module.site_mut(site).is_declared_constant = true;
            self.frame.being_initialised.push(object);
        }
        self.bind(declaration, Some(place.clone()));
        Ok(place)
    }

    /// Whether a write there is that of an initialiser, which may set what is constant afterwards.
    pub fn initialises(&self, pointer: &Pointer) -> bool {
        self.out.initialising
            || matches!(pointer.object, Expr::Var(it) if self.frame.being_initialised.contains(&it))
    }

    pub fn end_initialising(&mut self, local: &Place) {
        if let Ok(Pointer { object, .. }) = local.address() {
            self.frame.being_initialised.retain(|&own| Expr::Var(own) != object);
        }
    }

    fn bind(&mut self, declaration: &'a Node, place: Option<Place>) {
        self.frame.locals.insert(declaration.id);
        self.frame.places.extend(place.clone().map(|place| (declaration.id, place)));
        if let Some(scope) = self.scopes.last_mut() {
            scope
                .values
                .insert(declaration.name(), place.map_or(Named::Unmodelled, Named::Variable));
        }
    }

    pub fn uninitialise(&mut self, variables: &[VarId]) {
        match *variables {
            [number] => self.out.make_uninitialised(number),
            [object, offset] => {
                self.out.memory(MemoryOp::Uninitialised(object));
                self.out.assign(offset, 0);
            }
            _ => {}
        }
    }

    /// An object that lives until its function returns. It is also made on entry, since a jump may
    /// pass its declaration.
    pub fn automatic_object(&mut self, name: &str, ty: Type, zeroed: bool) -> Lowered<Place> {
        let bytes = self.size_of(&ty)?;
        let site = self.site(name, SiteKind::Local, &ty);
        let object = self.out.variable(&format!("object({name})"), OBJECT);
        self.on_entry(|this| {
            this.out.memory(MemoryOp::Allocate {
                object,
                site,
                bytes: Expr::Const(bytes.constant().unwrap_or(0)),
                zeroed: false,
            })
        });
        let fixed_bytes = bytes.constant().map(|bytes| bytes as u64);
        if self.out.owner != Module::START {
            self.note_block_object(BlockObject { object, site, bytes: fixed_bytes });
            self.out.current.objects.push(object);
        }
        self.out.memory(MemoryOp::Renew { object, site, bytes, zeroed });
        Ok(Place::at(ty, Pointer::to(object)))
    }

    /// Gives a variable's site the alignment that its declaration asks for.
    pub fn note_alignment(&mut self, declaration: &'a Node, place: &Place) -> Lowered<()> {
        let site = match place.address() {
            Ok(Pointer { object: Expr::Const(site), .. }) => SiteId::of(site),
            Ok(_) => SiteId::new(self.out.module.sites.len()),
            Err(_) => return Ok(()),
        };
        let natural = self.out.module.site(site).alignment;
        let of_type = self.typedef_alignment(declaration.kind.ty.as_deref())?.unwrap_or(natural);
        // A variable's attribute may also lower it.
        let asked =
            self.asked_alignment(declaration).ok().filter(|_| declaration.has(Kind::AlignedAttr));
        self.out.module.site_mut(site).alignment = asked.unwrap_or(of_type);
        Ok(())
    }

    pub fn compound_literal(&mut self, node: &'a Node) -> Lowered<Place> {
        let ty = self.written_type(node)?;
        let initial = child(node, 0)?;
        if self.out.initialising {
            return self.static_object(
                Static::Defined((self.unit, node.id)),
                "literal",
                self.storage_kind(self.unit, node)?,
                ty,
                Some(initial),
            );
        }
        let place = self.automatic_object("literal", ty, true)?;
        self.prepare_for_list(&place, Some(initial))?;
        self.initialise(&place, initial)?;
        Ok(place)
    }

    pub fn declared_place(&mut self, node: &'a Node) -> Lowered<Place> {
        let Some(named) = node.reference() else {
            return unsupported("a name without a declaration");
        };
        let is_local = !self.scopes.is_empty() && self.frame.locals.contains(&named.id);
        if !is_local && named.kind != Kind::ParmVarDecl {
            return self.global(&named.name);
        }
        // Clang lets a static's initialiser read a `const` local, which does not exist yet.
        let is_static =
            |place: &Place| place.address().is_ok_and(|at| at.object.constant().is_some());
        match self.frame.places.get(&named.id) {
            Some(place) if !self.out.initialising || is_static(place) => Ok(place.clone()),
            _ => unsupported(format!("the declaration of `{}`", named.name)),
        }
    }

    /// Stores what an initialiser gives. An object with a list or a string is zero before.
    pub fn initialise(&mut self, place: &Place, initial: &'a Node) -> Lowered<()> {
        let node = initial.bare();
        let elements = if node.kind.array_filler.is_empty() {
            &node.inner[..]
        } else {
            &node.kind.array_filler[1..]
        };
        match (node.kind.kind, &place.ty) {
            (Kind::ImplicitValueInitExpr, _) => Ok(()),
            (Kind::InitListExpr | Kind::StringLiteral, Type::Array(_, Length::Unknown)) => {
                match self.type_of(node)? {
                    ty @ Type::Array(_, Length::Fixed(_)) if self.out.initialising => {
                        self.initialise(&Place { ty, ..place.clone() }, initial)
                    }
                    _ => unsupported("an initialiser for a flexible array member"),
                }
            }
            (Kind::StringLiteral, &Type::Array(ref element, Length::Fixed(count))) => {
                self.mark(initial);
                let size = i128::from(self.fixed_size(element)?);
                let units = (0..i128::from(count)).zip(code_units(node));
                for (index, unit) in units.filter(|&(_, unit)| unit != 0) {
                    let value = Value::of(Type::Int(base::numbers::IntType::I64), i128::from(unit));
                    self.store(&place.part((**element).clone(), index * size)?, value)?;
                }
                Ok(())
            }
            (Kind::InitListExpr, Type::Array(element, _)) => match elements {
                [string] if string.bare().is(Kind::StringLiteral) && !element.is_aggregate() => {
                    self.initialise(place, string)
                }
                _ => {
                    let size = i128::from(self.fixed_size(element)?);
                    for (index, value) in (0..).zip(elements) {
                        self.initialise(&place.part((**element).clone(), index * size)?, value)?;
                    }
                    Ok(())
                }
            },
            (Kind::InitListExpr, Type::Record(_)) => {
                let record = self.record(&place.ty)?;
                let chosen = if record.is_union { self.chosen_member(node) } else { None };
                let mut later_members = record.fields.iter().skip(1);
                if let Some(member) =
                    later_members.find(|member| chosen.is_some() && member.id == chosen)
                    && !self.out.initialising
                {
                    self.choose_member(place, member)?;
                }
                let members =
                    record.fields.iter().filter(|member| chosen.is_none() || member.id == chosen);
                for (member, value) in members.zip(elements) {
                    self.initialise(&place.member(member)?, value)?;
                }
                Ok(())
            }
            (Kind::InitListExpr, _) => match elements.first() {
                Some(value) => self.initialise(place, value),
                None => self.store(place, Value::of(Type::INT, 0)).map(drop),
            },
            _ => {
                let value = self.value(initial)?;
                self.store(place, value).map(drop)
            }
        }
    }
}
