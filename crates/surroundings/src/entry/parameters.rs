//! An input for each parameter of an entry that has no fixed form.

use super::lengths::{Length, Neighbour};
use super::sharing::OwnArray;
use crate::context::Surroundings;
use crate::evidence::Root;
use crate::symbol::{Formal, Symbol};
use base::numbers::IntType;
use builder::{Building, Lowered, Place, Sizes, Type, Value};
use module::{
    Arith, ArrayForm, Compare, Emitter, Expr, InputArray, LARGEST_OBJECT, MemoryOp, OBJECT,
    Parameter, ParameterShape, Pointer, SiteId, SiteKind, SourceId, SourceKind, Undefined,
    ValueType, VarId,
};
use rustc_hash::FxHashMap;

/// An integer parameter that counts the elements of arrays.
struct Count {
    value: VarId,
    source: SourceId,
    ty: IntType,
}

/// By the places of their parameters.
type Counts = FxHashMap<usize, Count>;

impl Surroundings<'_> {
    pub fn parameter_inputs(
        &mut self,
        entry: &Symbol,
        declared: &[Formal],
        types: &[Type],
    ) -> Lowered<Vec<Value>> {
        self.prepare_shapes(entry, declared, types);
        self.state.leaks.is_given_blocks = types.iter().any(|ty| ty.scalar().is_none());
        let neighbour = |(place, (formal, ty)): (usize, (&Formal, &Type))| Neighbour {
            name: formal.name.clone(),
            ty: ty.clone(),
            length: formal.length.clone(),
            root: Some(Root::Parameter(place)),
        };
        let neighbours: Vec<_> = declared.iter().zip(types).enumerate().map(neighbour).collect();
        let lengths = self.lengths(None, &neighbours)?;
        let counts = self.count_inputs(&neighbours, &lengths)?;
        let (mut arguments, mut arrays) = (Vec::new(), Vec::new());
        for (place, Neighbour { name, ty, .. }) in neighbours.iter().enumerate() {
            let (value, shape) = match (counts.get(&place), ty.element()) {
                (Some(count), _) => {
                    (Value::of(ty.clone(), count.value), ParameterShape::Scalar(count.source))
                }
                (None, Ok(Type::Function(_))) => self.callback_parameter(name, ty, place),
                (None, Ok(pointee)) => {
                    let (pointer, shape, bytes) =
                        self.pointer_input(&neighbours[place], lengths[place], &counts)?;
                    // A tree may be empty, as a list may.
                    let may_be_null = self.link_of(&pointee).is_some() && bytes.is_none()
                        || self
                            .state
                            .shapes
                            .uses
                            .of(Some(Root::Parameter(place)))
                            .is_tested_for_null;
                    if let ParameterShape::Array(_) = shape {
                        arrays.push(OwnArray { place, bytes, may_be_null });
                    }
                    (Value::pointer(ty.clone(), pointer), shape)
                }
                (None, Err(_)) => self.value_input(name, ty)?,
            };
            self.out.module.interface.parameters.push(Parameter { name: name.clone(), shape });
            arguments.push(value);
        }
        self.redirect(&arrays, &mut arguments)?;
        self.fill_nested_arrays()?;
        Ok(arguments)
    }

    fn count_inputs(&mut self, neighbours: &[Neighbour], lengths: &[Length]) -> Lowered<Counts> {
        let mut counts = Counts::default();
        for (place, Neighbour { name, ty, root, .. }) in neighbours.iter().enumerate() {
            let mut unit = None;
            for (array, _) in
                neighbours.iter().zip(lengths).filter(|(_, it)| **it == Length::Counted(place))
            {
                let element = self.element_of(&array.ty)?;
                unit = unit.max(Some(self.fixed_size(&element)?));
            }
            let (Some(unit), &Type::Int(mut ty)) = (unit, ty) else { continue };
            let bits = self.length_bits(unit);
            if !self.state.shapes.uses.tells_huge(*root) {
                ty.bits = ty.bits.min(bits + u8::from(ty.signed));
            }
            let (value, source) = self.out.input(name, ValueType::Int(ty), SourceKind::Parameter);
            counts.insert(place, Count { value, source, ty });
        }
        Ok(counts)
    }

    /// The size of an array whose length is `count`: zero if that is negative, and at most what an
    /// object can hold. Each branch gives bytes, since the abstract interpreter keeps only that relation past a join.
    pub fn counted_bytes(&mut self, count: Expr, ty: IntType, unit: u64) -> Expr {
        let bytes_of = |count: Expr| count.exact(Arith::Mul, i128::from(unit));
        let bits = self.length_bits(unit);
        let may_be_huge = ty.bits - u8::from(ty.signed) > bits;
        if !ty.signed && !may_be_huge {
            return bytes_of(count);
        }
        let bytes = self.out.variable("bytes", IntType::I64);
        let done = self.out.node();
        let most = Expr::Const((1 << bits) - 1);
        let negative = Expr::compare(Compare::Less, ty, count.clone(), Expr::Const(0));
        let huge = Expr::compare(Compare::Less, ty, most.clone(), count.clone());
        let cases =
            [ty.signed.then_some((negative, 0.into())), may_be_huge.then_some((huge, most))];
        for (condition, value) in cases.into_iter().flatten() {
            let otherwise = self.out.when(condition);
            self.out.assign(bytes, bytes_of(value));
            self.out.goto(done);
            self.out.move_to(otherwise);
        }
        self.out.assign(bytes, bytes_of(count.cast(IntType::I64)));
        self.out.enter(done);
        bytes.into()
    }

    fn value_input(&mut self, name: &str, ty: &Type) -> Lowered<(Value, ParameterShape)> {
        let what = format!("the parameter `{name}`");
        Ok(match ty.scalar() {
            Some(ValueType::Float(float)) if float.is_wide() => {
                (self.out.arbitrary(ty, &what, true), ParameterShape::Opaque)
            }
            Some(scalar) => {
                let (value, source) = self.out.input(name, scalar, SourceKind::Parameter);
                (Value::of(ty.clone(), value), ParameterShape::Scalar(source))
            }
            _ if ty.is_aggregate() => {
                let bytes = self.size_of(ty)?;
                let array = self.linked_array(name, ty, bytes)?;
                let start = Pointer::to(i128::from(array.object));
                (
                    Value::pointer(ty.clone(), start),
                    ParameterShape::Array(InputArray { form: ArrayForm::Value, ..array }),
                )
            }
            _ => (self.out.arbitrary(ty, &what, false), ParameterShape::Opaque),
        })
    }

    /// Runs get a function that returns inputs, and proofs any.
    fn callback_parameter(
        &mut self,
        name: &str,
        ty: &Type,
        place: usize,
    ) -> (Value, ParameterShape) {
        let what = format!("the parameter `{name}`");
        let is_tested = self.state.shapes.uses.of(Some(Root::Parameter(place))).is_tested_for_null;
        let pointer = self.out.variables_for("callback", ty);
        let done = self.out.node();
        let site = self.callback_site();
        let for_proofs = self.out.in_runs();
        self.out.assign_parts(&pointer, &Pointer::to(site).parts());
        self.out.goto(done);
        self.out.move_to(for_proofs);
        self.out.unmodelled(pointer.clone(), what, false);
        self.out.enter(done);
        let is_null = is_tested.then(|| self.null_input(name, &pointer));
        (Value::stored_in(ty.clone(), &pointer), ParameterShape::Callback { is_null })
    }

    /// Also gives the size of the array in bytes, where that is known.
    fn pointer_input(
        &mut self,
        parameter: &Neighbour,
        length: Length,
        counts: &Counts,
    ) -> Lowered<(Pointer, ParameterShape, Option<Expr>)> {
        let Neighbour { name, ty, .. } = parameter;
        let element = self.element_of(ty)?;
        let unit = self.fixed_size(&element)?;
        let bytes_of = |count: Expr| count.exact(Arith::Mul, i128::from(unit));
        let (bytes, source, form, what) = match length {
            Length::Unknown | Length::OneCell => {
                let (pointer, shape) = self.unmeasured_input(parameter, length)?;
                return Ok((pointer, shape, None));
            }
            Length::Fixed(count) => (
                bytes_of(Expr::Const(count.into())),
                None,
                ArrayForm::Fixed(count),
                format!("array of {count}"),
            ),
            Length::Counted(place) => {
                let Count { value, source, ty } = counts[&place];
                (
                    self.counted_bytes(value.into(), ty, unit),
                    Some(source),
                    ArrayForm::Plain,
                    format!("array of `{}` elements", self.out.module[source].name),
                )
            }
            Length::Terminated => {
                let (count, source) =
                    self.length_input(&format!("strlen({name})"), IntType::I64, unit);
                (
                    bytes_of(Expr::Var(count).plus(1)),
                    Some(source),
                    ArrayForm::String,
                    "string".into(),
                )
            }
        };
        self.out.note_assumption(format!("{name} points to its own {what}"));
        let array = self.callers_array(name, &element, bytes.clone())?;
        let start = Pointer::to(i128::from(array.object));
        if form == ArrayForm::String {
            let last = Place::at(element, start.plus(bytes.clone().plus(-i128::from(unit))));
            self.unchecked(|this| this.out.store(&last, Value::of(Type::INT, 0)))?;
        }
        Ok((
            start,
            ParameterShape::Array(InputArray { length: source, form, ..array }),
            Some(bytes),
        ))
    }

    /// It may lie wherever its elements may.
    fn callers_array(&mut self, name: &str, element: &Type, bytes: Expr) -> Lowered<InputArray> {
        let array = self.linked_array(name, element, bytes)?;
        self.out.module.site_mut(SiteId::of(array.object)).alignment = self.align_of(element)?;
        Ok(array)
    }

    fn unmeasured_input(
        &mut self,
        Neighbour { name, ty, root, .. }: &Neighbour,
        length: Length,
    ) -> Lowered<(Pointer, ParameterShape)> {
        let pointee = &ty.element()?;
        if let Some(link) = self.link_of(pointee)
            && !self.compares_nodes(*root, pointee)
            && self
                .leaves(Place::at(pointee.clone(), Pointer::NULL))?
                .pointers
                .iter()
                .all(|it| it.offset == link)
        {
            self.out.note_assumption(format!("{name} points to its own list"));
            return self.input_list(name, pointee, link);
        }
        self.out.note_assumption(format!("{name} points to its own array"));
        let element = self.element_of(&pointee.innermost().clone().pointer())?;
        let array = self.callers_array(name, &element, Expr::Const(LARGEST_OBJECT))?;
        // A pointer to a struct is taken to lead to one, even if it is indexed.
        let is_struct = matches!(pointee, Type::Record(_));
        let has_one = is_struct || length == Length::OneCell;
        let one = self.element_of(ty).and_then(|it| self.fixed_size(&it))?;
        self.out.module.site_mut(SiteId::of(array.object)).certain_bytes =
            Some(if has_one { one } else { 0 });
        if has_one && self.out.checks(Undefined::Bounds) {
            let what = if is_struct { "struct" } else { "element" };
            self.out.note_assumption(format!("{name} points to at least one {what}"));
        }
        Ok((Pointer::to(i128::from(array.object)), ParameterShape::Array(array)))
    }

    /// Whether the code asks if two nodes are the same, which they never are in a plain list.
    fn compares_nodes(&mut self, head: Option<Root>, node: &Type) -> bool {
        let Ok(record) = self.record(node) else { return false };
        let uses = &self.state.shapes.uses;
        let links = record.fields.iter().map(|it| it.id.map(Root::Member));
        links.chain([head]).any(|root| uses.of(root).is_equated)
    }

    /// How many bits the number of an object's elements can take.
    pub fn length_bits(&self, unit: u64) -> u8 {
        let (of_bytes, least) = if self.out.pointer_bytes() == 4 { (31_u8, 17) } else { (60, 33) };
        of_bytes.saturating_sub(unit.next_power_of_two().ilog2() as u8).max(least)
    }

    /// The length, of type `ty`, of an object that exists. So it is not larger than any can be.
    pub fn length_input(&mut self, name: &str, ty: IntType, unit: u64) -> (VarId, SourceId) {
        let bits = self.length_bits(unit).min(ty.bits - u8::from(ty.signed));
        self.out.input(name, ValueType::Int(IntType::unsigned(bits)), SourceKind::Parameter)
    }

    /// The offset of the first pointer by which a struct refers to its own type.
    fn link_of(&mut self, node: &Type) -> Option<u64> {
        let record = self.record(node).ok().filter(|record| !record.is_union)?;
        let mut members = record.fields.iter();
        members
            .find(|member| matches!(&member.ty, Type::Pointer { to, .. } if **to == *node))
            .map(|member| member.offset)
    }

    /// Builds the list from its tail. No code names its nodes' other pointers.
    fn input_list(
        &mut self,
        name: &str,
        node: &Type,
        link: u64,
    ) -> Lowered<(Pointer, ParameterShape)> {
        let (count, length) = self.out.input(
            &format!("length({name})"),
            ValueType::Int(IntType::unsigned(31)),
            SourceKind::Parameter,
        );
        let head = self.out.pointer_variables(name);
        let node_bytes = self.fixed_size(node)?;
        let site = self.out.site(name, SiteKind::Parameter, None);
        let object = self.out.variable(name, OBJECT);
        self.out.assign_parts(&head, &Pointer::NULL.parts());
        let counted = self.out.start_count(count.into());
        self.out.memory(MemoryOp::Allocate {
            object,
            site,
            bytes: Expr::Const(node_bytes.into()),
            zeroed: false,
        });
        let place = Place::at(node.clone(), Pointer::to(object));
        let mut fields = Vec::new();
        for number in self.leaves(place.clone())?.numbers {
            let (Some(offset), Some(ty)) =
                (number.address()?.offset.constant(), number.ty.scalar())
            else {
                continue;
            };
            let (value, source) =
                self.out.input(&format!("{name}{}", number.label()), ty, SourceKind::Parameter);
            self.out.store(&number, Value::of(number.ty.clone(), value))?;
            fields.push((offset as u64, source));
        }
        let rest = Value::stored_in(node.clone().pointer(), &head);
        self.out.store(&place.part(rest.ty.clone(), i128::from(link))?, rest.clone())?;
        self.out.assign(head[0], object);
        self.out.end_count(counted);
        Ok((rest.address()?, ParameterShape::List { length, node_bytes, link, fields }))
    }
}
