//! The arrays whose content is an input: the numbers in their elements, and the pointers.
//!
//! A pointer within an argument is a link to a nested array, whose objects a run makes as it comes to
//! them. To a proof it is of unknown origin, unless it is in the argument's first struct and has a length.

use super::lengths::{Length, Neighbour};
use crate::context::Surroundings;
use crate::evidence::Root;
use crate::symbol::{Formal, Symbol};
use base::numbers::IntType;
use builder::{Building, Lowered, Member, Place, Sizes, Type, Value, unsupported};
use module::{
    Arith, Compare, Emitter, Expr, Extent, Field, InputArray, Link, MemoryOp, OBJECT, Parameter,
    ParameterShape, Pointer, SiteId, SiteKind, SourceId, Undefined, ValueType,
};

const MOST_FIELDS: usize = 4096;
/// With more fields, only so many elements of each array member are inputs in a run.
const FEW_ELEMENTS: u64 = 16;
/// Of the pointers in one array member, so many lead anywhere.
const LINKED_ELEMENTS: u64 = 8;

/// What an element is made of, in order.
#[derive(Default)]
pub struct Leaves {
    pub numbers: Vec<Place>,
    /// Those that the code mentions.
    pub pointers: Vec<PointerLeaf>,
}

pub struct PointerLeaf {
    pub offset: u64,
    place: Place,
    /// Such as `slice.bytes`, the same wherever that struct stands.
    name: Option<String>,
    extent: Extent,
    /// The member that counts its elements.
    count: Option<Place>,
    root: Option<Root>,
    count_root: Option<Root>,
}

fn offset_of(place: &Place) -> Lowered<u64> {
    place
        .address()?
        .offset
        .constant()
        .map_or_else(|| unsupported("a parameter of variable size"), |it| Ok(it as u64))
}

impl Surroundings<'_> {
    pub fn prepare_shapes(&mut self, entry: &Symbol, declared: &[Formal], types: &[Type]) {
        for (parameter, ty) in declared.iter().zip(types) {
            if let Type::Record(record) = ty.element().unwrap_or(ty.clone()) {
                self.state.shapes.parameter_records.insert((parameter.name.clone(), record));
            }
        }
        let needs_names = types
            .iter()
            .filter_map(|ty| ty.element().ok().or(Some(ty.clone())))
            .any(|ty| ty.is_aggregate() || ty.is_pointer());
        self.state.shapes.mentioned = needs_names
            .then(|| self.mentions_from(entry).into_iter().flat_map(|it| it.members).collect());
        if types.iter().any(|ty| ty.scalar().is_none()) {
            self.state.shapes.uses = self.program(|program| program.uses(entry, types));
        }
    }

    /// What a pointer leads to, or else bytes.
    pub fn element_of(&mut self, pointer: &Type) -> Lowered<Type> {
        let element = pointer.element()?;
        let has_size =
            self.fixed_size(&element).is_ok_and(|size| size > 0) && element != Type::Void;
        Ok(if has_size { element } else { Type::BYTE })
    }

    pub fn callback_site(&mut self) -> SiteId {
        *self
            .state
            .shapes
            .callback
            .get_or_insert_with(|| self.out.site("a callback", SiteKind::Function, None))
    }

    pub fn leaves(&mut self, whole: Place) -> Lowered<Leaves> {
        let mut leaves = Leaves::default();
        if self.add_leaves(whole.clone(), u64::MAX, &mut leaves).is_err() {
            leaves = Leaves::default();
            self.add_leaves(whole, FEW_ELEMENTS, &mut leaves)?;
        }
        Ok(leaves)
    }

    fn add_leaves(&mut self, place: Place, most_elements: u64, leaves: &mut Leaves) -> Lowered<()> {
        match &place.ty {
            _ if leaves.numbers.len() > MOST_FIELDS => {
                return unsupported("a parameter with so many fields");
            }
            &Type::Array(ref element, builder::Length::Fixed(count)) => {
                let size = i128::from(self.fixed_size(element)?);
                let most = if element.is_pointer() { LINKED_ELEMENTS } else { most_elements };
                for index in 0..i128::from(count.min(most)) {
                    self.add_leaves(place.element(element, index, size)?, most_elements, leaves)?;
                }
            }
            &Type::Record(number) => self.add_members(&place, number, most_elements, leaves)?,
            Type::Pointer { .. } if self.is_mentioned(place.label()) => {
                leaves.pointers.push(PointerLeaf {
                    offset: offset_of(&place)?,
                    place,
                    name: None,
                    extent: Extent::Unknown,
                    count: None,
                    root: None,
                    count_root: None,
                });
            }
            Type::Float(float) if float.is_wide() => {}
            ty => leaves.numbers.extend(ty.scalar().is_some().then_some(place.clone())),
        }
        Ok(())
    }

    fn add_members(
        &mut self,
        whole: &Place,
        number: usize,
        most_elements: u64,
        leaves: &mut Leaves,
    ) -> Lowered<()> {
        let record = self.record(&whole.ty)?;
        let neighbour = |member: &Member| {
            let ty = if member.bits.is_some() || record.is_union && !member.ty.is_pointer() {
                Type::Void
            } else {
                member.ty.clone()
            };
            let root = member.id.map(Root::Member);
            Neighbour { name: member.name.clone(), ty, length: None, root }
        };
        let neighbours: Vec<_> = record.fields.iter().map(neighbour).collect();
        let lengths = self.lengths(Some(number), &neighbours)?;
        for ((member, length), Neighbour { root, .. }) in
            record.fields.iter().zip(lengths).zip(&neighbours)
        {
            let place = whole.member(member)?;
            if let Some((first, width)) = member.bits {
                for byte in 0..(first + width).div_ceil(8) {
                    leaves.numbers.push(place.part(Type::BYTE, i128::from(byte))?);
                }
                continue;
            }
            let before = leaves.pointers.len();
            self.add_leaves(place, most_elements, leaves)?;
            let Some(leaf) = leaves.pointers.get_mut(before).filter(|_| member.ty.is_pointer())
            else {
                continue;
            };
            let tag = &record.tag;
            leaf.name = Some(if tag.is_empty() {
                format!("#{number}.{}", member.name)
            } else {
                format!("{tag}.{}", member.name)
            });
            leaf.root = *root;
            let uses = self.state.shapes.uses.of(*root);
            // A struct may be shared with the rest of the argument, which only a link of unknown extent allows.
            let is_lone_number = !uses.escapes()
                && uses.compared.is_empty()
                && member.ty.element()?.scalar().is_some();
            leaf.extent = match length {
                Length::OneCell if is_lone_number => Extent::Fixed(1),
                Length::Unknown | Length::OneCell => Extent::Unknown,
                Length::Fixed(count) => Extent::Fixed(count),
                Length::Terminated => Extent::Terminated,
                Length::Counted(other) => {
                    let count = whole.member(&record.fields[other])?;
                    let Type::Int(ty) = count.ty else { continue };
                    leaf.count_root = neighbours[other].root;
                    Extent::Counted(offset_of(leaf.count.insert(count))?, ty)
                }
            };
        }
        Ok(())
    }

    /// Whether code may name the last member of a label such as `.a.b[2]`.
    fn is_mentioned(&self, label: &str) -> bool {
        let name = label.rsplit_once('.').and_then(|(_, last)| last.split('[').next());
        self.state
            .shapes
            .mentioned
            .as_ref()
            .is_some_and(|mentioned| name.is_none_or(|name| mentioned.contains(name)))
    }

    /// The fuzzer's data, a word of `argv`, or standard input.
    pub fn borrowed_array(
        &mut self,
        name: &str,
        element: &Type,
        bytes: Expr,
        length: SourceId,
    ) -> Lowered<(Pointer, Parameter)> {
        let array = self.linked_array(name, element, bytes)?;
        self.out.module.site_mut(SiteId::of(array.object)).is_borrowed = true;
        let start = Pointer::to(i128::from(array.object));
        Ok((
            start,
            Parameter {
                name: name.into(),
                shape: ParameterShape::Array(InputArray { length: Some(length), ..array }),
            },
        ))
    }

    /// Makes the object of an argument.
    pub fn linked_array(&mut self, name: &str, element: &Type, bytes: Expr) -> Lowered<InputArray> {
        let element_bytes = self.fixed_size(element)?;
        let site = self.out.site(name, SiteKind::Parameter, Some(element_bytes));
        let object = self.out.variable(name, OBJECT);
        self.out.memory(MemoryOp::Allocate { object, site, bytes: bytes.clone(), zeroed: false });
        let leaves = self.leaves(Place::at(element.clone(), Pointer::to(site)))?;
        for place in &leaves.numbers {
            self.out.memory(MemoryOp::Shape(place.access()?, element_bytes));
        }
        let has_first = bytes.constant().is_some_and(|bytes| bytes > 0);
        for leaf in &leaves.pointers {
            // A pointer that is compared with another need not have an array of its own.
            let is_own = self.state.shapes.uses.of(leaf.root).compared.is_empty();
            if has_first && leaf.extent != Extent::Unknown && is_own {
                self.unchecked(|this| this.shape_for_proofs(name, leaf))?;
            }
        }
        self.described_array(site, name, element, &leaves)
    }

    fn shape_for_proofs(&mut self, owner: &str, leaf: &PointerLeaf) -> Lowered<()> {
        let element = self.element_of(&leaf.place.ty)?;
        let name = format!("{owner}{}", leaf.place.label());
        let unit = i128::from(self.fixed_size(&element)?);
        let what = format!("what `{name}` points to");
        let done = self.out.node();
        let for_proofs = self.out.in_runs();
        self.out.goto(done);
        self.out.move_to(for_proofs);
        let bytes = match (&leaf.count, leaf.extent) {
            (Some(count), Extent::Counted(_, mut ty)) => {
                let count = self.out.load(count)?.scalar()?;
                let bits = self.length_bits(unit as u64);
                if ty.bits - u8::from(ty.signed) > bits
                    && !self.state.shapes.uses.tells_huge(leaf.count_root)
                {
                    self.out.assume(Expr::compare(
                        Compare::Less,
                        ty,
                        count.clone(),
                        Expr::Const(1 << bits),
                    ));
                    if !ty.signed {
                        ty = IntType::unsigned(bits);
                    }
                }
                self.counted_bytes(count, ty, unit as u64)
            }
            (_, Extent::Fixed(count)) => Expr::Const(i128::from(count) * unit),
            _ => {
                let length = IntType::unsigned(self.length_bits(unit as u64).min(48));
                self.out
                    .arbitrary(&Type::Int(length), &what, false)
                    .scalar()?
                    .plus(1)
                    .exact(Arith::Mul, unit)
            }
        };
        let site = self.out.site(&name, SiteKind::Parameter, Some(unit as u64));
        let object = self.out.variable(&name, OBJECT);
        self.out.memory(MemoryOp::Allocate { object, site, bytes: bytes.clone(), zeroed: false });
        self.out.unmodelled(Vec::new(), &what, true);
        if leaf.extent == Extent::Terminated {
            self.out.store(
                &Place::at(element, Pointer::to(object).plus(bytes.plus(-unit))),
                Value::of(Type::INT, 0),
            )?;
        }
        self.out.store(&leaf.place, Value::pointer(leaf.place.ty.clone(), Pointer::to(object)))?;
        if self.state.shapes.uses.of(leaf.root).is_tested_for_null {
            let is_null = self.out.arbitrary(&Type::Int(IntType::BOOL), &what, false).scalar()?;
            let after = self.out.when(is_null);
            self.out.store(&leaf.place, Value::pointer(leaf.place.ty.clone(), Pointer::NULL))?;
            self.out.enter(after);
        }
        self.out.enter(done);
        Ok(())
    }

    fn described_array(
        &mut self,
        site: SiteId,
        name: &str,
        element: &Type,
        leaves: &Leaves,
    ) -> Lowered<InputArray> {
        let record = if let &Type::Record(number) = element { Some(number) } else { None };
        let mut array = InputArray {
            object: site.object(),
            element_bytes: self.fixed_size(element)?,
            record,
            ..InputArray::default()
        };
        for place in &leaves.numbers {
            let offset = offset_of(place)?;
            let label = place.label();
            let is_used = self.state.shapes.mentioned.is_none()
                || self.is_mentioned(label)
                || leaves
                    .pointers
                    .iter()
                    .any(|it| matches!(it.extent, Extent::Counted(at, _) if at == offset));
            let ty = place.ty.scalar().unwrap_or(ValueType::Int(IntType::BYTE));
            array.fields.push(Field { label: label.into(), offset, ty, is_used });
        }
        for (place, leaf) in leaves.pointers.iter().enumerate() {
            let pointee = leaf.place.ty.element()?;
            let sibling = leaves.pointers[..place]
                .iter()
                .rfind(|other| other.place.ty.element().is_ok_and(|it| it == pointee));
            // That a pointer which the caller is to set may be null is no finding.
            let may_be_null = self.state.shapes.uses.of(leaf.root).is_tested_for_null
                || leaf.extent == Extent::Unknown
                    && (pointee == *element || !self.out.checks(Undefined::Null));
            array.links.push(Link {
                label: leaf.place.label().into(),
                offset: leaf.offset,
                site: self.nested_site(name, leaf)?,
                extent: leaf.extent,
                may_be_null,
                sibling: sibling.map(|other| other.offset),
            });
        }
        Ok(array)
    }

    fn nested_site(&mut self, owner: &str, leaf: &PointerLeaf) -> Lowered<SiteId> {
        if let Type::Function(_) = leaf.place.ty.element()? {
            return Ok(self.callback_site());
        }
        let element = self.element_of(&leaf.place.ty)?;
        // A pointer that is no member has no name, so its arrays go by their type.
        let key = format!(
            "{} {element:?} {}",
            leaf.name.as_deref().unwrap_or_default(),
            leaf.extent == Extent::Unknown
        );
        if let Some(&known) = self.state.shapes.sites.get(&key) {
            return Ok(known);
        }
        let name = match leaf.name.as_deref() {
            Some(name) if !name.starts_with('#') => name.to_owned(),
            _ if leaf.place.label().is_empty() => format!("*{owner}"),
            _ => format!("{owner}{}", leaf.place.label()),
        };
        let what = match (&leaf.count, leaf.extent) {
            (Some(count), _) => Some(format!(
                "array of `{}` elements",
                count.label().rsplit('.').next().unwrap_or_default()
            )),
            (_, Extent::Fixed(count)) => Some(format!("array of {count}")),
            (_, Extent::Terminated) => Some("string".into()),
            (_, Extent::Unknown | Extent::Counted(..)) => None,
        };
        let site = self.out.site(&name, SiteKind::Parameter, None);
        match what {
            Some(what) => self.out.note_assumption(format!("{name} points to its own {what}")),
            None => self.out.module.site_mut(site).certain_bytes = Some(0),
        }
        self.state.shapes.sites.insert(key, site);
        self.state.shapes.unfilled.push((site, element));
        Ok(site)
    }

    pub fn fill_nested_arrays(&mut self) -> Lowered<()> {
        while let Some((site, mut element)) = self.state.shapes.unfilled.pop() {
            let name = self.out.module.site(site).name.clone();
            let leaves = self.leaves(Place::at(element.clone(), Pointer::NULL)).or_else(|_| {
                element = Type::BYTE;
                self.leaves(Place::at(Type::BYTE, Pointer::NULL))
            })?;
            let shape =
                ParameterShape::Array(self.described_array(site, &name, &element, &leaves)?);
            self.out.module.interface.nested.push(Parameter { name, shape });
        }
        Ok(())
    }
}
