//! An input for each parameter of an entry that has no fixed form.

use super::lengths::{Length, Neighbour};
use crate::frontend::ast::{Node, Syntax};
use crate::frontend::lower::Lowerer;
use crate::frontend::lower::computing::places::Place;
use crate::frontend::lower::computing::values::Value;
use crate::frontend::lower::linking::names::Linked;
use crate::frontend::types::{Lowered, Type};
use crate::module::{
    Arith, ArrayForm, Emitter, Expr, InputArray, LARGEST_OBJECT, MemoryOp, OBJECT, Parameter,
    ParameterShape, Pointer, SiteKind, SourceId, SourceKind, Undefined, ValueType, VarId,
};
use crate::term::IntType;
use rustc_hash::FxHashMap;

/// The inputs that count the elements of arrays, by the places of their parameters.
type Counts = FxHashMap<usize, (VarId, SourceId)>;

impl<'a> Lowerer<'a> {
    pub fn parameter_inputs(
        &mut self,
        entry: Linked<'a>,
        declared: &[&'a Node],
        types: &[Type],
    ) -> Lowered<Vec<Value>> {
        self.prepare_shapes(entry, declared, types);
        self.leaks.is_given_blocks = types.iter().any(|ty| ty.scalar().is_none());
        let neighbour = |(node, ty): (&&'a Node, &Type)| Neighbour {
            name: node.name().into(),
            ty: ty.clone(),
            declaration: Some(node),
        };
        let neighbours: Vec<_> = declared.iter().zip(types).map(neighbour).collect();
        let lengths = self.lengths(None, &neighbours)?;
        let mut counts = Counts::default();
        for (length, ty) in lengths.iter().zip(types) {
            if let Length::Counted(place) = *length
                && let (Type::Int(count), false) = (&types[place], counts.contains_key(&place))
            {
                let unit = self.element_of(ty).and_then(|it| self.fixed_size(&it))?;
                counts.insert(place, self.length_input(&neighbours[place].name, *count, unit));
            }
        }
        let mut arguments = Vec::new();
        for (place, Neighbour { name, ty, .. }) in neighbours.iter().enumerate() {
            let (value, shape) = match counts.get(&place) {
                Some(&(count, source)) => {
                    (Value::of(ty.clone(), count), ParameterShape::Scalar(source))
                }
                None => self.parameter_input(name, ty, lengths[place], &counts)?,
            };
            self.out.module.interface.parameters.push(Parameter { name: name.clone(), shape });
            arguments.push(value);
        }
        self.fill_nested_arrays()?;
        Ok(arguments)
    }

    fn parameter_input(
        &mut self,
        name: &str,
        ty: &Type,
        length: Length,
        counts: &Counts,
    ) -> Lowered<(Value, ParameterShape)> {
        let what = format!("the parameter `{name}`");
        Ok(match (ty.scalar(), ty.element()) {
            (Some(ValueType::Float(float)), _) if float.is_wide() => {
                (self.arbitrary(ty, &what, true), ParameterShape::Opaque)
            }
            (Some(scalar), _) => {
                let (value, source) = self.out.input(name, scalar, SourceKind::Parameter);
                (Value::of(ty.clone(), value), ParameterShape::Scalar(source))
            }
            (_, Ok(Type::Function(_))) => {
                (self.callback_parameter(ty, &what), ParameterShape::Callback)
            }
            (_, Ok(_)) => {
                let (pointer, shape) = self.pointer_input(name, ty, length, counts)?;
                (Value::pointer(ty.clone(), pointer), shape)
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
            _ => (self.arbitrary(ty, &what, false), ParameterShape::Opaque),
        })
    }

    /// Runs get a function that returns inputs, and proofs any.
    fn callback_parameter(&mut self, ty: &Type, what: &str) -> Value {
        let pointer = self.variables_for("callback", ty);
        let done = self.out.node();
        let site = self.callback_site();
        let for_proofs = self.out.in_runs();
        self.assign_parts(&pointer, &Pointer::to(site as i128).parts());
        self.out.goto(done);
        self.out.move_to(for_proofs);
        self.out.unmodelled(pointer.clone(), what, false);
        self.out.enter(done);
        Value::stored_in(ty.clone(), &pointer)
    }

    fn pointer_input(
        &mut self,
        name: &str,
        ty: &Type,
        length: Length,
        counts: &Counts,
    ) -> Lowered<(Pointer, ParameterShape)> {
        let element = self.element_of(ty)?;
        let unit = self.fixed_size(&element)?;
        let (count, source, form, what) = match length {
            Length::Unknown => return self.unmeasured_input(name, &ty.element()?),
            Length::Fixed(count) => (
                Expr::Const(count.into()),
                None,
                ArrayForm::Fixed(count),
                format!("array of {count}"),
            ),
            Length::Counted(place) => {
                let (count, source) = counts[&place];
                (
                    count.into(),
                    Some(source),
                    ArrayForm::Plain,
                    format!("array of `{}` elements", self.out.module[source].name),
                )
            }
            Length::Terminated => {
                let (count, source) =
                    self.length_input(&format!("strlen({name})"), IntType::I64, unit);
                (Expr::Var(count).plus(1), Some(source), ArrayForm::String, "string".into())
            }
        };
        self.out.note_assumption(format!("{name} points to its own {what}"));
        let bytes = count.exact(Arith::Mul, i128::from(unit));
        let array = self.linked_array(name, &element, bytes.clone())?;
        let start = Pointer::to(i128::from(array.object));
        if form == ArrayForm::String {
            let last = Place::at(element, start.plus(bytes.plus(-i128::from(unit))));
            self.unchecked(|this| this.store(&last, Value::of(Type::INT, 0)))?;
        }
        Ok((start, ParameterShape::Array(InputArray { length: source, form, ..array })))
    }

    fn unmeasured_input(
        &mut self,
        name: &str,
        pointee: &Type,
    ) -> Lowered<(Pointer, ParameterShape)> {
        let link = self.link_of(pointee);
        if let Some(link) = link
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
        let mut array = self.linked_array(name, &element, Expr::Const(LARGEST_OBJECT))?;
        // A pointer to a struct is taken to lead to one, and any other to no known amount.
        let is_struct = matches!(pointee, Type::Record(_));
        self.out.module.sites[array.object as usize - 1].certain_bytes =
            Some(if is_struct { array.element_bytes } else { 0 });
        if is_struct && self.out.checks(Undefined::Bounds) {
            self.out.note_assumption(format!("{name} points to at least one struct"));
        }
        let mut start = Pointer::to(i128::from(array.object));
        // A tree may be empty, as a list may.
        if link.is_some() {
            let (is_null, source) = self.out.input(
                &format!("{name} is null"),
                ValueType::Int(IntType::BOOL),
                SourceKind::Parameter,
            );
            let pointer = self.out.pointer_variables(name);
            self.assign_parts(&pointer, &start.parts());
            let after = self.out.when(is_null.into());
            self.out.assign(pointer[0], 0);
            self.out.enter(after);
            array.is_null = Some(source);
            start = Pointer::held_in(pointer);
        }
        Ok((start, ParameterShape::Array(array)))
    }

    /// The length, of type `ty`, of an object that exists. So it is not larger than any can be.
    pub fn length_input(&mut self, name: &str, ty: IntType, unit: u64) -> (VarId, SourceId) {
        let (of_bytes, least) =
            if self.options.pointer_bytes() == 4 { (31_u8, 17) } else { (60, 33) };
        let possible = of_bytes.saturating_sub(unit.next_power_of_two().ilog2() as u8).max(least);
        let bits = possible.min(ty.bits - u8::from(ty.signed));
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
        self.assign_parts(&head, &Pointer::NULL.parts());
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
            self.store(&number, Value::of(number.ty.clone(), value))?;
            fields.push((offset as u64, source));
        }
        let rest = Value::stored_in(node.clone().pointer(), &head);
        self.store(&place.part(rest.ty.clone(), i128::from(link))?, rest.clone())?;
        self.out.assign(head[0], object);
        self.out.end_count(counted);
        Ok((rest.address()?, ParameterShape::List { length, node_bytes, link, fields }))
    }
}
