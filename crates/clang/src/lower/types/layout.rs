//! Structs, unions and enums as declared, and the size and alignment of any type.

use crate::ast::{Id, Kind, Node, Syntax, TypeName};
use crate::lower::lowerer::Lowerer;
use crate::lower::nodes::{child, contains};
use crate::lower::state::scopes::Named;
use crate::lower::state::types::Members;
use crate::lower::understood::{understand, understand_with_operands};
use base::numbers::IntType;
use builder::{
    Builder, Building, Composite, Length, Lowered, Member, MemberId, Position, Record, Sizes, Type,
    Unplaced, Unsupported, unsupported,
};
use module::Assumption;
use std::rc::Rc;

impl<'a> Lowerer<'a> {
    /// The type that a struct, union or enum declares.
    pub fn tag(&mut self, tag: &'a Node) -> Lowered<Type> {
        if let Some(known) = self.types.tags.get(&(self.unit, tag.id)) {
            return Ok(known.clone());
        }
        let ty = if tag.is(Kind::EnumDecl) {
            self.enumeration(tag)?
        } else {
            self.types.records.push((self.unit, tag, None));
            Type::Record(self.types.records.len() - 1)
        };
        self.types.tags.insert((self.unit, tag.id), ty.clone());
        Ok(ty)
    }

    /// A complex or a vector type, as a struct of so many parts.
    pub fn composite_type(
        &mut self,
        part: Type,
        count: u64,
        composite: Composite,
    ) -> Lowered<Type> {
        const MOST_PARTS: u64 = 256;
        let key = (part.clone(), count, composite);
        if let Some((_, number)) = self.types.composites.iter().find(|(known, _)| *known == key) {
            return Ok(Type::Record(*number));
        } else if part.scalar().is_none() || !count.is_power_of_two() || count > MOST_PARTS {
            return unsupported("such a vector or complex type");
        }
        let size = self.fixed_size(&part)?;
        let member = |place| Member {
            id: None,
            name: String::new(),
            ty: part.clone(),
            offset: place * size,
            bits: None,
            position: Position::Inner,
        };
        let align = match composite {
            Composite::Complex => self.align_of(&part)?,
            Composite::Vector if !size.is_power_of_two() => {
                return unsupported("a vector of `long double`");
            }
            Composite::Vector => (size * count).min(self.out.dialect.machine.largest_vector_align),
        };
        let record = Record {
            fields: (0..count).map(member).collect(),
            size: size * count,
            align,
            composite: Some(composite),
            ..Record::default()
        };
        self.types.records.push((
            self.unit,
            &self.units[self.unit].0.root,
            Some(Ok(Rc::new(record))),
        ));
        self.types.composites.push((key, self.types.records.len() - 1));
        Ok(Type::Record(self.types.records.len() - 1))
    }

    /// The alignment that a typedef gives a type, or the elements of an array, in the place of their own.
    pub fn typedef_alignment(&mut self, ty: Option<&TypeName>) -> Lowered<Option<u64>> {
        const DEEPEST: usize = 64;
        let mut spelt = ty.map(|ty| &*ty.qual_type);
        for _ in 0..DEEPEST {
            let words = spelt
                .filter(|it| !it.contains(['*', '(']))
                .into_iter()
                .flat_map(|it| it.split('[').take(1))
                .flat_map(str::split_whitespace);
            let mut names = words.filter(|word| !matches!(*word, "const" | "volatile"));
            let Some(name) = names.next() else { break };
            if let Some(scope) = self.scopes.iter().rfind(|scope| scope.typedefs.contains_key(name))
            {
                return Ok(scope.alignments.get(name).copied());
            }
            let Some(&typedef) = self.units[self.unit].1.typedefs.get(name) else { break };
            if typedef.has(Kind::AlignedAttr) {
                return self
                    .in_file_scope(self.unit, |this| this.asked_alignment(typedef))
                    .map(Some);
            }
            spelt = typedef.kind.ty.as_ref().map(|ty| &*ty.qual_type);
        }
        Ok(None)
    }

    /// Declares a tag in the current block. It is laid out now, while its names are in scope.
    pub fn declare_tag(&mut self, tag: &'a Node) {
        let ty = if crate::unit::is_defined(tag) {
            self.tag(tag).unwrap_or(Type::Incomplete)
        } else {
            Type::Incomplete
        };
        if let Some(scope) = self.scopes.last_mut() {
            for constant in tag.inner.iter().filter(|part| part.is(Kind::EnumConstantDecl)) {
                scope.values.insert(constant.name(), Named::Enumerator(constant.id));
            }
            if ty != Type::Incomplete || !scope.tags.contains_key(tag.name()) {
                scope.tags.insert(tag.name(), ty.clone());
            }
        }
        for inner in tag
            .inner
            .iter()
            .filter(|part| matches!(part.kind.kind, Kind::RecordDecl | Kind::EnumDecl))
        {
            self.declare_tag(inner);
        }
        if let Type::Record(number) = ty
            && self.types.records[number].2.is_none()
        {
            self.types.records[number].2 = Some(self.lay_out(tag).map_err(|cause| cause.0));
        }
    }

    /// The member that a field's declaration stands for.
    pub fn field(&mut self, field: Option<Id>) -> Lowered<Member> {
        let Some(&tag) = field.and_then(|field| self.units[self.unit].1.parents.get(&field)) else {
            return unsupported("a member of an unknown type");
        };
        let ty = self.tag(tag)?;
        let field = field.and_then(|field| self.member_id(field));
        self.record(&ty)?
            .fields
            .iter()
            .find(|member| member.id == field)
            .cloned()
            .map_or_else(|| unsupported("an unknown member"), Ok)
    }

    /// A member is known by its struct's tag, and by the names of the members up to it.
    pub fn member_id(&mut self, field: Id) -> Option<MemberId> {
        let Members { by_node, by_declaration } = &mut self.members;
        if !by_node.contains_key(&(self.unit, field)) {
            let tag = self.units[self.unit].1.parents.get(&field)?;
            let mut declaration = tag.name().to_owned();
            for member in tag.parts().filter(|it| it.is(Kind::FieldDecl)) {
                declaration = format!("{declaration} {}", member.name());
                let next = MemberId::new(by_declaration.len());
                let id = *by_declaration.entry(declaration.clone()).or_insert(next);
                by_node.insert((self.unit, member.id), id);
            }
        }
        by_node.get(&(self.unit, field)).copied()
    }

    /// The member that the initialiser of a union names.
    pub fn chosen_member(&mut self, list: &Node) -> Option<MemberId> {
        self.member_id(list.reference()?.id)
    }

    fn lay_out(&mut self, tag: &'a Node) -> Lowered<Rc<Record>> {
        if tag.has(Kind::MSStructAttr) || self.out.dialect.repacks {
            return unsupported("a struct that a pragma or a flag lays out anew");
        }
        let limit_in_bits =
            self.attribute_argument(self.unit, tag, Kind::MaxFieldAlignmentAttr).transpose()?;
        let limit = limit_in_bits.and_then(|bits| bits.parse::<u64>().ok()).map(|bits| bits / 8);
        understand(tag)?;
        let mut members = Vec::new();
        let mut has_volatile_member = false;
        for field in tag.parts() {
            match field.kind.kind {
                Kind::FieldDecl => understand(field)?,
                Kind::RecordDecl
                | Kind::EnumDecl
                | Kind::IndirectFieldDecl
                | Kind::StaticAssertDecl
                | Kind::EmptyDecl => continue,
                other => return unsupported(format!("a member of the kind {other}")),
            }
            self.require_natural_alignment(field.kind.ty.as_deref())?;
            let ty = self.written_type(field)?;
            has_volatile_member |=
                field.kind.ty.as_ref().is_some_and(|it| it.is_qualified("volatile"))
                    || self.record(ty.innermost()).is_ok_and(|inner| inner.has_volatile_member);
            self.require_agreed_alignment(&ty)?;
            let size = if matches!(ty, Type::Array(_, Length::Unknown)) {
                0
            } else {
                self.fixed_size(&ty)?
            };
            let width =
                if field.kind.flag { Some(self.constant(child(field, 0)?)? as u64) } else { None };
            let of_typedef = self.typedef_alignment(field.kind.ty.as_deref())?;
            if of_typedef.is_some() && width.is_some() {
                return unsupported("a bit-field whose typedef has an alignment");
            }
            let is_atomic = field.kind.ty.as_ref().is_some_and(|it| it.is_qualified("_Atomic"));
            let natural =
                if is_atomic { self.fixed_size(ty.innermost())? } else { self.align_of(&ty)? };
            let align = of_typedef.unwrap_or(natural);
            let asked = field.has(Kind::AlignedAttr).then_some(self.asked_alignment(field)?);
            let packed = tag.has(Kind::PackedAttr) || field.has(Kind::PackedAttr);
            members.push(Unplaced {
                member: Member {
                    id: self.member_id(field.id),
                    name: field.name().into(),
                    ty,
                    offset: 0,
                    bits: None,
                    position: Position::Inner,
                },
                size,
                align,
                width,
                packed,
                asked,
                limit,
            });
        }
        let is_union = tag.opcode() == "union";
        let asked = self.asked_alignment(tag)?;
        let record = Record::lay_out(members, is_union, asked, self.out.dialect.machine);
        if record.differs_in_gcc && !self.out.assumes(Assumption::Clang) {
            return unsupported("an aligned bit-field that GCC and Clang place differently");
        }
        Ok(Rc::new(Record { has_volatile_member, tag: tag.name().into(), ..record }))
    }

    /// On 32-bit x86 without MMX, GCC aligns a member that is a vector of eight bytes as a `long long`.
    fn require_agreed_alignment(&mut self, member: &Type) -> Lowered<()> {
        let is_in_question =
            self.out.dialect.machine.eight_byte_align < 8 && !self.out.assumes(Assumption::Clang);
        let is_short_vector =
            |it: Rc<Record>| it.composite == Some(Composite::Vector) && it.size == 8;
        if is_in_question && self.record(member.innermost()).is_ok_and(is_short_vector) {
            return unsupported("a vector member that GCC and Clang place differently");
        }
        Ok(())
    }

    /// Clang prints what a `typeof` means without its typedefs, and so without their alignments.
    pub fn require_natural_alignment(&self, ty: Option<&TypeName>) -> Lowered<()> {
        let is_aligned = |node: &Node| node.is(Kind::TypedefDecl) && node.has(Kind::AlignedAttr);
        if ty.is_some_and(|ty| ty.qual_type.contains("typeof"))
            && contains(&self.units[self.unit].0.root, is_aligned)
        {
            return unsupported("the alignment of a `typeof`, where a typedef has its own,");
        }
        Ok(())
    }

    pub fn asked_alignment(&mut self, declaration: &'a Node) -> Lowered<u64> {
        let mut attributes = declaration.inner.iter().filter(|part| part.is(Kind::AlignedAttr));
        attributes.try_fold(1, |most, attribute| {
            if attribute.inner.is_empty() {
                return unsupported("`_Alignas` of a type, which this Clang does not print,");
            }
            let asked = match attribute.parts().next() {
                Some(amount) => self.constant(amount)? as u64,
                None => self.out.dialect.machine.largest_align,
            };
            Ok(most.max(asked))
        })
    }

    fn enumeration(&mut self, tag: &'a Node) -> Lowered<Type> {
        understand(tag)?;
        let mut next = 0;
        let mut least = 0;
        let mut greatest = 0;
        for constant in tag.inner.iter().filter(|part| part.is(Kind::EnumConstantDecl)) {
            understand_with_operands(constant)?;
            let value = constant.parts().next().map_or(Ok(next), |given| self.constant(given))?;
            self.types.enumerators.insert((self.unit, constant.id), value);
            next = value + 1;
            least = value.min(least);
            greatest = value.max(greatest);
        }
        if tag.has(Kind::ModeAttr) || tag.has(Kind::AlignedAttr) {
            return unsupported("an enum with a mode or an alignment");
        } else if tag.kind.arg_type.is_some() {
            return match self.parse_type(tag.kind.arg_type.as_deref(), tag, false)? {
                // Compilers differ in whether a conversion to it tests or truncates.
                Type::Int(IntType::BOOL) => unsupported("an enum of `bool`"),
                ty => Ok(ty),
            };
        }
        let narrowest =
            if tag.has(Kind::PackedAttr) || self.out.dialect.short_enums { 8 } else { 32 };
        let mut types = [8, 16, 32, 64]
            .into_iter()
            .filter(|&bits| bits >= narrowest)
            .map(|bits| IntType { bits, signed: least < 0 });
        Ok(Type::Int(
            types
                .find(|ty| ty.wrap_word(least) == least && ty.wrap_word(greatest) == greatest)
                .unwrap_or(IntType::I64),
        ))
    }

    pub fn enumerator(&mut self, id: Id) -> Lowered<i128> {
        if !self.types.enumerators.contains_key(&(self.unit, id))
            && let Some(&tag) = self.units[self.unit].1.parents.get(&id)
        {
            self.in_file_scope(self.unit, |lowerer| lowerer.tag(tag))?;
        }
        self.types
            .enumerators
            .get(&(self.unit, id))
            .copied()
            .map_or_else(|| unsupported("an enumerator declared within an expression"), Ok)
    }

    /// The enumerator of that name at file scope.
    pub fn enumerator_named(&mut self, name: &str) -> Option<Lowered<i128>> {
        let tags = self.units[self.unit].0.root.inner.iter().filter(|decl| decl.is(Kind::EnumDecl));
        let constant = tags.flat_map(|tag| &tag.inner).find(|constant| constant.name() == name)?;
        Some(self.enumerator(constant.id))
    }
}

impl Building for Lowerer<'_> {
    fn out(&mut self) -> &mut Builder {
        &mut self.out
    }

    fn record(&mut self, ty: &Type) -> Lowered<Rc<Record>> {
        let &Type::Record(number) = ty else { return unsupported("an incomplete or unknown type") };
        let (unit, tag, known) = self.types.records[number].clone();
        let layout = known.unwrap_or_else(|| {
            self.in_file_scope(unit, |lowerer| lowerer.lay_out(tag).map_err(|cause| cause.0))
        });
        self.types.records[number].2 = Some(layout.clone());
        layout.map_err(Unsupported)
    }
}
