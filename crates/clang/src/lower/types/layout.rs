//! Structs, unions and enums as declared, and the size and alignment of any type.

use crate::ast::{Id, Kind, Node, Syntax, TypeName};
use crate::lower::linking::names::Named;
use crate::lower::understood::{understand, understand_with_operands};
use crate::lower::{Key, Lowerer, child, contains};
use crate::placing::Unplaced;
use crate::types::{
    Composite, Length, Lowered, Member, Position, Record, Type, Unsupported, array_bytes,
    unsupported,
};
use base::numbers::{Float, IntType};
use module::{Assumption, Expr};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// The error names what keeps a record from being laid out.
type Layout = Result<Rc<Record>, String>;

#[derive(Default)]
pub struct Types<'a> {
    pub parsed: FxHashMap<(usize, &'a str), Type>,
    /// Whether the last type parsed has a name that hides another.
    pub hides: bool,
    tags: FxHashMap<Key, Type>,
    /// Each record's unit and declaration, and its layout once that is needed.
    records: Vec<(usize, &'a Node, Option<Layout>)>,
    /// The cells of each record that has been copied.
    pub cells: FxHashMap<usize, std::sync::Arc<module::Layout>>,
    enumerators: FxHashMap<Key, i128>,
    /// Each by its part, their number and its kind, with its place among the records.
    composites: Vec<((Type, u64, Composite), usize)>,
}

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
            id: Id::NULL,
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
            Composite::Vector => (size * count).min(self.machine().largest_vector_align),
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

    /// The tag of a struct or a union.
    pub fn tag_name(&self, record: usize) -> &'a str {
        self.types.records[record].1.name()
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
            let is_local = self.scopes.iter().any(|scope| scope.typedefs.contains_key(name));
            let Some(&typedef) = self.units[self.unit].1.typedefs.get(name).filter(|_| !is_local)
            else {
                break;
            };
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

    pub fn record(&mut self, ty: &Type) -> Lowered<Rc<Record>> {
        let &Type::Record(number) = ty else { return unsupported("an incomplete or unknown type") };
        let (unit, tag, known) = self.types.records[number].clone();
        let layout = known.unwrap_or_else(|| {
            self.in_file_scope(unit, |lowerer| lowerer.lay_out(tag).map_err(|cause| cause.0))
        });
        self.types.records[number].2 = Some(layout.clone());
        layout.map_err(Unsupported)
    }

    /// The member that a field's declaration stands for.
    pub fn field(&mut self, field: Option<Id>) -> Lowered<Member> {
        let Some(&tag) = field.and_then(|field| self.units[self.unit].1.parents.get(&field)) else {
            return unsupported("a member of an unknown type");
        };
        let ty = self.tag(tag)?;
        self.record(&ty)?
            .fields
            .iter()
            .find(|member| Some(member.id) == field)
            .cloned()
            .map_or_else(|| unsupported("an unknown member"), Ok)
    }

    fn lay_out(&mut self, tag: &'a Node) -> Lowered<Rc<Record>> {
        if tag.has(Kind::MSStructAttr) || self.dialect().repacks {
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
                    id: field.id,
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
        let record = Record::lay_out(members, is_union, asked, self.machine());
        if record.differs_in_gcc && !self.assumes(Assumption::Clang) {
            return unsupported("an aligned bit-field that GCC and Clang place differently");
        }
        Ok(Rc::new(Record { has_volatile_member, ..record }))
    }

    /// On 32-bit x86 without MMX, GCC aligns a member that is a vector of eight bytes as a `long long`.
    fn require_agreed_alignment(&mut self, member: &Type) -> Lowered<()> {
        let is_in_question =
            self.machine().eight_byte_align < 8 && !self.assumes(Assumption::Clang);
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
                None => self.machine().largest_align,
            };
            Ok(most.max(asked))
        })
    }

    pub fn size_of(&mut self, ty: &Type) -> Lowered<Expr> {
        let bytes = match ty {
            Type::Array(element, length) => return array_bytes(self.size_of(element)?, *length),
            Type::Void | Type::Function(_) => 1,
            Type::Float(Float::Extended) => self.machine().long_double.size,
            Type::Int(_) | Type::Float(_) => ty.scalar().map_or(0, |scalar| scalar.bytes()),
            Type::Pointer { .. } => self.options.pointer_bytes(),
            Type::Opaque(size, _) => *size,
            Type::Record(_) | Type::Incomplete => self.record(ty)?.size,
        };
        Ok(Expr::Const(bytes.into()))
    }

    pub fn fixed_size(&mut self, ty: &Type) -> Lowered<u64> {
        self.size_of(ty)?
            .constant()
            .map_or_else(|| unsupported("a type of variable size"), |bytes| Ok(bytes as u64))
    }

    pub fn align_of(&mut self, ty: &Type) -> Lowered<u64> {
        match ty.innermost() {
            Type::Opaque(_, align) => Ok(*align),
            Type::Float(Float::Extended) => Ok(self.machine().long_double.align),
            record @ Type::Record(_) => Ok(self.record(record)?.align),
            scalar => Ok(match self.fixed_size(scalar)? {
                8 => self.machine().eight_byte_align,
                bytes => bytes,
            }),
        }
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
            if tag.has(Kind::PackedAttr) || self.dialect().short_enums { 8 } else { 32 };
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
